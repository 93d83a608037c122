/* How a node stands, as users see it, and the one rule for a network of them. */
#ifndef ASYMM_KKT_STATUS_H
#define ASYMM_KKT_STATUS_H

#include <stdbool.h>
#include <stddef.h>

typedef enum {
    STATUS_WAITING, /* for a neighbour */
    STATUS_RUNNING,
    STATUS_CONVERGED, /* this and the rest are final */
    STATUS_INFEASIBLE,
    STATUS_UNBOUNDED,
    STATUS_STALLED,
    STATUS_LIMIT,
    STATUS_FAILED,
    STATUS_PARTIAL, /* converged, without some nodes */
    STATUS_LAST = STATUS_PARTIAL
} Status;

const char *status_name(Status status);

static inline bool status_is_final(Status status)
{
    return status >= STATUS_CONVERGED;
}

typedef struct {
    Status status;
    bool is_imposed;
} NetworkStatus;

/* A network of one node or more claims no more than any of them, whatever their order. `imposed` is
 * NULL unless a driver has cut the solve short, and yields only to a verdict that all had reached.
 */
NetworkStatus status_of_network(const Status *nodes, size_t count, const Status *imposed);

#endif
