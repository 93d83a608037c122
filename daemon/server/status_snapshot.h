/* A copy of what a node has to say. Replies are made from it, since the node may be in a step. */
#ifndef ASYMM_SERVER_STATUS_SNAPSHOT_H
#define ASYMM_SERVER_STATUS_SNAPSHOT_H

#include "node/node.h"

/* A zeroed StatusSnapshot is empty. Names and the model are borrowed, so free it with the node. */
typedef struct {
    double taken_at;
    NodeReport report;
    size_t link_count;
    LinkReport *transport;
    Buffer *heartbeats; /* by link */

    /* What the reports point to. */
    char *reason;
    char *finding;
    Error cause;
    double *point;
    double *multipliers;
    Readout readout;
    Buffer missing;
    char **problems; /* by link */
    char **warnings; /* by link */
} StatusSnapshot;

/* The point and the multipliers are copied only if they have changed. */
void status_snapshot_take(StatusSnapshot *snapshot, const Node *node, double now);
/* Cheap enough for every step: it takes a new one only a few times a second, or when the old one
 * has another epoch, status or pause. */
void status_snapshot_refresh(StatusSnapshot *snapshot, const Node *node, double now);
void status_snapshot_free(StatusSnapshot *snapshot);

#endif
