#include "asymm/trail.h"

#include <assert.h>
#include <stdlib.h>

static size_t shared_count(const Lagrangian *lagrangian)
{
    size_t count = 0;
    for (size_t e = 0; e < lagrangian->edge_count; e++) {
        count += lagrangian->edges[e].size;
    }
    return count;
}

size_t trail_residual_size(const Lagrangian *lagrangian)
{
    return lagrangian->model->size + lagrangian->model->row_count + shared_count(lagrangian);
}

size_t trail_width(const Lagrangian *lagrangian)
{
    return 2 * trail_residual_size(lagrangian) + shared_count(lagrangian);
}

void trail_clear(Trail *trail)
{
    for (size_t age = 0; age < trail->count; age++) {
        free(trail->moves[age]);
    }
    free(trail->latest);
    *trail = (Trail){0};
}

static double *new_entry(const Lagrangian *lagrangian)
{
    const Model *model = lagrangian->model;
    double *entry = vector_new(trail_width(lagrangian), 0);
    double *residual = entry;
    double *point = &entry[trail_residual_size(lagrangian)];
    double *their_value = &point[trail_residual_size(lagrangian)];
    for (size_t j = 0; j < model->size; j++) {
        *point++ = lagrangian->x[j];
        *residual++ = lagrangian_is_held(lagrangian, j) ? 0 : lagrangian->gradient[j];
    }
    for (size_t r = 0; r < model->row_count; r++) {
        bool binds = model->is_equality[r] || lagrangian->multiplier[r] > 0;
        *point++ = lagrangian->multiplier[r];
        *residual++ = binds ? lagrangian->rows[r] : 0;
    }
    for (size_t e = 0; e < lagrangian->edge_count; e++) {
        const Edge *edge = &lagrangian->edges[e];
        for (size_t k = 0; k < edge->size; k++) {
            *point++ = edge->multiplier[k] - edge->their_multiplier[k];
            *residual++ = lagrangian->x[edge->element[k]] - edge->their_value[k];
            *their_value++ = edge->their_value[k];
        }
    }
    return entry;
}

static bool has_same_rows_binding(const double *entry, const Lagrangian *lagrangian)
{
    const Model *model = lagrangian->model;
    const double *multiplier = &entry[trail_residual_size(lagrangian) + model->size];
    for (size_t r = 0; r < model->row_count; r++) {
        if (!model->is_equality[r] && (multiplier[r] > 0) != (lagrangian->multiplier[r] > 0)) {
            return false;
        }
    }
    return true;
}

static void add_move(Trail *trail, double *move)
{
    if (trail->count == ANDERSON_DEPTH) {
        free(trail->moves[--trail->count]);
    }
    for (size_t age = trail->count++; age > 0; age--) {
        trail->moves[age] = trail->moves[age - 1];
    }
    trail->moves[0] = move;
    trail->steady += trail->steady < trail->count;
}

void trail_record(Trail *trail, const Lagrangian *lagrangian)
{
    assert(trail->count == 0 || trail->width == trail_width(lagrangian));
    double *last = trail->latest;
    trail->width = trail_width(lagrangian);
    trail->latest = new_entry(lagrangian);
    if (last != NULL) {
        bool is_steady = has_same_rows_binding(last, lagrangian);
        vector_add_scaled(last, -1, trail->latest, trail->width);
        add_move(trail, last);
        trail->steady = is_steady ? trail->steady : 0;
    }
}

void trail_break(Trail *trail)
{
    free(trail->latest);
    trail->latest = NULL;
    trail->steady = 0;
}

static void shift_multipliers(Lagrangian *lagrangian, const double *shift)
{
    const Model *model = lagrangian->model;
    const double *their_shift = &shift[trail_residual_size(lagrangian)];
    shift += model->size;
    for (size_t r = 0; r < model->row_count; r++) {
        double lowest = model->is_equality[r] ? -OVERFLOW_GUARD : 0;
        lagrangian->multiplier[r] =
            clamp(lagrangian->multiplier[r] + *shift++, lowest, OVERFLOW_GUARD);
    }
    for (size_t e = 0; e < lagrangian->edge_count; e++) {
        Edge *edge = &lagrangian->edges[e];
        for (size_t k = 0; k < edge->size; k++) {
            size_t j = edge->element[k];
            double half = 0.5 * clamp(*shift++, -OVERFLOW_GUARD, OVERFLOW_GUARD);
            edge->multiplier[k] += half;
            edge->their_multiplier[k] -= half;
            edge->their_value[k] =
                clamp(edge->their_value[k] + *their_shift++, model->lower[j], model->upper[j]);
        }
    }
}

static void shift_x(Lagrangian *lagrangian, const double *from, const double *shift)
{
    const Model *model = lagrangian->model;
    Range all = {0, model->size};
    for (size_t j = 0; j < model->size; j++) {
        lagrangian->x[j] = clamp(from[j] + shift[j], model->lower[j], model->upper[j]);
    }
    if (!vector_is_finite(lagrangian->x, model->size) || !lagrangian_evaluate(lagrangian, all) ||
        !lagrangian_differentiate(lagrangian, all)) {
        vector_copy(lagrangian->x, from, model->size);
        lagrangian_evaluate(lagrangian, all);
    }
}

void trail_mix(const Trail *trail, const Mixture *mixture, Lagrangian *lagrangian)
{
    assert(trail->latest != NULL && mixture->moves <= trail->count);
    size_t first = trail_residual_size(lagrangian);
    size_t size = trail->width - first;
    double *shift = vector_new(size, 0);
    for (size_t i = 0; i < mixture->moves; i++) {
        vector_add_scaled(shift, mixture->weight[i], &trail->moves[i][first], size);
    }
    if (mixture->moves > 0 && vector_is_finite(shift, size)) {
        shift_multipliers(lagrangian, shift);
        shift_x(lagrangian, &trail->latest[first], shift);
    }
    free(shift);
}

void trail_put(Buffer *out, const Trail *trail)
{
    wire_put_uint(out, trail->width);
    wire_put_uint(out, trail->count);
    for (size_t age = 0; age < trail->count; age++) {
        wire_put_numbers(out, trail->moves[age], trail->width);
    }
}

Trail trail_get(Reader *reader)
{
    Trail trail = {.width = (size_t)wire_get_uint(reader, reader->left / sizeof(double))};
    size_t count = (size_t)wire_get_uint(reader, ANDERSON_DEPTH);
    for (; trail.count < count && reader->ok; trail.count++) {
        trail.moves[trail.count] = vector_new(trail.width, 0);
        wire_copy_numbers(reader, trail.moves[trail.count], trail.width);
    }
    if (!reader->ok) {
        trail_clear(&trail);
    }
    return trail;
}
