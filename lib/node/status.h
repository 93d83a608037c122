/* How a node stands, as users see it. */
#ifndef ASYMM_NODE_STATUS_H
#define ASYMM_NODE_STATUS_H

#include <stdbool.h>

typedef enum {
    STATUS_WAITING, /* for a neighbour */
    STATUS_RUNNING,
    STATUS_CONVERGED, /* this and the rest are final */
    STATUS_INFEASIBLE,
    STATUS_UNBOUNDED,
    STATUS_STALLED,
    STATUS_LIMIT,
    STATUS_FAILED,
} Status;

const char *status_name(Status status);

static inline bool status_is_final(Status status)
{
    return status >= STATUS_CONVERGED;
}

#endif
