#include "joint/stopping.h"

#include "kkt/judge.h"

void stopping_judge_point(Search *search, double last_objective)
{
    const Residuals *residuals = &search->residuals;
    Yardstick yardstick = search_yardstick(search);
    double objective = search->point.sums.objective;
    bool is_exact = !search->is_restoring && !search->was_gauss_newton;
    bool is_acceptable = is_exact && judge_acceptable(residuals, yardstick);
    if (last_objective - objective >
        ACCEPTABLE_GAIN * fabs(objective) + search->point.sums.rounding) {
        search->acceptable_points = 0;
    }
    search->acceptable_points = is_acceptable ? search->acceptable_points + 1 : 0;
    search->is_certified = is_exact && judge_converged(residuals, yardstick);
    judge_observe(&search->result->history, residuals, search->tolerance);
    if (judge_is_feasible(residuals, search->tolerance) &&
        objective < search->candidate_objective) {
        search->has_candidate = false;
    }
    search->broadcast.is_best =
        !search->has_candidate &&
        best_rank(&search->result->rank, residuals, objective, search->tolerance);
}

bool stopping_is_due(Search *search, double gain)
{
    const StepNumbers *numbers = &search->broadcast.numbers;
    bool is_damped = numbers->damping > NEGLIGIBLE_DAMPING * numbers->unit;
    const Residuals *residuals = &search->residuals;
    Yardstick yardstick = search_yardstick(search);
    double rounding = search->point.sums.rounding;
    search->is_settled = (search->is_certified || search->acceptable_points > 0) && !is_damped &&
                         judge_gain_is_acceptable(residuals, gain, rounding, yardstick);
    bool is_final =
        search->acceptable_points >= ACCEPTABLE_POINTS ||
        (search->is_certified && judge_gain_is_negligible(residuals, gain, rounding, yardstick));
    if (!search->is_settled || !is_final) {
        return false;
    }
    return !judge_is_worth_polishing(residuals, search->tolerance) ||
           search->polishes++ >= MOST_POLISHES;
}

/* The point passes every first-order test. If its matrix was not positive definite it may be a
 * saddle: it is kept as a candidate while the search looks down each way from it. */
void stopping_conclude(Search *search)
{
    StepNumbers *numbers = &search->broadcast.numbers;
    bool may_be_saddle =
        search->point.maxima.regularization > numbers->damping && search->has_objective;
    bool has_returned = search->has_candidate;
    if (has_returned || !may_be_saddle) {
        search_end_here(search, OUTCOME_CONVERGED);
        return;
    }
    if (search->escapes++ == MOST_ESCAPES) {
        search_end(search, OUTCOME_STALLED);
        return;
    }
    double unit = judge_unit(&search->residuals, search->measured_unit);
    search->broadcast.is_best = true;
    search->has_candidate = true;
    search->candidate_iteration = search->iterations;
    search->candidate_objective =
        search->point.sums.objective - search->point.sums.rounding -
        ESCAPE_GAIN * search->tolerance * judge_value_unit(&search->residuals, unit);
    search->result->rank =
        (BestRank){true, search->tolerance, search->tolerance, search->point.sums.objective};
    search->is_escaping = true;
    numbers->barrier = larger(numbers->barrier, ESCAPE_BARRIER * numbers->unit);
    search_nudge(search, PASS_ESCAPE, ESCAPE_SIZE);
}
