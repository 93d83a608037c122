/* One node's part in the joint step: a primal-dual Newton step on the whole network's augmented
 * Lagrangian, with bounds and inequalities behind a logarithmic barrier.
 *
 * For each Order a node calls barrier_receive, passes the order to its children, calls
 * barrier_work, then barrier_absorb for each child's answer, then barrier_conclude. */
#ifndef ASYMM_SOLVE_BARRIER_H
#define ASYMM_SOLVE_BARRIER_H

#include "solve/pass.h"

/* The unknowns that a node handles: its own elements and those that its children pass up. The first
 * `pivots` are held by nobody outside its subtree; it eliminates them and guards their bounds. */
typedef struct {
    size_t size;
    size_t pivots;
    uint32_t *position; /* of each of the node's own elements */
    double *lower;      /* the tightest among the holders */
    double *upper;
    double *scale;
    double *x;
} Front;

void front_free(Front *front);

typedef struct Barrier Barrier;

/* Borrows everything. `x` and `multiplier` follow the point last linearized. The model must be
 * prepared. */
Barrier *barrier_new(Model *model, const Scaling *scaling, Front *front, double *x,
                     double *multiplier);
void barrier_free(Barrier *barrier);

/* How many numbers go with an order, and with its answer, for `kept` unknowns. */
size_t order_payload_size(PassKind pass, size_t kept);
size_t answer_payload_size(PassKind pass, size_t kept);

/* Returns the vector, over the front, from which each child gets its part. */
const double *barrier_receive(Barrier *barrier, const Order *order, const double *payload);

/* These two return false if the node's model is not finite at the point. */
bool barrier_work(Barrier *barrier, const Order *order, Tally *tally);
void barrier_absorb(Barrier *barrier, const Order *order, const uint32_t *position, size_t count,
                    const double *payload);
bool barrier_conclude(Barrier *barrier, const Order *order, Tally *tally, double *payload);

/* Whether that was because the matrix could not be held. */
bool barrier_is_too_large(const Barrier *barrier);

/* At the point last linearized. */
double barrier_objective(const Barrier *barrier);

#endif
