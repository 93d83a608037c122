/* Kinks become helper variables only where that leaves the problem as the user wrote it. */
#include "fixture.h"

#include "base/buffer.h"
#include "base/random.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Returns NULL if the problem is refused. Consumes it. */
static Model *try_compile(Problem *problem, const char *objective, const char *constraint,
                          Error *error)
{
    if (problem_set_objective(problem, objective, false, HERE, error) &&
        problem_add_constraint(problem, NULL, constraint, HERE, error)) {
        return problem_compile(problem, error);
    }
    problem_free(problem);
    return NULL;
}

static Evaluation evaluate_settled(Model *model, double *x)
{
    model_settle(model, x, SETTLE_RESULT);
    return evaluate_at(model, x);
}

/* At the sample's start, worked out by hand. */
static const struct {
    const char *constraint;
    size_t count;
    double rows[6];
} values[] = {
    {"abs(x - s) <= 0", 3, {1, 0, 1}},
    {"abs(x - s)[::-2] <= [0, 1]", 2, {1, 0}},
    {"maximum(s, [1, 2, 3]) <= 0", 3, {2, 2, 3}},
    {"maximum([[2], [5]], A) <= 0", 6, {2, 2, 3, 5, 5, 6}},
    {"maximum(A - 2, x[::-1]) <= 0", 6, {3, 2, 1, 3, 3, 4}},
    {"minimum(x, k) >= 0", 3, {-1, -2, -2}},
    {"minimum(A.T, [s, 5]) >= 0", 6, {-1, -4, -2, -5, -2, -5}},
    {"max(A) <= min(A)", 1, {5}},
    {"max(A, axis=0) <= 0", 3, {4, 5, 6}},
    {"max(A, axis=-1) <= min(A, axis=1)", 2, {2, 2}},
    {"max(A[:1], axis=0) + max(s) + max(x[1:2]) <= 0", 3, {5, 6, 7}},
    {"max(abs(x - 2.5)) + abs(abs(-s)) <= 0", 1, {3.5}},
    {"maximum(norm(A[:, 0] + [2, 0]), max(x)) <= s", 1, {3}},
    {"s*max(W) == abs(-k) + minimum(k, 1) + min(W, axis=0)", 2, {2, 1}},
    {"cumsum(group_sum(abs(-x), [1, 0, 1])) <= 0", 2, {2, 6}},
    {"huber(x - 1.5, 1) == 0", 3, {0.125, 0.125, 1}},
    {"(1 - x)*abs(1 - x) == abs(x)^2", 3, {-1, -5, -13}},
    {"-k*abs(s)*s == -x/4*abs(x)", 3, {-7.75, -7, -5.75}},
    {"sum(abs(x[0:0])) + sum(maximum(x[0:0], 1)) + norm(x[0:0]) <= s", 1, {-2}},
    {"abs(x[0:0]) <= 0", 0, {0}},
    {"maximum(s, -1/0) <= 0", 1, {2}},
};

START_TEST(settled_rows_are_what_the_user_wrote)
{
    Model *model = compile(sample_problem(), NULL, values[_i].constraint);
    ck_assert_uint_eq(model_own_size(model), 10);
    ck_assert_uint_eq(model_own_row_count(model), values[_i].count);
    double *x = vector_new(model->size, 77);
    vector_copy(x, model->start, model_own_size(model));
    Evaluation at = evaluate_settled(model, x);
    ck_assert(at.is_finite);
    for (size_t r = 0; r < values[_i].count; r++) {
        ck_assert_double_eq_tol(at.rows[r], values[_i].rows[r], 1e-12);
    }
    for (size_t r = values[_i].count; r < model->row_count; r++) {
        ck_assert_double_le(at.rows[r], 0);
    }
    evaluation_free(&at);
    free(x);
    model_free(model);
}
END_TEST

