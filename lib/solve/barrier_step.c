/* Recovering the Newton step, trying it and taking it. */
#include "base/random.h"
#include "solve/barrier_state.h"

/* Among many inequalities, nearly every step would use up some slack many times over, and steps cut
 * to suit them all would crawl. So a slack can halve the step, but no more. One that asks for more
 * keeps a share of itself, and the line search sees the rest as violation. */
static const double MOST_SLACK_BLOCK = 1.97;
static const double KEPT_SLACK_SHARE = 0.3;

static double slack_after(const Barrier *barrier, const Direction *direction, size_t r,
                          double length)
{
    double slack = barrier->slack[r];
    double moved = slack + length * direction->slack[r];
    bool is_overrun = -direction->slack[r] > MOST_SLACK_BLOCK * slack;
    return is_overrun ? larger(moved, KEPT_SLACK_SHARE * slack) : moved;
}

void barrier_solve(Barrier *barrier, const Order *order, const double *kept)
{
    const Front *front = barrier->front;
    double *step = barrier->directions[order->is_corrected].x;
    vector_copy(&step[front->pivots], kept, front->size - front->pivots);
    if (order->pass == PASS_SHAKE) {
        Random random = {front->size + (uint64_t)(1e6 * clamp(order->numbers.length, 0, 1e6))};
        for (size_t p = 0; p < front->pivots; p++) {
            double size = order->numbers.length * front->scale[p] * random_uniform(&random, -1, 1);
            /* Away from the nearer bound, or that bound would cut everyone's step short. */
            double below = front->x[p] - front->lower[p];
            double above = front->upper[p] - front->x[p];
            step[p] = clamp(size, -0.5 * below, 0.5 * above);
        }
        return;
    }
    vector_copy(step, barrier->vectors[RIGHT_SIDE], front->pivots);
    vector_add_scaled(step, order->numbers.barrier, barrier->vectors[RIGHT_SIDE_PER_MU],
                      front->pivots);
    if (order->is_corrected) {
        vector_add_scaled(step, 1, barrier->vectors[CORRECTION], front->pivots);
    }
    symmetric_recover(barrier->matrix, step);
}

static double row_change(const Barrier *barrier, size_t r, const double *step)
{
    const Sparsity *sparsity = &barrier->model->jacobian_sparsity;
    double change = 0;
    for (size_t k = sparsity->start[r]; k < sparsity->start[r + 1]; k++) {
        change +=
            barrier->curvature.jacobian[k] * step[barrier->front->position[sparsity->column[k]]];
    }
    return change;
}

/* From the linearized `multiplier * distance = mu`. */
static double paired_step(double mu, double value, double partner, double partner_step)
{
    return (mu - value * partner_step) / partner - value;
}

static void measure_row(Barrier *barrier, Direction *direction, size_t r, double mu, Tally *tally)
{
    double change = row_change(barrier, r, direction->x);
    double multiplier = barrier->multiplier[r];
    direction->slack[r] = 0;
    if (barrier->is_restoring) {
        direction->multiplier[r] = 0;
        tally->sums.slope += multiplier * change;
    } else if (barrier->model->is_equality[r]) {
        direction->multiplier[r] = barrier->weight[r] * (change + direction->target[r]);
    } else {
        double slack = barrier->slack[r];
        double step = barrier->weight[r] * (change + direction->target[r] + mu / multiplier);
        direction->multiplier[r] = step;
        direction->slack[r] = paired_step(mu, slack, multiplier, step);
        tally->sums.slope -= mu * direction->slack[r] / slack;
        double block = lesser(MOST_SLACK_BLOCK, -direction->slack[r] / slack);
        tally->maxima.primal_block = larger(tally->maxima.primal_block, block);
        tally->maxima.dual_block = larger(tally->maxima.dual_block, -step / multiplier);
        double size = larger(slack, barrier->scaling->row[r]);
        tally->maxima.stride = larger(tally->maxima.stride, fabs(direction->slack[r]) / size);
    }
}

static void measure_bound(const Barrier *barrier, size_t p, int side, double step, double mu,
                          Tally *tally)
{
    const Front *front = barrier->front;
    double distance = bound_distance(front, p, side, front->x[p]);
    double change = side_sign(side) * step;
    double multiplier = barrier->bound_multiplier[side][p];
    double dual_step = paired_step(mu, multiplier, distance, change);
    tally->sums.slope += mu * change * (bound_pull(front, p, side) - 1 / distance);
    tally->maxima.primal_block = larger(tally->maxima.primal_block, -change / distance);
    tally->maxima.dual_block = larger(tally->maxima.dual_block, -dual_step / multiplier);
}

void barrier_measure_direction(Barrier *barrier, const Order *order, Tally *tally)
{
    const Front *front = barrier->front;
    Direction *direction = &barrier->directions[order->is_corrected];
    double mu = order->numbers.barrier;
    if (order->pass == PASS_SHAKE) { /* it keeps within the bounds, and the rows start afresh */
        vector_fill(direction->slack, 0, barrier->model->row_count);
        return;
    }
    for (size_t j = 0; j < barrier->model->size; j++) {
        tally->sums.slope += barrier->objective_gradient[j] * direction->x[front->position[j]];
    }
    for (size_t r = 0; r < barrier->model->row_count; r++) {
        measure_row(barrier, direction, r, mu, tally);
    }
    for (size_t p = 0; p < front->pivots; p++) {
        double size = larger(front->scale[p], fabs(front->x[p]));
        tally->maxima.stride = larger(tally->maxima.stride, fabs(direction->x[p]) / size);
        for (int side = LOWER; side < SIDES; side++) {
            if (front_has_bound(front, p, side)) {
                measure_bound(barrier, p, side, direction->x[p], mu, tally);
            }
        }
    }
}

