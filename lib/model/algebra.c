#include "model/algebra.h"

#include "model/operation.h"

#include <stdlib.h>

TermId algebra_number(Graph *graph, double number, Error *error)
{
    return graph_constant(graph, shape_scalar(), &number, error);
}

static bool is_nonnegative(const Graph *graph, Function function, TermId a, TermId b)
{
    bool of_a = graph->terms[a].is_nonnegative;
    bool of_b = graph->terms[b].is_nonnegative;
    switch (function) {
    case FUNCTION_SQUARE:
        return true;
    case FUNCTION_ADD:
    case FUNCTION_DIVIDE:
        return of_a && of_b;
    case FUNCTION_MULTIPLY:
        return a == b || (of_a && of_b);
    default:
        return false;
    }
}

TermId algebra_unary(Graph *graph, Function function, TermId a, Error *error)
{
    if (a == NO_TERM) {
        return NO_TERM;
    }
    const Term *operand = &graph->terms[a];
    if (function == FUNCTION_SQUARE && operand->kind == TERM_FUNCTION &&
        operand->function == FUNCTION_LENGTH) {
        return operand->a; /* norm(x)^2 is smooth at 0, and keeps its curvature there */
    }
    if (function == FUNCTION_SQUARE && operand->kind == TERM_FUNCTION &&
        operand->function == FUNCTION_ABS) {
        a = operand->a;
    }
    if (function == FUNCTION_SQRT && operand->is_nonnegative) {
        function = FUNCTION_LENGTH;
    }
    /* Room for a helper, which as an operand must come before the norm. */
    if (function == FUNCTION_LENGTH && graph->terms[a].varies &&
        graph_unique_constant(graph, shape_scalar(), &(const double){0}, error) == NO_TERM) {
        return NO_TERM;
    }
    Term term = {.kind = TERM_FUNCTION, .function = function, .a = a, .views = {view_line(0, 1)}};
    term.shape = graph_shape(graph, a);
    term.is_nonnegative = is_nonnegative(graph, function, a, NO_TERM);
    return graph_add(graph, term, error);
}

static bool is_number(const Graph *graph, TermId id, double number)
{
    const Term *term = &graph->terms[id];
    return term->kind == TERM_CONSTANT && term->shape.rank == 0 && term->values[0] == number;
}

static bool is_function(const Graph *graph, TermId id, Function function)
{
    return graph->terms[id].kind == TERM_FUNCTION && graph->terms[id].function == function;
}

/* Factors are sought no deeper than people write them, which keeps long products quick. */
enum { FACTOR_DEPTH = 4 };

/* How many of a term's first operands it is proportional to. */
static size_t factor_count(const Graph *graph, TermId id, unsigned depth)
{
    if (depth == FACTOR_DEPTH) {
        return 0;
    }
    if (is_function(graph, id, FUNCTION_MULTIPLY)) {
        return 2;
    }
    return is_function(graph, id, FUNCTION_NEGATE) || is_function(graph, id, FUNCTION_DIVIDE);
}

static bool has_factor(const Graph *graph, TermId id, TermId factor, unsigned depth)
{
    bool is_found = id == factor;
    for (size_t k = 0; !is_found && k < factor_count(graph, id, depth); k++) {
        is_found = has_factor(graph, term_operand(&graph->terms[id], k), factor, depth + 1);
    }
    return is_found;
}

/* A factor abs(x) of the term where x is one of `other`, or NO_TERM. Their product has no kink. */
static TermId find_size(const Graph *graph, TermId id, TermId other, unsigned depth)
{
    const Term *term = &graph->terms[id];
    bool is_size = is_function(graph, id, FUNCTION_ABS) && has_factor(graph, other, term->a, 0);
    TermId found = is_size ? id : NO_TERM;
    for (size_t k = 0; found == NO_TERM && k < factor_count(graph, id, depth); k++) {
        found = find_size(graph, term_operand(term, k), other, depth + 1);
    }
    return found;
}