START_TEST(long_arrays_are_settled)
{
    enum { SIZE = 200 * 1000 }; /* past the size at which sums are tiled */
    Problem *problem = problem_new();
    double *start = vector_new(SIZE, -2);
    start[SIZE - 1] = 7;
    add_variable(problem, "z", shape_vector(SIZE), start);
    Model *model = compile(problem, "sum(abs(z - 1)) + max(2*z) + abs(sum(z*3))", NULL);
    Evaluation at = evaluate_at(model, model->start);
    ck_assert_double_eq(at.objective, (3.0 * (SIZE - 1) + 6) + 14 + (6.0 * (SIZE - 1) - 21));
    evaluation_free(&at);
    free(start);
    model_free(model);
}
END_TEST

static const char *const undefined[] = {"abs(log(-s))", "max(log(2 - x))", "maximum(1, log(-s))",
                                        "-minimum(log(-s), s)", "norm(log(-x))"};

START_TEST(an_undefined_argument_is_not_hidden)
{
    Model *model = compile(sample_problem(), undefined[_i], NULL);
    ck_assert(vector_is_finite(model->start, model->size));
    Evaluation at = evaluate_at(model, model->start);
    ck_assert(!at.is_finite);
    Error error;
    model->operations->explain(model, &error);
    assert_contains(error.text, "node.yaml:7: log(");
    evaluation_free(&at);
    model_free(model);
}
END_TEST

/* The objective, the constraint, and the error from its cause to its caret. */
static const char *const refusals[][4] = {
    {"-abs(s)", "s <= 1", "`abs` has a kink", "-abs(s)\n     ^"},
    {"s", "abs(s) >= 1", "gain from a larger one", "abs(s) >= 1\n    ^"},
    {"s", "1 == max(x)", "`max` has a kink", "1 == max(x)\n         ^"},
    {"min(x)", "s <= 1", "gain from a smaller one", "min(x)\n    ^"},
    {"s*maximum(x, 0)[0]", "s <= 1", "`maximum` has a kink", "[0]\n      ^"},
    {"sum([1, -1, 1]*abs(x))", "s <= 1", "`abs`", "abs(x))\n                   ^"},
    {"(abs(s) - 1)^2", "s <= 1", "`abs`", "^2\n     ^"},
    {"abs(max(x))", "s <= 1", "`max`", "abs(max(x))\n        ^"},
    {"sin(abs(s))", "s <= 1", "`abs`", "sin(abs(s))\n        ^"},
    {"abs(s)", "1 <= abs(s)", "`abs`", "abs(s)\n    ^"},
    {"s", "log(abs(s) - 1) <= 0", "`abs`", "<= 0\n        ^"},
    {"0*log(abs(s) - 1)", "s <= 1", "`abs`", "- 1)\n          ^"},
    {"log1p(max(x))", "s <= 1", "`max`", "log1p(max(x))\n          ^"},
    {"-logsumexp(abs(x))", "s <= 1", "`abs`", "(x))\n               ^"},
    {"sqrt(max(x))", "s <= 1", "`max`", "sqrt(max(x))\n         ^"},
    {"-asin(minimum(s, 2))", "s <= 1", "`minimum`", "2))\n          ^"},
    {"maximum(s, 1/0)", "s <= 1", "is inf, so it has no finite value", "1/0)\n    ^"},
    {"-minimum(s, 0/0)", "s <= 1", "nan, so it has no finite value", "0/0)\n     ^"},
};

START_TEST(inexact_kink_is_refused_at_its_place)
{
    Error error;
    ck_assert_ptr_null(try_compile(sample_problem(), refusals[_i][0], refusals[_i][1], &error));
    assert_contains(error.text, "node.yaml:7: ");
    assert_contains(error.text, refusals[_i][2]);
    assert_contains(error.text, refusals[_i][3]);
}
END_TEST

/* `$` stands for a further form. The variable p is at least 0. */
static const char *const forms[] = {
    "abs($)",
    "abs($)",
    "maximum($, $)",
    "minimum($, $)",
    "max([$, $])",
    "min([$, $])",
    "-$",
    "$ + $",
    "$ - $",
    "$ * $",
    "$ / $",
    "$^2",
    "$^3",
    "$^-1.5",
    "0.5^$",
    "exp($)",
    "log($)",
    "sqrt($)",
    "asin($)",
    "acos($)",
    "huber($, 1)",
    "tanh($)",
    "cosh($)",
    "norm([$, $])",
    "sin($)",
    "sigmoid($)",
    "[$, $] @ [1, -1]",
};

