#include "model/rounding.h"

#include "base/simd.h"
#include "model/operation.h"
#include "model/reduction.h"

#include <float.h>

/* Charged for each rounding, relative to the value. It is twice the most that one can be, which
 * leaves room for library functions and for errors that happen to agree in sign. */
static const double ROUNDING = DBL_EPSILON;

/* A sum of squares below this may have lost terms to underflow. */
static const double LEAST_VARIANCE = DBL_MIN / DBL_EPSILON;

/* A long sum is added up in about so many parts side by side, by our kernels and by BLAS. */
static const double SUM_LANES = 8;

/* Independent errors. Their plain sum stands in where the squares leave a double's range. */
typedef struct {
    double squares;
    double sum;
} Spread;

static inline void spread_add(Spread *spread, double error)
{
    spread->squares += error * error;
    spread->sum += error;
}

static inline bool is_in_range(double variance)
{
    return variance >= LEAST_VARIANCE && variance <= DBL_MAX;
}

static inline double spread_total(Spread spread)
{
    return is_in_range(spread.squares) ? sqrt(spread.squares) : finite_size(spread.sum);
}

static inline double combine(double a, double b, double c)
{
    return spread_total((Spread){a * a + b * b + c * c, a + b + c});
}

static double *stored_error(const Tape *tape, Slot slot)
{
    return slot < tape->varying ? tape_adjoints(tape) + slot
                                : tape->constant_errors + (slot - 2 * tape->varying);
}

double rounding_of_slot(const Tape *tape, Slot slot)
{
    return larger(*stored_error(tape, slot), ROUNDING * finite_size(tape->memory[slot]));
}

/* Data that is only copied has none stored. */
static double *errors_from(const Tape *tape, const Term *term, size_t index)
{
    if (term->varies) {
        return term_adjoints_from(term, index);
    }
    return term->is_computed ? stored_error(tape, term->slot) + index : NULL;
}

SIMD_KERNEL static void round_once(const double *values, size_t count, double *errors)
{
    for (size_t i = 0; i < count; i++) {
        errors[i] = ROUNDING * finite_size(values[i]);
    }
}

/* The errors of at most a tile of the term, seen through the view. */
static const double *read_errors(const Tape *tape, const Term *term, View view, Range range,
                                 double *room)
{
    const double *errors = errors_from(tape, term, 0);
    if (errors != NULL && view_is_contiguous(view)) {
        return errors_from(tape, term, (size_t)view.offset + range.begin);
    }
    view_read(view, errors != NULL ? errors : term->values, range, room);
    if (errors == NULL) {
        round_once(room, range_size(range), room);
    }
    return room;
}

/* What an error in `a` makes of the result. Where the slope vanishes or has no bound, the first
 * order says too little or too much, and the function's own growth is used. */
static inline double error_by_a(Function function, double slope, double error, double b)
{
    double share = fabs(slope) * error;
    switch (function) {
    case FUNCTION_SQUARE:
        return share + error * error;
    case FUNCTION_LENGTH:
    case FUNCTION_SQRT:
        return slope == 0 ? sqrt(error) : lesser(share, sqrt(error));
    case FUNCTION_ASIN:
    case FUNCTION_ACOS:
    case FUNCTION_ACOSH:
        return lesser(share, sqrt(2 * error));
    case FUNCTION_POWER:
    case FUNCTION_SIGNED_POWER:
        return b > 0 && b < 1 ? lesser(share, pow(error, b)) : share;
    default:
        return share;
    }
}

static inline double error_by_b(Function function, double slope, double error, double b)
{
    bool is_exact = function == FUNCTION_POWER && b == floor(b);
    return is_exact ? 0 : fabs(slope) * error;
}

/* `out` may be either operand's errors. */
static void function_errors(Function function, const Arguments *arguments, const double *of_a,
                            const double *of_b, double *out)
{
    double by_a[TILE];
    double by_b[TILE];
    bool is_binary = function_is_binary(function);
    function_partials(function, BY_A, arguments, by_a);
    if (is_binary) {
        function_partials(function, BY_B, arguments, by_b);
    }
    for (size_t i = 0; i < arguments->count; i++) {
        double b = is_binary ? arguments->b[i] : 0;
        out[i] = combine(finite_size(error_by_a(function, by_a[i], of_a[i], b)),
                         is_binary ? finite_size(error_by_b(function, by_b[i], of_b[i], b)) : 0,
                         ROUNDING * finite_size(arguments->y[i]));
    }
}

