/* PASS_LINEARIZE: sets up the Newton system at a new point and eliminates the node's pivots. */
#include "joint/local_kkt_state.h"

#include <string.h>

static double near_centre(double multiplier, double barrier, double slack)
{
    return clamp(multiplier, barrier / slack / CENTRALITY, barrier / slack * CENTRALITY);
}

static void note_pair(Reduction *reduction, double multiplier, double slack)
{
    reduction->sums.pairs += 1;
    reduction->maxima.product = larger(reduction->maxima.product, multiplier * slack);
}

static bool evaluate_at_front(LocalKkt *kkt)
{
    const Model *model = kkt->model;
    for (size_t j = 0; j < model->size; j++) {
        kkt->x[j] = kkt->front->x[kkt->front->position[j]];
    }
    /* Usually the point is the one that was last tried. */
    if (!kkt->trial_is_evaluated ||
        memcmp(kkt->x, kkt->trial_x, model->size * sizeof(double)) != 0) {
        vector_copy(kkt->trial_x, kkt->x, model->size);
        local_kkt_evaluate_trial(kkt);
    }
    kkt->objective = kkt->trial_objective;
    vector_copy(kkt->rows, kkt->trial_rows, model->row_count);
    return kkt->trial_is_evaluated;
}

static void enter_row(LocalKkt *kkt, const Broadcast *broadcast, size_t r)
{
    double mu = broadcast->numbers.barrier;
    double scale = kkt->scaling->row[r];
    double room = -kkt->rows[r];
    double *multiplier = &kkt->multiplier[r];
    double *slack = &kkt->slack[r];
    bool is_equality = kkt->model->is_equality[r];
    if (broadcast->entry == ENTRY_RESTORE) {
        *multiplier = local_kkt_restoring_multiplier(kkt, r, kkt->rows[r]);
        *slack = is_equality ? 0 : mu / *multiplier;
    } else if (is_equality) {
        *multiplier = broadcast->entry == ENTRY_COLD ? 0 : *multiplier;
    } else if (broadcast->entry == ENTRY_COLD) {
        *slack = larger(
            room, lesser(FIRST_SLACK, FIRST_SLACK_BARRIERS * mu / broadcast->numbers.unit) * scale);
        *multiplier = mu / *slack;
    } else if (broadcast->entry == ENTRY_WARM) {
        double balanced = sqrt(mu / broadcast->numbers.unit) * scale;
        *slack = larger(room, *multiplier > 0 ? lesser(mu / *multiplier, balanced) : balanced);
        *multiplier = larger(*multiplier, mu / *slack);
    } else {
        /* A slack that lags behind a row that holds only hides its progress. */
        *slack = larger(*slack, room);
        *multiplier = near_centre(*multiplier, mu, *slack);
    }
}

static void add_row_terms(LocalKkt *kkt, size_t r, Reduction *reduction)
{
    bool is_equality = kkt->model->is_equality[r];
    double multiplier = kkt->multiplier[r];
    double slack = kkt->slack[r];
    double row = kkt->rows[r];
    double scale = kkt->scaling->row[r];
    double weight = 1 / (row_regularization(kkt, r) + (is_equality ? 0 : slack / multiplier));
    kkt->weight[r] = weight;
    kkt->directions[0].target[r] = row;
    local_kkt_add_row(kkt, r, multiplier, kkt->vectors[GRADIENT]);
    reduction->sums.true_violation += row_violation(kkt->model, kkt->rows, r) / scale;
    if (!is_equality) {
        note_pair(reduction, multiplier, slack);
    }
    if (kkt->is_restoring) {
        return;
    }
    reduction->maxima.slack_error =
        larger(reduction->maxima.slack_error, fabs(row + slack) / scale);
    local_kkt_add_row(kkt, r, -weight * row, kkt->vectors[RIGHT_SIDE]);
    if (!is_equality) {
        local_kkt_add_row(kkt, r, -weight / multiplier, kkt->vectors[RIGHT_SIDE_PER_MU]);
    }
}

static bool add_objective_terms(LocalKkt *kkt, Residuals *residuals)
{
    Model *model = kkt->model;
    double *gradient = kkt->objective_gradient;
    vector_fill(kkt->weight, 0, model->row_count);
    model->operations->gradient(model, kkt->is_restoring ? 0 : 1, kkt->weight,
                                (Range){0, model->size}, gradient);
    for (size_t j = 0; j < model->size; j++) {
        kkt->vectors[GRADIENT][kkt->front->position[j]] = gradient[j];
        residuals->gradient_norm =
            larger(residuals->gradient_norm, fabs(gradient[j]) * magnitude(kkt->x[j]));
    }
    return vector_is_finite(gradient, model->size);
}

