#include "model/matrix.h"

#include "model/elementwise.h"

#include <cblas.h>

enum { SMALLEST_FOR_BLAS = 64 }; /* multiplications */

static inline void add_by_loops(Extents extents, Factor a, Factor b, bool is_chained, double *out)
{
    size_t a_row_step = a.is_transposed ? 1 : extents.inner;
    size_t a_inner_step = a.is_transposed ? extents.rows : 1;
    size_t b_inner_step = b.is_transposed ? 1 : extents.columns;
    size_t b_column_step = b.is_transposed ? extents.inner : 1;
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

/* out += a x, where the factor `a` is `rows` by `inner`. */
static void add_matrix_vector(int rows, int inner, Factor a, const double *x, double *out)
{
    if (a.is_transposed) {
        cblas_dgemv(CblasRowMajor, CblasTrans, inner, rows, 1, a.values, rows, x, 1, 1, out, 1);
    } else {
        cblas_dgemv(CblasRowMajor, CblasNoTrans, rows, inner, 1, a.values, inner, x, 1, 1, out, 1);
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
    if (rows == 1 && columns == 1) {
        *out += cblas_ddot(inner, a.values, 1, b.values, 1);
    } else if (inner == 1 && columns == 1 && *b.values != 0) { /* daxpy would hide 0 * NaN */
        cblas_daxpy(rows, *b.values, a.values, 1, out, 1);
    } else if (inner == 1 && rows == 1 && *a.values != 0) {
        cblas_daxpy(columns, *a.values, b.values, 1, out, 1);
    } else if (columns == 1) {
        add_matrix_vector(rows, inner, a, b.values, out);
    } else if (rows == 1) {
        add_matrix_vector(columns, inner, (Factor){b.values, !b.is_transposed}, a.values, out);
    } else {
        cblas_dgemm(CblasRowMajor, a.is_transposed ? CblasTrans : CblasNoTrans,
                    b.is_transposed ? CblasTrans : CblasNoTrans, rows, columns, inner, 1, a.values,
                    a.is_transposed ? rows : inner, b.values, b.is_transposed ? inner : columns, 1,
                    out, columns);
    }
}