static TermId binary(Graph *graph, Function function, TermId a, TermId b, Error *error)
{
    if (a == NO_TERM || b == NO_TERM) {
        return NO_TERM;
    }
    Term term = {.kind = TERM_FUNCTION, .function = function, .a = a, .b = b};
    if (!shape_broadcast(graph_shape(graph, a), graph_shape(graph, b), &term.shape)) {
        error_set(error,
                  "the shapes do not match: %s and %s; element by element, the last axes must be "
                  "equal or 1%s",
                  shape_describe(graph_shape(graph, a)).text,
                  shape_describe(graph_shape(graph, b)).text,
                  function == FUNCTION_MULTIPLY ? " (a matrix product is written @)" : "");
        return NO_TERM;
    }
    if ((function == FUNCTION_ADD || function == FUNCTION_MULTIPLY) && b < a) {
        term.a = b; /* so that a*b and b*a are one term */
        term.b = a;
    }
    term.views[0] = view_broadcast(graph_shape(graph, term.a), term.shape);
    term.views[1] = view_broadcast(graph_shape(graph, term.b), term.shape);
    term.is_nonnegative = is_nonnegative(graph, function, a, b);
    return graph_add(graph, term, error);
}

static TermId replace_factor(Graph *graph, TermId id, TermId factor, TermId by, unsigned depth,
                             Error *error)
{
    if (id == factor) {
        return by;
    }
    Function function = graph->terms[id].function;
    TermId sides[] = {graph->terms[id].a, graph->terms[id].b};
    size_t k = has_factor(graph, sides[0], factor, depth + 1) ? 0 : 1;
    sides[k] = replace_factor(graph, sides[k], factor, by, depth + 1, error);
    return function == FUNCTION_NEGATE ? algebra_unary(graph, function, sides[0], error)
                                       : binary(graph, function, sides[0], sides[1], error);
}

/* The product of `sized`, which has the factor `size`, and `other`. */
static TermId signed_square(Graph *graph, TermId sized, TermId size, TermId other, Error *error)
{
    TermId x = graph->terms[size].a;
    TermId square = binary(graph, FUNCTION_SIGNED_POWER, x, algebra_number(graph, 2, error), error);
    TermId left = replace_factor(graph, sized, size, square, 0, error);
    if (other == x) {
        return left;
    }
    TermId right = replace_factor(graph, other, x, algebra_number(graph, 1, error), 0, error);
    return binary(graph, FUNCTION_MULTIPLY, left, right, error);
}

TermId algebra_binary(Graph *graph, Function function, TermId a, TermId b, Error *error)
{
    if (a == NO_TERM || b == NO_TERM) {
        return NO_TERM;
    }
    if (function == FUNCTION_POWER && is_number(graph, b, 1)) {
        return a;
    }
    if (function == FUNCTION_POWER && is_number(graph, b, 2)) {
        return algebra_unary(graph, FUNCTION_SQUARE, a, error);
    }
    if (function == FUNCTION_POWER && is_number(graph, b, 0.5)) {
        return algebra_unary(graph, FUNCTION_SQRT, a, error);
    }
    const TermId sides[] = {a, b};
    Shape shape;
    for (size_t k = 0; function == FUNCTION_MULTIPLY && k < 2; k++) {
        TermId size = find_size(graph, sides[k], sides[1 - k], 0);
        if (size != NO_TERM &&
            shape_broadcast(graph_shape(graph, a), graph_shape(graph, b), &shape)) {
            return signed_square(graph, sides[k], size, sides[1 - k], error);
        }
    }
    return binary(graph, function, a, b, error);
}

TermId algebra_view(Graph *graph, TermId a, Shape shape, View view, Error *error)
{
    if (a == NO_TERM || (view_is_contiguous(view) && shape_equal(shape, graph_shape(graph, a)))) {
        return a;
    }
    Term term = {.kind = TERM_VIEW, .a = a, .shape = shape, .views = {view}};
    term.is_nonnegative = graph->terms[a].is_nonnegative;
    return graph_add(graph, term, error);
}

