/* Derivatives agree with finite differences. Whole dense matrices are compared, so an entry that
 * the sparsity leaves out fails too. */
#include "fixture.h"

#include "base/buffer.h"
#include "base/memory.h"
#include "base/random.h"
#include "base/simd.h"
#include "model/elementwise.h"

#include <math.h>
#include <stdlib.h>

static double *random_vector(Random *random, size_t size, double reach)
{
    double *x = vector_new(size, 0);
    for (size_t i = 0; i < size; i++) {
        x[i] = random_uniform(random, -reach, reach);
    }
    return x;
}

static const double STEP = 1e-6;

static void assert_slope(double exact, double after, double before, const char *what,
                         const char *text)
{
    double estimate = (after - before) / (2 * STEP);
    double rounding = 1e-13 * (fabs(after) + fabs(before)) / STEP;
    if (!(fabs(exact - estimate) <= 1e-5 * (1 + fabs(estimate)) + rounding)) {
        ck_abort_msg("%s has %.12g for %.12g in %.1500s", what, exact, estimate, text);
    }
}

static const double OBJECTIVE_WEIGHT = 0.7;

static Evaluation evaluate_moved(Model *model, double *x, size_t j, double step,
                                 const double *weights)
{
    double kept = x[j];
    x[j] += step;
    Evaluation at = evaluate_at(model, x);
    x[j] = kept;
    at.objective = OBJECTIVE_WEIGHT * at.objective + simd_dot(weights, at.rows, model->row_count);
    at.gradient = vector_new(model->size, NAN);
    model->operations->gradient(model, OBJECTIVE_WEIGHT, weights, (Range){0, model->size},
                                at.gradient);
    return at;
}

static void compare_with_differences(Model *model, Random *random, const char *text)
{
    size_t size = model->size;
    double *x = random_vector(random, size, 1);
    for (size_t j = model_own_size(model); j < size; j++) {
        x[j] += 2; /* the row of a norm divides by its helper */
    }
    double *weights = random_vector(random, model->row_count, 1);
    Evaluation at = evaluate_at(model, x);
    differentiate(model, OBJECTIVE_WEIGHT, weights, &at);
    for (size_t j = 0; j < size; j++) {
        Evaluation after = evaluate_moved(model, x, j, STEP, weights);
        Evaluation before = evaluate_moved(model, x, j, -STEP, weights);
        assert_slope(at.gradient[j], after.objective, before.objective, "the gradient", text);
        for (size_t i = 0; i < model->row_count; i++) {
            assert_slope(at.jacobian[i * size + j], after.rows[i], before.rows[i], "the Jacobian",
                         text);
        }
        for (size_t i = 0; i < size; i++) {
            assert_slope(at.hessian[i * size + j], after.gradient[i], before.gradient[i],
                         "the Hessian", text);
        }
        evaluation_free(&after);
        evaluation_free(&before);
    }
    evaluation_free(&at);
    free(weights);
    free(x);
}

/* `$` stands for an expression of variables, and `?` for one that may be a constant. Each form is
 * smooth everywhere, and keeps values moderate. */
static const char *const forms[] = {
    "$ + ?",
    "? - $",
    "$ - ?",
    "$ * ?",
    "? / (2 + sin($))",
    "$ / (2 + sin(?))",
    "-$",
    "$^0",
    "$^1",
    "$^2",
    "sin($)^3",
    "sin($)^4",
    "sin($)^5",
    "(2 + sin($))^-1.5",
    "(2 + sin(?))^cos($)",
    "atan2($, 2 + sin(?))",
    "atan2(2 + sin(?), $)",
    "sin($)",
    "cos($)",
    "tan(sin($))",
    "asin(sin($)/2)",
    "acos(sin($)/2)",
    "atan($)",
    "sinh(sin($))",
    "cosh(sin($))",
    "tanh($)",
    "exp(sin($))",
    "log(1 + $^2)",
    "sqrt(2 + sin($))",
    "erf($)",
    "sigmoid($)",
    "softplus($)",
    "sum($)",
    "sum($, axis=0)",
    "sum($, axis=1)",
    "mean($)",
    "mean($, axis=0)",
    "mean($, axis=1)",
    "prod(sin($))",
    "sumsq(sin($))",
    "norm(2 + sin($))",
    "norm(2 + sin($), axis=0)",
    "norm(2 + sin($), axis=1)",
    "$ @ ?",
    "? @ $",
    "dot($, ?)",
    "$.T",
    "$[-1]",
    "$[1:]",
    "$[::-1]",
    "$[:, 1]",
    "$[::-1, ::2]",
    "$[idx]",
    "$[grid]",
    "$[:, idx]",
    "$[[1, 1], idx]",
    "[$, ?]",
    "[?, $, $]",
    "log1p($^2)",
    "expm1(sin($))",
    "lgamma(2 + sin($))",
    "lgamma(sin($)/4 - 1.5)",
    "xlogy(?, 2 + sin($))",
    "xlogy($, 2 + sin(?))",
    "cumsum($)",
    "cumsum($, axis=0)",
    "cumsum($, axis=1)",
    "logsumexp($)",
    "logsumexp($, axis=0)",
    "logsumexp($, axis=1)",
    "concatenate([?, $, $])",
    "concatenate([$, ?], axis=1)",
    "reshape($, [-1, 2])",
    "group_sum($, [7, -1, 7])",
    "group_sum($, idx)",
};

