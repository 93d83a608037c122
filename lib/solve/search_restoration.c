/* When the line search finds no way on, restoration minimizes the violation alone. Either that
 * leads somewhere better, or the problem is locally infeasible. */
#include "solve/search_moves.h"

enum { MOST_RESTORATIONS = 20, MOST_SHAKES = 3 };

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
    OrderNumbers *numbers = &search->order.numbers;
    double violation = search->point.sums.true_violation;
    search->is_restoring = true;
    search->short_steps = 0;
    search->tiny_steps = 0;
    search->resume_barrier = numbers->barrier;
    search->restoration_goal = 0.1 * lesser(search->restoration_goal, violation);
    /* The worst row gets a multiplier of about the usual size. */
    double infeasibility = larger(search->residuals.infeasibility, search->tolerance);
    numbers->unit = search_unit(search);
    numbers->softness = infeasibility;
    numbers->barrier = 0.01 * numbers->unit * lesser(1, infeasibility);
    numbers->damping = numbers->barrier;
    search_linearize(search, ENTRY_RESTORE, 0);
}

static void end_restoration(Search *search)
{
    search->is_restoring = false;
    search->tiny_steps = 0;
    search->order.numbers.barrier = larger(search->resume_barrier, 1e-4 * search_unit(search));
    search->order.numbers.softness = SOFTNESS;
    search->order.numbers.damping = 0;
    filter_clear(&search->filter);
    search_linearize(search, ENTRY_COLD, 0);
}

/* The violation is at a stationary point for this barrier, or can be lowered no further. */
void restoration_tighten(Search *search)
{
    OrderNumbers *numbers = &search->order.numbers;
    double penalty = search->residuals.force * search->residuals.infeasibility;
    if (numbers->barrier * larger(1, search->point.sums.pairs) > 1e-6 * penalty) {
        numbers->barrier *= 0.1;
        search_linearize(search, ENTRY_RESTORE, 0);
    } else if (search->shakes < MOST_SHAKES) { /* it may be a saddle or a plateau */
        search_shake(search, 0.1 * ++search->shakes);
    } else if (search->record.infeasibility <= search->tolerance) { /* it was feasible before */
        search_end(search, OUTCOME_STALLED);
    } else {
        search_end_here(search, OUTCOME_INFEASIBLE);
    }
}

void restoration_continue(Search *search)
{
    double barrier = search->order.numbers.barrier;
    if (search->point.sums.true_violation <= search->restoration_goal ||
        residuals_are_feasible(&search->residuals, search->tolerance)) {
        end_restoration(search);
    } else if (search->residuals.gradient <= larger(10 * barrier, 1e-7 * search->residuals.force)) {
        restoration_tighten(search);
    } else {
        search_direct(search);
    }
}