TermId algebra_transpose(Graph *graph, TermId a, Error *error)
{
    Shape shape = graph_shape(graph, a);
    if (shape.rank < 2) {
        return a;
    }
    View view = view_grid(0, shape.columns, shape.rows, 1, (ptrdiff_t)shape.columns);
    return algebra_view(graph, a, shape_matrix(shape.columns, shape.rows), view, error);
}

static bool check_items(const Graph *graph, const TermId *items, size_t count, Error *error)
{
    for (size_t k = 0; k < count; k++) {
        Shape first = graph_shape(graph, items[0]);
        Shape shape = graph_shape(graph, items[k]);
        if (shape.rank == 2) {
            return error_set(error,
                             "a list of matrices would have three axes, and the most is two");
        }
        if (!shape_equal(shape, first)) {
            return error_set(error,
                             "the items of a list must have one shape, but here are %s and %s",
                             shape_describe(first).text, shape_describe(shape).text);
        }
    }
    return true;
}

TermId algebra_list(Graph *graph, TermId *items, size_t count, Error *error)
{
    if (!check_items(graph, items, count, error)) {
        free(items);
        return NO_TERM;
    }
    Shape item = count > 0 ? graph_shape(graph, items[0]) : shape_scalar();
    Term term = {.kind = TERM_STACK, .list = items, .list_size = (uint32_t)count};
    term.shape = item.rank == 0 ? shape_vector(count) : shape_matrix(count, item.rows);
    term.is_nonnegative = true;
    for (size_t k = 0; k < count; k++) {
        term.is_nonnegative = term.is_nonnegative && graph->terms[items[k]].is_nonnegative;
    }
    return graph_add(graph, term, error);
}

static TermId product(Graph *graph, TermId a, TermId b, Extents extents, Shape shape, Error *error)
{
    Term term = {.kind = TERM_PRODUCT, .a = a, .b = b, .extents = extents, .shape = shape};
    term.is_nonnegative = (a == b && shape.rank == 0) ||
                          (graph->terms[a].is_nonnegative && graph->terms[b].is_nonnegative);
    return graph_add(graph, term, error);
}

TermId algebra_matmul(Graph *graph, TermId a, TermId b, Error *error)
{
    if (a == NO_TERM || b == NO_TERM) {
        return NO_TERM;
    }
    Shape left = graph_shape(graph, a);
    Shape right = graph_shape(graph, b);
    size_t rows = left.rank == 2 ? left.rows : 1;
    size_t inner = left.rank == 2 ? left.columns : left.rows;
    if (left.rank == 0 || right.rank == 0 || inner != right.rows) {
        error_set(error, "cannot take the matrix product of %s and %s; %s",
                  shape_describe(left).text, shape_describe(right).text,
                  left.rank == 0 || right.rank == 0
                      ? "multiply by a scalar with *"
                      : "the last axis of the first must equal the first axis of the second (.T "
                        "transposes)");
        return NO_TERM;
    }
    Shape shape = shape_matrix(rows, right.columns);
    if (left.rank == 1 || right.rank == 1) {
        shape = left.rank == right.rank ? shape_scalar() : shape_vector(rows * right.columns);
    }
    Extents extents = {(uint32_t)rows, (uint32_t)inner, (uint32_t)right.columns};
    return product(graph, a, b, extents, shape, error);
}

TermId algebra_dot(Graph *graph, TermId a, TermId b, Error *error)
{
    if (graph_shape(graph, a).rank == 0 || graph_shape(graph, b).rank == 0) {
        return algebra_binary(graph, FUNCTION_MULTIPLY, a, b, error);
    }
    return algebra_matmul(graph, a, b, error);
}

static Term reduction_of(const Graph *graph, TermId a, Axis axis)
{
    Shape shape = graph_shape(graph, a);
    Term term = {.kind = TERM_SUM, .a = a, .shape = shape_scalar(), .views = {view_line(0, 0)}};
    if (axis != AXIS_ALL) {
        term.shape = shape_vector(axis == AXIS_0 ? shape.columns : shape.rows);
        term.views[0] = view_grid(0, shape.rows, shape.columns, axis == AXIS_1, axis == AXIS_0);
    }
    return term;
}

