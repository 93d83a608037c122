#include "slice/slice.h"

#include "base/memory.h"
#include "linalg/curvature.h"
#include "slice/view.h"

#include <stdlib.h>
#include <string.h>

Slice slice_new(Model *model, size_t link_count)
{
    Branch *branches = memory_new(model->total_count, sizeof *branches);
    for (size_t t = 0; t < model->total_count; t++) {
        branches[t].tree =
            (Tree){link_count, link_count, memory_new(link_count, sizeof(bool)), {0}, 0};
    }
    Model *whole = model->total_count > 0 ? flows_new(model, branches, link_count) : model;
    Model *view = view_new(whole);
    return (Slice){.user = model,
                   .whole = whole,
                   .branches = branches,
                   .total_count = model->total_count,
                   .model = view,
                   .has_curvature = curvature_prepare(view),
                   .borders = memory_new(link_count, sizeof(Border)),
                   .agreement = {NULL, false, memory_new(model->variable_count, sizeof(bool)),
                                 memory_new(model->variable_count, sizeof(bool))},
                   .border_count = link_count};
}

void slice_free(Slice *slice)
{
    for (size_t link = 0; link < slice->border_count; link++) {
        free(slice->borders[link].variables);
        free(slice->borders[link].namesakes);
        free(slice->borders[link].element);
        free(slice->borders[link].their_order);
    }
    free(slice->borders);
    free(slice->agreement.values);
    free(slice->agreement.was_shared);
    free(slice->agreement.is_adrift);
    view_free(slice->model);
    if (slice->whole != slice->user) {
        flows_free(slice->whole);
    }
    for (size_t t = 0; t < slice->total_count; t++) {
        free(slice->branches[t].tree.is_child);
    }
    free(slice->branches);
    free(slice->moved_start);
    free(slice->failure);
}

Error *slice_failure(Slice *slice)
{
    if (slice->failure == NULL) {
        slice->failure = memory_new(1, sizeof(Error));
    }
    return slice->failure;
}

void slice_clear_borders(Slice *slice)
{
    for (Border *border = slice->borders; border < slice->borders + slice->border_count; border++) {
        for (size_t i = 0; i < border->variable_count; i++) {
            if (border->variables[i] < slice->user->variable_count) {
                slice->agreement.was_shared[border->variables[i]] = true;
            }
        }
        border->variable_count = 0;
        border_set_elements(border, NULL, 0);
    }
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

Iterate iterate_new(const Slice *slice)
{
    const Model *model = slice->model;
    return (Iterate){.x = vector_clone(model->start, model->size),
                     .multiplier = vector_new(model->row_count, 0),
                     .is_given = memory_new(model->variable_count, sizeof(bool))};
}

void slice_start(const Slice *slice, double *x)
{
    const Model *model = slice->model;
    vector_copy(x, slice->moved_start != NULL ? slice->moved_start : model->start, model->size);
}

void iterate_free(Iterate *iterate)
{
    free(iterate->x);
    free(iterate->multiplier);
    free(iterate->is_given);
    scaling_free(&iterate->scaling);
}
