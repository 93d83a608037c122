/* Replaces each kink by a helper variable and inequalities that keep it on one side: abs(x) by t
 * with t >= x and t >= -x. The problem pushes t onto them, so its solutions are exactly the user's.
 *
 * A norm becomes (sumsq(x)/t + t)/2 with a radius t >= 0, which is least at t = norm(x). That is
 * convex, and its gradient stays finite at x = 0. As a row, sumsq(x)/t <= t, it would let a step
 * shrink t alone, at a small violation that then takes many steps to undo. */
#ifndef ASYMM_MODEL_KINK_H
#define ASYMM_MODEL_KINK_H

#include "model/tape.h"

/* What a helper variable stands for. */
struct Kink {
    TermId id;
    Term original;
    size_t offset; /* in x */
};

/* The tape has its outputs, the totals' terms last, and the model the user's variables with their
 * bounds. Adds the helpers and their rows to both, and says in each Total how it is pushed. */
bool kinks_rewrite(Tape *tape, Model *model, Error *error);

/* ModelOperations.settle, on a tape that is built. */
void kinks_settle(Tape *tape, const Model *model, double *x, double least_norm);

#endif
