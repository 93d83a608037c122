/* What a factorization hands on, and what comes back. Each delayed pivot travels in a unit of its
 * own, a power of two that brings its diagonal near 1. A pinned one has the unit 0. */
#include "base/memory.h"
#include "base/vector.h"
#include "linalg/semidefinite_state.h"

#include <stdlib.h>

static double unit_at(const Semidefinite *matrix, size_t place)
{
    if (place >= matrix->size - matrix->kept) {
        return 1;
    }
    double diagonal = matrix->value[matrix->start[place]].high;
    int exponent = isnormal(diagonal) ? ilogb(diagonal) : 0;
    return is_pinned_at(matrix, place) ? 0 : ldexp(1, -exponent / 2);
}

WideComplement semidefinite_complement(const Semidefinite *matrix)
{
    uint32_t pivots = (uint32_t)pivot_count(matrix);
    size_t first = matrix->start[pivots];
    size_t size = matrix->size - pivots;
    size_t count = matrix->start[matrix->size] - first;
    WideComplement complement = {size, matrix->delayed, vector_new(size * VECTOR_COUNT, 0),
                                 memory_new(count, sizeof(WideEntry)), count};
    for (uint32_t j = pivots; j < matrix->size; j++) {
        double unit = unit_at(matrix, j);
        vector_add_scaled(&complement.vectors[(size_t)(j - pivots) * VECTOR_COUNT], unit,
                          vectors_at(matrix, j), VECTOR_COUNT);
        for (size_t k = matrix->start[j]; k < matrix->start[j + 1]; k++) {
            double factor = unit * unit_at(matrix, matrix->row[k]);
            Wide value = {factor * matrix->value[k].high, factor * matrix->value[k].low};
            complement.entries[k - first] = (WideEntry){matrix->row[k] - pivots, j - pivots, value};
        }
        if (unit == 0) {
            complement.entries[matrix->start[j] - first].value = wide(1);
        }
    }
    return complement;
}

void wide_complement_free(WideComplement *complement)
{
    free(complement->vectors);
    free(complement->entries);
}

void semidefinite_take_solutions(Semidefinite *matrix, const double *vectors)
{
    for (size_t j = pivot_count(matrix); j < matrix->size; j++, vectors += VECTOR_COUNT) {
        double unit = unit_at(matrix, j);
        for (size_t v = 0; v < VECTOR_COUNT; v++) {
            vectors_at(matrix, j)[v] = vectors[v] * unit * (v == VECTOR_ROUNDING ? unit : 1);
        }
    }
}

void semidefinite_take_inverse(Semidefinite *matrix, const double *inverse)
{
    matrix->inverse = vector_new(matrix->start[matrix->size], 0);
    for (size_t j = pivot_count(matrix); j < matrix->size; j++) {
        double unit = unit_at(matrix, j);
        for (size_t k = matrix->start[j]; k < matrix->start[j + 1]; k++) {
            matrix->inverse[k] = *inverse++ * unit * unit_at(matrix, matrix->row[k]);
        }
    }
}
