#include "model/matrix.h"

#include "base/blas.h"
#include "base/simd.h"
#include "model/elementwise.h"

enum { SMALLEST_FOR_BLAS = 64 }; /* multiplications */

/* The side of a square that is worth a call of BLAS, and of which three fit a small stack. */
enum { PATCH = 48 };

static uint32_t row_step(Factor factor)
{
    return factor.is_transposed ? 1 : factor.stride;
}

static uint32_t column_step(Factor factor)
{
    return factor.is_transposed ? factor.stride : 1;
}

static Factor transpose(Factor factor)
{
    return (Factor){factor.values, factor.stride, !factor.is_transposed};
}

static inline void add_by_loops(Extents extents, Factor a, Factor b, bool is_chained, double *out)
{
    size_t a_row_step = row_step(a);
    size_t a_inner_step = column_step(a);
    size_t b_inner_step = row_step(b);
    size_t b_column_step = column_step(b);
    for (size_t i = 0; i < extents.rows; i++) {
        for (size_t j = 0; j < extents.columns; j++) {
            double sum = 0;
            for (size_t k = 0; k < extents.inner; k++) {
                double left = a.values[i * a_row_step + k * a_inner_step];
                double right = b.values[k * b_inner_step + j * b_column_step];
                sum += is_chained ? chain(left, right) : left * right;
            }
            out[i * extents.columns + j] += sum;
        }
    }
}

void matrix_add_chained(Extents extents, Factor a, Factor b, double *out)
{
    add_by_loops(extents, a, b, true, out);
}

/* out += a x, where `a` is `rows` by `inner` and x is a column. */
static void add_matrix_vector(int rows, int inner, Factor a, Factor x, double *out)
{
    if (rows == 1) {
        *out += cblas_ddot(inner, a.values, (int)column_step(a), x.values, (int)row_step(x));
    } else if (inner == 1 && *x.values != 0) { /* daxpy would hide 0 * NaN */
        cblas_daxpy(rows, *x.values, a.values, (int)row_step(a), out, 1);
    } else {
        cblas_dgemv(CblasRowMajor, a.is_transposed ? CblasTrans : CblasNoTrans,
                    a.is_transposed ? inner : rows, a.is_transposed ? rows : inner, 1, a.values,
                    (int)a.stride, x.values, (int)row_step(x), 1, out, 1);
    }
}

void matrix_add_product(Extents extents, Factor a, Factor b, double *out)
{
    if ((uint64_t)extents.rows * extents.inner * extents.columns < SMALLEST_FOR_BLAS) {
        add_by_loops(extents, a, b, false, out);
        return;
    }
    /* BLAS counts in int, which TENSOR_SIZE_LIMIT fits. */
    int rows = (int)extents.rows;
    int inner = (int)extents.inner;
    int columns = (int)extents.columns;
    if (columns == 1) {
        add_matrix_vector(rows, inner, a, b, out);
    } else if (rows == 1) {
        add_matrix_vector(columns, inner, transpose(b), transpose(a), out);
    } else {
        cblas_dgemm(CblasRowMajor, a.is_transposed ? CblasTrans : CblasNoTrans,
                    b.is_transposed ? CblasTrans : CblasNoTrans, rows, columns, inner, 1, a.values,
                    (int)a.stride, b.values, (int)b.stride, 1, out, columns);
    }
}

/* The part of a factor that starts at that row and column. */
static Factor factor_from(Factor factor, size_t row, size_t column)
{
    factor.values += row * row_step(factor) + column * column_step(factor);
    return factor;
}

/* Copies the sizes or squares of the factor's first rows and columns, in the order of memory. */
SIMD_KERNEL static Factor map_patch(Factor factor, uint32_t rows, uint32_t columns, bool squares,
                                    double *restrict room)
{
    size_t lines = factor.is_transposed ? columns : rows;
    size_t width = factor.is_transposed ? rows : columns;
    for (size_t i = 0; i < lines; i++) {
        const double *line = factor.values + i * factor.stride;
        for (size_t j = 0; j < width; j++) {
            room[i * width + j] = squares ? line[j] * line[j] : finite_size(line[j]);
        }
    }
    return (Factor){room, (uint32_t)width, factor.is_transposed};
}

static uint32_t patch_side(uint32_t extent, uint32_t begin)
{
    return extent - begin < PATCH ? extent - begin : PATCH;
}

/* Goes patch by patch, so that neither factor needs a copy. */
static void add_mapped(Extents extents, Factor a, Factor b, bool squares, double *out)
{
    double left[PATCH * PATCH];
    double right[PATCH * PATCH];
    double sums[PATCH * PATCH];
    for (uint32_t i = 0; i < extents.rows; i += PATCH) {
        for (uint32_t j = 0; j < extents.columns; j += PATCH) {
            Extents patch = {patch_side(extents.rows, i), 0, patch_side(extents.columns, j)};
            simd_clear(sums, (size_t)patch.rows * patch.columns);
            for (uint32_t k = 0; k < extents.inner; k += PATCH) {
                patch.inner = patch_side(extents.inner, k);
                matrix_add_product(
                    patch, map_patch(factor_from(a, i, k), patch.rows, patch.inner, squares, left),
                    map_patch(factor_from(b, k, j), patch.inner, patch.columns, squares, right),
                    sums);
            }
            for (size_t row = 0; row < patch.rows; row++) {
                simd_add(out + (i + row) * extents.columns + j, sums + row * patch.columns,
                         patch.columns);
            }
        }
    }
}

void matrix_add_sizes(Extents extents, Factor a, Factor b, double *out)
{
    add_mapped(extents, a, b, false, out);
}

void matrix_add_squares(Extents extents, Factor a, Factor b, double *out)
{
    add_mapped(extents, a, b, true, out);
}
