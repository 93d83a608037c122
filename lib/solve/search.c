/* Judges each new point: whether to stop, to move the barrier, or to restore feasibility. */
#include "solve/search_moves.h"

enum { MOST_ITERATIONS = 1000, MOST_SHORT_STEPS = 15 };

/* Relative to the objective's unit. */
static const double FIRST_BARRIER = 0.1;
static const double WARM_BARRIER = 1e-5;

static const double BLOCKED_LENGTH = 0.1;

double search_start_margin(bool is_warm)
{
    return is_warm ? 1e-5 : 1e-2;
}

Search search_new(double tolerance, double objective_scale, bool is_warm, unsigned attempt)
{
    Search search = {.tolerance = tolerance,
                     .objective_scale = objective_scale,
                     .record = {INFINITY, INFINITY},
                     .attempt = attempt,
                     .restoration_goal = INFINITY};
    double unit = search_unit(&search);
    search.order = (Order){
        .pass = PASS_LINEARIZE,
        .entry = is_warm ? ENTRY_WARM : ENTRY_COLD,
        .numbers = {.barrier = (is_warm ? WARM_BARRIER : FIRST_BARRIER) * unit,
                    .unit = unit,
                    .softness = SOFTNESS},
    };
    return search;
}

void search_end(Search *search, Outcome outcome)
{
    search->order.pass = PASS_END;
    search->order.outcome = outcome;
}

void search_break_down(Search *search)
{
    search->order.is_best = false;
    if (search->iterations == 0) {
        search_end_here(search, OUTCOME_UNDEFINED);
    } else { /* the problem is defined; the search went where its derivatives are not */
        search_end(search, OUTCOME_STALLED);
    }
}

/* How far the point is from the minimum of the barrier problem, in the objective's units. */
static double barrier_error(const Search *search, double barrier)
{
    const Tally *point = &search->point;
    double unit = search_unit(search);
    double dilution = larger(1, search->residuals.force / (100 * unit));
    double error = larger(search->residuals.gradient / dilution, point->maxima.slack_error * unit);
    if (point->sums.pairs > 0) {
        error = larger(error, (point->maxima.product - barrier) / dilution);
    }
    return error;
}

/* Low enough that the sum of all products passes the certificate. */
static double lowest_barrier(const Search *search)
{
    double unit =
        lesser(residuals_objective_unit(&search->residuals, search->objective_scale),
               1e3 * residuals_gradient_unit(&search->residuals, search->objective_scale));
    return 0.03 * search->tolerance * unit / larger(1, search->point.sums.pairs);
}

static double next_barrier(const Search *search, double barrier)
{
    return barrier * lesser(0.2, pow(barrier / search_unit(search), 0.5));
}

static void lower_barrier(Search *search)
{
    double *barrier = &search->order.numbers.barrier;
    double lowest = lowest_barrier(search);
    bool is_forced = search->tiny_steps > 0;
    while (*barrier > lowest && (is_forced || barrier_error(search, *barrier) <= 10 * *barrier)) {
        *barrier = larger(lowest, next_barrier(search, *barrier));
        filter_clear(&search->filter);
        is_forced = false;
    }
}

/* Short steps far from feasibility are a sign that the path hugs the bounds: the barrier is too low
 * for the forces at work, which the start could not show. */
static void raise_barrier(Search *search)
{
    Order *order = &search->order;
    bool was_blocked = order->entry == ENTRY_MOVE && order->numbers.length < BLOCKED_LENGTH;
    double highest = larger(search->residuals.slope, search->objective_scale);
    double raised = lesser(5 * order->numbers.barrier, highest);
    if (was_blocked && search->point.sums.pairs > 0 && raised > 2 * order->numbers.barrier) {
        order->numbers.barrier = raised;
        filter_clear(&search->filter);
    }
}

static bool is_best_point(Search *search)
{
    double infeasibility = larger(search->residuals.infeasibility, search->tolerance);
    double objective = search->point.sums.objective;
    if (infeasibility > search->record.infeasibility ||
        (infeasibility == search->record.infeasibility && objective > search->record.objective)) {
        return false;
    }
    search->record.infeasibility = infeasibility;
    search->record.objective = objective;
    return true;
}

static bool has_run_off(const Search *search)
{
    /* A start on a plateau has a scale that any ordinary value dwarfs. */
    double scale = larger(1, search->objective_scale);
    return search->residuals.reach > UNBOUNDED_REACH ||
           search->point.sums.objective < -UNBOUNDED_REACH * UNBOUNDED_REACH * scale;
}

static void read_point(Search *search, const Tally *tally)
{
    Order *order = &search->order;
    search->point = *tally;
    Residuals *residuals = &search->residuals;
    *residuals = tally->maxima.residuals;
    residuals->objective_size = fabs(tally->sums.objective);
    residuals->complementarity = tally->sums.complementarity;
    search->is_certified = !search->is_restoring &&
                           residuals_certify(residuals, search->objective_scale, search->tolerance);
    order->is_best = is_best_point(search);
    order->is_corrected = false;
    search->corrections = 0;
    if (search->iterations++ == 0) {
        search->filter = filter_new(tally->sums.worth[0].violation);
    }
    bool is_nearly_feasible =
        residuals->infeasibility <= search->tolerance * larger(1, residuals->reach);
    if (has_run_off(search) && !search->is_restoring && is_nearly_feasible) {
        search_end_here(search, OUTCOME_UNBOUNDED);
    } else if (search->iterations == 1 && search->attempt > 0) {
        search_shake(search, search->attempt);
    } else if (search->iterations > MOST_ITERATIONS) {
        search_end(search, OUTCOME_ITERATION_LIMIT);
    } else if (search->is_restoring) {
        restoration_continue(search);
    } else if (search->short_steps >= MOST_SHORT_STEPS && !is_nearly_feasible) {
        restoration_begin(search);
    } else {
        /* Penalties follow the forces now at work, or rounding in them would drown the Hessian. */
        double unit = residuals_gradient_unit(residuals, search->objective_scale);
        order->numbers.unit = larger(larger(unit, residuals->slope),
                                     lesser(residuals->force, 1e4 * search->objective_scale));
        lower_barrier(search);
        if (!is_nearly_feasible) {
            raise_barrier(search);
        }
        search_direct(search);
    }
}

void search_advance(Search *search, const Tally *tally)
{
    search->order.is_best = false;
    switch (search->order.pass) {
    case PASS_LINEARIZE:
        read_point(search, tally);
        break;
    case PASS_DIRECTION:
    case PASS_SHAKE:
        line_read_direction(search, tally);
        break;
    case PASS_TRY:
        line_read_trials(search, tally);
        break;
    case PASS_CORRECT:
        search->order.is_corrected = true;
        search_direct(search);
        break;
    default:
        break;
    }
}
