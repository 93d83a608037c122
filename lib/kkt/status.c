#include "kkt/status.h"

const char *status_name(Status status)
{
    static const char *const NAMES[] = {"waiting",    "running",   "converged",
                                        "infeasible", "unbounded", "stalled",
                                        "limit",      "failed",    "partial"};
    return NAMES[status];
}

/* The less a status claims, the higher. */
static const unsigned PRECEDENCE[] = {
    [STATUS_CONVERGED] = 0,  [STATUS_PARTIAL] = 1, [STATUS_UNBOUNDED] = 2,
    [STATUS_INFEASIBLE] = 3, [STATUS_STALLED] = 4, [STATUS_LIMIT] = 5,
    [STATUS_FAILED] = 6,     [STATUS_RUNNING] = 7, [STATUS_WAITING] = 8};

NetworkStatus status_of_network(const Status *nodes, size_t count, const Status *imposed)
{
    Status status = nodes[0];
    bool is_unanimous = true;
    for (size_t i = 1; i < count; i++) {
        is_unanimous = is_unanimous && nodes[i] == nodes[0];
        status = PRECEDENCE[nodes[i]] > PRECEDENCE[status] ? nodes[i] : status;
    }
    bool stands = is_unanimous && status_is_final(status) && status != STATUS_LIMIT;
    return imposed == NULL || stands ? (NetworkStatus){status, false}
                                     : (NetworkStatus){*imposed, true};
}
