/* One iteration, in the order of Algorithm A of Waechter and Biegler. Each stage reads the
 * reduction of one pass and sets the broadcast of the next:
 *
 *     linearize -> direction -> try (-> correct -> direction -> try) -> linearize ... */
#include "joint/iteration.h"

#include "joint/barrier.h"
#include "joint/restoration.h"
#include "joint/steering.h"
#include "joint/stopping.h"
#include "kkt/judge.h"

#include <assert.h>

/* initialize. */
Search iteration_begin(Result *result, double tolerance, double objective_scale, bool is_warm,
                       unsigned attempt)
{
    assert(tolerance > 0 && objective_scale >= 0 && attempt <= FEASIBILITY_ATTEMPT);
    bool has_objective = objective_scale > 0;
    /* Without an objective any unit serves. */
    objective_scale = objective_scale > 0 ? larger(objective_scale, 1 / OBJECTIVE_SCALE_RANGE) : 1;
    Search search = {.result = result,
                     .tolerance = tolerance,
                     .objective_scale = objective_scale,
                     .has_objective = has_objective,
                     .trust = 1,
                     .last_length = is_warm ? 1 : 0,
                     .attempt = attempt,
                     .restoration_goal = INFINITY};
    double unit = search_unit(&search);
    search.broadcast = (Broadcast){
        .pass = PASS_LINEARIZE,
        .entry = is_warm ? ENTRY_WARM : ENTRY_COLD,
        .has_scales = true,
        .is_warm = is_warm,
        .numbers = {.barrier = (is_warm ? WARM_BARRIER : FIRST_BARRIERS[attempt]) * unit,
                    .unit = unit,
                    .heaviest_unit = unit,
                    .judged_unit = FINEST_LENGTH_SHARE * unit,
                    .dual_regularization = DUAL_REGULARIZATION},
    };
    return search;
}

/* Each later attempt must leave the start by another way. */
static void vary_attempt(Search *search)
{
    if (search->attempt == FEASIBILITY_ATTEMPT) {
        restoration_seek_feasibility(search);
    } else {
        search_nudge(search, PASS_PERTURB, search->attempt);
    }
}

