/* Decides where in the tree each variable is eliminated: at the lowest node whose subtree contains
 * all who hold it.
 *
 * Every edge that shares a variable gives it a key. A subtree passes up the variables that still
 * have an open key, one whose other end is outside it; where both ends of a key meet, their
 * variables are one. So edges outside the tree are honoured, and no name travels. */
#ifndef ASYMM_JOINT_ELIMINATION_H
#define ASYMM_JOINT_ELIMINATION_H

#include "agree/solve.h"
#include "joint/local_kkt.h"

/* A subtree shares no more elements, and has no more open keys. Its layout then fits a message, at
 * up to 75 and 14 bytes for each. */
enum { KEPT_SIZE_LIMIT = 200 * 1000, OPEN_KEY_LIMIT = 1000 * 1000 };

typedef struct Elimination Elimination;

/* Where a child's kept unknowns are in its parent's front. */
typedef struct {
    uint32_t *position;
    size_t count;
} Interface;

/* Starts from the node's own variables at its present x. `weight` is its say in the common start.
 */
Elimination *elimination_new(const Solve *solve, double weight);
void elimination_free(Elimination *elimination);

void elimination_add_child(Elimination *elimination, size_t link, Reader *message);

/* Fills the front, with its pivots `margin` inside their bounds, and each child's interface, and
 * appends the kept variables to `out`. If that cannot be done, returns a cause and does nothing.
 */
StopCause elimination_finish(Elimination *elimination, double margin, Front *front,
                             Interface *interfaces, Buffer *out);

#endif
