/* The paper's step, x - gradient / L, with L estimated from the gradient's change over the step. */
#include "asymm/descent.h"

static double unit(const Descent *descent, size_t i)
{
    return descent->options.is_scaled ? descent_length(descent, i) : 1;
}

/* |change of gradient| / |change of x| since the origin; 0 if x has not moved. */
static double observed_lipschitz(const Descent *descent)
{
    const Lagrangian *lagrangian = descent->lagrangian;
    double moved = 0;
    double turned = 0;
    for (size_t i = 0, j = descent->block.begin; i < descent->size; i++, j++) {
        double step = (lagrangian->x[j] - descent->origin[i]) / unit(descent, i);
        double change = (lagrangian->gradient[j] - descent->origin_gradient[i]) * unit(descent, i);
        moved += step * step;
        turned += change * change;
    }
    return moved > 0 ? sqrt(turned / moved) : 0;
}

bool gradient_iterate(Descent *descent, double *lipschitz)
{
    for (size_t i = 0; i < descent->size; i++) {
        descent->direction[i] = -descent->origin_gradient[i] * unit(descent, i) * unit(descent, i);
    }
    double estimate =
        *lipschitz > 0 ? LIPSCHITZ_DECAY * *lipschitz : descent->options.objective_scale;
    for (int tries = 0; tries < MOST_LIPSCHITZ_RAISES; tries++) {
        double change = descent_move(descent, 1 / estimate) - descent->merit.value;
        if (change <= descent->merit.noise &&
            lagrangian_differentiate(descent->lagrangian, descent->block)) {
            double observed = observed_lipschitz(descent);
            if (observed <= estimate) {
                *lipschitz = observed > 0 ? estimate : larger(estimate, *lipschitz);
                return true;
            }
        }
        estimate *= LIPSCHITZ_GROWTH;
    }
    descent_cancel(descent);
    return false;
}
