/* Shapes as NumPy treats them, and views: the regular walks over an array that serve for slices,
 * transposes, broadcasting and sums without a table of indices. */
#ifndef ASYMM_MODEL_SHAPE_H
#define ASYMM_MODEL_SHAPE_H

#include "model/model.h"

static inline Shape shape_scalar(void)
{
    return (Shape){0, 1, 1};
}

static inline Shape shape_vector(size_t size)
{
    return (Shape){1, size, 1};
}

static inline Shape shape_matrix(size_t rows, size_t columns)
{
    return (Shape){2, rows, columns};
}

static inline bool shape_equal(Shape a, Shape b)
{
    return a.rank == b.rank && a.rows == b.rows && a.columns == b.columns;
}

/* Returned by value, so that a call can stand in the arguments of a message. */
typedef struct {
    char text[64];
} ShapeText;

/* "a scalar", "a vector of 3" or "a 2 by 3 matrix". */
ShapeText shape_describe(Shape shape);
/* "", "[2]" or "[0, 1]". */
ShapeText shape_subscript(Shape shape, size_t index);

/* Fails for a shape past TENSOR_SIZE_LIMIT, also one whose size overflows. */
bool shape_check_size(Shape shape, Error *error);
/* False if the two do not broadcast. */
bool shape_broadcast(Shape a, Shape b, Shape *result);

/* Element i of the view is element offset + i / columns * row_step + i % columns * column_step of
 * the array. `columns` is 0 when one step serves throughout: then it is offset + i * column_step.
 */
typedef struct {
    int32_t offset;
    int32_t row_step;
    int32_t column_step;
    uint32_t columns;
} View;

View view_line(ptrdiff_t offset, ptrdiff_t step);
View view_grid(ptrdiff_t offset, size_t rows, size_t columns, ptrdiff_t row_step,
               ptrdiff_t column_step);
/* An array of shape `from` seen in the shape `to`, to which it must broadcast. */
View view_broadcast(Shape from, Shape to);

static inline bool view_is_contiguous(View view)
{
    return view.columns == 0 && view.column_step == 1;
}

size_t view_index(View view, size_t i);
/* A range that holds all those of the view's `size` elements that lie in `elements` of the array.
 */
Range view_readers(View view, size_t size, Range elements);
/* Copies the elements `range` of the view to out[0 ..]. */
void view_read(View view, const double *array, Range range, double *out);
/* Adds terms[0 ..] to the elements `range` of the view. */
void view_add(View view, double *array, Range range, const double *terms);

#endif
