/* A projected L-BFGS iteration, for large slices. Neighbours' moves change only the linear part of
 * the local Lagrangian, so each block's pairs stay useful from one wake-up to the next. */
#include "asymm/descent.h"
#include "base/memory.h"
#include "base/simd.h"

#include <stdlib.h>

typedef struct {
    size_t count;
    size_t newest;
    double curvature[MOST_PAIRS]; /* step . change */
    double inverse_scale;         /* of the initial Hessian */
} History;

struct Lbfgs {
    size_t pairs;
    size_t block_count;
    History *histories; /* by block */
    double *steps;      /* by block, then by pair */
    double *changes;    /* of the gradient */
};

Lbfgs *lbfgs_new(size_t size, size_t block_count)
{
    Lbfgs *lbfgs = memory_new(1, sizeof *lbfgs);
    size_t pairs = size > LARGE_SIZE ? FEWEST_PAIRS : MOST_PAIRS;
    *lbfgs = (Lbfgs){pairs, block_count, memory_new(block_count, sizeof(History)),
                     vector_new(size * pairs, 0), vector_new(size * pairs, 0)};
    return lbfgs;
}

void lbfgs_free(Lbfgs *lbfgs)
{
    if (lbfgs != NULL) {
        free(lbfgs->histories);
        free(lbfgs->steps);
        free(lbfgs->changes);
        free(lbfgs);
    }
}

void lbfgs_forget(Lbfgs *lbfgs)
{
    for (size_t block = 0; block < lbfgs->block_count; block++) {
        lbfgs->histories[block].count = 0;
    }
}

static size_t pair_offset(const Lbfgs *lbfgs, const Descent *descent, size_t pair)
{
    return descent->block.begin * lbfgs->pairs + pair * descent->size;
}

static double squared_scale(const Descent *descent, size_t i)
{
    double scale = descent_length(descent, i);
    return scale * scale;
}

static void zero_held(const Descent *descent)
{
    for (size_t i = 0; i < descent->size; i++) {
        if (lagrangian_is_held(descent->lagrangian, descent->block.begin + i)) {
            descent->direction[i] = 0;
        }
    }
}

/* The two-loop recursion (Nocedal and Wright, Algorithm 7.4), on the elements that no bound holds.
 */
static void choose_direction(const Lbfgs *lbfgs, Descent *descent)
{
    const History *history = &lbfgs->histories[descent->block_index];
    double *direction = descent->direction;
    size_t size = descent->size;
    double weights[MOST_PAIRS];
    for (size_t i = 0; i < size; i++) {
        direction[i] = -descent->origin_gradient[i];
    }
    zero_held(descent);
    for (size_t age = 0; age < history->count; age++) {
        size_t pair = (history->newest + lbfgs->pairs - age) % lbfgs->pairs;
        size_t offset = pair_offset(lbfgs, descent, pair);
        weights[age] = simd_dot(&lbfgs->steps[offset], direction, size) / history->curvature[pair];
        vector_add_scaled(direction, -weights[age], &lbfgs->changes[offset], size);
    }
    double inverse_scale =
        history->inverse_scale > 0 ? history->inverse_scale : 1 / descent->options.objective_scale;
    for (size_t i = 0; i < size; i++) {
        direction[i] *= inverse_scale * squared_scale(descent, i);
    }
    for (size_t age = history->count; age-- > 0;) {
        size_t pair = (history->newest + lbfgs->pairs - age) % lbfgs->pairs;
        size_t offset = pair_offset(lbfgs, descent, pair);
        double back = simd_dot(&lbfgs->changes[offset], direction, size) / history->curvature[pair];
        vector_add_scaled(direction, weights[age] - back, &lbfgs->steps[offset], size);
    }
    zero_held(descent);
}

static void remember(Lbfgs *lbfgs, const Descent *descent)
{
    History *history = &lbfgs->histories[descent->block_index];
    const double *x = &descent->lagrangian->x[descent->block.begin];
    const double *gradient = &descent->lagrangian->gradient[descent->block.begin];
    size_t pair = (history->newest + 1) % lbfgs->pairs;
    double *step = &lbfgs->steps[pair_offset(lbfgs, descent, pair)];
    double *change = &lbfgs->changes[pair_offset(lbfgs, descent, pair)];
    double change_size = 0;
    for (size_t i = 0; i < descent->size; i++) {
        step[i] = x[i] - descent->origin[i];
        change[i] = step[i] != 0 ? gradient[i] - descent->origin_gradient[i] : 0;
        change_size += change[i] * change[i] * squared_scale(descent, i);
    }
    double curvature = simd_dot(step, change, descent->size);
    double inverse_scale = curvature / change_size;
    if (curvature > 0 && isnormal(inverse_scale)) {
        history->curvature[pair] = curvature;
        history->inverse_scale = inverse_scale;
        history->newest = pair;
        history->count += history->count < lbfgs->pairs;
    } else { /* flat or concave here: the pairs no longer describe it, and longer steps are due */
        history->count = 0;
        double base = larger(history->inverse_scale, 1 / descent->options.objective_scale);
        history->inverse_scale =
            change_size > 0 || curvature == 0 ? lesser(2 * base, OVERFLOW_GUARD) : base;
    }
}

bool lbfgs_iterate(Lbfgs *lbfgs, Descent *descent)
{
    choose_direction(lbfgs, descent);
    if (simd_dot(descent->direction, descent->origin_gradient, descent->size) == 0) {
        return false;
    }
    if (descent_search(descent) == 0) {
        lbfgs->histories[descent->block_index].count = 0;
        return false;
    }
    remember(lbfgs, descent);
    return true;
}