/* Objective, constraint, and the term of the total t. */
static const char *const rewritten_models[][3] = {
    {"sum(huber(3*A - x, [0.5, 1, 2])) + sum(x*abs(x))", "k*A*abs(A) == huber(s, 0.1)", "s"},
    {"sum(abs(sin(A) - x))^3 + max(A*A)", "maximum(A, s*x) <= min(A, axis=0)", "x*s"},
    {"norm(x*s) + sum(norm(A, axis=1)) - minimum(s^2, 1)", "max(A, axis=1) <= 1", "2"},
    {"sumsq(t) + s*t[0, 1]", "sin(t) == x", "exp(A)*s"},
    {"sum(exp(t))", "t <= 1", "abs(x*s) + norm(A)"},
};

enum {
    FORM_COUNT = COUNT(forms),
    POOL_SIZE = 12,
    SAMPLE_VARIABLES = 3,
    ROUNDS = 1800,
    MOST_DEPTH = 3
};

typedef struct {
    bool has[FORM_COUNT];
} Forms;

static void add_forms(Forms *all, const Forms *more)
{
    for (size_t form = 0; form < FORM_COUNT; form++) {
        all->has[form] = all->has[form] || more->has[form];
    }
}

typedef struct {
    char *text;
    Forms forms_used;
    unsigned depth;
} Expression;

static Expression apply_form(size_t form, const Expression *pool, size_t count, Random *random)
{
    static const char *const constants[] = {"k", "idx", "grid", "W", "W.T", "[1, 0, -1]"};
    Buffer text = {0};
    Expression result = {.depth = 1};
    result.forms_used.has[form] = true;
    for (const char *c = forms[form]; *c != '\0'; c++) {
        if (*c == '?' && random_below(random, 3) == 0) {
            buffer_format(&text, "%s", constants[random_below(random, COUNT(constants))]);
        } else if (*c == '?' || *c == '$') {
            const Expression *operand = &pool[random_below(random, count)];
            buffer_format(&text, "(%s)", operand->text);
            add_forms(&result.forms_used, &operand->forms_used);
            result.depth = operand->depth >= result.depth ? operand->depth + 1 : result.depth;
        } else {
            buffer_append(&text, c, 1);
        }
    }
    result.text = text.data != NULL ? text.data : text_clone("");
    return result;
}

/* Applies random forms to earlier members, and keeps those whose shapes fit. */
static void fill_pool(Expression *pool, Random *random)
{
    static const char *const variables[SAMPLE_VARIABLES] = {"s", "x", "A"};
    Problem *problem = sample_problem();
    size_t count = 0;
    for (; count < SAMPLE_VARIABLES; count++) {
        pool[count] = (Expression){.text = text_clone(variables[count])};
    }
    while (count < POOL_SIZE) {
        Error error;
        Buffer trial = {0};
        Expression next = apply_form(random_below(random, FORM_COUNT), pool, count, random);
        buffer_format(&trial, "sum(%s)", next.text);
        if (next.depth <= MOST_DEPTH &&
            problem_set_objective(problem, trial.data, false, HERE, &error)) {
            pool[count++] = next;
        } else {
            free(next.text);
        }
        buffer_free(&trial);
    }
    problem_free(problem);
}

/* The mean of an empty slice is not a number. */
static bool is_defined(Model *model)
{
    Evaluation at = evaluate_at(model, model->start);
    evaluation_free(&at);
    return at.is_finite;
}

