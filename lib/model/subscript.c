#include "model/subscript.h"

#include "base/memory.h"
#include "model/algebra.h"

/* The positions that a subscript picks on an axis: those in `indices`, or else evenly spaced. */
typedef struct {
    Shape shape;
    const double *indices;
    ptrdiff_t first;
    ptrdiff_t step;
    bool is_slice;
    size_t extent; /* of the axis */
} Selection;

const double *subscript_whole_numbers(Graph *graph, TermId id, const char *role, Error *error)
{
    if (graph->terms[id].varies) {
        error_set(error, "%s cannot depend on a variable; use numbers or parameters", role);
        return NULL;
    }
    const double *values = graph_values(graph, id, error);
    for (size_t i = 0; values != NULL && i < shape_size(graph_shape(graph, id)); i++) {
        if (!isfinite(values[i]) || values[i] != floor(values[i])) {
            error_set(error, "%s must be a whole number, not %.15g", role, values[i]);
            return NULL;
        }
    }
    return values;
}

bool subscript_whole_number(Graph *graph, TermId id, const char *role, double *number, Error *error)
{
    if (graph_shape(graph, id).rank != 0) {
        return error_set(error, "%s must be one number, not %s", role,
                         shape_describe(graph_shape(graph, id)).text);
    }
    const double *values = subscript_whole_numbers(graph, id, role, error);
    if (values == NULL) {
        return false;
    }
    *number = values[0];
    return true;
}

/* Leaves *bound alone if the slice has none. A bound beyond the axis is cut back, as in Python. */
static bool read_bound(Graph *graph, TermId id, double extent, double step, double *bound,
                       Error *error)
{
    if (id == NO_TERM) {
        return true;
    }
    if (!subscript_whole_number(graph, id, "the bound of a slice", bound, error)) {
        return false;
    }
    double lowest = step > 0 ? 0 : -1;
    *bound = clamp(*bound < 0 ? *bound + extent : *bound, lowest, extent + lowest);
    return true;
}

static bool select_slice(Graph *graph, Subscript slice, Selection *selection, Error *error)
{
    double extent = (double)selection->extent;
    double step = 1;
    if (slice.step != NO_TERM &&
        !subscript_whole_number(graph, slice.step, "the step of a slice", &step, error)) {
        return false;
    }
    if (step == 0) {
        return error_set(error, "the step of a slice cannot be 0");
    }
    double start = step > 0 ? 0 : extent - 1;
    double stop = step > 0 ? extent : -1;
    if (!read_bound(graph, slice.start, extent, step, &start, error) ||
        !read_bound(graph, slice.stop, extent, step, &stop, error)) {
        return false;
    }
    size_t count = (size_t)larger(0, ceil((stop - start) / step));
    selection->is_slice = true;
    selection->shape = shape_vector(count);
    selection->first = (ptrdiff_t)start;
    selection->step = count > 1 ? (ptrdiff_t)step : 1;
    return true;
}

static size_t position_at(const Selection *selection, size_t i)
{
    if (selection->indices == NULL) {
        return (size_t)(selection->first + (ptrdiff_t)i * selection->step);
    }
    double index = selection->indices[i];
    return (size_t)(index < 0 ? index + (double)selection->extent : index);
}

static bool select_index(Graph *graph, TermId index, Selection *selection, Error *error)
{
    selection->shape = graph_shape(graph, index);
    selection->indices = subscript_whole_numbers(graph, index, "an index", error);
    if (selection->indices == NULL) {
        return false;
    }
    double extent = (double)selection->extent;
    for (size_t i = 0; i < shape_size(selection->shape); i++) {
        if (selection->indices[i] < -extent || selection->indices[i] >= extent) {
            return error_set(error,
                             "index %.15g is out of range for an axis of %zu; indices count from 0",
                             selection->indices[i], selection->extent);
        }
    }
    if (selection->shape.rank == 0) {
        selection->first = (ptrdiff_t)position_at(selection, 0);
        selection->indices = NULL;
    }
    return true;
}

/* Two arrays of indices are taken in pairs. With a slice, every row meets every column. */
static bool result_shape(const Selection *row, const Selection *column, Shape *shape, Error *error)
{
    if (!row->is_slice && !column->is_slice) {
        return shape_broadcast(row->shape, column->shape, shape) ||
               error_set(error, "the indices are taken in pairs, but here are %s and %s",
                         shape_describe(row->shape).text, shape_describe(column->shape).text);
    }
    *shape = (Shape){row->shape.rank + column->shape.rank, row->shape.rows, column->shape.rows};
    if (shape->rank == 1) {
        *shape = shape_vector(shape_size(*shape));
    }
    return shape->rank <= 2 ||
           error_set(error, "the result would have three axes, and the most is two");
}

static TermId gather(Graph *graph, TermId a, const Selection *row, const Selection *column,
                     Shape shape, Error *error)
{
    size_t size = shape_size(shape);
    if (!shape_check_size(shape, error) || !graph_reserve(graph, size / 2, error)) {
        return NO_TERM;
    }
    View rows = view_grid(0, row->shape.rows, column->shape.rows, 1, 0);
    View columns = view_grid(0, row->shape.rows, column->shape.rows, 0, 1);
    if (!row->is_slice && !column->is_slice) {
        rows = view_broadcast(row->shape, shape);
        columns = view_broadcast(column->shape, shape);
    }
    Term term = {.kind = TERM_GATHER, .a = a, .shape = shape, .list_size = (uint32_t)size};
    term.is_nonnegative = graph->terms[a].is_nonnegative;
    term.list = memory_new(size, sizeof *term.list);
    for (size_t i = 0; i < size; i++) {
        term.list[i] = (uint32_t)(position_at(row, view_index(rows, i)) * column->extent +
                                  position_at(column, view_index(columns, i)));
    }
    return graph_add(graph, term, error);
}

TermId subscript_apply(Graph *graph, TermId a, const Subscript *subscripts, size_t count,
                       Error *error)
{
    Shape whole = graph_shape(graph, a);
    if (count > whole.rank) {
        error_set(error, "%s takes %s", shape_describe(whole).text,
                  whole.rank == 0 ? "no index; declare a `shape` to make it an array"
                                  : "one index, not two");
        return NO_TERM;
    }
    /* A vector is read as the one column of a matrix. */
    Selection axes[2] = {{.extent = whole.rows},
                         {.extent = whole.columns, .shape = shape_scalar()}};
    for (size_t k = 0; k < whole.rank && k < 2; k++) {
        Subscript subscript = k < count ? subscripts[k] : (Subscript){0};
        if (subscript.index != NO_TERM ? !select_index(graph, subscript.index, &axes[k], error)
                                       : !select_slice(graph, subscript, &axes[k], error)) {
            return NO_TERM;
        }
    }
    Shape shape = {0};
    if (!result_shape(&axes[0], &axes[1], &shape, error)) {
        return NO_TERM;
    }
    if (axes[0].indices != NULL || axes[1].indices != NULL) {
        return gather(graph, a, &axes[0], &axes[1], shape, error);
    }
    ptrdiff_t width = (ptrdiff_t)whole.columns;
    View view = view_grid(axes[0].first * width + axes[1].first, axes[0].shape.rows,
                          axes[1].shape.rows, axes[0].step * width, axes[1].step);
    return algebra_view(graph, a, shape, view, error);
}