static void write_random(Buffer *text, Random *random, unsigned depth)
{
    static const char *const leaves[] = {"x[0]", "x[1]", "p", "s", "1", "0.5", "-2"};
    if (depth == 0 || random_below(random, 6) == 0) {
        buffer_format(text, "(%s)", leaves[random_below(random, COUNT(leaves))]);
        return;
    }
    buffer_format(text, "(");
    for (const char *c = forms[random_below(random, COUNT(forms))]; *c != '\0'; c++) {
        if (*c == '$') {
            write_random(text, random, depth - 1);
        } else {
            buffer_append(text, c, 1);
        }
    }
    buffer_format(text, ")");
}

static bool is_no_lower(double moved, double settled)
{
    return moved >= settled - 1e-9 * (1 + fabs(settled));
}

/* Moves the helpers at random. Returns whether that gave a point which their rows allow. */
static bool compare_moved(Model *model, Random *random, const char *text)
{
    size_t own = model_own_size(model);
    double *x = vector_new(model->size, 0);
    for (size_t j = 0; j < own; j++) {
        x[j] = random_uniform(random, larger(-2, model->lower[j]), 2);
    }
    Evaluation settled = evaluate_settled(model, x);
    for (size_t j = own; j < model->size; j++) {
        double move = random_below(random, 2) == 0 ? 0 : random_uniform(random, -2, 2);
        x[j] = clamp(x[j] + move, model->lower[j], model->upper[j]);
    }
    Evaluation moved = evaluate_at(model, x);
    bool is_allowed = moved.is_finite;
    for (size_t r = 1; r < model->row_count; r++) {
        is_allowed = is_allowed && moved.rows[r] <= 0;
    }
    /* An infinite value is the limit of finite ones, as at a pole. */
    bool is_at_pole = isinf(settled.objective) || isinf(settled.rows[0]);
    if (is_allowed && !is_at_pole && settled.is_finite &&
        !(is_no_lower(moved.objective, settled.objective) &&
          is_no_lower(moved.rows[0], settled.rows[0]))) {
        ck_abort_msg("a helper gains from moving in %s", text);
    }
    evaluation_free(&settled);
    evaluation_free(&moved);
    free(x);
    return is_allowed;
}

START_TEST(an_accepted_helper_gains_nothing_by_moving)
{
    Random random = {test_seed()};
    size_t compared = 0;
    for (size_t round = 0; round < 6000; round++) {
        Buffer text = {0};
        Error error;
        Problem *problem = sample_problem();
        VariableDeclaration p = {
            .name = "p", .shape = shape_scalar(), .lower = {shape_scalar(), &(const double){0}}};
        ck_assert(problem_add_variable(problem, &p, HERE, &error));
        write_random(&text, &random, 1 + round % 4);
        bool is_row = random_below(&random, 2) == 0;
        buffer_format(&text, "%s", is_row ? " <= s" : "");
        Model *model =
            try_compile(problem, is_row ? "s" : text.data, is_row ? text.data : "s <= 1", &error);
        for (size_t k = 0; model != NULL && model->hidden_variable_count > 0 && k < 20; k++) {
            compared += compare_moved(model, &random, text.data);
        }
        model_free(model);
        buffer_free(&text);
    }
    ck_assert_uint_gt(compared, 3000);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, settled_rows_are_what_the_user_wrote, 0, COUNT(values));
    tcase_add_test(tests, long_arrays_are_settled);
    tcase_add_loop_test(tests, an_undefined_argument_is_not_hidden, 0, COUNT(undefined));
    tcase_add_loop_test(tests, inexact_kink_is_refused_at_its_place, 0, COUNT(refusals));
    tcase_add_test(tests, an_accepted_helper_gains_nothing_by_moving);
}
