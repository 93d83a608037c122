#include "solve/search.h"

#include <float.h>

enum {
    MOST_ITERATIONS = 1000,
    MOST_RESTORATIONS = 20,
    MOST_SHAKES = 3,
    MOST_TINY_STEPS = 5,
};
static const double MOST_CORRECTIONS = 2;
static const double MOST_SHORT_STEPS = 15;

/* Relative to the objective's unit. */
static const double FIRST_BARRIER = 0.1;
static const double WARM_BARRIER = 1e-5;
static const double SOFTNESS = 1e-9;
static const double TINY_STRIDE = 100 * DBL_EPSILON;
static const double SHORTEST_LENGTH = 1e-12;

/* The change in the objective that counts as 1. */
static double base_unit(const Search *search)
{
    return 0.1 * search->objective_scale;
}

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
    double unit = base_unit(&search);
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

/* Ends at the point last linearized, which is what the verdict is about. */
static void end_here(Search *search, Outcome outcome)
{
    search->order.is_best = true;
    search_end(search, outcome);
}

void search_break_down(Search *search)
{
    search->order.is_best = false;
    if (search->iterations == 0) {
        end_here(search, OUTCOME_UNDEFINED);
    } else { /* the problem is defined; the search went where its derivatives are not */
        search_end(search, OUTCOME_STALLED);
    }
}

static void shake(Search *search, double size)
{
    search->is_shaking = true;
    search->order.pass = PASS_SHAKE;
    search->order.numbers.length = size;
}

static void linearize(Search *search, Entry entry, double length)
{
    search->order.pass = PASS_LINEARIZE;
    search->order.entry = entry;
    search->order.numbers.length = length;
}

static void try_lengths(Search *search, double length, unsigned trials)
{
    search->order.pass = PASS_TRY;
    search->order.numbers.length = length;
    search->order.trials = trials;
}

/* How far the point is from the minimum of the barrier problem, in the objective's units. */
static double barrier_error(const Search *search, double barrier)
{
    const Tally *point = &search->point;
    double unit = base_unit(search);
    double dilution = larger(1, search->residuals.force / (100 * unit));
    double error =
        larger(1 * search->residuals.gradient / dilution, 1 * point->maxima.slack_error * unit);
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
    return barrier * lesser(0.2, pow(barrier / base_unit(search), 0.5));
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

/* Restoration */

static void begin_restoration(Search *search)
{
    if (search->is_certified) {
        end_here(search, OUTCOME_CONVERGED);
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
    numbers->unit = base_unit(search);
    numbers->softness = infeasibility;
    numbers->barrier = 0.01 * numbers->unit * lesser(1, infeasibility);
    numbers->damping = 1 * numbers->barrier;
    linearize(search, ENTRY_RESTORE, 0);
}

static void end_restoration(Search *search)
{
    search->is_restoring = false;
    search->tiny_steps = 0;
    search->order.numbers.barrier = larger(search->resume_barrier, 1e-4 * base_unit(search));
    search->order.numbers.softness = SOFTNESS;
    search->order.numbers.damping = 0;
    filter_clear(&search->filter);
    linearize(search, ENTRY_COLD, 0);
}

/* The violation is at a stationary point for this barrier, or can be lowered no further. */
static void tighten_restoration(Search *search)
{
    OrderNumbers *numbers = &search->order.numbers;
    double penalty = search->residuals.force * search->residuals.infeasibility;
    if (numbers->barrier * larger(1, search->point.sums.pairs) > 1e-6 * penalty) {
        numbers->barrier *= 0.1;
        numbers->damping = 1 * numbers->barrier;
        linearize(search, ENTRY_RESTORE, 0);
    } else if (search->shakes < MOST_SHAKES) { /* it may be a saddle or a plateau */
        shake(search, 0.1 * ++search->shakes);
    } else if (search->record.infeasibility <= search->tolerance) { /* it was feasible before */
        search_end(search, OUTCOME_STALLED);
    } else {
        end_here(search, OUTCOME_INFEASIBLE);
    }
}

static void continue_restoration(Search *search)
{
    double barrier = search->order.numbers.barrier;
    if (search->point.sums.true_violation <= search->restoration_goal ||
        residuals_are_feasible(&search->residuals, search->tolerance)) {
        end_restoration(search);
    } else if (search->residuals.gradient <= larger(10 * barrier, 1e-7 * search->residuals.force)) {
        tighten_restoration(search);
    } else {
        search->order.pass = PASS_DIRECTION;
    }
}

/* Reading the answers */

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
    return search->residuals.reach > UNBOUNDED_REACH ||
           search->point.sums.objective <
               -UNBOUNDED_REACH * UNBOUNDED_REACH * search->objective_scale;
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
        end_here(search, OUTCOME_UNBOUNDED);
    } else if (search->iterations == 1 && search->attempt > 0) {
        shake(search, search->attempt);
    } else if (search->iterations > MOST_ITERATIONS) {
        search_end(search, OUTCOME_ITERATION_LIMIT);
    } else if (search->is_restoring) {
        continue_restoration(search);
    } else if (search->short_steps >= MOST_SHORT_STEPS && !is_nearly_feasible) {
        begin_restoration(search);
    } else {
        /* Penalties follow the forces now at work, or rounding in them would drown the Hessian. */
        double unit = residuals_gradient_unit(residuals, search->objective_scale);
        order->numbers.unit = larger(larger(unit, residuals->slope),
                                     1 * lesser(residuals->force, 1e4 * search->objective_scale));
        lower_barrier(search);
        order->pass = PASS_DIRECTION;
    }
}

