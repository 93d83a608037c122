#include "asymm/descent.h"

void descent_begin(Descent *descent)
{
    Lagrangian *lagrangian = descent->lagrangian;
    size_t begin = descent->block.begin;
    vector_copy(descent->origin, &lagrangian->x[begin], descent->size);
    vector_copy(descent->origin_gradient, &lagrangian->gradient[begin], descent->size);
    descent->merit = lagrangian_merit(lagrangian, descent->block);
}

double descent_move(Descent *descent, double length)
{
    Lagrangian *lagrangian = descent->lagrangian;
    const Model *model = lagrangian->model;
    for (size_t i = 0, j = descent->block.begin; i < descent->size; i++, j++) {
        double x = descent->origin[i] + length * descent->direction[i];
        lagrangian->x[j] = clamp(x, model->lower[j], model->upper[j]);
    }
    if (!vector_is_finite(&lagrangian->x[descent->block.begin], descent->size) ||
        !lagrangian_evaluate(lagrangian, descent->block)) {
        return INFINITY;
    }
    double value = lagrangian_merit(lagrangian, descent->block).value;
    return isfinite(value) ? value : INFINITY;
}

void descent_cancel(Descent *descent)
{
    Lagrangian *lagrangian = descent->lagrangian;
    vector_copy(&lagrangian->x[descent->block.begin], descent->origin, descent->size);
    lagrangian_evaluate(lagrangian, descent->block);
    lagrangian_differentiate(lagrangian, descent->block);
}

/* The first-order change from the origin to the present point. */
static double predicted_change(const Descent *descent)
{
    const double *x = &descent->lagrangian->x[descent->block.begin];
    double change = 0;
    for (size_t i = 0; i < descent->size; i++) {
        change += descent->origin_gradient[i] * (x[i] - descent->origin[i]);
    }
    return change;
}

/* No variable moves by more than its own size at once: a node's terms alone may have no minimum,
 * and its neighbours need the chance to pull back. */
static double longest_length(const Descent *descent)
{
    double step_norm = 0;
    for (size_t i = 0; i < descent->size; i++) {
        step_norm =
            larger(step_norm, fabs(descent->direction[i]) /
                                  lagrangian_scale(descent->lagrangian, descent->block.begin + i));
    }
    return lesser(1, 1 / step_norm);
}

/* Just past where the direction first meets a bound, so that the variable lands on it. */
static double first_bend(const Descent *descent)
{
    const Model *model = descent->lagrangian->model;
    double bend = INFINITY;
    for (size_t i = 0, j = descent->block.begin; i < descent->size; i++, j++) {
        double bound = descent->direction[i] < 0 ? model->lower[j] : model->upper[j];
        double length = (bound - descent->origin[i]) / descent->direction[i];
        bend = length > 0 ? lesser(bend, length) : bend;
    }
    return bend * (1 + BOUND_OVERSHOOT);
}

double descent_search(Descent *descent)
{
    double length = longest_length(descent);
    for (int tries = 0; tries < MOST_BACKTRACKS; tries++) {
        double change = descent_move(descent, length) - descent->merit.value;
        double predicted = lesser(0, predicted_change(descent));
        if (change <= SUFFICIENT_DECREASE * predicted + descent->merit.noise &&
            lagrangian_differentiate(descent->lagrangian, descent->block)) {
            return length;
        }
        /* The minimum of the parabola through what is known. */
        double share = predicted < 0 ? -predicted / (2 * (change - predicted)) : LONGEST_BACKTRACK;
        double shorter = length * (share > SHORTEST_BACKTRACK ? lesser(share, LONGEST_BACKTRACK)
                                                              : SHORTEST_BACKTRACK);
        double bend = first_bend(descent);
        length = bend < length && (bend > shorter || tries >= 2) ? bend : shorter;
    }
    descent_cancel(descent);
    return 0;
}