static void scalar_errors(const Tape *tape, Step step)
{
    double of_a = rounding_of_slot(tape, step.a);
    double of_b = rounding_of_slot(tape, step.b);
    double *out = stored_error(tape, step.out);
    if (step.function == FUNCTION_ADD || step.function == FUNCTION_SUBTRACT) {
        *out = combine(of_a, of_b, ROUNDING * finite_size(tape->memory[step.out]));
    } else {
        Arguments arguments = step_arguments(step, tape->memory);
        function_errors(step.function, &arguments, &of_a, &of_b, out);
    }
}

static void tile_errors(const Tape *tape, const Term *term, Range range)
{
    const Term *terms = tape->graph.terms;
    double room[2][TILE];
    Chunk chunk;
    operation_load_chunk(terms, term, range, &chunk);
    const double *of_a = read_errors(tape, &terms[term->a], term->views[0], range, room[0]);
    const double *of_b = term->b != NO_TERM
                             ? read_errors(tape, &terms[term->b], term->views[1], range, room[1])
                             : of_a;
    function_errors(term->function, &chunk.arguments, of_a, of_b,
                    errors_from(tape, term, range.begin));
}

/* Evenly spaced elements of an operand. */
typedef struct {
    const double *values;
    const double *errors; /* NULL if each was rounded once */
    size_t step;
} Run;

static Run run_from(const Tape *tape, const Term *term, size_t index, size_t step)
{
    return (Run){term_values_from(term, index), errors_from(tape, term, index), step};
}

static inline double run_error(Run run, size_t k)
{
    return run.errors != NULL ? run.errors[k * run.step]
                              : ROUNDING * fabs(run.values[k * run.step]);
}

/* A sum of products in the making. */
typedef struct {
    Spread inherited;
    Spread terms;
    double total;
    double peak; /* of the total on the way, which terms of another sign may hide later */
} Tally;

static Tally tally_products(Tally tally, Run a, Run b, size_t count)
{
    for (size_t k = 0; k < count; k++) {
        double left = a.values[k * a.step];
        double right = b.values[k * b.step];
        double of_right = run_error(b, k);
        spread_add(&tally.inherited,
                   fabs(left) * of_right + run_error(a, k) * (fabs(right) + of_right));
        spread_add(&tally.terms, fabs(left * right));
        tally.total += left * right;
        tally.peak = larger(tally.peak, fabs(tally.total));
    }
    return tally;
}

/* How many times a rounding of the whole the additions amount to. */
static double growth_of_sum(size_t additions)
{
    return sqrt(1 + (double)additions / SUM_LANES);
}

static double tally_error(Tally tally, size_t additions)
{
    double unit = ROUNDING * growth_of_sum(additions);
    return combine(spread_total(tally.inherited), unit * spread_total(tally.terms),
                   unit * finite_size(tally.peak));
}

/* The other factor in a plain sum. */
static Run exact_ones(void)
{
    static const double one = 1;
    static const double none = 0;
    return (Run){&one, &none, 0};
}

static double reduction_error(const Tape *tape, const Term *term)
{
    const Term *terms = tape->graph.terms;
    const Reduction *reduction = term->reduction;
    Range all = term_elements(&terms[term->a]);
    Tally tally = {0};
    for (size_t tile = 0; tile * TILE < all.end; tile++) {
        Range range = range_part(all, tile, TILE);
        for (size_t k = 0; reduction != NULL && k < reduction->member_count; k++) {
            operation_forward(terms, &terms[reduction->members[k]], range);
            tile_errors(tape, &terms[reduction->members[k]], range);
        }
        Run b = term->b != NO_TERM ? run_from(tape, &terms[term->b], range.begin, 1) : exact_ones();
        tally = tally_products(tally, run_from(tape, &terms[term->a], range.begin, 1), b,
                               range_size(range));
    }
    return tally_error(tally, reduction != NULL ? TILE + all.end / TILE : all.end);
}

static void axis_sum_errors(const Tape *tape, const Term *term, double *out)
{
    const Term *terms = tape->graph.terms;
    size_t size = shape_size(term->shape);
    size_t count = operation_input_count(terms, term);
    bool sums_rows = term_sums_rows(term);
    for (size_t i = 0; i < size; i++) {
        Run a = run_from(tape, &terms[term->a], sums_rows ? i * count : i, sums_rows ? 1 : size);
        out[i] = tally_error(tally_products((Tally){0}, a, exact_ones(), count), count);
    }
}

/* These add one input after another, and round each time. */
static void uneven_sum_errors(const Tape *tape, const Term *term, double *out)
{
    const Term *terms = tape->graph.terms;
    for (Element at = {(TermId)(term - terms), 0}; at.index < shape_size(term->shape); at.index++) {
        Spread spread = {0};
        double sum = 0;
        for (size_t k = 0; k < operation_inputs_at(terms, at); k++) {
            Element input = operation_input(terms, term, at.index, k);
            Run run = run_from(tape, &terms[input.term], input.index, 1);
            sum += *run.values;
            spread_add(&spread, finite_size(run_error(run, 0)));
            spread_add(&spread, ROUNDING * finite_size(sum));
        }
        out[at.index] = spread_total(spread);
    }
}

