/* One iteration, in the order of Algorithm A of Waechter and Biegler. Each stage reads the
 * reduction of one pass and sets the broadcast of the next:
 *
 *     linearize -> direction -> try (-> correct -> direction -> try) -> linearize ... */
#include "joint/iteration.h"

#include "joint/barrier.h"
#include "joint/restoration.h"
#include "kkt/judge.h"

#include <assert.h>

/* initialize. */
Search iteration_begin(double tolerance, double objective_scale, bool is_warm, unsigned attempt)
{
    assert(tolerance > 0 && objective_scale > 0);
    Search search = {.tolerance = tolerance,
                     .objective_scale = objective_scale,
                     .best = {INFINITY, INFINITY},
                     .attempt = attempt,
                     .restoration_goal = INFINITY};
    double unit = search_unit(&search);
    search.broadcast = (Broadcast){
        .pass = PASS_LINEARIZE,
        .entry = is_warm ? ENTRY_WARM : ENTRY_COLD,
        .numbers = {.barrier = (is_warm ? WARM_BARRIER : FIRST_BARRIER) * unit,
                    .unit = unit,
                    .dual_regularization = DUAL_REGULARIZATION},
    };
    return search;
}

/* judge the new point, and update the barrier. Then A-4: ask for the direction. */
static void read_point(Search *search, const Reduction *reduction)
{
    Broadcast *broadcast = &search->broadcast;
    search->point = *reduction;
    Residuals *residuals = &search->residuals;
    double objective = reduction->sums.objective;
    *residuals = reduction->maxima.residuals;
    residuals->objective_size = fabs(objective);
    residuals->complementarity = reduction->sums.complementarity;
    search->is_certified = !search->is_restoring &&
                           judge_certifies(residuals, search->objective_scale, search->tolerance);
    broadcast->is_best =
        rank_by_feasibility(&search->best, residuals, objective, search->tolerance);
    broadcast->is_corrected = false;
    search->corrections = 0;
    if (search->iterations++ == 0) {
        search->filter = filter_new(reduction->sums.measures[0].violation);
    }
    bool is_nearly_feasible = judge_is_nearly_feasible(residuals, search->tolerance);
    bool diverges = judge_iterates_diverge(residuals) ||
                    judge_objective_diverges(objective, search->objective_scale);
    if (diverges && !search->is_restoring && is_nearly_feasible) {
        search_end_here(search, OUTCOME_UNBOUNDED);
    } else if (search->iterations == 1 && search->attempt > 0) {
        search_perturb(search, search->attempt);
    } else if (search->iterations > MOST_ITERATIONS) {
        search_end(search, OUTCOME_ITERATION_LIMIT);
    } else if (search->is_restoring) {
        restoration_continue(search);
    } else if (search->short_steps >= MOST_SHORT_STEPS && !is_nearly_feasible) {
        restoration_begin(search);
    } else {
        /* Penalties follow the forces now at work, or rounding in them would drown the Hessian. */
        double unit = judge_gradient_unit(residuals, search->objective_scale);
        double multipliers =
            lesser(residuals->multiplier_norm, MULTIPLIER_UNIT_LIMIT * search->objective_scale);
        broadcast->numbers.unit = larger(larger(unit, residuals->gradient_norm), multipliers);
        barrier_lower(search);
        if (!is_nearly_feasible) {
            barrier_raise(search);
        }
        search_direct(search);
    }
}

/* the line search. Its pieces come first, and then the two stages that use them. */

/* compute trial points. */
static void try_lengths(Search *search, double length, unsigned trials)
{
    search->broadcast.pass = PASS_TRY;
    search->broadcast.numbers.length = length;
    search->broadcast.trials = trials;
}

static FilterPoint filter_point(const Search *search, FilterMeasures measures)
{
    double merit = measures.objective + search->broadcast.numbers.barrier * measures.barrier;
    return (FilterPoint){measures.violation, merit / search_unit(search)};
}

/* check a trial point. With A-7, the filter grows as it accepts. */
static bool accepts(Search *search, FilterMeasures measures, double length)
{
    if (measures.violation >= UNDEFINED_VIOLATION || search->is_perturbing) {
        return measures.violation < UNDEFINED_VIOLATION;
    }
    FilterStep step = {.from = filter_point(search, search->point.sums.measures[0]),
                       .derivative = search->derivative / search_unit(search),
                       .length = search->broadcast.is_corrected ? search->longest : length};
    FilterPoint trial = filter_point(search, measures);
    if (search->is_restoring) {
        return trial.merit < step.from.merit + RESTORATION_ARMIJO_SHARE * length * step.derivative;
    }
    double size = search->point.sums.objective_size + search->residuals.gradient_norm;
    step.noise = MERIT_NOISE * (fabs(step.from.merit) + size / search_unit(search));
    return filter_accept(&search->filter, &step, trial);
}

/* accept it. The next linearization moves there. */
static void take_step(Search *search, double length)
{
    StepNumbers *numbers = &search->broadcast.numbers;
    search->short_steps = length < SHORT_LENGTH ? search->short_steps + 1 : 0;
    if (search->is_perturbing) {
        search->is_perturbing = false;
        numbers->dual_length = 0;
        search_linearize(search, search->is_restoring ? ENTRY_RESTORE : ENTRY_COLD, length);
        return;
    }
    if (!search->broadcast.is_corrected && length < FLAT_MODEL_LENGTH * search->longest) {
        numbers->damping = DAMPING_INCREASE * larger(search->point.maxima.regularization,
                                                     LEAST_DAMPING * numbers->unit);
    } else if (length >= search->longest) {
        numbers->damping *= DAMPING_DECREASE;
    }
    if (search->is_certified) { /* only an undamped step can show that little is left to gain */
        numbers->damping = 0;
    }
    search_linearize(search, search->is_restoring ? ENTRY_RESTORE : ENTRY_MOVE, length);
}

