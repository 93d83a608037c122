/* A model that is told which block changed, or is wanted, must agree with one that is not. */
#include "base/buffer.h"
#include "base/random.h"
#include "base/simd.h"
#include "fixture.h"
#include "model/reduction.h"

#include <stdlib.h>
#include <string.h>

/* Each makes a vector of n from others, which stand for `$`. M has n elements in 4 columns. */
static const char *const forms[] = {
    "($ + $)",
    "($ - $)",
    "($ * $)",
    "($ / (2 + $^2))",
    "tanh($)",
    "softplus($)",
    "sigmoid(-$)",
    "sin($)",
    "exp(cos($))",
    "log(1 + $^2)",
    "atan2($, 2 + c)",
    "(s * $)",
    "($[3] * $[-1] + $)",
    "($ - mean($))",
    "$[::-1]",
    "$[shuffled]",
    "[$, c, $][2]",
    "sum([$, $], axis=0)",
    "norm([$, c + 2].T, axis=1)",
    "([$, $].T @ M[:2, 1])",
    "(M[1, :2] @ [$, $])",
    "([$, $, c].T @ M[1:4])[:, 2]",
    "(M[:2, :2] @ [$, $])[1]",
    "([$, $].T + M[0, 2:])[:, 0]",
    "($ + mean(tanh(M @ M[:4]) * M[::-1, ::-1]))",
    "($ + mean(M[:, 0] @ M[:, 1:3]) / n)",
    "(cumsum(sin($)) / n)",
    "(cumsum([$, $].T, axis=0)[:, 1] / n)",
    "concatenate([$[5:], s, c[:1], $[:3]])",
    "group_sum(concatenate([$, $]), concatenate([shuffled, n - cumsum(c^0)]))",
    "logsumexp([$, c, $], axis=0)",
};
enum { ELEMENTWISE_FORMS = 12 }; /* these come first */

static const char *const totals[] = {
    "sum($)",           "sumsq($ - c)",   "mean($) * norm($)",
    "dot($, $)",        "sum($) + $ @ c", "sumsq(x[1:] - x[:-1]) + sum($)",
    "sum($[5:-9:3]^2)",
};

typedef struct {
    Random random;
    size_t length;
    size_t form_count;
} Generator;

/* NOLINTNEXTLINE(misc-no-recursion): `depth` bounds it */
static void write_form(Generator *generator, const char *form, size_t depth, Buffer *text)
{
    static const char *const leaves[] = {"x", "x", "y", "(x - c)"};
    for (; *form != '\0'; form++) {
        Random *random = &generator->random;
        if (*form != '$') {
            buffer_append(text, form, 1);
        } else if (random_below(random, depth + 1) == 0) {
            buffer_format(text, "%s", leaves[random_below(random, COUNT(leaves))]);
        } else {
            write_form(generator, forms[random_below(random, generator->form_count)], depth - 1,
                       text);
        }
    }
}

/* The same `length` always gives the same data. */
static Model *build(size_t length, const char *objective, const char *constraint)
{
    Random random = {length};
    double *values = vector_new(length, 0);
    double *shuffled = vector_new(length, 0);
    for (size_t i = 0; i < length; i++) {
        values[i] = random_uniform(&random, -1, 1);
        shuffled[i] = (double)((i + random_below(&random, 9)) % length);
    }
    Problem *problem = problem_new();
    add_variable(problem, "x", shape_vector(length), values);
    add_variable(problem, "s", shape_scalar(), values);
    add_variable(problem, "M", shape_matrix(length / 4, 4), values);
    add_variable(problem, "y", shape_vector(length), NULL);
    add_parameter(problem, "c", shape_vector(length), values);
    add_parameter(problem, "n", shape_scalar(), &(double){(double)length});
    add_parameter(problem, "shuffled", shape_vector(length), shuffled);
    free(values);
    free(shuffled);
    return compile(problem, objective, constraint);
}

static Range random_range(Random *random, size_t size)
{
    size_t begin = random_below(random, 8) == 0 ? size / 3 : random_below(random, size); /* s */
    size_t longest = random_below(random, 2) == 0 ? 8 : size / 3;
    size_t end = begin + random_below(random, longest);
    return (Range){begin, end < size ? end : size};
}

static bool has_same_bits(const double *a, const double *b, size_t size)
{
    return memcmp(a, b, size * sizeof *a) == 0;
}

static void compare_values(Model *part, Model *whole, const double *x, Range changed,
                           const char *text)
{
    Evaluation expected = evaluate_at(whole, x);
    double objective = NAN;
    double *rows = vector_new(part->row_count, NAN);
    bool is_finite = part->operations->evaluate(part, x, changed, &objective, rows);
    ck_assert_msg(is_finite == expected.is_finite, "%s", text);
    ck_assert_msg(!is_finite || (has_same_bits(&objective, &expected.objective, 1) &&
                                 has_same_bits(rows, expected.rows, part->row_count)),
                  "%s", text);
    free(rows);
    evaluation_free(&expected);
}

static void compare_gradients(Model *part, Model *whole, Random *random, Range wanted,
                              const char *text)
{
    double *weights = vector_new(part->row_count, 0);
    for (size_t r = 0; r < part->row_count; r++) {
        weights[r] = (double)random_below(random, 3);
    }
    double *found = vector_new(part->size, NAN);
    double *expected = vector_new(part->size, NAN);
    part->operations->gradient(part, 0.5, weights, wanted, found);
    whole->operations->gradient(whole, 0.5, weights, (Range){0, whole->size}, expected);
    double scale = 1 + sqrt(simd_dot(expected, expected, whole->size));
    size_t wrong = 0;
    for (size_t j = 0; j < part->size; j++) {
        bool is_right =
            range_has(wanted, j) ? fabs(found[j] - expected[j]) <= 1e-12 * scale : isnan(found[j]);
        wrong += !is_right;
    }
    ck_assert_msg(wrong == 0, "%zu wrong for %zu:%zu of %s", wrong, wanted.begin, wanted.end, text);
    free(weights);
    free(found);
    free(expected);
}