static double longest_length(const Search *search, double block)
{
    double share = clamp(1 - search->order.numbers.barrier / base_unit(search), 0.99, 1 - 1e-6);
    return block > share ? share / block : 1;
}

static void give_up_line(Search *search)
{
    search->order.is_corrected = false;
    search->is_shaking = false;
    if (search->is_restoring) {
        tighten_restoration(search);
    } else {
        begin_restoration(search);
    }
}

static void read_direction(Search *search, const Tally *tally)
{
    Order *order = &search->order;
    double length = longest_length(search, tally->maxima.primal_block);
    order->numbers.dual_length = longest_length(search, tally->maxima.dual_block);
    if (order->is_corrected || search->is_shaking) {
        try_lengths(search, length, search->is_shaking ? TRIAL_LIMIT : 1);
        return;
    }
    /* In a flat valley the gradient is small long before the minimum; the step is not fooled. */
    double allowed =
        search->tolerance * residuals_objective_unit(&search->residuals, search->objective_scale);
    if (search->is_certified && fabs(tally->sums.slope) <= allowed) {
        end_here(search, OUTCOME_CONVERGED);
        return;
    }
    length = lesser(length, 1e3 / tally->maxima.stride);
    search->slope = tally->sums.slope;
    search->longest = length;
    search->dual_longest = order->numbers.dual_length;
    bool is_tiny = tally->maxima.stride < TINY_STRIDE;
    search->tiny_steps = is_tiny ? search->tiny_steps + 1 : 0;
    if (!is_tiny) {
        try_lengths(search, length, 1);
    } else if (search->is_restoring || search->tiny_steps > MOST_TINY_STEPS) {
        give_up_line(search);
    } else { /* too small to judge, but the multipliers still gain */
        linearize(search, ENTRY_MOVE, length);
    }
}

static FilterPoint filter_point(const Search *search, Worth worth)
{
    double merit = worth.objective + search->order.numbers.barrier * worth.barrier;
    return (FilterPoint){worth.violation, merit / base_unit(search)};
}

static bool accepts(Search *search, Worth worth, double length)
{
    if (worth.violation >= UNDEFINED_VIOLATION || search->is_shaking) {
        return worth.violation < UNDEFINED_VIOLATION;
    }
    FilterStep step = {.from = filter_point(search, search->point.sums.worth[0]),
                       .slope = search->slope / base_unit(search),
                       .length = search->order.is_corrected ? search->longest : length};
    FilterPoint trial = filter_point(search, worth);
    if (search->is_restoring) {
        return trial.merit < step.from.merit + 1e-4 * length * step.slope;
    }
    double size = search->point.sums.objective_size + search->residuals.slope;
    step.noise = 16 * DBL_EPSILON * (fabs(step.from.merit) + size / base_unit(search));
    return filter_accept(&search->filter, &step, trial);
}

static void take_step(Search *search, double length)
{
    OrderNumbers *numbers = &search->order.numbers;
    search->short_steps = length < 0.02 ? search->short_steps + 1 : 0;
    if (search->is_shaking) {
        search->is_shaking = false;
        numbers->dual_length = 0;
        linearize(search, search->is_restoring ? ENTRY_RESTORE : ENTRY_COLD, length);
        return;
    }
    if (!search->is_restoring && 1) {
        /* A step that had to be cut hard came from a model that was too flat. */
        bool was_cut = !search->order.is_corrected && length < 0.05 * search->longest;
        double seed = larger(search->point.maxima.regularization, 1e-6 * numbers->unit);
        numbers->damping = was_cut                    ? 10 * seed
                           : length < search->longest ? numbers->damping
                                                      : numbers->damping * 0.1;
    }
    linearize(search, search->is_restoring ? ENTRY_RESTORE : ENTRY_MOVE, length);
}

/* Curved rows spoil a good step; a correction for the curve may save it. */
static bool is_worth_correcting(const Search *search, double violation)
{
    if (search->is_restoring || search->order.trials > 1 || violation >= UNDEFINED_VIOLATION ||
        search->corrections >= MOST_CORRECTIONS) {
        return false;
    }
    return search->order.is_corrected
               ? violation < 0.99 * search->last_violation
               : violation > 0 && violation >= search->point.sums.worth[0].violation;
}

static void read_trials(Search *search, const Tally *tally)
{
    Order *order = &search->order;
    double length = order->numbers.length;
    for (unsigned trial = 0; trial < order->trials; trial++) {
        if (accepts(search, tally->sums.worth[trial], length)) {
            take_step(search, length);
            return;
        }
        length /= 2;
    }
    if (is_worth_correcting(search, tally->sums.worth[0].violation)) {
        search->corrections++;
        search->last_violation = tally->sums.worth[0].violation;
        order->pass = PASS_CORRECT;
        return;
    }
    if (order->is_corrected) {
        order->is_corrected = false;
        order->numbers.dual_length = search->dual_longest;
        length = search->longest / 2;
    }
    bool is_feasible =
        search->is_restoring || residuals_are_feasible(&search->residuals, search->tolerance);
    if (length < (is_feasible ? SHORTEST_LENGTH : 1e-4) * search->longest) {
        give_up_line(search);
    } else {
        try_lengths(search, length, TRIAL_LIMIT);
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
        read_direction(search, tally);
        break;
    case PASS_TRY:
        read_trials(search, tally);
        break;
    case PASS_CORRECT:
        search->order.pass = PASS_DIRECTION;
        search->order.is_corrected = true;
        break;
    default:
        break;
    }
}
