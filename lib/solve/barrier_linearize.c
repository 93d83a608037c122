/* PASS_LINEARIZE: sets up the Newton system at a new point and eliminates the node's pivots. */
#include "solve/barrier_state.h"

#include <string.h>

/* A multiplier may stray this far from mu / slack, the value that the barrier implies. */
static const double CENTRALITY = 1e10;

static double near_centre(double multiplier, double barrier, double slack)
{
    return clamp(multiplier, barrier / slack / CENTRALITY, barrier / slack * CENTRALITY);
}

static void note_pair(Tally *tally, double multiplier, double slack)
{
    tally->sums.pairs += 1;
    tally->maxima.product = larger(tally->maxima.product, multiplier * slack);
}

static bool evaluate_at_front(Barrier *barrier)
{
    const Model *model = barrier->model;
    for (size_t j = 0; j < model->size; j++) {
        barrier->x[j] = barrier->front->x[barrier->front->position[j]];
    }
    /* Usually the point is the one that was last tried. */
    if (!barrier->trial_is_evaluated ||
        memcmp(barrier->x, barrier->trial_x, model->size * sizeof(double)) != 0) {
        vector_copy(barrier->trial_x, barrier->x, model->size);
        barrier_evaluate_trial(barrier);
    }
    barrier->objective = barrier->trial_objective;
    vector_copy(barrier->rows, barrier->trial_rows, model->row_count);
    return barrier->trial_is_evaluated;
}

static void enter_row(Barrier *barrier, const Order *order, size_t r)
{
    double mu = order->numbers.barrier;
    double scale = barrier->scaling->row[r];
    double room = -barrier->rows[r];
    double *multiplier = &barrier->multiplier[r];
    double *slack = &barrier->slack[r];
    bool is_equality = barrier->model->is_equality[r];
    if (order->entry == ENTRY_RESTORE) {
        *multiplier = barrier_restoring_multiplier(barrier, r, barrier->rows[r]);
        *slack = is_equality ? 0 : mu / *multiplier;
    } else if (is_equality) {
        *multiplier = order->entry == ENTRY_COLD ? 0 : *multiplier;
    } else if (order->entry == ENTRY_COLD) {
        *slack = larger(room, lesser(0.01, 10 * mu / order->numbers.unit) * scale);
        *multiplier = mu / *slack;
    } else if (order->entry == ENTRY_WARM) {
        double balanced = sqrt(mu / order->numbers.unit) * scale;
        *slack = larger(room, *multiplier > 0 ? lesser(mu / *multiplier, balanced) : balanced);
        *multiplier = larger(*multiplier, mu / *slack);
    } else {
        /* A slack that lags behind a row that holds only hides its progress. */
        *slack = larger(*slack, room);
        *multiplier = near_centre(*multiplier, mu, *slack);
    }
}

static void add_row_terms(Barrier *barrier, size_t r, Tally *tally)
{
    bool is_equality = barrier->model->is_equality[r];
    double multiplier = barrier->multiplier[r];
    double slack = barrier->slack[r];
    double row = barrier->rows[r];
    double scale = barrier->scaling->row[r];
    double weight = 1 / (row_softness(barrier, r) + (is_equality ? 0 : slack / multiplier));
    barrier->weight[r] = weight;
    barrier->directions[0].target[r] = row;
    barrier_add_row(barrier, r, multiplier, barrier->vectors[GRADIENT]);
    tally->sums.true_violation += row_violation(barrier->model, barrier->rows, r) / scale;
    if (!is_equality) {
        note_pair(tally, multiplier, slack);
    }
    if (barrier->is_restoring) {
        return;
    }
    tally->maxima.slack_error = larger(tally->maxima.slack_error, fabs(row + slack) / scale);
    barrier_add_row(barrier, r, -weight * row, barrier->vectors[RIGHT_SIDE]);
    if (!is_equality) {
        barrier_add_row(barrier, r, -weight / multiplier, barrier->vectors[RIGHT_SIDE_PER_MU]);
    }
}

static bool add_objective_terms(Barrier *barrier, Residuals *residuals)
{
    Model *model = barrier->model;
    double *gradient = barrier->objective_gradient;
    vector_fill(barrier->weight, 0, model->row_count);
    model->operations->gradient(model, barrier->is_restoring ? 0 : 1, barrier->weight,
                                (Range){0, model->size}, gradient);
    for (size_t j = 0; j < model->size; j++) {
        barrier->vectors[GRADIENT][barrier->front->position[j]] = gradient[j];
        residuals->slope = larger(residuals->slope, fabs(gradient[j]) * magnitude(barrier->x[j]));
    }
    return vector_is_finite(gradient, model->size);
}

