/* Partial factorizations, in both forms, checked by multiplying back. */
#include "base/memory.h"
#include "base/random.h"
#include "base/simd.h"
#include "base/vector.h"
#include "linalg/symmetric_forms.h"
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
    Complement complement = {0};
    symmetric_complement(pair->matrix, &complement);
    ck_assert_uint_eq(complement.delayed, 0);
    for (size_t i = 0, next = 0; i < complement.count; i++) {
        size_t place = triangle_size(complement.places[i].row) + complement.places[i].column;
        ck_assert_uint_ge(place, next);
        triangle[place] = complement.values[i];
        next = place + 1;
    }
    for (size_t r = 0; r < complement.product_count; r++) {
        const double *product = complement_product(&complement, r);
        for (size_t row = 0; row < complement.size; row++) {
            vector_add_scaled(&triangle[triangle_size(row)], product[0] * product[1 + row],
                              &product[1], row + 1);
        }
    }
    complement_free(&complement);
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

static void add_outer(Pair *pair, double weight, const double *vector)
{
    uint32_t *unknowns = memory_new(pair->size, sizeof *unknowns);
    for (size_t j = 0; j < pair->size; j++) {
        unknowns[j] = (uint32_t)j;
        vector_add_scaled(&pair->full[j * pair->size], weight * vector[j], vector, pair->size);
    }
    symmetric_add_outer(pair->matrix, weight, unknowns, vector, pair->size);
    free(unknowns);
}

START_TEST(outer_products_count_as_entries)
{
    Random random = {test_seed() * 100 + (uint64_t)_i};
    size_t size = 20 + random_below(&random, 300);
    size_t pivots = size - (_i % 3 == 0 ? 0 : random_below(&random, size));
    Pair pair = {size, symmetric_new(size, pivots), vector_new(size * size, 0)};
    double *shift = vector_new(size, 0);
    double *vector = vector_new(size, 0);
    symmetric_never_delay(pair.matrix);
    shift[random_below(&random, size)] = INFINITY;
    /* Their number falls and rises, and the last round may turn the matrix dense. */
    for (size_t round = 0; round < 3; round++) {
        assemble(&pair, round == 2 && _i % 2 == 0 ? 10 * size : size / 2, &random);
        for (size_t left = round == 1 ? 1 : 4; left > 0; left--) {
            for (size_t j = 0; j < size; j++) {
                vector[j] = random_below(&random, 3) == 0 ? 0 : random_uniform(&random, -1, 1);
            }
            add_outer(&pair, random_uniform(&random, 0, 10), vector);
        }
        ck_assert(symmetric_factor(pair.matrix, shift));
        check_solution(&pair, pivots, shift, &random);
    }
    symmetric_free(pair.matrix);
    free(pair.full);
    free(shift);
    free(vector);
}
END_TEST

enum { LONG_ROW = 101 };

/* The identity but for `odd` at one place, plus a penalty on the sum of all unknowns. */
static Pair penalized_sum(size_t pivots, size_t place, double odd, double penalty)
{
    Pair pair = {LONG_ROW, symmetric_new(LONG_ROW, pivots),
                 vector_new((size_t)LONG_ROW * LONG_ROW, 0)};
    double ones[LONG_ROW];
    for (size_t j = 0; j < LONG_ROW; j++) {
        add(&pair, j, j, j == place ? odd : 1);
        ones[j] = 1;
    }
    add_outer(&pair, penalty, ones);
    return pair;
}

/* Where the sum is 0, the other hundred unknowns make up for a curvature down to -1/100. */
START_TEST(a_heavy_row_makes_up_for_the_sparse_part)
{
    static const double ODD[] = {1e-14, 0, -0.0099, -0.0101};
    double odd = ODD[_i % 4];
    size_t place = (size_t)_i / 4 * (LONG_ROW / 2);
    double penalty = 1e13;
    Pair pair = penalized_sum(LONG_ROW, place, odd, penalty);
    double x[LONG_ROW] = {0};
    ck_assert(symmetric_factor(pair.matrix, x) == (odd > -0.01));
    x[place] = 1;
    symmetric_reduce(pair.matrix, x);
    symmetric_recover(pair.matrix, x);
    double exact = 1 / (odd + 1 / (LONG_ROW - 1 + 1 / penalty));
    ck_assert_double_eq_tol(x[place] / exact, 1, 1e-10);
    symmetric_free(pair.matrix);
    free(pair.full);
}
END_TEST

