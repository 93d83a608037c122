#include "model/arrange.h"

#include "base/memory.h"
#include "model/problem.h"
#include "model/subscript.h"

#include <stdlib.h>

static TermId flatten(Graph *graph, TermId a, Error *error)
{
    Shape flat = shape_vector(shape_size(graph_shape(graph, a)));
    return algebra_view(graph, a, flat, view_line(0, 1), error);
}

static bool check_joinable(Shape first, Shape shape, Axis axis, Error *error)
{
    bool fits = axis == AXIS_1 ? first.rows == shape.rows : first.columns == shape.columns;
    return (fits && (first.rank == 2) == (shape.rank == 2)) ||
           error_set(error,
                     "cannot concatenate %s and %s; give it vectors, or matrices with as many %s",
                     shape_describe(first).text, shape_describe(shape).text,
                     axis == AXIS_1 ? "rows" : "columns");
}

TermId arrange_concatenate(Graph *graph, const TermId *items, size_t count, Axis axis, Error *error)
{
    Term term = {.kind = TERM_STACK, .list_size = (uint32_t)count, .is_ragged = true};
    term.list = memory_new(2 * count + 1, sizeof *term.list);
    term.is_nonnegative = true;
    size_t rows = 0;
    for (size_t k = 0; k < count; k++) {
        bool ok =
            check_joinable(graph_shape(graph, items[0]), graph_shape(graph, items[k]), axis, error);
        term.list[k] = ok && axis == AXIS_1 ? algebra_transpose(graph, items[k], error) : items[k];
        Shape item = graph_shape(graph, term.list[k]);
        rows += item.rows;
        term.shape = item.rank == 2 ? shape_matrix(rows, item.columns) : shape_vector(rows);
        if (!ok || term.list[k] == NO_TERM || !shape_check_size(term.shape, error)) {
            free(term.list);
            return NO_TERM;
        }
        term.list[count + k + 1] = (uint32_t)shape_size(term.shape);
        term.is_nonnegative = term.is_nonnegative && graph->terms[items[k]].is_nonnegative;
    }
    TermId joined = graph_add(graph, term, error);
    return axis == AXIS_1 ? algebra_transpose(graph, joined, error) : joined;
}

TermId arrange_reshape(Graph *graph, TermId a, TermId extents, Error *error)
{
    Shape given = graph_shape(graph, extents);
    if (given.rank == 2 || given.rows < 1 || given.rows > 2) {
        error_set(error, "the shape for `reshape` must be [rows, columns] or one length, not %s",
                  shape_describe(given).text);
        return NO_TERM;
    }
    const double *numbers = subscript_whole_numbers(graph, extents, "a length", error);
    if (numbers == NULL) {
        return NO_TERM;
    }
    double size = (double)shape_size(graph_shape(graph, a));
    double columns = given.rows == 2 ? numbers[1] : 1;
    double rows = numbers[0] == -1 && columns > 0 ? floor(size / columns) : numbers[0];
    columns = columns == -1 && rows > 0 ? floor(size / rows) : columns;
    if (lesser(rows, columns) < 0 || larger(rows, columns) > TENSOR_SIZE_LIMIT ||
        rows * columns != size) {
        error_set(error,
                  "cannot reshape %s so; the lengths must multiply to %.0f, and one may be -1 for "
                  "what is left",
                  shape_describe(graph_shape(graph, a)).text, size);
        return NO_TERM;
    }
    Shape shape = {(unsigned)given.rows, (size_t)rows, (size_t)columns};
    return algebra_view(graph, a, shape, view_line(0, 1), error);
}

/* The array in a form in which the axis is the first. */
static TermId axis_first(Graph *graph, TermId a, Axis axis, Error *error)
{
    if (axis == AXIS_ALL) {
        return flatten(graph, a, error);
    }
    return axis == AXIS_1 ? algebra_transpose(graph, a, error) : a;
}

TermId arrange_cumsum(Graph *graph, TermId a, Axis axis, Error *error)
{
    if ((a = axis_first(graph, a, axis, error)) == NO_TERM) {
        return NO_TERM;
    }
    Term term = {.kind = TERM_CUMSUM, .a = a, .shape = graph_shape(graph, a)};
    term.is_nonnegative = graph->terms[a].is_nonnegative;
    TermId sums = graph_add(graph, term, error);
    return axis == AXIS_1 ? algebra_transpose(graph, sums, error) : sums;
}