TermId algebra_sum(Graph *graph, TermId a, Axis axis, Error *error)
{
    if (a == NO_TERM || graph_shape(graph, a).rank == 0) {
        return a;
    }
    Term term = reduction_of(graph, a, axis);
    term.is_nonnegative = graph->terms[a].is_nonnegative;
    return graph_add(graph, term, error);
}

static TermId extremum(Graph *graph, Function function, TermId a, Axis axis, Error *error)
{
    size_t size = shape_size(graph_shape(graph, a));
    Term term = reduction_of(graph, a, axis);
    term.function = function;
    if (size == 0) {
        error_set(error, "an empty array has no largest or least element");
        return NO_TERM;
    }
    if (graph_shape(graph, a).rank == 0) {
        return a;
    }
    if (graph->terms[a].varies) {
        return graph_add(graph, term, error);
    }
    const double *values = graph_values(graph, a, error);
    if (values == NULL) {
        return NO_TERM;
    }
    double *found = vector_new(shape_size(term.shape), 0);
    operation_extremum(&term, values, size, found);
    TermId id = graph_constant(graph, term.shape, found, error);
    free(found);
    return id;
}

TermId algebra_max(Graph *graph, TermId a, Axis axis, Error *error)
{
    return extremum(graph, FUNCTION_MAXIMUM, a, axis, error);
}

TermId algebra_min(Graph *graph, TermId a, Axis axis, Error *error)
{
    return extremum(graph, FUNCTION_MINIMUM, a, axis, error);
}

TermId algebra_mean(Graph *graph, TermId a, Axis axis, Error *error)
{
    Shape shape = graph_shape(graph, a);
    size_t count = shape_size(shape);
    if (axis != AXIS_ALL) {
        count = axis == AXIS_0 ? shape.rows : shape.columns;
    }
    TermId sum = algebra_sum(graph, a, axis, error);
    return algebra_binary(graph, FUNCTION_DIVIDE, sum, algebra_number(graph, (double)count, error),
                          error);
}

TermId algebra_sumsq(Graph *graph, TermId a, Axis axis, Error *error)
{
    Shape shape = graph_shape(graph, a);
    if (axis != AXIS_ALL || shape.rank == 0) {
        return algebra_sum(graph, algebra_unary(graph, FUNCTION_SQUARE, a, error), axis, error);
    }
    return product(graph, a, a, (Extents){1, (uint32_t)shape_size(shape), 1}, shape_scalar(),
                   error);
}

TermId algebra_norm(Graph *graph, TermId a, Axis axis, Error *error)
{
    return algebra_unary(graph, FUNCTION_LENGTH, algebra_sumsq(graph, a, axis, error), error);
}

static TermId run_of(Graph *graph, TermId a, size_t begin, Shape shape, Error *error)
{
    return algebra_view(graph, a, shape, view_line((ptrdiff_t)begin, 1), error);
}

/* Multiplies halves together until one element is left. The derivatives then need no division, and
 * are right where a factor is zero. */
TermId algebra_prod(Graph *graph, TermId a, Error *error)
{
    TermId result = algebra_number(graph, 1, error);
    for (size_t size = shape_size(graph_shape(graph, a)); size > 0; size /= 2) {
        if (size % 2 == 1) {
            TermId last = run_of(graph, a, size - 1, shape_scalar(), error);
            result = algebra_binary(graph, FUNCTION_MULTIPLY, result, last, error);
        }
        if (size > 1) {
            TermId front = run_of(graph, a, 0, shape_vector(size / 2), error);
            TermId back = run_of(graph, a, size / 2, shape_vector(size / 2), error);
            a = algebra_binary(graph, FUNCTION_MULTIPLY, front, back, error);
        }
    }
    return result;
}
