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
        bool has_curved_away = room > 2 * *slack && room < WARM_CLOSED_SLACK * scale;
        /* A slack that lags behind a row that holds only hides its progress. */
        *slack = larger(*slack, room);
        *multiplier = near_centre(*multiplier, mu, *slack);
        if (kkt->is_warm && has_curved_away && local_kkt_is_binding(kkt, *multiplier, scale)) {
            *slack = lesser(*slack, mu / *multiplier);
        }
    }
}

/* A row's penalty follows its multiplier, or it could not hold against the forces at work. It is no
 * higher than that needs, or rounding in it would drown the Hessian. */
static void regularize_row(LocalKkt *kkt, size_t r)
{
    const StepNumbers *numbers = &kkt->linearized;
    double scale = larger(kkt->scaling->row[r], kkt->is_restoring ? 0 : kkt->gauge.row_change[r]);
    double stake = kkt->is_restoring ? 0 : fabs(kkt->multiplier[r]) * scale;
    double unit = larger(numbers->unit, lesser(stake, numbers->heaviest_unit));
    kkt->row_regularization[r] = numbers->dual_regularization * scale * scale / unit;
}

static void add_row_terms(LocalKkt *kkt, size_t r, Reduction *reduction)
{
    const Gauge *gauge = &kkt->gauge;
    bool is_equality = kkt->model->is_equality[r];
    double multiplier = kkt->multiplier[r];
    double slack = kkt->slack[r];
    double row = kkt->rows[r];
    double scale = kkt->scaling->row[r];
    double rounding = gauge->rounding.rows[r];
    /* A row that no variable can move, and that holds but for rounding, must not pull. */
    row = gauge->row_change[r] == 0 && fabs(row) <= rounding ? 0 : row;
    double weight = 1 / (kkt->row_regularization[r] + (is_equality ? 0 : slack / multiplier));
    kkt->weight[r] = weight;
    kkt->directions[0].target[r] = row;
    local_kkt_add_row(kkt, r, multiplier, kkt->vectors[GRADIENT]);
    reduction->sums.true_violation += row_violation(kkt->model, kkt->rows, r) / scale;
    reduction->sums.rounding += fabs(multiplier) * rounding;
    reduction->sums.row_rounding += rounding / scale;
    if (!is_equality) {
        note_pair(reduction, multiplier, slack);
    }
    if (kkt->is_restoring) {
        return;
    }
    double settled = rounding + SETTLED_SHARE * kkt->tolerance * gauge->row_resolution[r];
    double fresh = row_scale(row, gauge->row_change[r], scale);
    reduction->maxima.slack_error =
        larger(reduction->maxima.slack_error, (fabs(row + slack) - settled) / scale);
    reduction->maxima.scale_drift =
        larger(reduction->maxima.scale_drift, larger(fresh / scale, scale / fresh));
    local_kkt_add_row(kkt, r, -weight * row, kkt->vectors[RIGHT_SIDE]);
    if (!is_equality) {
        local_kkt_add_row(kkt, r, -weight / multiplier, kkt->vectors[RIGHT_SIDE_PER_MU]);
    }
}

static void add_objective_terms(LocalKkt *kkt, Reduction *reduction)
{
    const Gauge *gauge = &kkt->gauge;
    for (size_t j = 0; j < kkt->model->size; j++) {
        size_t p = kkt->front->position[j];
        kkt->vectors[GRADIENT][p] = gauge->slope[j];
        kkt->vectors[ALLOWANCE][p] = gauge_allowance(gauge, j, kkt->tolerance);
        if (gauge->slope[j] != 0 && !gauge_is_held(gauge, j, kkt->x[j])) {
            double stake = (fabs(gauge->slope[j]) + gauge->bend[j]) * gauge->scale[j];
            reduction->sums.log_stakes += log(larger(stake, 1 / OBJECTIVE_SCALE_RANGE));
            reduction->sums.stake_count += 1;
        }
    }
    reduction->sums.objective = kkt->objective;
    reduction->sums.rounding = gauge->rounding.objective;
}

