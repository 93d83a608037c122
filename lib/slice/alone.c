#include "slice/alone.h"

#include "base/memory.h"
#include "slice/spans.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

/* In Agreement.values. It must be finite to be stored, and is no value that a solve ends at. */
static const double NOT_AGREED = DBL_MAX;

static bool *find_shared(const Slice *slice)
{
    bool *is_shared = memory_new(slice->model->variable_count, sizeof *is_shared);
    for (const Border *border = slice->borders; border < slice->borders + slice->border_count;
         border++) {
        for (size_t i = 0; i < border->variable_count; i++) {
            is_shared[border->variables[i]] = true;
        }
    }
    return is_shared;
}

/* NaN if nothing says, and INFINITY for `free`. */
static double held_value(const Slice *slice, size_t j)
{
    if (slice->user->alone != NULL && !isnan(slice->user->alone[j])) {
        return slice->user->alone[j];
    }
    const double *agreed = slice->agreement.values;
    return agreed != NULL && agreed[j] != NOT_AGREED ? agreed[j] : NAN;
}

void alone_hold(Slice *slice, const Links *links, Terms *terms)
{
    Agreement *agreement = &slice->agreement;
    bool has_met_all = true;
    for (size_t link = links->count; link < links->known; link++) {
        has_met_all = has_met_all && links->link[link].was_heard;
    }
    bool *is_shared = find_shared(slice);
    for (size_t v = 0; v < slice->user->variable_count; v++) {
        const Variable *variable = &slice->user->variables[v];
        if (variable->is_private || is_shared[v]) {
            continue;
        }
        bool may_be_cut_off = agreement->was_shared[v] || !(has_met_all || agreement->was_whole);
        agreement->is_adrift[v] = may_be_cut_off && isnan(held_value(slice, variable->offset));
        for (size_t j = variable->offset; j < variable->offset + shape_size(variable->shape); j++) {
            if (isfinite(held_value(slice, j))) {
                terms->lower[j] = terms->upper[j] =
                    clamp(held_value(slice, j), terms->lower[j], terms->upper[j]);
            }
        }
    }
    free(is_shared);
}

static void reset_values(Slice *slice)
{
    free(slice->agreement.values);
    slice->agreement.values = vector_new(model_own_size(slice->user), NOT_AGREED);
}

void alone_note_agreement(Slice *slice, const double *x, bool is_whole)
{
    if (is_whole || slice->agreement.values == NULL) {
        reset_values(slice);
    }
    slice->agreement.was_whole |= is_whole;
    bool *is_shared = find_shared(slice);
    for (size_t v = 0; v < slice->user->variable_count; v++) {
        const Variable *variable = &slice->user->variables[v];
        vector_copy(&slice->agreement.values[variable->offset], &x[variable->offset],
                    is_shared[v] ? shape_size(variable->shape) : 0);
    }
    free(is_shared);
}

void alone_put(Buffer *out, const Slice *slice)
{
    wire_put_flag(out, slice->agreement.was_whole);
    spans_put(out, slice->user, BY_VARIABLE, slice->agreement.values);
}

void alone_get(Reader *reader, Slice *slice)
{
    reset_values(slice);
    slice->agreement.was_whole = wire_get_flag(reader);
    spans_get(reader, slice->user, BY_VARIABLE, slice->agreement.values);
}