bool local_kkt_linearize_rows(LocalKkt *kkt, const Broadcast *broadcast, Reduction *reduction)
{
    const Model *model = kkt->model;
    const Front *front = kkt->front;
    kkt->linearized = broadcast->numbers;
    kkt->is_restoring = broadcast->entry == ENTRY_RESTORE;
    symmetric_clear(kkt->matrix);
    for (size_t v = 0; v < VECTORS; v++) {
        vector_fill(kkt->vectors[v], 0, front->size);
    }
    if (!evaluate_at_front(kkt)) {
        return false;
    }
    for (size_t r = 0; r < model->row_count; r++) {
        enter_row(kkt, broadcast, r);
    }
    Residuals *residuals = &reduction->maxima.residuals;
    *residuals =
        residuals_of_rows(model, kkt->scaling, kkt->x, kkt->objective, kkt->rows, kkt->multiplier);
    if (!add_objective_terms(kkt, residuals) ||
        !curvature_evaluate(&kkt->curvature, kkt->is_restoring ? 0 : 1, kkt->multiplier)) {
        return false;
    }
    for (size_t r = 0; r < model->row_count; r++) {
        add_row_terms(kkt, r, reduction);
    }
    vector_add_scaled(kkt->vectors[RIGHT_SIDE], -1, kkt->vectors[GRADIENT], front->size);
    curvature_add(&kkt->curvature, kkt->weight, front->position, kkt->matrix);
    reduction->sums.objective = kkt->objective;
    reduction->sums.objective_size = fabs(kkt->objective);
    reduction->sums.complementarity = residuals->complementarity;
    reduction->sums.measures[0] =
        local_kkt_measures(kkt, &kkt->directions[0], 0, kkt->objective, kkt->rows);
    return true;
}

/* Needs the gradient summed over all of the pivot's holders. */
static void add_bound_terms(LocalKkt *kkt, const Broadcast *broadcast, size_t p, int side,
                            Reduction *reduction)
{
    const Front *front = kkt->front;
    double mu = broadcast->numbers.barrier;
    double sign = side_sign(side);
    double distance = bound_distance(front, p, side, front->x[p]);
    double *multiplier = &kkt->bound_multiplier[side][p];
    if (broadcast->entry == ENTRY_WARM) {
        *multiplier = larger(sign * kkt->vectors[GRADIENT][p], mu / distance);
    } else if (broadcast->entry == ENTRY_COLD || *multiplier == 0) {
        *multiplier = mu / distance;
    } else {
        *multiplier = near_centre(*multiplier, mu, distance);
    }
    kkt->vectors[GRADIENT][p] -= sign * *multiplier;
    kkt->vectors[RIGHT_SIDE_PER_MU][p] += sign * (1 / distance - bound_pull(front, p, side));
    symmetric_add(kkt->matrix, p, p, *multiplier / distance);
    note_pair(reduction, *multiplier, distance);
    reduction->sums.complementarity += *multiplier * distance;
}

bool local_kkt_eliminate(LocalKkt *kkt, const Broadcast *broadcast, Reduction *reduction,
                         double *payload)
{
    const Front *front = kkt->front;
    Residuals *residuals = &reduction->maxima.residuals;
    for (size_t p = 0; p < front->pivots; p++) {
        kkt->metric[p] = INFINITY;
        if (front_is_fixed(front, p)) {
            continue;
        }
        for (int side = LOWER; side < SIDES; side++) {
            if (front_has_bound(front, p, side)) {
                add_bound_terms(kkt, broadcast, p, side, reduction);
            }
        }
        double gradient = fabs(kkt->vectors[GRADIENT][p]) * magnitude(front->x[p]);
        residuals->gradient = larger(residuals->gradient, gradient);
        double scale = larger(front->scale[p], fabs(front->x[p]));
        kkt->metric[p] = 1 / (scale * scale);
    }
    if (kkt->curvature.regularization == 0) {
        kkt->curvature.regularization = FIRST_PRIMAL_REGULARIZATION * broadcast->numbers.unit;
    }
    reduction->maxima.regularization =
        curvature_factor(&kkt->curvature, kkt->matrix, kkt->metric, front->pivots,
                         broadcast->numbers.damping, kkt->scratch);
    if (isinf(reduction->maxima.regularization)) {
        return false;
    }
    symmetric_reduce(kkt->matrix, kkt->vectors[RIGHT_SIDE]);
    symmetric_reduce(kkt->matrix, kkt->vectors[RIGHT_SIDE_PER_MU]);
    size_t kept = front->size - front->pivots;
    for (size_t v = 0; v < SENT_VECTORS; v++) {
        vector_copy(&payload[v * kept], &kkt->vectors[v][front->pivots], kept);
    }
    symmetric_complement(kkt->matrix, &payload[SENT_VECTORS * kept]);
    return true;
}
