#include "model/shape.h"

#include "base/simd.h"
#include "model/problem.h"
#include "model/range.h"

#include <stdio.h>

ShapeText shape_describe(Shape shape)
{
    ShapeText words = {"a scalar"};
    if (shape.rank == 1) {
        snprintf(words.text, sizeof words.text, "a vector of %zu", shape.rows);
    } else if (shape.rank == 2) {
        snprintf(words.text, sizeof words.text, "a %zu by %zu matrix", shape.rows, shape.columns);
    }
    return words;
}

ShapeText shape_subscript(Shape shape, size_t index)
{
    ShapeText words = {""};
    if (shape.rank == 1) {
        snprintf(words.text, sizeof words.text, "[%zu]", index);
    } else if (shape.rank == 2) {
        snprintf(words.text, sizeof words.text, "[%zu, %zu]", index / shape.columns,
                 index % shape.columns);
    }
    return words;
}

bool shape_check_size(Shape shape, Error *error)
{
    if (shape.rows > TENSOR_SIZE_LIMIT || shape.columns > TENSOR_SIZE_LIMIT ||
        (uint64_t)shape.rows * shape.columns > TENSOR_SIZE_LIMIT) {
        return error_set(error, "%s is past the limit of %d elements in one array",
                         shape_describe(shape).text, TENSOR_SIZE_LIMIT);
    }
    return true;
}

/* Broadcasting lines up the last axes, so a vector counts as one row. */
static Shape as_matrix(Shape shape)
{
    return shape.rank == 1 ? shape_matrix(1, shape.rows) : shape;
}

static bool broadcast_extent(size_t a, size_t b, size_t *result)
{
    *result = a == 1 ? b : a;
    return a == b || a == 1 || b == 1;
}

bool shape_broadcast(Shape a, Shape b, Shape *result)
{
    Shape both = {.rank = a.rank > b.rank ? a.rank : b.rank};
    if (!broadcast_extent(as_matrix(a).rows, as_matrix(b).rows, &both.rows) ||
        !broadcast_extent(as_matrix(a).columns, as_matrix(b).columns, &both.columns)) {
        return false;
    }
    *result = both.rank == 1 ? shape_vector(both.columns) : both;
    return true;
}

/* TENSOR_SIZE_LIMIT keeps every offset, step and extent within 32 bits. */
View view_line(ptrdiff_t offset, ptrdiff_t step)
{
    return (View){.offset = (int32_t)offset, .column_step = (int32_t)step};
}

View view_grid(ptrdiff_t offset, size_t rows, size_t columns, ptrdiff_t row_step,
               ptrdiff_t column_step)
{
    if (rows * columns <= 1) {
        return view_line(rows * columns == 0 ? 0 : offset, 1);
    }
    if (columns == 1) {
        return view_line(offset, row_step);
    }
    if (rows == 1 || row_step == (ptrdiff_t)columns * column_step) {
        return view_line(offset, column_step);
    }
    return (View){(int32_t)offset, (int32_t)row_step, (int32_t)column_step, (uint32_t)columns};
}

View view_broadcast(Shape from, Shape to)
{
    from = as_matrix(from);
    to = as_matrix(to);
    return view_grid(0, to.rows, to.columns, from.rows == 1 ? 0 : (ptrdiff_t)from.columns,
                     from.columns == 1 ? 0 : 1);
}

/* A place in a view, which moves on without dividing. */
typedef struct {
    ptrdiff_t index;
    size_t left_in_row;
} Walk;

static Walk walk_from(View view, size_t i)
{
    if (view.columns == 0) {
        return (Walk){view.offset + (ptrdiff_t)i * view.column_step, SIZE_MAX};
    }
    size_t row = i / view.columns;
    size_t column = i % view.columns;
    return (Walk){view.offset + (ptrdiff_t)row * view.row_step +
                      (ptrdiff_t)column * view.column_step,
                  view.columns - column};
}

