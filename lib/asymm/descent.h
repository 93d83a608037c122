/* What the three kinds of primal step share. Private to step*.c and descent.c. */
#ifndef ASYMM_ASYMM_DESCENT_H
#define ASYMM_ASYMM_DESCENT_H

#include "asymm/step.h"

/* A move within one block. The arrays are indexed from block.begin. */
typedef struct {
    Lagrangian *lagrangian;
    StepOptions options;
    size_t block_index;
    Range block;
    size_t size;
    Merit merit; /* at `origin` */
    double *origin;
    double *origin_gradient;
    double *direction;
} Descent;

static inline double descent_length(const Descent *descent, size_t i)
{
    return descent->lagrangian->scaling->length[descent->block.begin + i];
}

/* Makes the present point the origin. */
void descent_begin(Descent *descent);

/* Moves to origin + length * direction, within the bounds. Returns the merit, which is INFINITY
 * outside the domain. */
double descent_move(Descent *descent, double length);

/* Goes back to the origin, evaluated and differentiated. */
void descent_cancel(Descent *descent);

/* Backtracks along `direction`, and differentiates where it ends. Returns the length taken; 0 if
 * it ends at the origin. */
double descent_search(Descent *descent);

/* Each iterates once from the origin, ends differentiated, and returns whether it moved. */

bool gradient_iterate(Descent *descent, double *lipschitz);

typedef struct Newton Newton;
Newton *newton_new(Model *model, size_t largest_block);
void newton_free(Newton *newton);
bool newton_iterate(Newton *newton, Descent *descent);

typedef struct Lbfgs Lbfgs;
Lbfgs *lbfgs_new(size_t size, size_t block_count);
void lbfgs_free(Lbfgs *lbfgs);
void lbfgs_forget(Lbfgs *lbfgs);
bool lbfgs_iterate(Lbfgs *lbfgs, Descent *descent);

#endif