/* judge the new point, and update the barrier. Then A-4: ask for the direction. */
static void read_point(Search *search, const Reduction *reduction)
{
    Broadcast *broadcast = &search->broadcast;
    Residuals *residuals = &search->residuals;
    double last_violation = residuals->violation;
    double last_infeasibility = residuals->infeasibility;
    double last_objective = search->point.sums.objective;
    search->point = *reduction;
    search->was_gauss_newton = broadcast->is_gauss_newton;
    search->measured_unit = broadcast->numbers.judged_unit;
    *residuals = reduction->maxima.residuals;
    residuals->objective_size = fabs(reduction->sums.objective);
    residuals->complementarity = reduction->sums.complementarity;
    search->has_objective |= residuals->gradient_norm > 0;
    stopping_judge_point(search, last_objective);
    if (search->iterations++ == 0 || broadcast->rescales) {
        search->filter = filter_new(reduction->sums.measures[0].violation);
    }
    broadcast->has_scales = broadcast->rescales = broadcast->is_corrected = false;
    search->corrections = 0;
    restoration_watch(search, last_violation);
    Ray ray = search->is_restoring
                  ? RAY_NONE
                  : judge_ray(&search->result->history, residuals, search->tolerance);
    if (ray == RAY_UNBOUNDED) {
        search_end_here(search, OUTCOME_UNBOUNDED);
    } else if (ray != RAY_NONE) {
        search_end(search, OUTCOME_STALLED);
    } else if (search->iterations == 1 && search->attempt > 0) {
        vary_attempt(search);
    } else if (search->iterations > MOST_ITERATIONS ||
               (search->has_candidate &&
                search->iterations > search->candidate_iteration + MOST_ESCAPE_ITERATIONS)) {
        search_end(search, OUTCOME_ITERATION_LIMIT);
    } else if (steering_changes_matrix(search, last_objective)) {
        search_linearize(search, ENTRY_MOVE, 0);
    } else if (steering_is_lopsided(search)) {
        steering_damp_all(search);
        search_linearize(search, search->is_restoring ? ENTRY_RESTORE : ENTRY_MOVE, 0);
    } else if (search->is_restoring) {
        restoration_continue(search);
    } else if (search->result->history.needs_proof) {
        restoration_seek_feasibility(search);
    } else if (restoration_is_due(search)) {
        restoration_begin(search);
    } else {
        steering_follow_point(search, last_infeasibility);
        barrier_lower(search);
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
    step.noise =
        MERIT_NOISE * fabs(step.from.merit) + search->point.sums.rounding / search_unit(search);
    step.negligible_violation = search->point.sums.row_rounding;
    return filter_accept(&search->filter, &step, trial);
}

/* accept it. The next linearization moves there. */
static void take_step(Search *search, double length)
{
    StepNumbers *numbers = &search->broadcast.numbers;
    search->last_length = length;
    search->broadcast.is_warm &= search->iterations < WARM_ITERATIONS;
    search->short_steps = length < SHORT_LENGTH ? search->short_steps + 1 : 0;
    if (search->is_perturbing) {
        search->is_perturbing = false;
        numbers->dual_length = 0;
        Entry entry = search->is_escaping ? ENTRY_WARM : ENTRY_COLD;
        search->is_escaping = false;
        filter_clear(&search->filter);
        search_linearize(search, search->is_restoring ? ENTRY_RESTORE : entry, length);
        return;
    }
    /* A multiplier that this would take past 0 keeps a share of itself, and holds up no other. */
    numbers->dual_length = larger(numbers->dual_length, length);
    steering_follow_step(search, length);
    search_linearize(search, search->is_restoring ? ENTRY_RESTORE : ENTRY_MOVE, length);
}

/* no length will do. */
static void give_up_line(Search *search)
{
    search->broadcast.is_corrected = false;
    search->is_perturbing = false;
    if (search->is_restoring) {
        restoration_tighten(search);
    } else if (search->is_settled) {
        stopping_conclude(search);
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

/* Whether the whole step, which search_direct has tried, is taken without asking the filter. */
static bool is_unguarded(const Search *search, FilterMeasures whole)
{
    return search->attempt == UNGUARDED_ATTEMPT && search->iterations < UNGUARDED_ITERATIONS &&
           search->restorations == 0 && whole.violation < UNDEFINED_VIOLATION &&
           !judge_is_feasible(&search->residuals, search->tolerance);
}

/* Takes a step that needs no further pass, or asks for the first trial. `boundary` is the length
 * that the bounds alone would allow. */
static void begin_line(Search *search, const Reduction *reduction, double boundary)
{
    double length = search->longest;
    bool is_tiny = reduction->maxima.step_norm < TINY_STEP;
    search->tiny_steps = is_tiny ? search->tiny_steps + 1 : 0;
    bool was_tried = length == 1 || length == 0.5; /* by search_direct */
    if (is_tiny && (search->is_restoring || search->tiny_steps > MOST_TINY_STEPS)) {
        give_up_line(search);
    } else if (is_tiny) { /* too small to judge, but the multipliers still gain */
        search_linearize(search, ENTRY_MOVE, length);
    } else if (boundary == 1 && is_unguarded(search, reduction->sums.measures[0])) {
        search->filter = filter_new(reduction->sums.measures[0].violation);
        take_step(search, 1);
    } else if (length < BOLD_SHARE * boundary && search->point.maxima.regularization == 0 &&
               !search->is_restoring) {
        search->is_bold = true;
        try_lengths(search, boundary, 1);
    } else if (was_tried &&
               accepts(search, reduction->sums.measures[length == 1 ? 0 : 1], length)) {
        take_step(search, length);
    } else {
        try_lengths(search, length, 1);
    }
}

/* Counts the step if a constraint stops it, and returns whether too many others may come to bind.
 */
static bool has_lost_warm_bet(Search *search, double block)
{
    search->warm_stops += block > NEW_ACTIVE_BLOCK;
    return search->warm_stops > MOST_WARM_STOPS || block >= MOST_WARM_BLOCK;
}

/* the first length. The direction's gain also completes the test of A-2. */
static void read_direction(Search *search, const Reduction *reduction)
{
    Broadcast *broadcast = &search->broadcast;
    double length = longest_length(search, reduction->maxima.primal_block);
    broadcast->numbers.dual_length = longest_length(search, reduction->maxima.dual_block);
    double most = search->point.maxima.regularization > 0 ? LONGEST_REGULARIZED_STEP : LONGEST_STEP;
    double boundary = length;
    length = lesser(length, search->trust * most / reduction->maxima.step_norm);
    search->is_capped = broadcast->is_corrected ? search->is_capped : length < boundary;
    if (broadcast->is_corrected || search->is_perturbing) {
        try_lengths(search, length, search->is_perturbing ? TRIAL_LIMIT : 1);
        return;
    }
    double gain = reduction->sums.derivative;
    if (search->is_restoring && restoration_has_settled(search, gain)) {
        return;
    }
    if (stopping_is_due(search, gain)) {
        stopping_conclude(search);
        return;
    }
    if (broadcast->is_warm && has_lost_warm_bet(search, reduction->maxima.primal_block)) {
        barrier_reopen(search, gain);
        return;
    }
    if (broadcast->is_warm) {
        broadcast->numbers.dual_length = 1;
    } else if (length > 0.5 && length < NEARLY_HALF) {
        length = 0.5;
    }
    search->derivative = reduction->sums.derivative;
    search->is_centred = search->point.maxima.regularization == 0 &&
                         fabs(gain) <= CENTRED_GAIN * broadcast->numbers.barrier &&
                         judge_is_feasible(&search->residuals, search->tolerance);
    search->longest = length;
    search->dual_longest = broadcast->numbers.dual_length;
    begin_line(search, reduction, boundary);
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

/* A step of many scales may only show that a scale was too short. It is trusted if the violation
 * and the merit do much as its model says. */
static bool confirms_model(const Search *search, FilterMeasures measures, double length)
{
    FilterPoint from = filter_point(search, search->point.sums.measures[0]);
    FilterPoint trial = filter_point(search, measures);
    double predicted = length * search->derivative / search_unit(search);
    return trial.violation <= (1 - BOLD_AGREEMENT * length) * from.violation + BOLD_VIOLATION &&
           (predicted >= 0 || trial.merit - from.merit <= BOLD_AGREEMENT * predicted);
}

/* Takes the first acceptable trial; else corrects the step, or with shortens it. */
static void read_trials(Search *search, const Reduction *reduction)
{
    Broadcast *broadcast = &search->broadcast;
    double length = broadcast->numbers.length;
    if (search->is_bold) {
        search->is_bold = false;
        if (confirms_model(search, reduction->sums.measures[0], length) &&
            accepts(search, reduction->sums.measures[0], length)) {
            take_step(search, length);
        } else {
            try_lengths(search, search->longest, 1);
        }
        return;
    }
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

bool iteration_expects_acceptance(const Search *search)
{
    const Broadcast *broadcast = &search->broadcast;
    if (broadcast->is_corrected || broadcast->rescales || search->is_restoring ||
        search->is_perturbing) {
        return false;
    }
    return broadcast->pass == PASS_DIRECTION
               ? !search->is_certified &&
                     (search->last_length > LOOKAHEAD_LENGTH || broadcast->is_warm)
               : broadcast->pass == PASS_TRY && broadcast->trials == 1;
}

Broadcast iteration_after_acceptance(const Search *search)
{
    Search guess = *search;
    if (guess.broadcast.pass == PASS_DIRECTION) { /* as if no bound will be in its way */
        guess.longest = guess.broadcast.numbers.dual_length = 1;
    }
    guess.broadcast.is_best = guess.broadcast.adopts = false;
    take_step(&guess, guess.broadcast.numbers.length);
    return guess.broadcast;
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
