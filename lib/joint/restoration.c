#include "joint/restoration.h"

#include "kkt/judge.h"

void restoration_watch(Search *search, double last_violation)
{
    const Residuals *residuals = &search->residuals;
    bool is_strained =
        residuals->multiplier_norm >
            STRAINED_MULTIPLIER * larger(residuals->gradient_norm, search->objective_scale) &&
        residuals->violation > STRAINED_PROGRESS * last_violation;
    search->strained_points =
        is_strained && !search->is_restoring ? search->strained_points + 1 : 0;
}

bool restoration_is_due(const Search *search)
{
    return (search->short_steps >= MOST_SHORT_STEPS ||
            search->strained_points >= MOST_STRAINED_POINTS) &&
           !judge_is_feasible(&search->residuals, search->tolerance);
}

void restoration_begin(Search *search)
{
    if (++search->restorations > MOST_RESTORATIONS) {
        search_end(search, OUTCOME_STALLED);
        return;
    }
    StepNumbers *numbers = &search->broadcast.numbers;
    double violation = search->point.sums.true_violation;
    search->is_restoring = true;
    search->broadcast.is_rough = false;
    search->short_steps = 0;
    search->tiny_steps = 0;
    search->resume_barrier = numbers->barrier;
    search->restoration_goal = RESTORATION_GOAL * lesser(search->restoration_goal, violation);
    /* The worst row gets a multiplier of about the usual size. */
    double infeasibility = larger(search->residuals.infeasibility, search->tolerance);
    numbers->unit = search_unit(search);
    numbers->dual_regularization = infeasibility;
    numbers->barrier = RESTORATION_BARRIER * numbers->unit * lesser(1, infeasibility);
    numbers->damping = numbers->barrier;
    search_linearize(search, ENTRY_RESTORE, 0);
}

void restoration_seek_feasibility(Search *search)
{
    search->restoration_goal = 0;
    restoration_begin(search);
}

static void end_restoration(Search *search)
{
    search->is_restoring = false;
    search->tiny_steps = 0;
    search->broadcast.numbers.barrier =
        larger(search->resume_barrier, RESUMED_BARRIER * search_unit(search));
    search->broadcast.numbers.dual_regularization = DUAL_REGULARIZATION;
    search->broadcast.numbers.damping = 0;
    filter_clear(&search->filter);
    search_linearize(search, ENTRY_COLD, 0);
}

static double penalty(const Search *search)
{
    return search->residuals.multiplier_norm * search->residuals.infeasibility;
}

static bool is_barrier_negligible(const Search *search)
{
    return search->broadcast.numbers.barrier * larger(1, search->point.sums.pairs) <=
           NEGLIGIBLE_PENALTY_SHARE *
               lesser(penalty(search), FINEST_LENGTH_SHARE * search->residuals.multiplier_norm);
}

void restoration_tighten(Search *search)
{
    StepNumbers *numbers = &search->broadcast.numbers;
    if (!is_barrier_negligible(search)) {
        numbers->barrier *= RESTORATION_BARRIER_DECREASE;
        search_linearize(search, ENTRY_RESTORE, 0);
    } else if (search->perturbations < MOST_PERTURBATIONS) {
        search_nudge(search, PASS_PERTURB, PERTURBATION_SIZE * ++search->perturbations);
    } else if (search->is_stuck) {
        search_end_here(search, OUTCOME_INFEASIBLE);
    } else {
        search_end(search, OUTCOME_STALLED);
    }
}

void restoration_continue(Search *search)
{
    const Residuals *residuals = &search->residuals;
    StepNumbers *numbers = &search->broadcast.numbers;
    numbers->judged_unit = FINEST_LENGTH_SHARE * larger(residuals->multiplier_norm, numbers->unit);
    search->is_stuck = false;
    if (search->point.sums.true_violation <= search->restoration_goal ||
        judge_is_feasible(residuals, search->tolerance)) {
        end_restoration(search);
    } else if (!is_barrier_negligible(search) &&
               residuals->gradient <= BARRIER_ERROR_RATIO * numbers->barrier) {
        restoration_tighten(search);
    } else {
        search_direct(search);
    }
}

bool restoration_has_settled(Search *search, double gain)
{
    StepNumbers *numbers = &search->broadcast.numbers;
    if (!is_barrier_negligible(search) && fabs(gain) <= CENTRED_GAIN * numbers->barrier) {
        restoration_tighten(search);
        return true;
    }
    if (!is_barrier_negligible(search) || search->residuals.stationarity > INFEASIBLE_BALANCE ||
        fabs(gain) > NEGLIGIBLE_PENALTY_SHARE * penalty(search)) {
        return false;
    }
    if (numbers->damping > 0) { /* only an undamped step can show that */
        numbers->damping = 0;
        search_linearize(search, ENTRY_RESTORE, 0);
        return true;
    }
    search->is_stuck =
        judge_infeasible(&search->result->history, &search->residuals, search->tolerance);
    restoration_tighten(search);
    return true;
}
