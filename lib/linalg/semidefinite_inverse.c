/* The way back through the factor: solutions, and selected entries of the inverse. Nothing here
 * cancels as a penalty does in the factorization, so doubles serve. */
#include "base/memory.h"
#include "base/vector.h"
#include "linalg/semidefinite_state.h"

#include <assert.h>
#include <float.h>
#include <stdlib.h>

/* A sum below this share of its terms is rounding. */
static const double CANCELLED_SHARE = 16 * DBL_EPSILON;

void semidefinite_solve(Semidefinite *matrix)
{
    for (size_t j = pivot_count(matrix); j-- > 0;) {
        for (size_t k = matrix->start[j] + 1; k < matrix->start[j + 1]; k++) {
            vector_add_scaled(vectors_at(matrix, j), -matrix->value[k].high,
                              vectors_at(matrix, matrix->row[k]), VECTOR_COUNT);
        }
    }
}

/* With l the column of L and Z the inverse at its rows, the inverse's column is -Z l and its
 * diagonal 1/d + l'Z l. `spread` is all zeros before and after; `product` is scratch. */
static void invert_column(Semidefinite *matrix, size_t j, double *spread, double *product)
{
    const uint32_t *row = matrix->row;
    double *inverse = matrix->inverse;
    size_t first = matrix->start[j];
    size_t end = matrix->start[j + 1];
    for (size_t k = first + 1; k < end; k++) {
        spread[row[k]] = matrix->value[k].high;
        product[row[k]] = 0;
    }
    double reach = 0;
    double inherited = 0;
    for (size_t k = first + 1; k < end; k++) {
        size_t diagonal = matrix->start[row[k]];
        size_t last = matrix->start[row[k] + 1];
        double multiple = spread[row[k]];
        double sum = multiple * inverse[diagonal];
        for (size_t at = diagonal + 1; at < last && row[at] <= row[end - 1]; at++) {
            sum += spread[row[at]] * inverse[at];
            product[row[at]] += multiple * inverse[at];
        }
        product[row[k]] += sum;
        inherited =
            larger(inherited, multiple * multiple * vectors_at(matrix, row[k])[VECTOR_ROUNDING]);
        reach += fabs(multiple) * sqrt(fabs(inverse[diagonal]));
    }
    double passed_on = 0;
    for (size_t k = first + 1; k < end; k++) {
        inverse[k] = -product[row[k]];
        passed_on += spread[row[k]] * product[row[k]];
        spread[row[k]] = 0;
    }
    double rounding = CANCELLED_SHARE * reach * reach;
    inverse[first] = 1 / matrix->value[first].high + (passed_on <= rounding ? 0 : passed_on);
    vectors_at(matrix, j)[VECTOR_ROUNDING] = larger(rounding, inherited);
}

void semidefinite_invert(Semidefinite *matrix, const double *kept)
{
    double *spread = vector_new(matrix->size, 0);
    double *product = vector_new(matrix->size, 0);
    semidefinite_take_inverse(matrix, kept);
    for (size_t j = pivot_count(matrix); j-- > 0;) {
        if (matrix->value[matrix->start[j]].high != 0) {
            invert_column(matrix, j, spread, product);
        }
    }
    free(spread);
    free(product);
}

double semidefinite_inverse_at(const Semidefinite *matrix, size_t row, size_t column)
{
    uint32_t a = matrix->place[row];
    uint32_t b = matrix->place[column];
    uint32_t wanted = a < b ? b : a;
    size_t low = matrix->start[a < b ? a : b];
    size_t high = matrix->start[(a < b ? a : b) + 1];
    while (high - low > 1) {
        size_t middle = low + (high - low) / 2;
        *(matrix->row[middle] <= wanted ? &low : &high) = middle;
    }
    assert(matrix->row[low] == wanted);
    return matrix->inverse[low];
}
