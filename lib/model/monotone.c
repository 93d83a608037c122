#include "model/monotone.h"

#include "base/memory.h"
#include "model/operation.h"

#include <stdlib.h>

static const Interval ANY = {-INFINITY, INFINITY};

Push monotone_need(const Term *term)
{
    if (!term->varies || (term->kind != TERM_FUNCTION && term->kind != TERM_SUM)) {
        return 0;
    }
    bool is_convex = term->function == FUNCTION_ABS || term->function == FUNCTION_MAXIMUM ||
                     term->function == FUNCTION_LENGTH;
    return is_convex ? PUSH_DOWN : term->function == FUNCTION_MINIMUM ? PUSH_UP : 0;
}

static bool is_increasing(Function function)
{
    switch (function) {
    case FUNCTION_LENGTH:
    case FUNCTION_SQRT:
    case FUNCTION_ASIN:
    case FUNCTION_ATAN:
    case FUNCTION_SINH:
    case FUNCTION_TANH:
    case FUNCTION_EXP:
    case FUNCTION_LOG:
    case FUNCTION_ERF:
    case FUNCTION_SIGMOID:
    case FUNCTION_SOFTPLUS:
    case FUNCTION_LOG1P:
    case FUNCTION_EXPM1:
        return true;
    default:
        return false;
    }
}

/* It rises on both sides of 0, and is not negative. */
static bool is_bowl(Function function)
{
    return function == FUNCTION_SQUARE || function == FUNCTION_ABS || function == FUNCTION_HUBER ||
           function == FUNCTION_COSH;
}

/* Intervals */

static Interval hull(Interval a, Interval b)
{
    return (Interval){lesser(a.low, b.low), larger(a.high, b.high)};
}

static Interval hull_of(const double *low, const double *high, size_t count)
{
    Interval all = {INFINITY, -INFINITY};
    for (size_t i = 0; i < count; i++) {
        all = hull(all, isnan(low[i]) ? ANY : (Interval){low[i], high[i]});
    }
    return count > 0 ? all : (Interval){0, 0};
}

static Interval times(Interval a, Interval b)
{
    double corners[] = {chain(a.low, b.low), chain(a.low, b.high), chain(a.high, b.low),
                        chain(a.high, b.high)};
    return hull_of(corners, corners, 4);
}

static Interval reciprocal(Interval a)
{
    if (a.low < 0 && a.high > 0) {
        return ANY;
    }
    return a.low >= 0 ? (Interval){1 / fabs(a.high), 1 / fabs(a.low)}
                      : (Interval){-1 / fabs(a.high), -1 / fabs(a.low)};
}

static double value_at(Function function, double x)
{
    double y = 0;
    function_values(function, &(Arguments){1, &x, NULL, NULL, true}, &y);
    return y;
}

static Interval of_function(Function function, Interval a, Interval b)
{
    switch (function) {
    case FUNCTION_ADD:
        return (Interval){a.low + b.low, a.high + b.high};
    case FUNCTION_SUBTRACT:
        return (Interval){a.low - b.high, a.high - b.low};
    case FUNCTION_NEGATE:
        return (Interval){-a.high, -a.low};
    case FUNCTION_MULTIPLY:
        return times(a, b);
    case FUNCTION_DIVIDE:
        return times(a, reciprocal(b));
    case FUNCTION_POWER:
        return (Interval){a.low >= 0 ? 0 : -INFINITY, INFINITY};
    case FUNCTION_MAXIMUM:
    case FUNCTION_LOGADDEXP:
        return (Interval){larger(a.low, b.low), INFINITY};
    case FUNCTION_MINIMUM:
        return (Interval){-INFINITY, lesser(a.high, b.high)};
    case FUNCTION_LENGTH:
    case FUNCTION_SQRT:
        return (Interval){sqrt(larger(0, a.low)), INFINITY};
    default:
        break;
    }
    if (is_increasing(function)) {
        return (Interval){value_at(function, a.low), value_at(function, a.high)};
    }
    return is_bowl(function) ? (Interval){0, INFINITY} : ANY;
}

static Interval of_term(const Term *terms, const Term *term, const Model *model,
                        const Interval *intervals)
{
    Interval a = intervals[term->a];
    Interval b = intervals[term->b];
    double count = (double)operation_input_count(terms, term);
    switch (term->kind) {
    case TERM_VARIABLE: {
        ptrdiff_t offset = term->views[0].offset;
        return offset < 0
                   ? ANY
                   : hull_of(&model->lower[offset], &model->upper[offset], shape_size(term->shape));
    }
    case TERM_STACK:
        a = intervals[term->list[0]];
        for (size_t k = 1; k < term->list_size; k++) {
            a = hull(a, intervals[term->list[k]]);
        }
        return a;
    case TERM_SUM:
        return term->function == FUNCTION_ADD ? times(a, (Interval){count, count})
                                              : of_function(term->function, a, a);
    case TERM_CUMSUM:
    case TERM_GROUP_SUM:
        return times(a, (Interval){1, (double)terms[term->a].shape.rows});
    case TERM_PRODUCT:
        return times(times(a, b), (Interval){count / 2, count / 2});
    case TERM_FUNCTION:
        return of_function(term->function, a, b);
    default:
        return a;
    }
}