/* A zero pivot with an entry beside it: the sparse part has no factorization worth the name. */
START_TEST(cancellation_fails_the_factorization_until_it_is_shifted)
{
    Random random = {test_seed()};
    size_t pivots = LONG_ROW - 1;
    Pair pair = penalized_sum(pivots, 0, 0, 10);
    add(&pair, 0, pivots, 0.01);
    double shift[LONG_ROW] = {0};
    ck_assert(!symmetric_factor(pair.matrix, shift));
    shift[0] = 1e-3;
    ck_assert(symmetric_factor(pair.matrix, shift));
    check_solution(&pair, pivots, shift, &random);
    symmetric_free(pair.matrix);
    free(pair.full);
}
END_TEST

START_TEST(a_diagonal_complement_stays_diagonal)
{
    enum { KEPT = 600, SIZE = 2 * KEPT };
    Symmetric *child = symmetric_new(SIZE, KEPT);
    Symmetric *parent = symmetric_new(KEPT, 0);
    uint32_t reversed[KEPT];
    for (size_t j = 0; j < KEPT; j++) {
        symmetric_add(child, j, j, 1);
        symmetric_add(child, j, KEPT + j, (double)j);
        reversed[j] = (uint32_t)(KEPT - 1 - j);
    }
    double shift[KEPT] = {0};
    Complement complement = {0};
    ck_assert(symmetric_factor(child, shift));
    symmetric_complement(child, &complement);
    symmetric_add_complement(parent, &complement, reversed);
    ck_assert(symmetric_factor(parent, shift));
    symmetric_complement(parent, &complement);
    ck_assert_uint_eq(complement.count, KEPT);
    ck_assert_double_eq(complement.values[0], -(KEPT - 1.0) * (KEPT - 1.0));
    complement_free(&complement);
    symmetric_free(child);
    symmetric_free(parent);
}
END_TEST

START_TEST(an_unknown_that_meets_all_others_is_eliminated_last)
{
    enum { SIZE = 400, PIVOTS = 390 };
    Random random = {test_seed()};
    Pair pair = {SIZE, symmetric_new(SIZE, PIVOTS), vector_new((size_t)SIZE * SIZE, 0)};
    for (size_t j = 0; j < SIZE; j++) {
        add(&pair, j, j, 1);
        add(&pair, j, 0, 0.01);
        add(&pair, j, SIZE - 2, 0.01);
    }
    double shift[PIVOTS] = {0};
    ck_assert_double_lt(symmetric_cost(pair.matrix), 10 * SIZE);
    ck_assert(symmetric_factor(pair.matrix, shift));
    check_solution(&pair, PIVOTS, shift, &random);
    symmetric_free(pair.matrix);
    free(pair.full);
}
END_TEST

/* A random graph's factor fills in towards its end. */
START_TEST(a_dense_end_takes_over_from_the_sparse_start)
{
    enum { SIZE = 1500 };
    Random random = {test_seed() * 100 + (uint64_t)_i};
    size_t pivots = _i % 2 == 0 ? SIZE : SIZE - 30;
    Pair pair = {SIZE, symmetric_new(SIZE, pivots), vector_new((size_t)SIZE * SIZE, 0)};
    double *shift = vector_new(SIZE, 0.5);
    double *vector = vector_new(SIZE, 0.1);
    assemble(&pair, (size_t)3 * SIZE, &random);
    if (_i >= 2) {
        add_outer(&pair, 2, vector);
    }
    for (size_t j = 0; j < pivots; j += 50) {
        shift[j] = INFINITY;
    }
    ck_assert_double_lt(symmetric_cost(pair.matrix), symmetric_dense_cost(SIZE) / 3);
    ck_assert(symmetric_factor(pair.matrix, shift));
    check_solution(&pair, pivots, shift, &random);
    vector_fill(shift, -1.5, SIZE);
    ck_assert(!symmetric_factor(pair.matrix, shift));
    symmetric_free(pair.matrix);
    free(pair.full);
    free(shift);
    free(vector);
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
    tcase_add_loop_test(tests, outer_products_count_as_entries, 0, 24);
    tcase_add_loop_test(tests, a_heavy_row_makes_up_for_the_sparse_part, 0, 12);
    tcase_add_test(tests, cancellation_fails_the_factorization_until_it_is_shifted);
    tcase_add_loop_test(tests, a_dense_end_takes_over_from_the_sparse_start, 0, 4);
    tcase_add_test(tests, a_diagonal_complement_stays_diagonal);
    tcase_add_test(tests, an_unknown_that_meets_all_others_is_eliminated_last);
}