/* The survey saw a row also beside the start, where its slope may not vanish, but with the lengths
 * that this node alone had guessed. Later, one flat point must not take a scale all the way down.
 */
static bool rescale_rows(LocalKkt *kkt, bool is_first)
{
    const Sparsity *sparsity = &kkt->model->jacobian_sparsity;
    Scaling *scaling = kkt->scaling;
    if (!curvature_evaluate_jacobian(&kkt->curvature)) {
        return false;
    }
    for (size_t r = 0; r < kkt->model->row_count; r++) {
        double change = 0;
        double kept = is_first ? 1 : 1 / ROW_SCALE_FALL;
        for (size_t k = sparsity->start[r]; k < sparsity->start[r + 1]; k++) {
            size_t j = sparsity->column[k];
            change = larger(change, fabs(kkt->curvature.jacobian[k]) * kkt->gauge.scale[j]);
            kept = is_first ? lesser(kept, kkt->gauge.scale[j] / scaling->length[j]) : kept;
        }
        scaling->row[r] = row_scale(kkt->rows[r], larger(change, kept * scaling->row[r]), 1);
    }
    return true;
}

bool local_kkt_linearize_rows(LocalKkt *kkt, const Broadcast *broadcast, Reduction *reduction)
{
    const Model *model = kkt->model;
    const Front *front = kkt->front;
    kkt->linearized = broadcast->numbers;
    kkt->curvature.is_gauss_newton = broadcast->is_gauss_newton;
    kkt->is_warm = broadcast->is_warm;
    kkt->is_restoring = broadcast->entry == ENTRY_RESTORE;
    symmetric_clear(kkt->matrix);
    for (size_t v = 0; v < VECTORS; v++) {
        vector_fill(kkt->vectors[v], 0, front->size);
    }
    for (size_t j = 0; j < model->size; j++) {
        kkt->gauge.scale[j] = front_scale(front, front->position[j]);
    }
    if (!evaluate_at_front(kkt) || ((broadcast->has_scales || broadcast->rescales) &&
                                    !rescale_rows(kkt, broadcast->has_scales))) {
        return false;
    }
    for (size_t j = 0; broadcast->has_scales && j < model->size; j++) {
        kkt->scaling->length[j] = front->length[front->position[j]];
    }
    for (size_t r = 0; r < model->row_count; r++) {
        regularize_row(kkt, r); /* restoration's multipliers need it, and it needs the others */
        enter_row(kkt, broadcast, r);
        regularize_row(kkt, r);
    }
    Point point = {kkt->x,    kkt->objective,  kkt->is_restoring ? 0 : 1,
                   kkt->rows, kkt->multiplier, broadcast->is_rough};
    if (!curvature_evaluate(&kkt->curvature, point.objective_weight, kkt->multiplier) ||
        !gauge_measure(&kkt->gauge, &point, &kkt->curvature)) {
        return false;
    }
    Residuals *residuals = &reduction->maxima.residuals;
    *residuals = residuals_of_point(&kkt->gauge, &point,
                                    (Yardstick){kkt->tolerance, broadcast->numbers.judged_unit});
    reduction->sums.complementarity = residuals->complementarity;
    add_objective_terms(kkt, reduction);
    for (size_t r = 0; r < model->row_count; r++) {
        add_row_terms(kkt, r, reduction);
    }
    vector_add_scaled(kkt->vectors[RIGHT_SIDE], -1, kkt->vectors[GRADIENT], front->size);
    curvature_add(&kkt->curvature, kkt->weight, front->position, kkt->matrix);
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
    double distance = kkt->distance[side][p];
    double *multiplier = &kkt->bound_multiplier[side][p];
    if (broadcast->entry == ENTRY_WARM) {
        bool is_first = broadcast->has_scales;
        bool is_far = is_first && distance > WARM_BOUND_REACH * front->length[p];
        *multiplier = larger(is_far ? 0 : sign * kkt->vectors[GRADIENT][p], mu / distance);
    } else if (broadcast->entry == ENTRY_COLD || *multiplier == 0) {
        *multiplier = mu / distance;
    } else {
        *multiplier = near_centre(*multiplier, mu, distance);
    }
    if (kkt->is_restoring) {
        *multiplier = clamp(*multiplier, mu / distance, RESTORING_CENTRALITY * mu / distance);
    }
    kkt->vectors[GRADIENT][p] -= sign * *multiplier;
    kkt->vectors[RIGHT_SIDE_PER_MU][p] += sign / distance;
    symmetric_add(kkt->matrix, p, p, *multiplier / distance);
    note_pair(reduction, *multiplier, distance);
    residuals_add_bound(&reduction->maxima.residuals, *multiplier, distance, front->x[p],
                        front_scale(front, p), kkt->tolerance);
}

