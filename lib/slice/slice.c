#include "slice/slice.h"

#include "base/memory.h"
#include "linalg/curvature.h"
#include "slice/view.h"

#include <stdlib.h>
#include <string.h>

/* A start on a bound is often only the default, 0, pushed there; and the bound is often what keeps
 * a logarithm or a quotient from its pole. Such a start is moved inside, by Ipopt's `bound_push`.
 */
static const double MARGIN = 1e-2;
/* A slope that falls by this factor within the margin belongs to a pole, not to the problem. */
static const double POLE_RATIO = 5;

Slice slice_new(Model *model, size_t link_count)
{
    Model *view = view_new(model);
    return (Slice){.user = model,
                   .model = view,
                   .has_curvature = curvature_prepare(view),
                   .borders = memory_new(link_count, sizeof(Border)),
                   .border_count = link_count};
}

void slice_free(Slice *slice)
{
    for (size_t link = 0; link < slice->border_count; link++) {
        free(slice->borders[link].variables);
        free(slice->borders[link].element);
        free(slice->borders[link].their_order);
    }
    free(slice->borders);
    view_free(slice->model);
}

bool border_set_elements(Border *border, uint32_t *element, size_t size)
{
    if (size > 0 && border->size == size &&
        memcmp(border->element, element, size * sizeof *element) == 0) {
        free(element);
        return false;
    }
    free(border->element);
    border->element = element;
    border->size = size;
    return true;
}

void slice_start(const Slice *slice, double *x)
{
    const Model *model = slice->model;
    for (size_t j = 0; j < model->size; j++) {
        x[j] = move_inside(model->start[j], model->lower[j], model->upper[j], slice->start_margin);
    }
}

static bool starts_on_bound(const Model *model)
{
    for (size_t j = 0; j < model->size; j++) {
        bool is_on_bound = model->start[j] == model->lower[j] || model->start[j] == model->upper[j];
        if (is_on_bound && model->lower[j] < model->upper[j]) {
            return true;
        }
    }
    return false;
}

static bool is_far_steeper(const Scaling *outside, const Scaling *inside, size_t row_count)
{
    for (size_t r = 0; r < row_count; r++) {
        if (outside->row[r] > POLE_RATIO * inside->row[r]) {
            return true;
        }
    }
    return outside->objective > POLE_RATIO * inside->objective;
}

static bool measure(Slice *slice, double margin, double *x, Scaling *scaling, Error *error)
{
    slice->start_margin = margin;
    slice_start(slice, x);
    return scaling_measure(scaling, slice->model, slice->has_curvature, x, error);
}

void start_survey(Slice *slice, Iterate *iterate)
{
    const Model *model = slice->model;
    slice->start_is_defined = measure(slice, 0, iterate->x, &iterate->scaling, &slice->failure);
    if (slice->start_is_defined && !starts_on_bound(model)) {
        return;
    }
    Scaling inside = {0};
    Error unused;
    if (measure(slice, MARGIN, iterate->x, &inside, &unused) &&
        (!slice->start_is_defined ||
         is_far_steeper(&iterate->scaling, &inside, model->row_count))) {
        scaling_free(&iterate->scaling);
        iterate->scaling = inside;
        slice->start_is_defined = true;
    } else {
        scaling_free(&inside);
        slice->start_margin = 0;
    }
}

Iterate iterate_new(const Slice *slice)
{
    const Model *model = slice->model;
    return (Iterate){.x = vector_clone(model->start, model->size),
                     .multiplier = vector_new(model->row_count, 0)};
}

void iterate_free(Iterate *iterate)
{
    free(iterate->x);
    free(iterate->multiplier);
    scaling_free(&iterate->scaling);
}
