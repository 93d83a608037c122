/* Expressions have NumPy's values and shapes, and declarations become the right model. */
#include "fixture.h"

#include "base/buffer.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
    const char *expression;
    Shape shape;
    double values[6];
} Answer;

static const Answer answers[] = {
    {"1e-3 + .5 + 5. + 1E+1", {0, 1, 1}, {15.501}},
    {"-s^2", {0, 1, 1}, {-4}},
    {"2^3^2", {0, 1, 1}, {512}},
    {"s**-1 * 3", {0, 1, 1}, {1.5}},
    {"8 / s / s - 1 - +-1", {0, 1, 1}, {2}},
    {"s +\n\t 1\r\n", {0, 1, 1}, {3}},
    {"(-s)^3 + (-s)^k + (-s)^5", {0, 1, 1}, {-36}},
    {"(s - 2)^0 + 0^s", {0, 1, 1}, {1}},
    {"[sin(pi/6), cos(pi/3), tan(pi/4)]", {1, 3, 1}, {0.5, 0.5, 1}},
    {"[asin(1), acos(-1), atan(1), atan2(s, -s)] / pi", {1, 4, 1}, {0.5, 1, 0.25, 0.75}},
    {"[sinh(log(s)), cosh(log(s)), tanh(log(s))]", {1, 3, 1}, {0.75, 1.25, 0.6}},
    {"[exp(1), sqrt(8*s), erf(1)]", {1, 3, 1}, {M_E, 4, 0.8427007929497149}},
    {"sigmoid([-1000, log(3), 1000])", {1, 3, 1}, {0, 0.75, 1}},
    {"softplus([-1000, 0, 1000])", {1, 3, 1}, {0, M_LN2, 1000}},
    {"softplus(-50) / exp(-50)", {0, 1, 1}, {1}},
    {"[log1p(1e-20*s), expm1(1e-20*s)] * 1e20", {1, 2, 1}, {2, 2}},
    {"exp(lgamma([5, 0.5, -0.5]))^[1, 2, 2]", {1, 3, 1}, {24, M_PI, 4 * M_PI}},
    {"xlogy([0, 0, 3], [0, -1, s])", {1, 3, 1}, {0, 0, 3 * M_LN2}},
    {"logsumexp([1000, 999 + s/2, -1e300]) - 1000", {0, 1, 1}, {M_LN2}},
    {"exp(logsumexp(log(A), axis=0))", {1, 3, 1}, {5, 7, 9}},
    {"exp(logsumexp(log(A), axis=1))", {1, 2, 1}, {6, 15}},
    {"logsumexp(log([0, 0, 0, 0, s]))", {0, 1, 1}, {M_LN2}},
    {"cumsum(A)", {1, 6, 1}, {1, 3, 6, 10, 15, 21}},
    {"cumsum(A, axis=1)", {2, 2, 3}, {1, 3, 6, 4, 9, 15}},
    {"cumsum(W, axis=0)", {2, 3, 2}, {1, 0, 1, 2, 0, 3}},
    {"concatenate([idx, x[3:], s, x])", {1, 6, 1}, {2, 0, 2, 1, 2, 3}},
    {"concatenate([grid, A[:1, 1:]])", {2, 3, 2}, {0, 1, 2, -1, 2, 3}},
    {"concatenate([grid, A[:, :1]], axis=1)", {2, 2, 3}, {0, 1, 1, 2, -1, 4}},
    {"reshape(A, [3, -1])", {2, 3, 2}, {1, 2, 3, 4, 5, 6}},
    {"reshape(W.T, -1)", {1, 6, 1}, {1, 0, -1, 0, 2, 1}},
    {"group_sum(x, [7, -0.5, 7])", {1, 2, 1}, {2, 4}},
    {"group_sum(W, [1, 0, 0])", {2, 2, 2}, {-1, 3, 1, 0}},
    {"A - x", {2, 2, 3}, {0, 0, 0, 3, 3, 3}},
    {"A[:, :1] * x", {2, 2, 3}, {1, 2, 3, 4, 8, 12}},
    {"A.T", {2, 3, 2}, {1, 4, 2, 5, 3, 6}},
    {"x.T * s.T", {1, 3, 1}, {2, 4, 6}},
    {"x[-1] + A[1, -3] + A[0][k - 1]", {0, 1, 1}, {9}},
    {"x[1:]", {1, 2, 1}, {2, 3}},
    {"x[::-1]", {1, 3, 1}, {3, 2, 1}},
    {"x[-9:9:2]", {1, 2, 1}, {1, 3}},
    {"x[-1:0:-1]", {1, 2, 1}, {3, 2}},
    {"x[2:1]", {1, 0, 1}, {0}},
    {"sum(x[3:]) + prod(x[3:])", {0, 1, 1}, {1}},
    {"A[1]", {1, 3, 1}, {4, 5, 6}},
    {"A[:, 1]", {1, 2, 1}, {2, 5}},
    {"A[::-1, ::2]", {2, 2, 2}, {4, 6, 1, 3}},
    {"x[idx]", {1, 2, 1}, {3, 1}},
    {"x[grid]", {2, 2, 2}, {1, 2, 3, 3}},
    {"A[[1, 1]]", {2, 2, 3}, {4, 5, 6, 4, 5, 6}},
    {"A[1, idx]", {1, 2, 1}, {6, 4}},
    {"A[:, idx]", {2, 2, 2}, {3, 1, 6, 4}},
    {"A[[0, 1], idx]", {1, 2, 1}, {3, 4}},
    {"A[[[1], [0]], idx]", {2, 2, 2}, {6, 4, 3, 1}},
    {"[[s, 1], [x[2], -s],]", {2, 2, 2}, {2, 1, 3, -2}},
    {"[x, 2*x]", {2, 2, 3}, {1, 2, 3, 2, 4, 6}},
    {"x @ x", {0, 1, 1}, {14}},
    {"A @ x", {1, 2, 1}, {14, 32}},
    {"x @ W", {1, 2, 1}, {-2, 7}},
    {"dot(A, W)", {2, 2, 2}, {-2, 7, -2, 16}},
    {"dot(s, x)", {1, 3, 1}, {2, 4, 6}},
    {"[sum(A), mean(A), prod(A), sumsq(A), norm([3, 2*s])]", {1, 5, 1}, {21, 3.5, 720, 91, 5}},
    {"sum(A, axis=0)", {1, 3, 1}, {5, 7, 9}},
    {"mean(A, axis=-1)", {1, 2, 1}, {2, 5}},
    {"norm([[3, 4], [0, s]], axis=1)", {1, 2, 1}, {5, 2}},
    {"sum(x, axis=0)", {0, 1, 1}, {6}},
};

