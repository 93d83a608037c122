/* Schur complements with delayed pivots, passed along a path of three matrices. The solution is
 * checked in their sum. */
#include "base/memory.h"
#include "base/random.h"
#include "base/simd.h"
#include "base/vector.h"
#include "linalg/symmetric.h"
#include "support/runner.h"

#include <math.h>
#include <stdlib.h>

enum { LEAF, MIDDLE, ROOT, PARTS };
/* Each part has its own pivots and all the shared unknowns, which are pivots too at the root. */
enum { OWN = 400, SHARED = 400, SIZE = OWN + SHARED, WHOLE = PARTS * OWN + SHARED };

typedef struct {
    Symmetric *matrix[PARTS];
    double shift[PARTS][SIZE];
    Complement sent[PARTS];
    double *full;
    Random random;
} Path;

static size_t in_whole(size_t part, size_t unknown)
{
    return unknown < OWN ? part * OWN + unknown : (size_t)PARTS * OWN + unknown - OWN;
}

static size_t pivots_of(size_t part)
{
    return part == ROOT ? SIZE : OWN;
}

static Path *path_new(int variant)
{
    Path *path = memory_new(1, sizeof *path);
    path->full = vector_new((size_t)WHOLE * WHOLE, 0);
    path->random = (Random){test_seed() * 100 + (uint64_t)variant};
    for (size_t part = 0; part < PARTS; part++) {
        path->matrix[part] = symmetric_new(SIZE, pivots_of(part));
    }
    return path;
}

static void path_clear(Path *path)
{
    vector_fill(path->full, 0, (size_t)WHOLE * WHOLE);
    for (size_t part = 0; part < PARTS; part++) {
        symmetric_clear(path->matrix[part]);
    }
}

static void path_free(Path *path)
{
    for (size_t part = 0; part < PARTS; part++) {
        symmetric_free(path->matrix[part]);
        complement_free(&path->sent[part]);
    }
    free(path->full);
    free(path);
}

static void add(Path *path, size_t part, size_t row, size_t column, double value)
{
    size_t a = in_whole(part, row);
    size_t b = in_whole(part, column);
    symmetric_add(path->matrix[part], row, column, value);
    path->full[a * WHOLE + b] += value;
    path->full[b * WHOLE + a] += a != b ? value : 0;
}

static void add_spring(Path *path, size_t part, size_t a, size_t b)
{
    double weight = random_uniform(&path->random, 0.1, 10);
    add(path, part, a, a, weight);
    add(path, part, b, b, weight);
    add(path, part, a, b, -weight);
}

/* A chain of pivots, each tied to a shared unknown: the plain complement would be full. */
static void add_comb(Path *path, size_t part, size_t cross_ties)
{
    for (size_t j = 0; j < OWN; j++) {
        add(path, part, j, j, 0.1);
        add_spring(path, part, j, (j + 1) % OWN);
        add_spring(path, part, j, OWN + (j * (2 * part + 1) + part) % SHARED);
    }
    for (; cross_ties > 0; cross_ties--) {
        add_spring(path, part, random_below(&path->random, OWN), random_below(&path->random, SIZE));
    }
}

static void add_long_row(Path *path, size_t part, size_t length)
{
    uint32_t unknowns[SIZE];
    double values[SIZE];
    for (size_t k = 0; k < length; k++) {
        unknowns[k] = (uint32_t)(SIZE - 1 - k);
        values[k] = random_uniform(&path->random, -1, 1);
    }
    symmetric_add_outer(path->matrix[part], 3, unknowns, values, length);
    for (size_t a = 0; a < length; a++) {
        double *row = &path->full[in_whole(part, unknowns[a]) * WHOLE];
        for (size_t b = 0; b < length; b++) {
            row[in_whole(part, unknowns[b])] += 3 * values[a] * values[b];
        }
    }
}

static void fill_in(Path *path, size_t part)
{
    for (size_t row = 0; row < SIZE; row++) {
        for (size_t column = 0; column <= row; column++) {
            add(path, part, row, column, 1e-3);
        }
    }
}

static void pass_up(Path *path, size_t part)
{
    uint32_t position[SHARED];
    for (size_t j = 0; j < SHARED; j++) {
        position[j] = (uint32_t)(OWN + j);
    }
    ck_assert(symmetric_factor(path->matrix[part], path->shift[part]));
    symmetric_complement(path->matrix[part], &path->sent[part]);
    symmetric_add_complement(path->matrix[part + 1], &path->sent[part], position);
}

static void solve(Path *path, const double *right, double *x)
{
    double local[PARTS][SIZE];
    for (size_t part = 0; part < PARTS; part++) {
        vector_copy(local[part], &right[in_whole(part, 0)], OWN);
        vector_copy(&local[part][OWN],
                    part == LEAF ? &right[in_whole(part, OWN)] : &local[part - 1][OWN], SHARED);
        symmetric_reduce(path->matrix[part], local[part]);
    }
    for (size_t part = PARTS; part-- > 0;) {
        if (part != ROOT) {
            vector_copy(&local[part][OWN], &local[ROOT][OWN], SHARED);
        }
        symmetric_recover(path->matrix[part], local[part]);
        vector_copy(&x[in_whole(part, 0)], local[part], OWN);
    }
    vector_copy(&x[in_whole(ROOT, OWN)], &local[ROOT][OWN], SHARED);
}