static bool read_constant_operands(Graph *graph, TermId id, Interval *intervals, bool *is_read,
                                   Error *error)
{
    for (size_t k = 0; k < term_operand_count(&graph->terms[id]); k++) {
        TermId operand = term_operand(&graph->terms[id], k);
        if (graph->terms[operand].varies || is_read[operand]) {
            continue;
        }
        const double *values = graph_values(graph, operand, error);
        if (values == NULL) {
            return false;
        }
        intervals[operand] = hull_of(values, values, shape_size(graph_shape(graph, operand)));
        is_read[operand] = true;
    }
    return true;
}

Interval *monotone_intervals(Graph *graph, const Model *model, Error *error)
{
    Interval *intervals = memory_new(graph->term_count, sizeof *intervals);
    bool *is_read = memory_new(graph->term_count, sizeof *is_read);
    bool ok = true;
    for (TermId id = 1; ok && id < graph->term_count; id++) {
        const Term *term = &graph->terms[id];
        if (!term->varies || !term->is_live) {
            continue;
        }
        ok = read_constant_operands(graph, id, intervals, is_read, error);
        Interval found = of_term(graph->terms, term, model, intervals);
        found.low = isnan(found.low) ? -INFINITY : found.low;
        found.high = isnan(found.high) ? INFINITY : found.high;
        found.low = term->is_nonnegative ? larger(0, found.low) : found.low;
        intervals[id] = found;
    }
    free(is_read);
    if (!ok) {
        free(intervals);
        return NULL;
    }
    return intervals;
}

/* Pushes */

static const Interval RISING = {1, 1};
static const Interval FALLING = {-1, -1};

static Interval slope_of_signed_power(size_t k, Interval exponent)
{
    return k == 0 && exponent.low > 0 ? RISING : ANY;
}

static Interval slope_of_xlogy(size_t k, Interval a, Interval b)
{
    return k == 0 ? (Interval){b.low - 1, b.high - 1} : b.low < 0 ? ANY : a;
}

/* Holds the signs that the derivative by operand k can have. */
static Interval slope(const Term *term, size_t k, Interval a, Interval b)
{
    if (term->kind != TERM_FUNCTION) {
        return term->kind == TERM_PRODUCT ? (k == 0 ? b : a) : RISING;
    }
    switch (term->function) {
    case FUNCTION_ADD:
    case FUNCTION_MAXIMUM:
    case FUNCTION_MINIMUM:
    case FUNCTION_LOGADDEXP:
        return RISING;
    case FUNCTION_XLOGY:
        return slope_of_xlogy(k, a, b);
    case FUNCTION_SIGNED_POWER:
        return slope_of_signed_power(k, b);
    case FUNCTION_SUBTRACT:
        return k == 0 ? RISING : FALLING;
    case FUNCTION_NEGATE:
    case FUNCTION_ACOS:
        return FALLING;
    case FUNCTION_MULTIPLY:
        return k == 0 ? b : a;
    case FUNCTION_DIVIDE:
        return k == 0 || (b.low < 0 && b.high > 0) ? b : times(a, FALLING);
    case FUNCTION_POWER:
        return a.low < 0 ? ANY : k == 0 ? b : (Interval){a.low - 1, a.high - 1};
    default:
        return is_increasing(term->function) ? RISING : is_bowl(term->function) ? a : ANY;
    }
}

/* The edge of a domain acts as a constraint on the argument: in log(abs(x) - 1) <= 0, a helper
 * above abs(x) would let x into the gap where the user's expression has no value. */
static Push push_of_domain(const Term *term, Interval a)
{
    switch (term->kind == TERM_FUNCTION ? term->function : FUNCTION_ADD) {
    case FUNCTION_LOG:
    case FUNCTION_SQRT:
        return a.low < 0 ? PUSH_UP : 0;
    case FUNCTION_LOG1P:
        return a.low < -1 ? PUSH_UP : 0;
    case FUNCTION_ASIN:
    case FUNCTION_ACOS:
        return (a.low < -1 ? PUSH_UP : 0) | (a.high > 1 ? PUSH_DOWN : 0);
    default:
        return 0; /* the others have no edge, or a slope of both signs beside it */
    }
}

void monotone_push_domains(const Graph *graph, const Interval *intervals, uint8_t *pushes)
{
    for (size_t id = 1; id < graph->term_count; id++) {
        const Term *term = &graph->terms[id];
        if (term->is_live && term->varies) {
            pushes[term->a] |= (uint8_t)push_of_domain(term, intervals[term->a]);
        }
    }
}

void monotone_spread(const Graph *graph, const Interval *intervals, uint8_t *pushes)
{
    for (size_t id = graph->term_count; id-- > 1;) {
        const Term *term = &graph->terms[id];
        for (size_t k = 0; pushes[id] != 0 && term->varies && k < term_operand_count(term); k++) {
            Interval signs = slope(term, k, intervals[term->a], intervals[term->b]);
            pushes[term_operand(term, k)] |=
                (uint8_t)((signs.high > 0 ? pushes[id] : 0) |
                          (signs.low < 0 ? push_reversed(pushes[id]) : 0));
        }
    }
}
