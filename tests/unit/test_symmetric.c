/* Partial factorizations, in both forms, checked by multiplying back. */
#include "base/random.h"
#include "base/simd.h"
#include "base/vector.h"
#include "linalg/symmetric.h"
#include "support/runner.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
    size_t size;
    Symmetric *matrix;
    double *full;
} Pair;

static void add(Pair *pair, size_t row, size_t column, double value)
{
    symmetric_add(pair->matrix, row, column, value);
    pair->full[row * pair->size + column] += value;
    pair->full[column * pair->size + row] += row != column ? value : 0;
}

/* A weighted graph's Laplacian plus the identity is positive definite. */
static void assemble(Pair *pair, size_t edges, Random *random)
{
    symmetric_clear(pair->matrix);
    vector_fill(pair->full, 0, pair->size * pair->size);
    for (size_t j = 0; j < pair->size; j++) {
        add(pair, j, j, 1);
    }
    for (; edges > 0; edges--) {
        size_t a = random_below(random, pair->size);
        size_t b = random_below(random, pair->size);
        double weight = random_uniform(random, 0.1, 10);
        add(pair, a, a, weight);
        add(pair, b, b, weight);
        add(pair, a, b, -weight);
    }
}

/* Picks the kept unknowns freely. The pivots' rows must then hold, and what is left over in the
 * kept rows must be what the Schur complement says. */
static void check_solution(Pair *pair, size_t pivots, const double *shift, Random *random)
{
    size_t size = pair->size;
    double *right = vector_new(size, 0);
    for (size_t j = 0; j < size; j++) {
        right[j] = random_uniform(random, -1, 1);
    }
    double *reduced = vector_clone(right, size);
    symmetric_reduce(pair->matrix, reduced);
    double *x = vector_clone(reduced, size);
    for (size_t j = pivots; j < size; j++) {
        x[j] = random_uniform(random, -1, 1);
    }
    symmetric_recover(pair->matrix, x);
    double *triangle = vector_new(triangle_size(size - pivots), 0);
    symmetric_complement(pair->matrix, triangle);
    for (size_t j = 0; j < size; j++) {
        double residual = simd_dot(&pair->full[j * size], x, size) - right[j];
        if (j < pivots) {
            residual = isinf(shift[j]) ? x[j] : residual + shift[j] * x[j];
        } else {
            residual += reduced[j];
            for (size_t k = pivots; k < size; k++) {
                size_t high = (j > k ? j : k) - pivots;
                residual -= triangle[triangle_size(high) + (j > k ? k : j) - pivots] * x[k];
            }
        }
        ck_assert_msg(fabs(residual) < 1e-9, "row %zu of %zu is off by %g", j, size, residual);
    }
    free(right);
    free(reduced);
    free(x);
    free(triangle);
}

START_TEST(elimination_solves_the_system)
{
    Random random = {test_seed() * 100 + (uint64_t)_i};
    size_t size = 1 + random_below(&random, _i % 4 == 0 ? 2 * SMALLEST_FOR_LAPACK : 300);
    size_t pivots = _i % 3 == 0 ? size : size - random_below(&random, size / 4 + 2);
    Pair pair = {size, symmetric_new(size, pivots), vector_new(size * size, 0)};
    double *shift = vector_new(size, 0.5);
    shift[random_below(&random, size)] = INFINITY;
    /* Each round brings new entries, and the last may fill the matrix in. */
    for (size_t round = 0; round < 3; round++) {
        assemble(&pair, round == 2 && _i % 2 == 0 ? 20 * size : size / 2, &random);
        ck_assert(symmetric_factor(pair.matrix, shift));
        check_solution(&pair, pivots, shift, &random);
        if (pivots > 0) {
            double *sunk = vector_new(size, 0);
            sunk[random_below(&random, pivots)] = -1e4;
            ck_assert(!symmetric_factor(pair.matrix, sunk));
            free(sunk);
        }
    }
    symmetric_free(pair.matrix);
    free(pair.full);
    free(shift);
}
END_TEST

/* On both sides of the size at which LAPACK takes over. */
START_TEST(a_nan_in_any_row_fails_the_factorization)
{
    size_t size = SMALLEST_FOR_LAPACK - 1 + (size_t)_i;
    Symmetric *matrix = symmetric_new(size, size);
    double *shift = vector_new(size, 1);
    for (size_t row = 0; row < size; row++) {
        symmetric_clear(matrix);
        ck_assert(symmetric_factor(matrix, shift));
        symmetric_add(matrix, row, row / 2, NAN);
        ck_assert_msg(!symmetric_factor(matrix, shift), "row %zu", row);
    }
    symmetric_free(matrix);
    free(shift);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_nan_in_any_row_fails_the_factorization, 0, 2);
    tcase_add_loop_test(tests, elimination_solves_the_system, 0, 36);
}
