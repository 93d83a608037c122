/* Recovering the Newton step, trying it and taking it. */
#include "base/random.h"
#include "joint/local_kkt_state.h"

/* These two are for a warm solve, in which a slack or a distance with that scale has a price. */

static double first_price(const LocalKkt *kkt, double scale)
{
    return WARM_PRICE * kkt->linearized.unit / scale;
}

/* `left` is the share of the slack that the step leaves. */
static double warm_price_after(const LocalKkt *kkt, double price, double moved, double scale,
                               double left)
{
    if (left < WARM_LANDING && !local_kkt_is_binding(kkt, price, scale)) {
        return first_price(kkt, scale);
    }
    return moved > 0 ? moved : KEPT_WARM_PRICE * price;
}

static double limit_block(const LocalKkt *kkt, double block)
{
    return lesser(kkt->is_warm ? MOST_WARM_BLOCK : MOST_SLACK_BLOCK, block);
}

static bool is_overrun(const LocalKkt *kkt, const Direction *direction, size_t r)
{
    return -direction->slack[r] > MOST_SLACK_BLOCK * kkt->slack[r];
}

static double slack_after(const LocalKkt *kkt, const Direction *direction, size_t r, double length)
{
    double slack = kkt->slack[r];
    double moved = slack + length * direction->slack[r];
    if (kkt->is_warm) { /* a row that binds may overshoot, and its slack lands on the central path
                         */
        double price = larger(kkt->multiplier[r], first_price(kkt, kkt->scaling->row[r]));
        return moved > 0 ? moved : lesser(slack, kkt->linearized.barrier / price);
    }
    return is_overrun(kkt, direction, r) ? larger(moved, KEPT_SLACK_SHARE * slack) : moved;
}

/* The same for a bound. */
static double move_along(const LocalKkt *kkt, size_t p, double step, double length)
{
    const Front *front = kkt->front;
    int side = step < 0 ? LOWER : UPPER;
    double distance =
        p < front->pivots ? kkt->distance[side][p] : bound_distance(front, p, side, front->x[p]);
    if (kkt->is_warm || !(fabs(step) > MOST_SLACK_BLOCK * distance)) {
        return length * step;
    }
    return copysign(lesser(length * fabs(step), (1 - KEPT_DISTANCE_SHARE) * distance), step);
}

static void nudge(LocalKkt *kkt, const Broadcast *broadcast, double *step)
{
    const Front *front = kkt->front;
    double size = broadcast->numbers.length;
    /* Seeded by the size of the move, so that each one differs and all repeat. */
    Random random = {front->size + (uint64_t)(1e6 * clamp(size, 0, 1e6))};
    if (broadcast->pass == PASS_ESCAPE) {
        local_kkt_escape(kkt, size, step);
    }
    for (size_t p = 0; p < front->pivots; p++) {
        if (broadcast->pass == PASS_PERTURB) {
            step[p] = size * front->length[p] * random_uniform(&random, -1, 1);
        }
        /* Away from the nearer bound, or that bound would cut everyone's step short. */
        double below = front->x[p] - front->lower[p];
        double above = front->upper[p] - front->x[p];
        step[p] = clamp(step[p], -0.5 * below, 0.5 * above);
    }
}

void local_kkt_solve(LocalKkt *kkt, const Broadcast *broadcast, const double *kept)
{
    const Front *front = kkt->front;
    double *step = kkt->directions[broadcast->is_corrected].x;
    vector_copy(&step[front->pivots], kept, front->size - front->pivots);
    if (pass_is_nudge(broadcast->pass)) {
        nudge(kkt, broadcast, step);
        return;
    }
    vector_copy(step, kkt->vectors[RIGHT_SIDE], front->pivots);
    vector_add_scaled(step, broadcast->numbers.barrier, kkt->vectors[RIGHT_SIDE_PER_MU],
                      front->pivots);
    if (broadcast->is_corrected) {
        vector_add_scaled(step, 1, kkt->vectors[CORRECTION], front->pivots);
    }
    symmetric_recover(kkt->matrix, step);
}

