/* A start of 0, or on a bound, is often only the default; and that is just where a logarithm, a
 * power or a quotient has its pole. Such a start is moved. */
#include "slice/start.h"

#include <stdlib.h>

/* In lengths: Ipopt's `bound_push`. */
static const double MARGIN = 1e-2;
/* A slope that falls by this factor within the margin belongs to a pole, not to the problem. */
static const double POLE_RATIO = 5;

typedef enum { OFF_BOUNDS, OFF_ZERO, UP_FROM_ZERO, APART, MOVE_COUNT } Move;

/* Returns whether any element moved. Only a default start goes far. */
static bool move_start(const Model *model, const double *length, Move move, double *x)
{
    bool has_moved = false;
    if (move == APART) { /* for a difference of two that are equal */
        probe_point(model, model->start, length, MARGIN, 1, x);
        return true;
    }
    for (const Variable *variable = model->variables;
         variable < model->variables + model->variable_count; variable++) {
        double shift = move == OFF_BOUNDS                        ? 0
                       : move == OFF_ZERO || variable->has_start ? MARGIN
                                                                 : 1;
        for (size_t j = variable->offset; j < variable->offset + shape_size(variable->shape); j++) {
            double start = model->start[j];
            bool is_on_bound = start == model->lower[j] || start == model->upper[j];
            x[j] = move_inside(start == 0 ? shift * length[j] : start, model->lower[j],
                               model->upper[j], length[j], is_on_bound ? MARGIN : 0);
            has_moved = has_moved || x[j] != start;
        }
    }
    return has_moved;
}

static bool is_far_steeper(const Model *model, const Scaling *outside, const Scaling *inside)
{
    for (size_t j = 0; j < model->size; j++) {
        bool is_on_bound = model->start[j] == model->lower[j] || model->start[j] == model->upper[j];
        if (is_on_bound && outside->slope[j] > POLE_RATIO * inside->slope[j]) {
            return true;
        }
    }
    return false;
}

void start_survey(Slice *slice, Iterate *iterate)
{
    Model *model = slice->model;
    free(slice->moved_start);
    slice->moved_start = NULL;
    Error failure = {0};
    slice->start_is_defined =
        scaling_measure(&iterate->scaling, model, slice->has_curvature, model->start, &failure);
    if (!slice->start_is_defined) {
        *slice_failure(slice) = failure;
    }
    Move last = slice->start_is_defined ? OFF_BOUNDS : MOVE_COUNT - 1;
    for (Move move = OFF_BOUNDS; move <= last && slice->moved_start == NULL; move++) {
        Scaling inside = {0};
        Error unused;
        if (move_start(model, iterate->scaling.length, move, iterate->x) &&
            scaling_measure(&inside, model, slice->has_curvature, iterate->x, &unused) &&
            (!slice->start_is_defined || is_far_steeper(model, &iterate->scaling, &inside))) {
            Scaling outside = iterate->scaling;
            iterate->scaling = inside;
            inside = outside;
            slice->start_is_defined = true;
            slice->moved_start = vector_clone(iterate->x, model->size);
        }
        scaling_free(&inside);
    }
    vector_copy(iterate->x, slice->moved_start != NULL ? slice->moved_start : model->start,
                model->size);
}
