/* Adds up the terms of each total at one point, up its holders' tree, and brings the sum down
 * again. That makes a start at which the flows' rows hold, and a result with the true sum on every
 * node. */
#ifndef ASYMM_AGREE_TALLY_H
#define ASYMM_AGREE_TALLY_H

#include "agree/solve.h"

typedef struct Tally Tally;

/* Borrows the point, and will write its sums and flows. `multiplier` may be NULL; otherwise the
 * totals' rows take the root's. A term that is not finite counts as 0. */
Tally *tally_new(const Solve *solve, double *x, double *multiplier);
void tally_free(Tally *tally);
Reading tally_advance(Tally *tally);

#endif
