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

static size_t residual_size(const Lagrangian *lagrangian)
{
    return lagrangian->model->size + lagrangian->model->row_count + shared_count(lagrangian);
}

static size_t point_size(const Lagrangian *lagrangian)
{
    return residual_size(lagrangian) + shared_count(lagrangian);
}

size_t trail_width(const Lagrangian *lagrangian)
{
    return point_size(lagrangian) + residual_size(lagrangian);
}

void trail_clear(Trail *trail)
{
    for (size_t age = 0; age < trail->count; age++) {
        free(trail->points[age]);
        free(trail->residuals[age]);
    }
    *trail = (Trail){0};
}

/* Makes the first place free for a new point, at the cost of the oldest if all are taken. */
static void make_room(Trail *trail, const Lagrangian *lagrangian)
{
    if (trail->count <= ANDERSON_DEPTH) {
        trail->points[trail->count] = vector_new(point_size(lagrangian), 0);
        trail->residuals[trail->count++] = vector_new(residual_size(lagrangian), 0);
    }
    double *point = trail->points[trail->count - 1];
    double *residual = trail->residuals[trail->count - 1];
    for (size_t age = trail->count - 1; age > 0; age--) {
        trail->points[age] = trail->points[age - 1];
        trail->residuals[age] = trail->residuals[age - 1];
    }
    trail->points[0] = point;
    trail->residuals[0] = residual;
}

/* Shifts the older vectors so that they end at the latest, which stands in for the one before it.
 * What they tell of the derivatives is kept, and the jump is gone. */
static void close_break(double **vectors, size_t count, size_t size)
{
    double *jump = vectors[1];
    for (size_t at = 0; at < size; at++) {
        jump[at] = vectors[0][at] - jump[at];
    }
    for (size_t age = 1; age + 1 < count; age++) {
        vectors[age] = vectors[age + 1];
        vector_add_scaled(vectors[age], 1, jump, size);
    }
    free(jump);
}

void trail_record(Trail *trail, const Lagrangian *lagrangian)
{
    const Model *model = lagrangian->model;
    make_room(trail, lagrangian);
    double *point = trail->points[0];
    double *residual = trail->residuals[0];
    double *their_value = &point[residual_size(lagrangian)];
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
    if (trail->is_broken && trail->count > 1) {
        close_break(trail->points, trail->count, point_size(lagrangian));
        close_break(trail->residuals, trail->count, residual_size(lagrangian));
        trail->count--;
    }
    trail->is_broken = false;
}

/* What one element of the residual counts for in the sums. */
typedef struct {
    double weight;  /* makes its square an amount of the objective */
    double pairing; /* of its change times its unknown's, in the curvature */
    double penalty; /* of its change squared, in the curvature */
} Role;

/* Along a move, the gradient changes by H dx + J' dy and the constraints by dc = J dx. So the
 * augmented Lagrangian's curvature is dx . dgradient - dy . dc + penalty dc . dc. */
static void add_element(AndersonSums *sums, const Trail *trail, size_t at, Role role)
{
    double move[ANDERSON_DEPTH];
    double change[ANDERSON_DEPTH];
    double residual = trail->residuals[0][at];
    sums->square += role.weight * residual * residual;
    for (size_t i = 0, pair = 0; i < sums->moves; i++) {
        move[i] = 0.5 * role.pairing * (trail->points[i + 1][at] - trail->points[0][at]);
        change[i] = trail->residuals[i + 1][at] - residual;
        sums->slope[i] += role.weight * change[i] * residual;
        for (size_t j = 0; j <= i; j++, pair++) {
            double product = change[i] * change[j];
            sums->gram[pair] += role.weight * product;
            sums->curvature[pair] +=
                move[i] * change[j] + move[j] * change[i] + role.penalty * product;
        }
    }
}

AndersonSums trail_sums(const Trail *trail, const Lagrangian *lagrangian, double objective_scale)
{
    const Model *model = lagrangian->model;
    assert(trail->count > 0);
    AndersonSums sums = {.moves = trail->count - 1};
    double *stiffness = vector_new(model->size, 0);
    lagrangian_add_stiffness(lagrangian, (Range){0, model->size}, stiffness);
    size_t at = 0;
    for (size_t j = 0; j < model->size; j++) {
        double scale = lagrangian_scale(lagrangian, j);
        double give = stiffness[j] > 0 ? 1 / stiffness[j] : scale * scale / objective_scale;
        add_element(&sums, trail, at++, (Role){GRADIENT_WEIGHT * give, 1, 0});
    }
    free(stiffness);
    for (size_t r = 0; r < model->row_count; r++) {
        double penalty = lagrangian->penalty[r];
        add_element(&sums, trail, at++, (Role){penalty, -1, penalty});
    }
    for (size_t e = 0; e < lagrangian->edge_count; e++) {
        const Edge *edge = &lagrangian->edges[e];
        for (size_t k = 0; k < edge->size; k++) { /* the other end counts the other half */
            double penalty = 0.5 * (edge->penalty[k] + edge->their_penalty[k]);
            add_element(&sums, trail, at++, (Role){penalty, -0.5, penalty});
        }
    }
    AndersonSums checked = {.moves = sums.moves};
    anderson_add(&checked, &sums);
    return checked;
}

static void shift_multipliers(Lagrangian *lagrangian, const double *shift)
{
    const Model *model = lagrangian->model;
    const double *their_shift = &shift[residual_size(lagrangian)];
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
    assert(mixture->moves < trail->count);
    size_t size = point_size(lagrangian);
    double *shift = vector_new(size, 0);
    for (size_t i = 0; i < mixture->moves; i++) {
        for (size_t at = 0; at < size; at++) {
            shift[at] += mixture->weight[i] * (trail->points[i + 1][at] - trail->points[0][at]);
        }
    }
    if (mixture->moves > 0 && vector_is_finite(shift, size)) {
        shift_multipliers(lagrangian, shift);
        shift_x(lagrangian, trail->points[0], shift);
    }
    free(shift);
}
