/* ASYMM's primal step: lowers the local augmented Lagrangian in one block of x. */
#ifndef ASYMM_ASYMM_STEP_H
#define ASYMM_ASYMM_STEP_H

#include "asymm/lagrangian.h"
#include "slice/settings.h"

typedef struct Stepper Stepper;

typedef struct {
    StepKind kind; /* not STEP_AUTO; STEP_NEWTON needs a prepared model */
    size_t block_count;
    double objective_scale;
    bool is_scaled; /* false: the gradient step ignores the variables' sizes */
} StepOptions;

Stepper *stepper_new(Lagrangian *lagrangian, StepOptions options);
void stepper_free(Stepper *stepper);

/* The elements in block `index` when `size` elements are cut into `count` blocks. */
static inline Range block_range(size_t size, size_t count, size_t index)
{
    return (Range){size * index / count, size * (index + 1) / count};
}

/* Needs the Lagrangian evaluated and differentiated in the block, and leaves it evaluated. A step
 * that would leave the model's domain is shortened. It does no more than one iteration once the
 * gradient is below `enough`. A relaxation below 1 damps the step, and one between 1 and 2
 * lengthens it. */
void stepper_step(Stepper *stepper, size_t block, double enough, double relaxation);

/* Drops what was learnt about curvature, after x jumped or the penalties changed much. */
void stepper_forget(Stepper *stepper);

/* The estimate L_i with which the last gradient step in `block` was taken. */
double stepper_lipschitz(const Stepper *stepper, size_t block);

#endif