static inline void walk_on(View view, Walk *walk)
{
    walk->index += view.column_step;
    if (--walk->left_in_row == 0) {
        walk->index += view.row_step - (ptrdiff_t)view.columns * view.column_step;
        walk->left_in_row = view.columns;
    }
}

size_t view_index(View view, size_t i)
{
    return (size_t)walk_from(view, i).index;
}

/* The i below `count` for which low <= i * step <= high. */
static Range multiples_between(ptrdiff_t low, ptrdiff_t high, ptrdiff_t step, size_t count)
{
    ptrdiff_t least = step < 0 ? -high : low;
    ptrdiff_t most = step < 0 ? -low : high;
    ptrdiff_t stride = step < 0 ? -step : step;
    if (most < 0 || stride == 0) {
        return (Range){0, least <= 0 && most >= 0 ? count : 0};
    }
    least = least < 0 ? 0 : least;
    if (stride > 1) {
        least = (least + stride - 1) / stride;
        most /= stride;
    }
    return range_overlap((Range){(size_t)least, (size_t)most + 1}, (Range){0, count});
}

Range view_readers(View view, size_t size, Range elements)
{
    if (range_is_empty(elements)) {
        return (Range){0, 0};
    }
    ptrdiff_t low = (ptrdiff_t)elements.begin - view.offset;
    ptrdiff_t high = (ptrdiff_t)elements.end - 1 - view.offset;
    if (view.columns == 0) {
        return multiples_between(low, high, view.column_step, size);
    }
    ptrdiff_t span = ((ptrdiff_t)view.columns - 1) * view.column_step;
    Range rows = multiples_between(span > 0 ? low - span : low, span < 0 ? high - span : high,
                                   view.row_step, size / view.columns);
    return range_times(rows, view.columns);
}

/* Whether each row of the view is the same run of the array, as for a bias added to a matrix. */
static bool repeats_a_row(View view)
{
    return view.columns != 0 && view.row_step == 0 && view.column_step == 1;
}

static size_t fewer(size_t a, size_t b)
{
    return a < b ? a : b;
}

/* Writes one period, and then doubles what is written. */
static void read_repeated_row(View view, const double *array, Range range, double *out)
{
    size_t count = range_size(range);
    Walk walk = walk_from(view, range.begin);
    size_t head = fewer(walk.left_in_row, count);
    size_t done = fewer(view.columns, count);
    vector_copy(out, array + walk.index, head);
    vector_copy(out + head, array + view.offset, done - head);
    for (; done < count; done *= 2) {
        vector_copy(out + done, out, fewer(done, count - done));
    }
}

SIMD_KERNEL static void add_to_repeated_row(View view, double *restrict array, Range range,
                                            const double *restrict terms)
{
    size_t count = range_size(range);
    Walk walk = walk_from(view, range.begin);
    for (size_t done = 0; done < count;) {
        size_t run = fewer(walk.left_in_row, count - done);
        double *sums = array + walk.index;
        for (size_t i = 0; i < run; i++) {
            sums[i] += terms[done + i];
        }
        done += run;
        walk = (Walk){view.offset, view.columns};
    }
}

void view_read(View view, const double *array, Range range, double *out)
{
    if (view.columns == 0 && view.column_step == 0) {
        vector_fill(out, array[view.offset], range_size(range));
        return;
    }
    if (repeats_a_row(view)) {
        read_repeated_row(view, array, range, out);
        return;
    }
    Walk walk = walk_from(view, range.begin);
    for (size_t i = 0; i < range.end - range.begin; i++) {
        out[i] = array[walk.index];
        walk_on(view, &walk);
    }
}

void view_add(View view, double *array, Range range, const double *terms)
{
    size_t count = range.end - range.begin;
    if (view.columns == 0 && view.column_step == 0) {
        array[view.offset] += simd_sum(terms, count);
        return;
    }
    if (repeats_a_row(view)) {
        add_to_repeated_row(view, array, range, terms);
        return;
    }
    Walk walk = walk_from(view, range.begin);
    for (size_t i = 0; i < count; i++) {
        array[walk.index] += terms[i];
        walk_on(view, &walk);
    }
}