/* The root of sigma y^2 - c y - mu = 0, or c / sigma for an equality. */
double barrier_restoring_multiplier(const Barrier *barrier, size_t r, double row)
{
    double softness = row_softness(barrier, r);
    double mu = barrier->linearized.barrier;
    if (barrier->model->is_equality[r]) {
        return row / softness;
    }
    double root = sqrt(row * row + 4 * softness * mu);
    return row > 0 ? (row + root) / (2 * softness) : 2 * mu / (root - row);
}

static void add_row_worth(const Barrier *barrier, size_t r, double row, double slack, Worth *worth)
{
    bool is_equality = barrier->model->is_equality[r];
    double scale = barrier->scaling->row[r];
    if (barrier->is_restoring) {
        double multiplier = barrier_restoring_multiplier(barrier, r, row);
        worth->objective += 0.5 * row_softness(barrier, r) * multiplier * multiplier;
        slack = barrier->linearized.barrier / multiplier;
    } else {
        slack = is_equality ? 0 : larger(slack, -row); /* as the next linearization will */
        worth->violation += fabs(row + slack) / scale;
    }
    if (!is_equality) {
        worth->barrier -= log(slack / scale);
    }
}

Worth barrier_worth(const Barrier *barrier, const Direction *direction, double length,
                    double objective, const double *rows)
{
    const Front *front = barrier->front;
    Worth worth = {.objective = barrier->is_restoring ? 0 : objective};
    for (size_t r = 0; r < barrier->model->row_count; r++) {
        add_row_worth(barrier, r, rows[r], slack_after(barrier, direction, r, length), &worth);
    }
    for (size_t p = 0; p < front->pivots; p++) {
        for (int side = LOWER; side < SIDES; side++) {
            if (front_has_bound(front, p, side)) {
                double distance =
                    bound_distance(front, p, side, front->x[p] + length * direction->x[p]);
                worth.barrier +=
                    bound_pull(front, p, side) * distance - log(distance / front->scale[p]);
            }
        }
    }
    return worth;
}

static bool is_within_bounds(const Model *model, const double *x)
{
    for (size_t j = 0; j < model->size; j++) {
        if (x[j] < model->lower[j] || x[j] > model->upper[j]) {
            return false;
        }
    }
    return true;
}

void barrier_try(Barrier *barrier, const Order *order, Tally *tally)
{
    const Front *front = barrier->front;
    const Direction *direction = &barrier->directions[order->is_corrected];
    double length = order->numbers.length;
    for (unsigned trial = 0; trial < order->trials; trial++) {
        for (size_t j = 0; j < barrier->model->size; j++) {
            size_t p = front->position[j];
            barrier->trial_x[j] = front->x[p] + length * direction->x[p];
        }
        Worth worth = {.violation = UNDEFINED_VIOLATION};
        barrier->trial_is_evaluated = false;
        /* Lengths that come with a direction were chosen before anyone knew of the bounds. */
        bool is_allowed =
            order->pass == PASS_TRY || is_within_bounds(barrier->model, barrier->trial_x);
        if (is_allowed && barrier_evaluate_trial(barrier)) {
            Worth found = barrier_worth(barrier, direction, length, barrier->trial_objective,
                                        barrier->trial_rows);
            if (fabs(found.objective) + fabs(found.barrier) + found.violation <
                UNDEFINED_VIOLATION) {
                worth = found;
            }
        }
        tally->sums.worth[trial] = worth;
        length /= 2;
    }
}

/* Aims the next step at what the rows turned out to be at the point just tried. */
void barrier_correct(Barrier *barrier, const Order *order)
{
    const Direction *tried = &barrier->directions[order->is_corrected];
    double length = order->numbers.length;
    vector_fill(barrier->vectors[CORRECTION], 0, barrier->front->size);
    for (size_t r = 0; r < barrier->model->row_count; r++) {
        double slack = barrier->slack[r];
        double target = length * (tried->target[r] + slack) + barrier->trial_rows[r] +
                        (slack_after(barrier, tried, r, length) - slack);
        barrier->directions[1].target[r] = target;
        barrier_add_row(barrier, r, barrier->weight[r] * (barrier->rows[r] - target),
                        barrier->vectors[CORRECTION]);
    }
}

void barrier_move(Barrier *barrier, const Order *order)
{
    Front *front = barrier->front;
    const Direction *direction = &barrier->directions[order->is_corrected];
    OrderNumbers numbers = order->numbers;
    if (numbers.length == 0) {
        return;
    }
    for (size_t r = 0; r < barrier->model->row_count; r++) {
        double length = barrier->model->is_equality[r] ? numbers.length : numbers.dual_length;
        barrier->multiplier[r] += length * direction->multiplier[r];
        barrier->slack[r] = slack_after(barrier, direction, r, numbers.length);
    }
    for (size_t p = 0; p < front->pivots; p++) {
        for (int side = LOWER; side < SIDES; side++) {
            if (front_has_bound(front, p, side)) {
                double *multiplier = &barrier->bound_multiplier[side][p];
                double distance = bound_distance(front, p, side, front->x[p]);
                *multiplier +=
                    numbers.dual_length * paired_step(numbers.barrier, *multiplier, distance,
                                                      side_sign(side) * direction->x[p]);
            }
        }
        front->x[p] += numbers.length * direction->x[p];
    }
}