bool barrier_linearize_rows(Barrier *barrier, const Order *order, Tally *tally)
{
    const Model *model = barrier->model;
    const Front *front = barrier->front;
    barrier->linearized = order->numbers;
    barrier->is_restoring = order->entry == ENTRY_RESTORE;
    symmetric_clear(barrier->matrix);
    for (size_t v = 0; v < VECTORS; v++) {
        vector_fill(barrier->vectors[v], 0, front->size);
    }
    if (!evaluate_at_front(barrier)) {
        return false;
    }
    for (size_t r = 0; r < model->row_count; r++) {
        enter_row(barrier, order, r);
    }
    Residuals *residuals = &tally->maxima.residuals;
    *residuals = residuals_of_rows(model, barrier->scaling, barrier->x, barrier->objective,
                                   barrier->rows, barrier->multiplier);
    if (!add_objective_terms(barrier, residuals) ||
        !curvature_evaluate(&barrier->curvature, barrier->is_restoring ? 0 : 1,
                            barrier->multiplier)) {
        return false;
    }
    for (size_t r = 0; r < model->row_count; r++) {
        add_row_terms(barrier, r, tally);
    }
    vector_add_scaled(barrier->vectors[RIGHT_SIDE], -1, barrier->vectors[GRADIENT], front->size);
    curvature_add(&barrier->curvature, barrier->weight, front->position, barrier->matrix);
    tally->sums.objective = barrier->objective;
    tally->sums.objective_size = fabs(barrier->objective);
    tally->sums.complementarity = residuals->complementarity;
    tally->sums.worth[0] =
        barrier_worth(barrier, &barrier->directions[0], 0, barrier->objective, barrier->rows);
    return true;
}

/* Needs the gradient summed over all of the pivot's holders. */
static void add_bound_terms(Barrier *barrier, const Order *order, size_t p, int side, Tally *tally)
{
    const Front *front = barrier->front;
    double mu = order->numbers.barrier;
    double sign = side_sign(side);
    double distance = bound_distance(front, p, side, front->x[p]);
    double *multiplier = &barrier->bound_multiplier[side][p];
    if (order->entry == ENTRY_WARM) {
        *multiplier = larger(sign * barrier->vectors[GRADIENT][p], mu / distance);
    } else if (order->entry == ENTRY_COLD || *multiplier == 0) {
        *multiplier = mu / distance;
    } else {
        *multiplier = near_centre(*multiplier, mu, distance);
    }
    barrier->vectors[GRADIENT][p] -= sign * *multiplier;
    barrier->vectors[RIGHT_SIDE_PER_MU][p] += sign * (1 / distance - bound_pull(front, p, side));
    symmetric_add(barrier->matrix, p, p, *multiplier / distance);
    note_pair(tally, *multiplier, distance);
    tally->sums.complementarity += *multiplier * distance;
}

bool barrier_eliminate(Barrier *barrier, const Order *order, Tally *tally, double *payload)
{
    const Front *front = barrier->front;
    Residuals *residuals = &tally->maxima.residuals;
    for (size_t p = 0; p < front->pivots; p++) {
        barrier->metric[p] = INFINITY;
        if (front_is_fixed(front, p)) {
            continue;
        }
        for (int side = LOWER; side < SIDES; side++) {
            if (front_has_bound(front, p, side)) {
                add_bound_terms(barrier, order, p, side, tally);
            }
        }
        double gradient = fabs(barrier->vectors[GRADIENT][p]) * magnitude(front->x[p]);
        residuals->gradient = larger(residuals->gradient, gradient);
        double scale = larger(front->scale[p], fabs(front->x[p]));
        barrier->metric[p] = 1 / (scale * scale);
    }
    if (barrier->curvature.regularization == 0) {
        barrier->curvature.regularization = 1e-4 * order->numbers.unit;
    }
    tally->maxima.regularization =
        curvature_factor(&barrier->curvature, barrier->matrix, barrier->metric, front->pivots,
                         order->numbers.damping, barrier->scratch);
    if (isinf(tally->maxima.regularization)) {
        return false;
    }
    symmetric_reduce(barrier->matrix, barrier->vectors[RIGHT_SIDE]);
    symmetric_reduce(barrier->matrix, barrier->vectors[RIGHT_SIDE_PER_MU]);
    size_t kept = front->size - front->pivots;
    for (size_t v = 0; v < SENT_VECTORS; v++) {
        vector_copy(&payload[v * kept], &barrier->vectors[v][front->pivots], kept);
    }
    symmetric_complement(barrier->matrix, &payload[SENT_VECTORS * kept]);
    return true;
}