static void check_solution(Path *path)
{
    pass_up(path, LEAF);
    pass_up(path, MIDDLE);
    ck_assert(symmetric_factor(path->matrix[ROOT], path->shift[ROOT]));
    double right[WHOLE];
    double x[WHOLE];
    for (size_t j = 0; j < WHOLE; j++) {
        right[j] = random_uniform(&path->random, -1, 1);
    }
    solve(path, right, x);
    for (size_t part = 0; part < PARTS; part++) {
        for (size_t p = 0; p < pivots_of(part); p++) {
            size_t j = in_whole(part, p);
            double shift = path->shift[part][p];
            double residual =
                isinf(shift) ? x[j]
                             : simd_dot(&path->full[j * WHOLE], x, WHOLE) + shift * x[j] - right[j];
            ck_assert_msg(fabs(residual) < 1e-9, "row %zu is off by %g", j, residual);
        }
    }
}

static void shift_and_pin(Path *path, size_t part)
{
    for (size_t p = 0; p < pivots_of(part); p++) {
        bool is_pinned = random_below(&path->random, 200) == 0;
        path->shift[part][p] = is_pinned ? INFINITY : random_uniform(&path->random, 0, 0.1);
    }
}

/* The bits of `_i` give the leaf long rows, the others long rows, and make one of those dense. */
START_TEST(delayed_pivots_give_the_exact_solution)
{
    Path *path = path_new(_i);
    /* Each round brings new entries, and so other delayed pivots. */
    for (size_t round = 0; round < 2; round++) {
        path_clear(path);
        for (size_t part = 0; part < PARTS; part++) {
            add_comb(path, part, 40);
            shift_and_pin(path, part);
            if (((unsigned)_i & (part == LEAF ? 1U : 2U)) != 0) {
                add_long_row(path, part, SIZE);
                add_long_row(path, part, 20);
            }
        }
        if (_i >= 4) {
            fill_in(path, _i >= 8 ? ROOT : MIDDLE);
        }
        check_solution(path);
        const Complement *sent = &path->sent[LEAF];
        ck_assert_uint_gt(sent->delayed, 0);
        ck_assert_uint_lt(sent->count, triangle_size(SHARED) / 8);
        ck_assert_uint_eq(sent->product_count, (unsigned)_i & 1U);
    }
    path_free(path);
}
END_TEST

START_TEST(pivots_that_no_longer_come_are_left_out)
{
    Path *path = path_new(0);
    for (size_t part = 0; part < PARTS; part++) {
        add_comb(path, part, 0);
    }
    check_solution(path);
    ck_assert_uint_gt(path->sent[LEAF].delayed, 0);
    path_clear(path);
    for (size_t part = 0; part < PARTS; part++) {
        add_comb(path, part, 0);
    }
    fill_in(path, LEAF);
    check_solution(path);
    ck_assert_uint_eq(path->sent[LEAF].delayed, 0);
    path_free(path);
}
END_TEST

/* Each diagonal entry stays positive: only the whole chain, delayed pivots and all, can tell. */
START_TEST(the_sender_tests_the_definiteness_of_what_it_delays)
{
    Path *path = path_new(0);
    for (size_t j = 0; j < OWN; j++) {
        add_spring(path, LEAF, j, (j + 1) % OWN);
        add(path, LEAF, j, OWN + j, 1);
    }
    vector_fill(path->shift[LEAF], -1e-6, OWN);
    ck_assert(!symmetric_factor(path->matrix[LEAF], path->shift[LEAF]));
    vector_fill(path->shift[LEAF], 1e-6, OWN);
    pass_up(path, LEAF);
    const Complement *sent = &path->sent[LEAF];
    ck_assert_uint_gt(sent->delayed, 0);
    for (size_t i = 0; sent->places[i].row < sent->delayed; i++) {
        if (sent->places[i].row == sent->places[i].column) {
            ck_assert_double_eq_tol(sent->values[i], 1, 1e-12);
        }
    }
    path_free(path);
}
END_TEST

/* Two delayed pivots whose block is [1 b; b 1], for a dense receiver and a sparse one. */
static Symmetric *receiver_of(double b, bool is_dense)
{
    size_t size = is_dense ? 1 : 100;
    Symmetric *matrix = symmetric_new(size, size);
    EntryPlace places[] = {{0, 0}, {1, 0}, {1, 1}, {2, 2}};
    double values[] = {1, b, 1, 1};
    Complement sent = {.size = 3, .delayed = 2, .count = 4, .places = places, .values = values};
    symmetric_add_complement(matrix, &sent, &(uint32_t){0});
    return matrix;
}

START_TEST(a_block_that_rounding_made_singular_is_mended)
{
    Symmetric *matrix = receiver_of(1, _i == 0);
    double *shift = vector_new(100, 1);
    bool is_factored = symmetric_factor(matrix, shift);
    ck_assert(is_factored || symmetric_factor(matrix, shift));
    free(shift);
    symmetric_free(matrix);
}
END_TEST

START_TEST(an_indefinite_block_fails_the_factorization)
{
    Symmetric *matrix = receiver_of(5, _i == 0);
    double *shift = vector_new(100, 1);
    ck_assert(!symmetric_factor(matrix, shift));
    free(shift);
    symmetric_free(matrix);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, delayed_pivots_give_the_exact_solution, 0, 12);
    tcase_add_test(tests, pivots_that_no_longer_come_are_left_out);
    tcase_add_test(tests, the_sender_tests_the_definiteness_of_what_it_delays);
    tcase_add_loop_test(tests, a_block_that_rounding_made_singular_is_mended, 0, 2);
    tcase_add_loop_test(tests, an_indefinite_block_fails_the_factorization, 0, 2);
}