static void compare_random_model(Random *random, Forms *compared)
{
    Expression pool[POOL_SIZE];
    fill_pool(pool, random);
    const Expression *last = &pool[POOL_SIZE - 3];
    Buffer objective = {0};
    Buffer constraint = {0};
    buffer_format(&objective, "sum(%s) + sumsq(%s)", last[0].text, last[1].text);
    buffer_format(&constraint, "%s <= 0", last[2].text);
    Model *model = compile(sample_problem(), objective.data, constraint.data);
    if (is_defined(model)) {
        buffer_format(&objective, " subject to %s", constraint.data);
        compare_with_differences(model, random, objective.data);
        for (size_t k = 0; k < 3; k++) {
            add_forms(compared, &last[k].forms_used);
        }
    }
    model_free(model);
    buffer_free(&objective);
    buffer_free(&constraint);
    for (size_t i = 0; i < POOL_SIZE; i++) {
        free(pool[i].text);
    }
}

START_TEST(random_expressions_cover_every_operation)
{
    Random random = {test_seed()};
    Forms covered = {0};
    for (size_t round = 0; round < ROUNDS; round++) {
        compare_random_model(&random, &covered);
    }
    Buffer all = {0};
    for (size_t form = 0; form < FORM_COUNT; form++) {
        ck_assert_msg(covered.has[form], "`%s` was never compared", forms[form]);
        buffer_format(&all, " %s", forms[form]);
    }
    for (size_t i = 0; i < COUNT(rewritten_models); i++) {
        buffer_format(&all, " %s %s", rewritten_models[i][0], rewritten_models[i][1]);
    }
    for (Function function = FUNCTION_ADD; function < FUNCTION_COUNT; function++) {
        bool is_only_in_nl = function == FUNCTION_SIGNED_POWER ||
                             (function >= FUNCTION_ASINH && function <= FUNCTION_ATANH);
        if (!is_only_in_nl) {
            assert_contains(all.data, function_name(function));
        }
    }
    buffer_free(&all);
}
END_TEST

/* Large enough for BLAS, for several chunks of a kernel and for several batches of a block. */
static const struct {
    const char *objective;
    const char *constraint;
} dense_models[] = {
    {"sumsq(tanh(tanh(Z @ U + u[:4]) @ V) - 1)", "mean(softplus(Z @ u)) <= 1"},
    {"sum((Z @ u) * (Z^2 @ u)) + sum(sin(Z @ u) * (Z @ U[:, 0]))", "Z[:, 0] @ sin(Z @ U) == 0"},
    {"sum(cos(u @ (Z * u).T)) + sum(Z[:, :1] @ V[:1, :1])", "norm(U.T @ Z.T, axis=1) <= 1"},
    {"sumsq(sin(V[:1, :1] @ Z.T[:1] * u[0]))", "sum(sin(Z[:, :1] * u), axis=0) == 0"},
    {"sum(log(cumsum(exp(Z @ u)))) + sum(logsumexp(Z @ U, axis=1))", "logsumexp(Z @ u) <= 1"},
};

START_TEST(dense_model_agrees)
{
    Error error;
    Random random = {test_seed()};
    Shape shape = shape_matrix(150, 5);
    double *data = random_vector(&random, shape_size(shape), 1);
    Problem *problem = problem_new();
    ck_assert(problem_add_parameter(problem, "Z", (Array){shape, data}, HERE, &error));
    add_variable(problem, "u", shape_vector(5), NULL);
    add_variable(problem, "U", shape_matrix(5, 4), NULL);
    add_variable(problem, "V", shape_matrix(4, 2), NULL);
    Model *model = compile(problem, dense_models[_i].objective, dense_models[_i].constraint);
    compare_with_differences(model, &random, dense_models[_i].objective);
    model_free(model);
    free(data);
}
END_TEST

START_TEST(helpers_and_totals_agree)
{
    const char *const *texts = rewritten_models[_i];
    Problem *problem = sample_problem();
    Error error;
    ck_assert(problem_add_total(problem, "t", texts[2], HERE, &error));
    Model *model = compile(problem, texts[0], texts[1]);
    Random random = {test_seed()};
    compare_with_differences(model, &random, texts[0]);
    model_free(model);
}
END_TEST

static const struct {
    const char *objective;
    unsigned fit;
} fits[] = {
    {"sumsq(cumsum(group_sum(concatenate([reshape(A, -1)[4:], s]), [0, 1, 0])))", FIT_LINEAR},
    {"sumsq(logsumexp(A, axis=0))", FIT_NONLINEAR},
    {"sum(log1p(x^2))", FIT_NONLINEAR},
    {"logsumexp(x)", FIT_OTHER},
};

START_TEST(least_squares_is_seen_through_linear_operations)
{
    Model *model = compile(sample_problem(), fits[_i].objective, NULL);
    ck_assert(model->operations->prepare(model));
    ck_assert_uint_eq(model->fit, fits[_i].fit);
    model_free(model);
}
END_TEST