static void take_steps(Model *part, Model *whole, Random *random, size_t steps, const char *text)
{
    double *x = vector_clone(part->start, part->size);
    for (size_t step = 0; step < steps; step++) {
        Range block = random_range(random, part->size);
        if (random_below(random, 4) == 0) {
            vector_fill(x + block.begin, step % 2 == 0 ? NAN : 1e200, range_size(block));
            compare_values(part, whole, x, block, text);
        }
        for (size_t j = block.begin; j < block.end; j++) {
            x[j] = random_uniform(random, -1, 1);
        }
        compare_values(part, whole, x, block, text);
        compare_gradients(part, whole, random, block, text);
        compare_gradients(part, whole, random, random_range(random, part->size), text);
    }
    free(x);
}

/* Explaining makes a model store every term, so `whole` also checks the members of reductions. */
static void store_all_terms(Model *model)
{
    Error unused;
    Evaluation at = evaluate_at(model, model->start);
    model->operations->explain(model, &unused);
    evaluation_free(&at);
}

static const struct {
    size_t length;
    size_t form_count;
    size_t models;
    size_t steps;
} trials[] = {
    {16, COUNT(forms), 400, 20},
    {2 * TILE + 76, COUNT(forms), 60, 10},
    {SMALLEST_MEMBER + 20, ELEMENTWISE_FORMS, 4, 3},
    {SMALLEST_MEMBER + 20, COUNT(forms), 2, 3},
};

START_TEST(blocks_agree_with_the_whole)
{
    Generator generator = {{test_seed()}, trials[_i].length, trials[_i].form_count};
    for (size_t k = 0; k < trials[_i].models; k++) {
        Buffer objective = {0};
        Buffer constraint = {0};
        write_form(&generator, totals[random_below(&generator.random, COUNT(totals))], 3,
                   &objective);
        write_form(&generator, k % 2 == 0 ? "sumsq($) <= 1" : "$ <= 1", 2, &constraint);
        Model *part = build(generator.length, objective.data, constraint.data);
        Model *whole = build(generator.length, objective.data, constraint.data);
        store_all_terms(whole);
        buffer_format(&objective, " subject to %s", constraint.data);
        take_steps(part, whole, &generator.random, trials[_i].steps, objective.data);
        model_free(part);
        model_free(whole);
        buffer_free(&objective);
        buffer_free(&constraint);
    }
}
END_TEST

/* Breaks the promise about `changed`: what is read outside the block would show as NaN. */
START_TEST(a_block_leaves_the_rest_unread)
{
    Model *model = build(SMALLEST_MEMBER, "sum(c*(x - c)^2 + softplus(y))", "sumsq(x) <= 1");
    Evaluation before = evaluate_at(model, model->start);
    Range block = {5000, 6000};
    double *x = vector_new(model->size, NAN);
    vector_copy(x + block.begin, model->start + block.begin, range_size(block));
    double objective = NAN;
    double row = NAN;
    ck_assert(model->operations->evaluate(model, x, block, &objective, &row));
    ck_assert_double_eq(objective, before.objective);
    free(x);
    evaluation_free(&before);
    model_free(model);
}
END_TEST

START_TEST(a_reduction_without_weight_leaves_no_old_adjoints)
{
    Model *model = build(SMALLEST_MEMBER, NULL, "sum(exp(x[::-1])) <= 1");
    Evaluation at = evaluate_at(model, model->start);
    at.gradient = vector_new(model->size, 0);
    for (int weight = 1; weight >= 0; weight--) {
        model->operations->gradient(model, 1, &(double){weight}, (Range){0, 1}, at.gradient);
        ck_assert_double_eq_tol(at.gradient[0], weight * exp(model->start[0]), 1e-12);
    }
    evaluation_free(&at);
    model_free(model);
}
END_TEST

START_TEST(a_fault_in_a_member_is_explained)
{
    Error error;
    Model *model = build(SMALLEST_MEMBER, "sum(2 * log(1 + y))", NULL);
    double *x = vector_clone(model->start, model->size);
    x[model->variables[3].offset + 70000] = -3;
    Evaluation at = evaluate_at(model, x);
    ck_assert(!at.is_finite);
    model->operations->explain(model, &error);
    assert_contains(error.text, "log(-2) in `sum(2 * log(1 + y))` is undefined at element [70000]");
    free(x);
    evaluation_free(&at);
    model_free(model);
}
END_TEST

START_TEST(the_hessian_does_not_use_the_adjoints_of_a_block)
{
    Model *model = compile(sample_problem(), "3*s^3 + sumsq(x)", NULL);
    ck_assert(model->operations->prepare(model));
    Evaluation at = evaluate_at(model, model->start);
    double values[4];
    model->operations->gradient(model, 1, NULL, (Range){1, 3}, values);
    model->operations->hessian(model, 1, NULL, values);
    ck_assert_double_eq(values[0], 36);
    evaluation_free(&at);
    model_free(model);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, blocks_agree_with_the_whole, 0, COUNT(trials));
    tcase_add_test(tests, a_block_leaves_the_rest_unread);
    tcase_add_test(tests, a_reduction_without_weight_leaves_no_old_adjoints);
    tcase_add_test(tests, a_fault_in_a_member_is_explained);
    tcase_add_test(tests, the_hessian_does_not_use_the_adjoints_of_a_block);
}
