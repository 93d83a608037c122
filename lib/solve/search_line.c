/* The line search along one Newton step. */
#include "solve/search_moves.h"

#include <float.h>

enum { MOST_CORRECTIONS = 2, MOST_TINY_STEPS = 5 };

/* Relative to the variables' sizes. */
static const double LONGEST_STRIDE = 10;
static const double REGULARIZED_STRIDE = 1; /* the length of such a step says little */
static const double TINY_STRIDE = 100 * DBL_EPSILON;

static const double SHORTEST_LENGTH = 1e-12;
/* A step that only slacks have cut is just above half; see barrier_step.c. */
static const double NEARLY_HALF = 0.51;

static void try_lengths(Search *search, double length, unsigned trials)
{
    search->order.pass = PASS_TRY;
    search->order.numbers.length = length;
    search->order.trials = trials;
}

static double longest_length(const Search *search, double block)
{
    double share = clamp(1 - search->order.numbers.barrier / search_unit(search), 0.99, 1 - 1e-6);
    return block > share ? share / block : 1;
}

static void give_up_line(Search *search)
{
    search->order.is_corrected = false;
    search->is_shaking = false;
    if (search->is_restoring) {
        restoration_tighten(search);
    } else {
        restoration_begin(search);
    }
}

static FilterPoint filter_point(const Search *search, Worth worth)
{
    double merit = worth.objective + search->order.numbers.barrier * worth.barrier;
    return (FilterPoint){worth.violation, merit / search_unit(search)};
}

static bool accepts(Search *search, Worth worth, double length)
{
    if (worth.violation >= UNDEFINED_VIOLATION || search->is_shaking) {
        return worth.violation < UNDEFINED_VIOLATION;
    }
    FilterStep step = {.from = filter_point(search, search->point.sums.worth[0]),
                       .slope = search->slope / search_unit(search),
                       .length = search->order.is_corrected ? search->longest : length};
    FilterPoint trial = filter_point(search, worth);
    if (search->is_restoring) {
        return trial.merit < step.from.merit + 1e-4 * length * step.slope;
    }
    double size = search->point.sums.objective_size + search->residuals.slope;
    step.noise = 16 * DBL_EPSILON * (fabs(step.from.merit) + size / search_unit(search));
    return filter_accept(&search->filter, &step, trial);
}

static void take_step(Search *search, double length)
{
    OrderNumbers *numbers = &search->order.numbers;
    search->short_steps = length < 0.02 ? search->short_steps + 1 : 0;
    if (search->is_shaking) {
        search->is_shaking = false;
        numbers->dual_length = 0;
        search_linearize(search, search->is_restoring ? ENTRY_RESTORE : ENTRY_COLD, length);
        return;
    }
    /* A step that had to be cut hard came from a model that was too flat. */
    if (!search->order.is_corrected && length < 0.05 * search->longest) {
        numbers->damping = 10 * larger(search->point.maxima.regularization, 1e-6 * numbers->unit);
    } else if (length >= search->longest) {
        numbers->damping *= 0.1;
    }
    if (search->is_certified) { /* only an undamped step can show that little is left to gain */
        numbers->damping = 0;
    }
    search_linearize(search, search->is_restoring ? ENTRY_RESTORE : ENTRY_MOVE, length);
}

/* Takes the step without another pass, if it is among the two that search_direct had tried. */
static void begin_line(Search *search, const Tally *tally)
{
    double length = search->longest;
    bool was_tried = length == 1 || length == 0.5;
    if (was_tried && accepts(search, tally->sums.worth[length == 1 ? 0 : 1], length)) {
        take_step(search, length);
    } else {
        try_lengths(search, length, 1);
    }
}

void line_read_direction(Search *search, const Tally *tally)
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
    bool is_damped = order->numbers.damping > 1e-10 * order->numbers.unit;
    if (search->is_certified && !is_damped && fabs(tally->sums.slope) <= allowed) {
        search_end_here(search, OUTCOME_CONVERGED);
        return;
    }
    double stride = search->point.maxima.regularization > 0 ? REGULARIZED_STRIDE : LONGEST_STRIDE;
    length = lesser(length, stride / tally->maxima.stride);
    length = length > 0.5 && length < NEARLY_HALF ? 0.5 : length;
    search->slope = tally->sums.slope;
    search->longest = length;
    search->dual_longest = order->numbers.dual_length;
    bool is_tiny = tally->maxima.stride < TINY_STRIDE;
    search->tiny_steps = is_tiny ? search->tiny_steps + 1 : 0;
    if (!is_tiny) {
        begin_line(search, tally);
    } else if (search->is_restoring || search->tiny_steps > MOST_TINY_STEPS) {
        give_up_line(search);
    } else { /* too small to judge, but the multipliers still gain */
        search_linearize(search, ENTRY_MOVE, length);
    }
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

void line_read_trials(Search *search, const Tally *tally)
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