static double row_change(const LocalKkt *kkt, size_t r, const double *step)
{
    const Sparsity *sparsity = &kkt->model->jacobian_sparsity;
    double change = 0;
    for (size_t k = sparsity->start[r]; k < sparsity->start[r + 1]; k++) {
        change += kkt->curvature.jacobian[k] * step[kkt->front->position[sparsity->column[k]]];
    }
    return change;
}

/* From the linearized `multiplier * distance = mu`. */
static double paired_step(double mu, double value, double partner, double partner_step)
{
    return (mu - value * partner_step) / partner - value;
}

static void measure_row(LocalKkt *kkt, Direction *direction, size_t r, double mu,
                        Reduction *reduction)
{
    double change = row_change(kkt, r, direction->x);
    double multiplier = kkt->multiplier[r];
    direction->slack[r] = 0;
    if (kkt->is_restoring) {
        direction->multiplier[r] = 0;
        reduction->sums.derivative += multiplier * change;
    } else if (kkt->model->is_equality[r]) {
        direction->multiplier[r] = kkt->weight[r] * (change + direction->target[r]);
    } else {
        double slack = kkt->slack[r];
        double step = kkt->weight[r] * (change + direction->target[r] + mu / multiplier);
        direction->multiplier[r] = step;
        direction->slack[r] = paired_step(mu, slack, multiplier, step);
        reduction->sums.derivative -= mu * direction->slack[r] / slack;
        bool may_overshoot =
            kkt->is_warm && local_kkt_is_binding(kkt, multiplier, kkt->scaling->row[r]);
        double block = may_overshoot ? 0 : limit_block(kkt, -direction->slack[r] / slack);
        reduction->maxima.primal_block = larger(reduction->maxima.primal_block, block);
        reduction->maxima.dual_block = larger(reduction->maxima.dual_block, -step / multiplier);
        double size = larger(slack, kkt->scaling->row[r]);
        reduction->maxima.step_norm =
            larger(reduction->maxima.step_norm, fabs(direction->slack[r]) / size);
    }
}

static void measure_bound(const LocalKkt *kkt, size_t p, int side, double step, double mu,
                          Reduction *reduction)
{
    double distance = kkt->distance[side][p];
    double change = side_sign(side) * step;
    double multiplier = kkt->bound_multiplier[side][p];
    double dual_step = paired_step(mu, multiplier, distance, change);
    reduction->sums.derivative += -mu * change / distance;
    reduction->maxima.primal_block =
        larger(reduction->maxima.primal_block, limit_block(kkt, -change / distance));
    reduction->maxima.dual_block = larger(reduction->maxima.dual_block, -dual_step / multiplier);
}

void local_kkt_measure_direction(LocalKkt *kkt, const Broadcast *broadcast, Reduction *reduction)
{
    const Front *front = kkt->front;
    Direction *direction = &kkt->directions[broadcast->is_corrected];
    double mu = broadcast->numbers.barrier;
    /* A nudge keeps within the bounds, and the rows start afresh. */
    if (pass_is_nudge(broadcast->pass)) {
        vector_fill(direction->slack, 0, kkt->model->row_count);
        return;
    }
    for (size_t j = 0; j < kkt->model->size; j++) {
        reduction->sums.derivative += kkt->gauge.slope[j] * direction->x[front->position[j]];
    }
    for (size_t r = 0; r < kkt->model->row_count; r++) {
        measure_row(kkt, direction, r, mu, reduction);
    }
    for (size_t p = 0; p < front->pivots; p++) {
        kkt->reach[p] = larger(kkt->reach[p], front_scale(front, p));
        double size = kkt->reach[p];
        reduction->maxima.step_norm =
            larger(reduction->maxima.step_norm, fabs(direction->x[p]) / size);
        for (int side = LOWER; side < SIDES; side++) {
            if (front_has_bound(front, p, side)) {
                measure_bound(kkt, p, side, direction->x[p], mu, reduction);
            }
        }
    }
}

