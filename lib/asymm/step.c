#include "asymm/step.h"

#include "asymm/descent.h"
#include "base/memory.h"

#include <stdlib.h>

struct Stepper {
    Descent descent;
    double *woke_at;   /* the block as the wake-up found it */
    double *lipschitz; /* by block */
    Newton *newton;
    Lbfgs *lbfgs;
};

Stepper *stepper_new(Lagrangian *lagrangian, StepOptions options)
{
    Model *model = lagrangian->model;
    size_t largest = (model->size + options.block_count - 1) / options.block_count;
    Stepper *stepper = memory_new(1, sizeof *stepper);
    stepper->descent = (Descent){.lagrangian = lagrangian,
                                 .options = options,
                                 .origin = vector_new(largest, 0),
                                 .origin_gradient = vector_new(largest, 0),
                                 .direction = vector_new(largest, 0)};
    stepper->woke_at = vector_new(largest, 0);
    stepper->lipschitz = vector_new(options.block_count, 0);
    if (options.kind == STEP_NEWTON) {
        stepper->newton = newton_new(model, largest);
    } else if (options.kind == STEP_LBFGS) {
        stepper->lbfgs = lbfgs_new(model->size, options.block_count);
    }
    return stepper;
}

void stepper_free(Stepper *stepper)
{
    if (stepper != NULL) {
        free(stepper->descent.origin);
        free(stepper->descent.origin_gradient);
        free(stepper->descent.direction);
        free(stepper->woke_at);
        free(stepper->lipschitz);
        newton_free(stepper->newton);
        lbfgs_free(stepper->lbfgs);
        free(stepper);
    }
}

void stepper_forget(Stepper *stepper)
{
    if (stepper->lbfgs != NULL) {
        lbfgs_forget(stepper->lbfgs);
    }
}

double stepper_lipschitz(const Stepper *stepper, size_t block)
{
    return stepper->lipschitz[block];
}

static bool iterate(Stepper *stepper)
{
    Descent *descent = &stepper->descent;
    descent_begin(descent);
    if (stepper->newton != NULL) {
        return newton_iterate(stepper->newton, descent);
    }
    if (stepper->lbfgs != NULL) {
        return lbfgs_iterate(stepper->lbfgs, descent);
    }
    return gradient_iterate(descent, &stepper->lipschitz[descent->block_index]);
}

/* Iterates until the gradient is down to `enough`. Returns the merit where it began. */
static Merit minimize(Stepper *stepper, double enough)
{
    Descent *descent = &stepper->descent;
    int most = stepper->newton != NULL  ? MOST_NEWTON_ITERATIONS
               : stepper->lbfgs != NULL ? MOST_LBFGS_ITERATIONS
                                        : 1;
    bool has_moved = iterate(stepper);
    Merit first = descent->merit;
    for (int taken = 1; has_moved && taken < most; taken++) {
        has_moved = lagrangian_gradient_size(descent->lagrangian, descent->block) > enough &&
                    iterate(stepper);
    }
    return first;
}

void stepper_step(Stepper *stepper, size_t block, double enough, double relaxation)
{
    Descent *descent = &stepper->descent;
    Lagrangian *lagrangian = descent->lagrangian;
    descent->block_index = block;
    descent->block = block_range(lagrangian->model->size, descent->options.block_count, block);
    descent->size = descent->block.end - descent->block.begin;
    double gradient = lagrangian_gradient_size(lagrangian, descent->block);
    if (descent->size == 0) {
        return;
    }
    enough = larger(enough, STEP_GRADIENT_SHARE * gradient);
    vector_copy(stepper->woke_at, &lagrangian->x[descent->block.begin], descent->size);
    lagrangian->anchor = stepper->woke_at;
    lagrangian->proximal_weight = 1 / relaxation - 1;
    Merit before = minimize(stepper, enough);
    lagrangian->proximal_weight = 0;
    /* Where the node's own terms are concave, a longer step may climb. */
    if (relaxation > 1 &&
        lagrangian_merit(lagrangian, descent->block).value > before.value + before.noise) {
        vector_copy(descent->origin, stepper->woke_at, descent->size);
        descent_cancel(descent);
        minimize(stepper, enough);
    }
}