static double product_element_error(const Tape *tape, const Term *term, size_t index)
{
    const Term *terms = tape->graph.terms;
    Extents extents = term->extents;
    Run a = run_from(tape, &terms[term->a], index / extents.columns * extents.inner, 1);
    Run b = run_from(tape, &terms[term->b], index % extents.columns, extents.columns);
    return tally_error(tally_products((Tally){0}, a, b, extents.inner), extents.inner);
}

/* The variances are matrix products too. That of the terms themselves covers a factor that was
 * rounded only once. */
static void product_errors(const Tape *tape, const Term *term, double *out)
{
    const Term *a = &tape->graph.terms[term->a];
    const Term *b = &tape->graph.terms[term->b];
    Extents extents = term->extents;
    Factor left = {a->values, extents.inner, false};
    Factor right = {b->values, extents.columns, false};
    size_t size = shape_size(term->shape);
    double unit = ROUNDING * growth_of_sum(extents.inner);
    simd_clear(out, size);
    matrix_add_squares(extents, left, right, out);
    for (size_t i = 0; i < size; i++) {
        out[i] = unit * unit * (out[i] + term->values[i] * term->values[i]);
    }
    if (a->is_computed) {
        matrix_add_squares(extents, (Factor){errors_from(tape, a, 0), left.stride, false}, right,
                           out);
    }
    if (b->is_computed) {
        matrix_add_squares(extents, left, (Factor){errors_from(tape, b, 0), right.stride, false},
                           out);
    }
    for (size_t i = 0; i < size; i++) {
        out[i] = is_in_range(out[i]) ? sqrt(out[i]) : product_element_error(tape, term, i);
    }
}

static void copied_errors(const Tape *tape, const Term *term, double *out)
{
    const Term *terms = tape->graph.terms;
    if (!term->is_computed) {
        round_once(term->values, shape_size(term->shape), out);
        return;
    }
    for (size_t i = 0; i < shape_size(term->shape); i++) {
        Element input = operation_input(terms, term, i, 0);
        out[i] = rounding_of_slot(tape, terms[input.term].slot + (Slot)input.index);
    }
}

static void array_errors(const Tape *tape, const Term *term)
{
    double *out = errors_from(tape, term, 0);
    if (term_is_reduction(term)) {
        *out = reduction_error(tape, term);
    } else if (term->kind == TERM_SUM) {
        axis_sum_errors(tape, term, out);
    } else if (term_is_uneven_sum(term)) {
        uneven_sum_errors(tape, term, out);
    } else if (term->kind == TERM_PRODUCT) {
        product_errors(tape, term, out);
    } else if (term->kind == TERM_FUNCTION) {
        for (size_t tile = 0; tile * TILE < shape_size(term->shape); tile++) {
            tile_errors(tape, term, range_part(term_elements(term), tile, TILE));
        }
    } else {
        copied_errors(tape, term, out);
    }
}

static void step_errors(const Tape *tape, Step step)
{
    if (step.function == FUNCTION_COUNT) {
        array_errors(tape, &tape->graph.terms[step.out]);
    } else {
        scalar_errors(tape, step);
    }
}

static void find_constant_errors(const Tape *tape)
{
    for (TermId id = 1; id < tape->graph.term_count; id++) {
        const Term *term = &tape->graph.terms[id];
        if (term->is_live && !term->varies && term->is_computed && !term_is_alias(term)) {
            step_errors(tape, tape_step(tape, id));
        }
    }
}

void rounding_propagate(Tape *tape)
{
    if (!tape->has_constant_errors) {
        find_constant_errors(tape);
        tape->has_constant_errors = true;
    }
    tape_focus(tape, (Range){0, tape->size});
    round_once(tape->memory, tape->size, tape_adjoints(tape));
    for (size_t i = 0; i < tape->step_count; i++) {
        step_errors(tape, tape->steps[i]);
    }
}

void rounding_estimate(Tape *tape, const double *row_weights, Rounding *rounding)
{
    rounding_propagate(tape);
    rounding->objective = rounding_of_slot(tape, tape->objective.slot);
    size_t row = 0;
    for (size_t i = 0; i < tape->residual_count; i++) {
        for (Slot k = 0; k < tape->residuals[i].size; k++) {
            rounding->rows[row++] = rounding_of_slot(tape, tape->residuals[i].slot + k);
        }
    }
    tape_sweep_back(tape, 1, row_weights, (Range){0, tape->size}, SWEEP_SIZES);
    round_once(tape_adjoints(tape), tape->size, rounding->gradient);
}
