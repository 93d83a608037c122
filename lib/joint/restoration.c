#include "joint/restoration.h"

#include "kkt/judge.h"

void restoration_begin(Search *search)
{
    if (search->is_certified) {
        search_end_here(search, OUTCOME_CONVERGED);
        return;
    }
    if (++search->restorations > MOST_RESTORATIONS) {
        search_end(search, OUTCOME_STALLED);
        return;
    }
    StepNumbers *numbers = &search->broadcast.numbers;
    double violation = search->point.sums.true_violation;
    search->is_restoring = true;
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

void restoration_tighten(Search *search)
{
    StepNumbers *numbers = &search->broadcast.numbers;
    if (!judge_barrier_is_negligible(&search->residuals, numbers->barrier,
                                     search->point.sums.pairs)) {
        numbers->barrier *= RESTORATION_BARRIER_DECREASE;
        search_linearize(search, ENTRY_RESTORE, 0);
    } else if (search->perturbations < MOST_PERTURBATIONS) {
        search_perturb(search, PERTURBATION_SIZE * ++search->perturbations);
    } else if (search->best.infeasibility <= search->tolerance) { /* it was feasible before */
        search_end(search, OUTCOME_STALLED);
    } else {
        search_end_here(search, OUTCOME_INFEASIBLE);
    }
}

void restoration_continue(Search *search)
{
    double barrier = search->broadcast.numbers.barrier;
    if (search->point.sums.true_violation <= search->restoration_goal ||
        judge_is_feasible(&search->residuals, search->tolerance)) {
        end_restoration(search);
    } else if (judge_violation_is_stationary(&search->residuals, barrier)) {
        restoration_tighten(search);
    } else {
        search_direct(search);
    }
}