/* The root of sigma y^2 - c y - mu = 0, or c / sigma for an equality. */
double local_kkt_restoring_multiplier(const LocalKkt *kkt, size_t r, double row)
{
    double dual_regularization = kkt->row_regularization[r];
    double mu = kkt->linearized.barrier;
    if (kkt->model->is_equality[r]) {
        return row / dual_regularization;
    }
    double root = sqrt(row * row + 4 * dual_regularization * mu);
    return row > 0 ? (row + root) / (2 * dual_regularization) : 2 * mu / (root - row);
}

static void add_row_measures(const LocalKkt *kkt, size_t r, double row, double slack,
                             FilterMeasures *measures)
{
    bool is_equality = kkt->model->is_equality[r];
    double scale = kkt->scaling->row[r];
    if (kkt->is_restoring) {
        double multiplier = local_kkt_restoring_multiplier(kkt, r, row);
        measures->objective += 0.5 * kkt->row_regularization[r] * multiplier * multiplier;
        slack = kkt->linearized.barrier / multiplier;
    } else {
        slack = is_equality ? 0 : larger(slack, -row); /* as the next linearization will */
        measures->violation += fabs(row + slack) / scale;
    }
    if (!is_equality) {
        measures->barrier -= log(slack / scale);
    }
}

FilterMeasures local_kkt_measures(const LocalKkt *kkt, const Direction *direction, double length,
                                  double objective, const double *rows)
{
    const Front *front = kkt->front;
    FilterMeasures measures = {.objective = kkt->is_restoring ? 0 : objective};
    for (size_t r = 0; r < kkt->model->row_count; r++) {
        add_row_measures(kkt, r, rows[r], slack_after(kkt, direction, r, length), &measures);
    }
    for (size_t p = 0; p < front->pivots; p++) {
        for (int side = LOWER; side < SIDES; side++) {
            if (front_has_bound(front, p, side)) {
                double distance = kkt->distance[side][p] +
                                  side_sign(side) * move_along(kkt, p, direction->x[p], length);
                measures.barrier += -log(distance / front->length[p]);
            }
        }
    }
    return measures;
}

static bool is_nearly_inside(const Front *front, size_t p, double x)
{
    double rounding = RESOLVED_DISTANCE * fabs(x);
    return x >= front->lower[p] - rounding && x <= front->upper[p] + rounding;
}

void local_kkt_try(LocalKkt *kkt, const Broadcast *broadcast, Reduction *reduction)
{
    const Front *front = kkt->front;
    const Direction *direction = &kkt->directions[broadcast->is_corrected];
    double length = broadcast->numbers.length;
    for (unsigned trial = 0; trial < broadcast->trials; trial++) {
        bool is_inside = true;
        for (size_t j = 0; j < kkt->model->size; j++) {
            size_t p = front->position[j];
            double x = front->x[p] + move_along(kkt, p, direction->x[p], length);
            is_inside = is_inside && is_nearly_inside(front, p, x);
            kkt->trial_x[j] = front_inside(front, p, x);
        }
        FilterMeasures measures = {.violation = UNDEFINED_VIOLATION};
        kkt->trial_is_evaluated = false;
        /* Lengths that come with a direction were chosen before anyone knew of the bounds. */
        if ((is_inside || broadcast->pass == PASS_TRY) && local_kkt_evaluate_trial(kkt)) {
            FilterMeasures found =
                local_kkt_measures(kkt, direction, length, kkt->trial_objective, kkt->trial_rows);
            if (fabs(found.objective) + fabs(found.barrier) + found.violation <
                UNDEFINED_VIOLATION) {
                measures = found;
            }
        }
        reduction->sums.measures[trial] = measures;
        length /= 2;
    }
}

/* Aims the next step at what the rows turned out to be at the point just tried. */
void local_kkt_correct(LocalKkt *kkt, const Broadcast *broadcast)
{
    const Direction *tried = &kkt->directions[broadcast->is_corrected];
    double length = broadcast->numbers.length;
    vector_fill(kkt->vectors[CORRECTION], 0, kkt->front->size);
    for (size_t r = 0; r < kkt->model->row_count; r++) {
        double slack = kkt->slack[r];
        double target = length * (tried->target[r] + slack) + kkt->trial_rows[r] +
                        (slack_after(kkt, tried, r, length) - slack);
        kkt->directions[1].target[r] = target;
        local_kkt_add_row(kkt, r, kkt->weight[r] * (kkt->rows[r] - target),
                          kkt->vectors[CORRECTION]);
    }
}

