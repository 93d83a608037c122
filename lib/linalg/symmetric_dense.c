/* Cholesky for matrices that are small or fill in. */
#include "linalg/symmetric_forms.h"

#include "base/blas.h"
#include "base/memory.h"
#include "base/simd.h"
#include "base/vector.h"

#include <math.h>
#include <stdlib.h>

/* LAPACK does about this many multiplications in the time that the sparse code does one. */
static const double DENSE_ADVANTAGE = 32;
/* Clearing, copying and solving, for each entry of a dense triangle. */
static const double DENSE_ENTRY_COST = 3;

/* Column-major, lower triangles only. Sizes are int because BLAS wants them so. */
struct DenseMatrix {
    size_t size;
    size_t pivots;
    double *entries;
    double *factor;
    bool *pinned;
};

double symmetric_dense_cost(size_t size)
{
    return (double)triangle_size(size) * (DENSE_ENTRY_COST + (double)size / 3 / DENSE_ADVANTAGE);
}

DenseMatrix *dense_new(size_t size, size_t pivots)
{
    DenseMatrix *matrix = memory_new(1, sizeof *matrix);
    *matrix = (DenseMatrix){.size = size,
                            .pivots = pivots,
                            .entries = vector_new(size * size, 0),
                            .factor = vector_new(size * size, 0),
                            .pinned = memory_new(pivots, sizeof(bool))};
    return matrix;
}

void dense_free(DenseMatrix *matrix)
{
    if (matrix != NULL) {
        free(matrix->entries);
        free(matrix->factor);
        free(matrix->pinned);
        free(matrix);
    }
}

void dense_clear(DenseMatrix *matrix)
{
    vector_fill(matrix->entries, 0, matrix->size * matrix->size);
}

void dense_add(DenseMatrix *matrix, size_t row, size_t column, double value)
{
    size_t size = matrix->size;
    matrix->entries[row > column ? column * size + row : row * size + column] += value;
}

void dense_add_outer(DenseMatrix *matrix, double weight, const double *vector)
{
    size_t size = matrix->size;
    for (size_t j = 0; j < size; j++) {
        if (vector[j] != 0) {
            vector_add_scaled(&matrix->entries[j * size + j], weight * vector[j], &vector[j],
                              size - j);
        }
    }
}

static void pin(DenseMatrix *matrix, size_t index)
{
    size_t size = matrix->size;
    for (size_t column = 0; column < index; column++) {
        matrix->factor[column * size + index] = 0;
    }
    vector_fill(&matrix->factor[index * size + index], 0, size - index);
    matrix->factor[index * size + index] = 1;
}

static bool factor_by_loops(DenseMatrix *matrix)
{
    size_t size = matrix->size;
    for (size_t j = 0; j < matrix->pivots; j++) {
        double *column = &matrix->factor[j * size];
        if (!(column[j] > 0)) {
            return false;
        }
        column[j] = sqrt(column[j]);
        for (size_t row = j + 1; row < size; row++) {
            column[row] /= column[j];
        }
        for (size_t k = j + 1; k < size; k++) {
            vector_add_scaled(&matrix->factor[k * size + k], -column[k], &column[k], size - k);
        }
    }
    return true;
}

static bool factor_by_lapack(DenseMatrix *matrix)
{
    int pivots = (int)matrix->pivots;
    int stride = (int)matrix->size;
    int info = 0;
    dpotrf_("L", &pivots, matrix->factor, &stride, &info, 1);
    if (info == 0 && stride > pivots) {
        double *coupling = &matrix->factor[pivots];
        cblas_dtrsm(CblasColMajor, CblasRight, CblasLower, CblasTrans, CblasNonUnit,
                    stride - pivots, pivots, 1, matrix->factor, stride, coupling, stride);
        cblas_dsyrk(CblasColMajor, CblasLower, CblasNoTrans, stride - pivots, pivots, -1, coupling,
                    stride, 1, &matrix->factor[matrix->pivots * (matrix->size + 1)], stride);
    }
    return info == 0;
}

bool dense_factor(DenseMatrix *matrix, const double *shift)
{
    size_t size = matrix->size;
    for (size_t j = 0; j < size; j++) {
        vector_copy(&matrix->factor[j * size + j], &matrix->entries[j * size + j], size - j);
    }
    for (size_t j = 0; j < matrix->pivots; j++) {
        matrix->pinned[j] = isinf(shift[j]);
        if (matrix->pinned[j]) {
            pin(matrix, j);
        } else {
            matrix->factor[j * size + j] += shift[j];
        }
    }
    if (matrix->pivots == 0) {
        return true;
    }
    bool is_factored =
        size < SMALLEST_FOR_LAPACK ? factor_by_loops(matrix) : factor_by_lapack(matrix);
    return is_factored && isfinite(matrix->factor[(matrix->pivots - 1) * (size + 1)]);
}

void dense_complement(const DenseMatrix *matrix, Complement *complement)
{
    complement_reset(complement, matrix->size - matrix->pivots, 0);
    complement_resize(complement, triangle_size(complement->size));
    size_t place = 0;
    for (size_t row = matrix->pivots; row < matrix->size; row++) {
        for (size_t column = matrix->pivots; column <= row; column++, place++) {
            complement->places[place] =
                (EntryPlace){(uint32_t)(row - matrix->pivots), (uint32_t)(column - matrix->pivots)};
            complement->values[place] = matrix->factor[column * matrix->size + row];
        }
    }
}

void dense_reduce(const DenseMatrix *matrix, double *vector)
{
    size_t size = matrix->size;
    for (size_t j = 0; j < matrix->pivots; j++) {
        const double *column = &matrix->factor[j * size + j];
        vector[j] = matrix->pinned[j] ? 0 : vector[j] / column[0];
        vector_add_scaled(&vector[j + 1], -vector[j], &column[1], size - j - 1);
    }
}

void dense_recover(const DenseMatrix *matrix, double *vector)
{
    size_t size = matrix->size;
    for (size_t j = matrix->pivots; j-- > 0;) {
        const double *column = &matrix->factor[j * size + j];
        vector[j] = (vector[j] - simd_dot(&column[1], &vector[j + 1], size - j - 1)) / column[0];
    }
}