/* no length will do. */
static void give_up_line(Search *search)
{
    search->broadcast.is_corrected = false;
    search->is_perturbing = false;
    if (search->is_restoring) {
        restoration_tighten(search);
    } else {
        restoration_begin(search);
    }
}

/* The fraction-to-the-boundary rule, (8) and (15). */
static double longest_length(const Search *search, double block)
{
    double share = clamp(1 - search->broadcast.numbers.barrier / search_unit(search),
                         LEAST_BOUNDARY_FRACTION, MOST_BOUNDARY_FRACTION);
    return block > share ? share / block : 1;
}

/* the first length. The direction's gain also completes the test of A-2. */
static void read_direction(Search *search, const Reduction *reduction)
{
    Broadcast *broadcast = &search->broadcast;
    double length = longest_length(search, reduction->maxima.primal_block);
    broadcast->numbers.dual_length = longest_length(search, reduction->maxima.dual_block);
    if (broadcast->is_corrected || search->is_perturbing) {
        try_lengths(search, length, search->is_perturbing ? TRIAL_LIMIT : 1);
        return;
    }
    bool is_damped = broadcast->numbers.damping > NEGLIGIBLE_DAMPING * broadcast->numbers.unit;
    if (search->is_certified && !is_damped &&
        judge_gain_is_negligible(&search->residuals, reduction->sums.derivative,
                                 search->objective_scale, search->tolerance)) {
        search_end_here(search, OUTCOME_CONVERGED);
        return;
    }
    double most = search->point.maxima.regularization > 0 ? LONGEST_REGULARIZED_STEP : LONGEST_STEP;
    length = lesser(length, most / reduction->maxima.step_norm);
    length = length > 0.5 && length < NEARLY_HALF ? 0.5 : length;
    search->derivative = reduction->sums.derivative;
    search->longest = length;
    search->dual_longest = broadcast->numbers.dual_length;
    bool is_tiny = reduction->maxima.step_norm < TINY_STEP;
    search->tiny_steps = is_tiny ? search->tiny_steps + 1 : 0;
    bool was_tried = length == 1 || length == 0.5; /* by search_direct */
    if (is_tiny && (search->is_restoring || search->tiny_steps > MOST_TINY_STEPS)) {
        give_up_line(search);
    } else if (is_tiny) { /* too small to judge, but the multipliers still gain */
        search_linearize(search, ENTRY_MOVE, length);
    } else if (was_tried &&
               accepts(search, reduction->sums.measures[length == 1 ? 0 : 1], length)) {
        take_step(search, length);
    } else {
        try_lengths(search, length, 1);
    }
}

/* curved rows spoil a good step, and a second-order correction may save it. */
static bool is_worth_correcting(const Search *search, double violation)
{
    if (search->is_restoring || search->broadcast.trials > 1 || violation >= UNDEFINED_VIOLATION ||
        search->corrections >= MOST_CORRECTIONS) {
        return false;
    }
    return search->broadcast.is_corrected
               ? violation < CORRECTION_GAIN * search->last_violation
               : violation > 0 && violation >= search->point.sums.measures[0].violation;
}

/* Takes the first acceptable trial; else corrects the step, or with shortens it. */
static void read_trials(Search *search, const Reduction *reduction)
{
    Broadcast *broadcast = &search->broadcast;
    double length = broadcast->numbers.length;
    for (unsigned trial = 0; trial < broadcast->trials; trial++) {
        if (accepts(search, reduction->sums.measures[trial], length)) {
            take_step(search, length);
            return;
        }
        length /= 2;
    }
    if (is_worth_correcting(search, reduction->sums.measures[0].violation)) {
        search->corrections++;
        search->last_violation = reduction->sums.measures[0].violation;
        broadcast->pass = PASS_CORRECT;
        return;
    }
    if (broadcast->is_corrected) {
        broadcast->is_corrected = false;
        broadcast->numbers.dual_length = search->dual_longest;
        length = search->longest / 2;
    }
    bool is_feasible =
        search->is_restoring || judge_is_feasible(&search->residuals, search->tolerance);
    double shortest = is_feasible ? SHORTEST_FEASIBLE_LENGTH : SHORTEST_INFEASIBLE_LENGTH;
    if (length < shortest * search->longest) {
        give_up_line(search);
    } else {
        try_lengths(search, length, TRIAL_LIMIT);
    }
}

void iteration_advance(Search *search, const Reduction *reduction)
{
    PassKind pass = search->broadcast.pass;
    assert(pass != PASS_END);
    search->broadcast.is_best = false;
    if (pass == PASS_LINEARIZE) {
        read_point(search, reduction);
    } else if (pass == PASS_TRY) {
        read_trials(search, reduction);
    } else if (pass == PASS_CORRECT) {
        search->broadcast.is_corrected = true;
        search_direct(search);
    } else {
        read_direction(search, reduction);
    }
}

void iteration_break_down(Search *search)
{
    search->broadcast.is_best = false;
    if (search->iterations == 0) {
        search_end_here(search, OUTCOME_UNDEFINED);
    } else { /* the problem is defined; the search went where its derivatives are not */
        search_end(search, OUTCOME_STALLED);
    }
}