typedef struct {
    double group;
    uint32_t row;
} Member;

static int compare_members(const void *first, const void *second)
{
    const Member *a = first;
    const Member *b = second;
    return a->group != b->group ? (a->group > b->group) - (a->group < b->group)
                                : (a->row > b->row) - (a->row < b->row);
}

static const double *read_groups(Graph *graph, Shape summed, TermId group, Error *error)
{
    if (graph->terms[group].varies) {
        error_set(error, "the groups of `group_sum` cannot depend on a variable; use a parameter");
        return NULL;
    }
    if (summed.rank == 0 || !shape_equal(graph_shape(graph, group), shape_vector(summed.rows))) {
        error_set(error,
                  "`group_sum` takes an array and a vector with the group of each of its rows, but "
                  "here are %s and %s",
                  shape_describe(summed).text, shape_describe(graph_shape(graph, group)).text);
        return NULL;
    }
    const double *groups = graph_values(graph, group, error);
    for (size_t i = 0; groups != NULL && i < summed.rows; i++) {
        if (isnan(groups[i])) {
            error_set(error, "the group of row %zu is not a number; correct the expression", i);
            return NULL;
        }
    }
    return groups;
}

TermId arrange_group_sum(Graph *graph, TermId a, TermId group, Error *error)
{
    Term term = {.kind = TERM_GROUP_SUM, .a = a, .shape = graph_shape(graph, a)};
    size_t rows = term.shape.rows;
    const double *groups = read_groups(graph, term.shape, group, error);
    if (groups == NULL || !graph_reserve(graph, rows, error)) {
        return NO_TERM;
    }
    Member *members = memory_new(rows, sizeof *members);
    for (size_t i = 0; i < rows; i++) {
        members[i] = (Member){groups[i], (uint32_t)i};
    }
    qsort(members, rows, sizeof *members, compare_members);
    term.list = memory_new(2 * rows + 1, sizeof *term.list);
    size_t count = 0;
    for (size_t i = 0; i < rows; i++) {
        if (i == 0 || members[i].group != members[i - 1].group) {
            term.list[count++] = (uint32_t)i;
        }
    }
    term.list[count] = (uint32_t)rows;
    for (size_t i = 0; i < rows; i++) {
        term.list[count + 1 + i] = members[i].row;
    }
    free(members);
    term.shape.rows = count;
    term.list_size = (uint32_t)(count + 1 + rows);
    term.is_nonnegative = graph->terms[a].is_nonnegative;
    return graph_add(graph, term, error);
}

/* Joins halves by log(exp(a) + exp(b)) until one row is left. No step can overflow, and each is
 * smooth, as a shift by the largest element would not be. */
TermId arrange_logsumexp(Graph *graph, TermId a, Axis axis, Error *error)
{
    if ((a = axis_first(graph, a, axis, error)) == NO_TERM) {
        return NO_TERM;
    }
    Shape whole = graph_shape(graph, a);
    Shape row = whole.rank == 2 ? shape_vector(whole.columns) : shape_scalar();
    if (whole.rows == 0) {
        error_set(error, "`logsumexp` of no elements is not finite");
        return NO_TERM;
    }
    TermId result = NO_TERM;
    for (size_t rows = whole.rows; rows > 0; rows /= 2) {
        if (rows % 2 == 1) {
            View view = view_line((ptrdiff_t)((rows - 1) * whole.columns), 1);
            TermId last = algebra_view(graph, a, row, view, error);
            result = result == NO_TERM
                         ? last
                         : algebra_binary(graph, FUNCTION_LOGADDEXP, result, last, error);
            if (result == NO_TERM) {
                return NO_TERM;
            }
        }
        if (rows > 1) {
            Shape half = shape_vector(rows / 2 * whole.columns);
            TermId front = algebra_view(graph, a, half, view_line(0, 1), error);
            TermId back = algebra_view(graph, a, half, view_line((ptrdiff_t)half.rows, 1), error);
            a = algebra_binary(graph, FUNCTION_LOGADDEXP, front, back, error);
        }
    }
    return result;
}
