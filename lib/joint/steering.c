#include "joint/steering.h"

#include "kkt/judge.h"

/* Rounding in stiff penalties damps the steps along a flat valley: the rows hold exactly, and one
 * whole step after another gains the same. */
static bool is_creeping(const Search *search)
{
    return search->broadcast.numbers.length == 1 && search->point.maxima.regularization == 0 &&
           search->residuals.primal_error <= EXACT_SHARE * search->tolerance &&
           search->earlier_derivative < 0 &&
           search->derivative < CREEPING_GAIN * search->earlier_derivative;
}

void steering_follow_point(Search *search, double last_infeasibility)
{
    const Residuals *residuals = &search->residuals;
    const Reduction *point = &search->point;
    StepNumbers *numbers = &search->broadcast.numbers;
    if (point->sums.stake_count > 0) {
        numbers->unit = exp(point->sums.log_stakes / point->sums.stake_count);
    }
    double objective_scale = larger(residuals->gradient_norm, search->objective_scale);
    numbers->unit = larger(lesser(numbers->unit, UNIT_LIMIT * objective_scale), numbers->barrier);
    numbers->heaviest_unit = MULTIPLIER_UNIT_LIMIT * objective_scale;
    numbers->judged_unit = judge_unit(residuals, FINEST_LENGTH_SHARE * search_unit(search));
    bool is_held_back = numbers->length == 1 && point->maxima.regularization == 0 &&
                        residuals->infeasibility > SLOW_ROWS * last_infeasibility &&
                        residuals->infeasibility < SOFT_INFEASIBILITY &&
                        residuals->primal_error > EXACT_SHARE * search->tolerance;
    if (is_held_back) {
        numbers->dual_regularization = larger(
            numbers->dual_regularization * DUAL_REGULARIZATION_DECREASE, LEAST_DUAL_REGULARIZATION);
    } else if (is_creeping(search)) {
        numbers->dual_regularization = lesser(
            numbers->dual_regularization / DUAL_REGULARIZATION_DECREASE, DUAL_REGULARIZATION);
    }
    search->earlier_derivative = search->derivative;
    search->broadcast.is_rough = residuals->gradient > ROUGH_SHARE * search_unit(search) ||
                                 numbers->barrier > ROUGH_SHARE * search_unit(search);
    search->broadcast.rescales = point->maxima.scale_drift > SCALE_DRIFT_LIMIT;
}

void steering_follow_step(Search *search, double length)
{
    StepNumbers *numbers = &search->broadcast.numbers;
    if (length < search->longest) {
        search->trust = larger(1, search->trust / TRUST_GROWTH);
    } else if (search->is_capped && length < THROTTLED_LENGTH) {
        search->trust *= TRUST_GROWTH;
    }
    if (!search->broadcast.is_corrected && length < FLAT_MODEL_LENGTH * search->longest) {
        numbers->damping = DAMPING_INCREASE * larger(search->point.maxima.regularization,
                                                     LEAST_DAMPING * numbers->unit);
    } else if (length >= search->longest) {
        numbers->damping *=
            numbers->damping > NEGLIGIBLE_DAMPING * numbers->unit ? DAMPING_DECREASE : 0;
    }
    /* Only an undamped step can show that little is left to gain. */
    if (search->is_certified || search->acceptable_points > 0) {
        numbers->damping = 0;
    }
}

bool steering_is_lopsided(const Search *search)
{
    const StepNumbers *numbers = &search->broadcast.numbers;
    double expected =
        larger(numbers->damping, larger(numbers->unit, EXPECTED_MULTIPLIER_SHARE *
                                                           search->residuals.multiplier_norm));
    return search->point.maxima.regularization > LOPSIDED_RATIO * expected && !search->is_certified;
}

void steering_damp_all(Search *search)
{
    StepNumbers *numbers = &search->broadcast.numbers;
    numbers->damping = larger(UNIFORM_DAMPING_INCREASE * numbers->damping, numbers->unit);
}

bool steering_changes_matrix(Search *search, double last_objective)
{
    Broadcast *broadcast = &search->broadcast;
    if (!search->is_least_squares || search->is_restoring || search->has_candidate) {
        broadcast->is_gauss_newton = false;
        return false;
    }
    if (search->iterations == 1 && search->point.sums.pairs > 0 &&
        search->point.sums.stake_count < SMALL_BOUNDED_FIT) {
        search->is_least_squares = broadcast->is_gauss_newton = false;
        return true;
    }
    double objective = search->point.sums.objective;
    bool is_near = judge_acceptable(&search->residuals, search_yardstick(search));
    if (!search->was_gauss_newton) {
        /* A Hessian that is not definite is the worse model, except to find a way off a saddle. */
        bool is_indefinite = search->point.maxima.regularization > broadcast->numbers.damping;
        broadcast->is_gauss_newton =
            is_indefinite && !is_near && search->returns++ < MOST_GAUSS_NEWTON_RETURNS;
        return broadcast->is_gauss_newton;
    }
    bool is_slow = broadcast->numbers.length > 0 &&
                   fabs(last_objective - objective) < GAUSS_NEWTON_GAIN * fabs(last_objective);
    broadcast->is_gauss_newton = !is_slow && !is_near;
    return false;
}
