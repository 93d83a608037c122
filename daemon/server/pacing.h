/* Decides how long a `set` waits for the running solve, so that a stream of them still gets
 * answers.
 *
 * A node's first change starts a new epoch at once. Its later ones are queued until every node has
 * that solve's result, or until the solve has had its time. */
#ifndef ASYMM_SERVER_PACING_H
#define ASYMM_SERVER_PACING_H

#include "node/node.h"

/* A zeroed Pacing holds nothing back. */
typedef struct {
    bool is_unanswered; /* the node's last change has no result yet */
    double changed_at;
    double allowance; /* seconds that the solve of a change gets */
} Pacing;

/* A `set` has started an epoch. */
void pacing_note_change(Pacing *pacing, double now);
/* Call after whatever may have ended the solve. */
void pacing_watch(Pacing *pacing, const Node *node, double now);

/* Until when a change has to wait: -INFINITY if it need not. */
double pacing_deadline(const Pacing *pacing, const Node *node, double now);

#endif
