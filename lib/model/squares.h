/* Finds a least-squares objective: a sum of squares of residuals, weighted or under a robust loss.
 *
 * Its Gauss-Newton matrix is the Hessian without the curvature of the residuals, and without that
 * of a robust loss, which is negative. The Hessian is a sum over terms of adjoint times curvature,
 * so it is enough to clear those terms' adjoints. */
#ifndef ASYMM_MODEL_SQUARES_H
#define ASYMM_MODEL_SQUARES_H

#include "model/tape.h"

typedef struct {
    TermId *dropped; /* the terms whose curvature Gauss-Newton leaves out */
    size_t count;
} Squares;

/* Of a tape that is built. Sets the model's `fit`. */
Squares squares_find(const Tape *tape, Model *model);

/* Needs every term's own adjoints. */
void squares_drop_curvature(const Squares *squares, Tape *tape);

#endif