START_TEST(expression_has_its_known_value)
{
    const Answer *answer = &answers[_i];
    Buffer text = {0};
    buffer_format(&text, "%s == 0", answer->expression);
    Model *model = compile(sample_problem(), NULL, text.data);
    Evaluation at = evaluate_at(model, model->start);
    ck_assert_msg(shape_equal(model->constraints[0].shape, answer->shape), "%s", text.data);
    ck_assert_uint_eq(model->row_count, shape_size(answer->shape));
    for (size_t i = 0; i < model->row_count; i++) {
        ck_assert_msg(fabs(at.rows[i] - answer->values[i]) < 1e-13, "%s: element %zu is %.17g",
                      text.data, i, at.rows[i]);
    }
    evaluation_free(&at);
    model_free(model);
    buffer_free(&text);
}
END_TEST

START_TEST(chain_is_broadcast_and_rows_are_named)
{
    Error error;
    Problem *problem = sample_problem();
    ck_assert(problem_add_constraint(problem, "band", "0 <= s >= x == 1", HERE, &error));
    Model *model = compile(problem, "x[1:2]", "A <= 9");
    Evaluation at = evaluate_at(model, model->start);
    const double rows[] = {-2, -2, -2, -1, 0, 1, 0, 1, 2};
    for (size_t i = 0; i < COUNT(rows); i++) {
        ck_assert_double_eq(at.rows[i], rows[i]);
        ck_assert(model->is_equality[i] == (i >= 6));
    }
    ck_assert_double_eq(at.objective, 2);
    ck_assert_uint_eq(model->constraints[0].comparisons, 3);
    ck_assert_uint_eq(model->constraints[1].offset, 9);

    char name[32];
    model_name_row(model, 4, name, sizeof name);
    ck_assert_str_eq(name, "band[1]");
    model_name_row(model, 12, name, sizeof name);
    ck_assert_str_eq(name, "A <= 9 at [1, 0]");
    model_name_element(model, 0, name, sizeof name);
    ck_assert_str_eq(name, "s");
    model_name_element(model, 9, name, sizeof name);
    ck_assert_str_eq(name, "A[1, 2]");
    evaluation_free(&at);
    model_free(model);
}
END_TEST