/* A distance is read from x where x can resolve it, and otherwise follows the steps. */
static void follow_bounds(LocalKkt *kkt, size_t p, double move)
{
    const Front *front = kkt->front;
    for (int side = LOWER; side < SIDES; side++) {
        double read = bound_distance(front, p, side, front->x[p]);
        double followed = kkt->distance[side][p] + side_sign(side) * move;
        bool is_resolved = read > RESOLVED_DISTANCE * fabs(front->x[p]) || !(followed > 0);
        kkt->distance[side][p] = is_resolved ? read : followed;
    }
}

static double multiplier_after(const LocalKkt *kkt, const Direction *direction, size_t r,
                               const StepNumbers *numbers)
{
    double multiplier = kkt->multiplier[r];
    if (kkt->model->is_equality[r]) {
        return multiplier + numbers->length * direction->multiplier[r];
    }
    double moved = multiplier + numbers->dual_length * direction->multiplier[r];
    if (kkt->is_warm) {
        double left = 1 + numbers->length * direction->slack[r] / kkt->slack[r];
        return warm_price_after(kkt, multiplier, moved, kkt->scaling->row[r], left);
    }
    if (is_overrun(kkt, direction, r)) {
        moved = lesser(moved, OVERRUN_MULTIPLIER_GROWTH * multiplier);
    }
    return moved > 0 ? moved : KEPT_MULTIPLIER_SHARE * multiplier;
}

static double bound_multiplier_after(const LocalKkt *kkt, size_t p, int side, double step,
                                     const StepNumbers *numbers)
{
    double multiplier = kkt->bound_multiplier[side][p];
    double distance = kkt->distance[side][p];
    double change = side_sign(side) * step;
    double moved = multiplier + numbers->dual_length *
                                    paired_step(numbers->barrier, multiplier, distance, change);
    if (kkt->is_warm) {
        double left = 1 + numbers->length * change / distance;
        return warm_price_after(kkt, multiplier, moved, front_scale(kkt->front, p), left);
    }
    return moved > 0 ? moved : KEPT_MULTIPLIER_SHARE * multiplier;
}

void local_kkt_move(LocalKkt *kkt, const Broadcast *broadcast)
{
    Front *front = kkt->front;
    const Direction *direction = &kkt->directions[broadcast->is_corrected];
    StepNumbers numbers = broadcast->numbers;
    /* Blocked steps leave variables hugging their bounds, from where a barrier takes long to
     * return. Restoration's dual regularization is the violation that it starts from. */
    bool begins_restoration = broadcast->entry == ENTRY_RESTORE && !kkt->is_restoring;
    double margin = begins_restoration ? lesser(COLD_MARGIN, numbers.dual_regularization) : 0;
    for (size_t p = 0; (broadcast->has_scales || begins_restoration) && p < front->pivots; p++) {
        double x =
            move_inside(front->x[p], front->lower[p], front->upper[p], front->length[p], margin);
        front->x[p] = front_inside(front, p, x);
        kkt->distance[LOWER][p] = bound_distance(front, p, LOWER, front->x[p]);
        kkt->distance[UPPER][p] = bound_distance(front, p, UPPER, front->x[p]);
    }
    if (numbers.length == 0) {
        return;
    }
    for (size_t r = 0; r < kkt->model->row_count; r++) {
        kkt->multiplier[r] = multiplier_after(kkt, direction, r, &numbers);
        kkt->slack[r] = slack_after(kkt, direction, r, numbers.length);
    }
    for (size_t p = 0; p < front->pivots; p++) {
        for (int side = LOWER; side < SIDES; side++) {
            if (front_has_bound(front, p, side)) {
                kkt->bound_multiplier[side][p] =
                    bound_multiplier_after(kkt, p, side, direction->x[p], &numbers);
            }
        }
        double move = move_along(kkt, p, direction->x[p], numbers.length);
        front->x[p] = front_inside(front, p, front->x[p] + move);
        follow_bounds(kkt, p, move);
    }
}