/* A variable that only barriers push would be pushed to infinity. Its steps are damped, so that it
 * drifts by about a length each. */
static void restrain(LocalKkt *kkt, size_t p, double mu)
{
    const Front *front = kkt->front;
    double scale = front_scale(front, p);
    double stake = kkt->vectors[ALLOWANCE][p] * scale;
    bool is_pushed = (kkt->is_restoring || kkt->vectors[RIGHT_SIDE_PER_MU][p] != 0) &&
                     !(front_has_bound(front, p, LOWER) && front_has_bound(front, p, UPPER));
    if (is_pushed &&
        (stake < UNDRIVEN_BARRIERS * mu || ((kkt->is_restoring || !front->is_priced[p]) &&
                                            scale > RESTRAINED_GROWTH * front->length[p]))) {
        symmetric_add(kkt->matrix, p, p, RESTRAINT * mu / (front->length[p] * scale));
    }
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
        double scale = front_scale(front, p);
        for (int side = LOWER; side < SIDES; side++) {
            if (front_has_bound(front, p, side)) {
                add_bound_terms(kkt, broadcast, p, side, reduction);
            }
        }
        restrain(kkt, p, broadcast->numbers.barrier);
        residuals_add_variable(residuals, kkt->vectors[GRADIENT][p], kkt->vectors[ALLOWANCE][p],
                               scale, (Yardstick){kkt->tolerance, broadcast->numbers.judged_unit});
        /* A variable under heavy forces takes its share of the regularization, not everyone's.
         * In full proportion it would hardly move, and the light ones would make up for it. */
        double stake = kkt->vectors[ALLOWANCE][p] * scale / broadcast->numbers.unit;
        kkt->metric[p] = (1 + sqrt(stake)) / (scale * scale);
    }
    reduction->sums.complementarity = residuals->complementarity;
    if (kkt->curvature.regularization == 0) {
        kkt->curvature.regularization = FIRST_PRIMAL_REGULARIZATION * broadcast->numbers.unit;
    }
    /* One wild point must not set the guess for long. */
    kkt->curvature.regularization =
        lesser(kkt->curvature.regularization,
               larger(broadcast->numbers.damping, broadcast->numbers.unit) * HIGHEST_GUESS);
    reduction->maxima.regularization =
        curvature_factor(&kkt->curvature, kkt->matrix, kkt->metric, front->pivots,
                         broadcast->numbers.damping, kkt->scratch);
    kkt->regularization = reduction->maxima.regularization;
    if (isinf(kkt->regularization)) {
        return false;
    }
    symmetric_reduce(kkt->matrix, kkt->vectors[RIGHT_SIDE]);
    symmetric_reduce(kkt->matrix, kkt->vectors[RIGHT_SIDE_PER_MU]);
    size_t kept = front->size - front->pivots;
    for (size_t v = 0; v < SENT_VECTORS; v++) {
        vector_copy(&payload[v * kept], &kkt->vectors[v][front->pivots], kept);
    }
    symmetric_complement(kkt->matrix, &kkt->complement);
    const Complement *complement = &kkt->complement;
    return vector_is_finite(complement->values, complement->count) &&
           vector_is_finite(complement->products, complement_product_numbers(complement));
}