/* With s = 2 and x = [1, 2, 3]: the first two derivatives by s. All others must be finite.
 * A norm that is maximized gets no helper. */
static const struct {
    const char *objective;
    double first;
    double second;
} edges[] = {
    {"-norm(x - [1, 2, 3]) - norm(s - 2)", 0, 0},
    {"-sqrt(sumsq((s - 2) * x))", 0, 0},
    {"-sqrt((s - 2)^2 + 3*(x[0] - 1)^2)", 0, 0},
    {"huber(s, 3)", 2, 1},
    {"huber(-s, 0.5)", 0.5, 0},
    {"-s*abs(s)", -4, -2},
    {"-sqrt(sum(idx * (s - 2)^2))", 0, 0},
    {"norm([s - 2, 0])^2", 0, 2},
    {"(s - 2)^0", 0, 0},
    {"(s - 2)^1", 1, 0},
    {"(s - 2)^2", 0, 2},
    {"sum((s - 2)^[0, 1, 2, 3])", 1, 2},
    {"(-s)^3", -12, -12},
    {"0^s", 0, 0},
    {"(x[0] - 1)^s", 0, 0},
    {"prod([s - 2, 3, s])", 6, 6},
    {"s + 0*sqrt(s - 2)", 1, 0},
    {"log(s - x)[0]", 1, -1},
    {"(log([[s - 1], [-s]]) @ [[s]])[0, 0]", 2, 0},
    {"s + xlogy(0, s - 2)", 1, 0},
    {"logsumexp([1000*s, 0, log(0)])", 1000, 0},
    {"softplus(1000*s) + sigmoid(-1000*s)", 1000, 0},
};

START_TEST(derivative_is_safe_at_an_edge)
{
    Model *model = compile(sample_problem(), edges[_i].objective, NULL);
    Evaluation at = evaluate_at(model, model->start);
    differentiate(model, 1, NULL, &at);
    ck_assert_double_eq(at.gradient[0], edges[_i].first);
    ck_assert_double_eq(at.hessian[0], edges[_i].second);
    ck_assert(vector_is_finite(at.gradient, model->size));
    ck_assert(vector_is_finite(at.hessian, model->size * model->size));
    evaluation_free(&at);
    model_free(model);
}
END_TEST

START_TEST(weights_may_change_at_one_point)
{
    Model *model = compile(sample_problem(), "s^2", "s^3 + sqrt(x[0] - 1) <= 0");
    Evaluation at = evaluate_at(model, model->start);
    differentiate(model, 1, (const double[]){0}, &at);
    ck_assert_double_eq(at.hessian[0], 2);
    ck_assert_double_eq(at.gradient[1], 0);

    double values[2];
    model->operations->hessian(model, 1, (const double[]){1}, values);
    ck_assert_double_eq(values[0], 14);
    model->operations->hessian(model, 0, (const double[]){1}, values);
    ck_assert_double_eq(values[0], 12);
    evaluation_free(&at);
    model_free(model);
}
END_TEST

START_TEST(gradient_writes_only_what_is_wanted)
{
    Model *model = compile(sample_problem(), "s + sumsq(x)", NULL);
    Evaluation at = evaluate_at(model, model->start);
    double gradient[] = {9, 9, 9, 9};
    model->operations->gradient(model, 1, NULL, (Range){1, 3}, gradient);
    ck_assert(gradient[0] == 9 && gradient[1] == 2 && gradient[2] == 4 && gradient[3] == 9);
    evaluation_free(&at);
    model_free(model);
}
END_TEST

START_TEST(sparsity_has_no_needless_entries)
{
    Model *model = compile(sample_problem(), "sum(A) + (x^2)[1] + s*x[0]", "x @ W <= 1");
    ck_assert(model->operations->prepare(model));
    ck_assert_uint_eq(model->hessian_sparsity.start[model->size], 2);
    ck_assert_uint_eq(model->jacobian_sparsity.start[model->row_count], 4);
    model_free(model);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, random_expressions_cover_every_operation);
    tcase_add_loop_test(tests, dense_model_agrees, 0, COUNT(dense_models));
    tcase_add_loop_test(tests, helpers_and_totals_agree, 0, COUNT(rewritten_models));
    tcase_add_loop_test(tests, least_squares_is_seen_through_linear_operations, 0, COUNT(fits));
    tcase_add_loop_test(tests, derivative_is_safe_at_an_edge, 0, COUNT(edges));
    tcase_add_test(tests, weights_may_change_at_one_point);
    tcase_add_test(tests, gradient_writes_only_what_is_wanted);
    tcase_add_test(tests, sparsity_has_no_needless_entries);
}