START_TEST(names_shadow_built_ins_and_unused_lets_are_ignored)
{
    Error error;
    Problem *problem = sample_problem();
    ck_assert(problem_add_let(problem, "pi", "3", HERE, &error));
    ck_assert(problem_add_let(problem, "sum", "pi * s", HERE, &error));
    ck_assert(problem_add_let(problem, "θ1", "sum + 1", HERE, &error));
    ck_assert(problem_add_let(problem, "unused", "log(-x) / 0", HERE, &error));
    ck_assert(problem_set_objective(problem, "θ1", true, HERE, &error));
    Model *model = compile(problem, NULL, NULL);
    Evaluation at = evaluate_at(model, model->start);
    differentiate(model, 1, NULL, &at);
    ck_assert_double_eq(at.objective, -7);
    ck_assert_double_eq(at.gradient[0], -3);
    ck_assert_uint_eq(model->hessian_sparsity.start[model->size], 0);
    evaluation_free(&at);
    model_free(model);
}
END_TEST

START_TEST(problem_needs_no_variables)
{
    Model *model = compile(problem_new(), NULL, "1 <= 3");
    Evaluation at = evaluate_at(model, model->start);
    differentiate(model, 1, (const double[]){1}, &at);
    ck_assert_double_eq(at.objective, 0);
    ck_assert_double_eq(at.rows[0], -2);
    ck_assert_uint_eq(model->jacobian_sparsity.start[1], 0);
    evaluation_free(&at);
    model_free(model);
}
END_TEST

START_TEST(start_is_moved_inside_the_bounds)
{
    Error error;
    Problem *problem = problem_new();
    VariableDeclaration variable = {.name = "x",
                                    .shape = shape_vector(3),
                                    .lower = {shape_vector(3), (const double[]){1, -INFINITY, -9}},
                                    .upper = {shape_vector(3), (const double[]){2, -3, 9}}};
    ck_assert(problem_add_variable(problem, &variable, HERE, &error));
    Model *model = compile(problem, NULL, NULL);
    ck_assert_double_eq(model->start[0], 1);
    ck_assert_double_eq(model->start[1], -3);
    ck_assert_double_eq(model->start[2], 0);
    model_free(model);
}
END_TEST

static double uniform_start(Problem *problem, const char *name, uint64_t seed)
{
    Error error;
    VariableDeclaration variable = {.name = name,
                                    .shape = shape_vector(2),
                                    .start_is_uniform = true,
                                    .uniform_low = 3,
                                    .uniform_high = 4,
                                    .uniform_seed = seed};
    ck_assert(problem_add_variable(problem, &variable, HERE, &error));
    Model *model = compile(problem, NULL, NULL);
    double start = model->start[model->size - 1];
    ck_assert(start >= 3 && start <= 4 && start != model->start[model->size - 2]);
    model_free(model);
    return start;
}

START_TEST(uniform_start_depends_on_seed_and_name_alone)
{
    double start = uniform_start(problem_new(), "w", 1);
    ck_assert_double_eq(uniform_start(sample_problem(), "w", 1), start);
    ck_assert_double_ne(uniform_start(problem_new(), "v", 1), start);
    ck_assert_double_ne(uniform_start(problem_new(), "w", 2), start);
}
END_TEST

static uint64_t fingerprint(double lower, double parameter, const char *objective,
                            const char *constraint)
{
    Error error;
    Problem *problem = problem_new();
    VariableDeclaration variable = {
        .name = "x", .shape = shape_scalar(), .lower = {shape_scalar(), &lower}};
    ck_assert(problem_add_variable(problem, &variable, HERE, &error));
    ck_assert(
        problem_add_parameter(problem, "p", (Array){shape_scalar(), &parameter}, HERE, &error));
    Model *model = compile(problem, objective, constraint);
    uint64_t result = model->fingerprint;
    model_free(model);
    return result;
}

START_TEST(fingerprint_follows_the_problem)
{
    uint64_t first = fingerprint(0, 1, "x", "x <= p");
    ck_assert_uint_eq(fingerprint(0, 1, "x", "x <= p"), first);
    ck_assert_uint_ne(fingerprint(1, 1, "x", "x <= p"), first);
    ck_assert_uint_ne(fingerprint(0, 2, "x", "x <= p"), first);
    ck_assert_uint_ne(fingerprint(0, 1, "-x", "x <= p"), first);
    ck_assert_uint_ne(fingerprint(0, 1, "x", "x == p"), first);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, expression_has_its_known_value, 0, COUNT(answers));
    tcase_add_test(tests, chain_is_broadcast_and_rows_are_named);
    tcase_add_test(tests, names_shadow_built_ins_and_unused_lets_are_ignored);
    tcase_add_test(tests, problem_needs_no_variables);
    tcase_add_test(tests, start_is_moved_inside_the_bounds);
    tcase_add_test(tests, uniform_start_depends_on_seed_and_name_alone);
    tcase_add_test(tests, fingerprint_follows_the_problem);
}
