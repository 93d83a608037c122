/* Bad input, and values that are not finite, get messages that say where, why and what to do. */
#include "fixture.h"

#include <math.h>

typedef struct {
    const char *text;
    const char *message;
} Mistake;

static const Mistake constraints[] = {
    {"idxx[0] <= 1", "unknown name `idxx`; did you mean `idx`?"},
    {"voltage <= 1", "declare it under `variables`"},
    {"sqtr(s) <= 1", "did you mean `sqrt`?"},
    {"np.sin(s) <= 1", "functions need no prefix"},
    {"sin <= 1", "write `sin(...)`"},
    {"x(1) <= 1", "`x` is a variable, not a function"},
    {"fabs(s) <= 1", "is written `abs`"},
    {"max(s, 1) <= 1", "several values `[a, b]`"},
    {"min(x[0:0]) <= 1", "an empty array has no largest or least element"},
    {"huber(s, s) <= 1", "cannot depend on a variable"},
    {"huber(s, -1) <= 1", "cannot be negative"},
    {"concatenate(x, x) <= 1", "takes one list of arrays"},
    {"concatenate([]) <= 1", "takes one list of arrays"},
    {"concatenate([x, A]) <= 1", "cannot concatenate a vector of 3 and a 2 by 3 matrix"},
    {"concatenate([A, W], axis=1) <= 1", "matrices with as many rows"},
    {"concatenate([x, x], axis=1) <= 1", "has no axis 1"},
    {"reshape(A, [4, -1]) <= 1", "must multiply to 6"},
    {"reshape(A, [-2, -3]) <= 1", "must multiply to 6"},
    {"reshape(A, [1, 2, 3]) <= 1", "must be [rows, columns]"},
    {"reshape(A, [s, 3]) <= 1", "cannot depend on a variable"},
    {"group_sum(x, x) <= 1", "cannot depend on a variable"},
    {"group_sum(x, idx) <= 1", "here are a vector of 3 and a vector of 2"},
    {"group_sum(x, log([1, -1, 1])) <= 1", "the group of row 1 is not a number"},
    {"logsumexp(x[:0]) <= 1", "of no elements"},
    {"s < 1", "write `<=` or `>=`"},
    {"0 <= s > 1", "write `<=` or `>=`"},
    {"s = 1", "write `==`"},
    {"s != 1", "`(a - b)^2 >= margin`"},
    {"s + 1", "expected `==`, `<=` or `>=`, but the expression ends"},
    {"(s <= 1) <= 1", "outside any brackets"},
    {"s <= 1 and s >= 0", "its own entry"},
    {"2s <= 1", "a product is written with *"},
    {"s <= (1", "expected `)`"},
    {"s <= ", "expected a number"},
    {"s % 2 <= 1", "found `%`"},
    {"s\u00A0<= 1", "a no-break space"},
    {"s <=\u202F1", "a no-break space"},
    {"s ≤ 1", "not plain ASCII"},
    {"s <= 1e999", "too large"},
    {"x.sum() <= 1", "the only attribute is `.T`"},
    {"A + idx <= 1", "a 2 by 3 matrix and a vector of 2"},
    {"x <= s <= idx", "a vector of 3 and a vector of 2"},
    {"x @ A <= 1", "a vector of 3 and a 2 by 3 matrix"},
    {"s @ x <= 1", "multiply by a scalar with *"},
    {"[s, x] <= 1", "a scalar and a vector of 3"},
    {"[A, A] <= 1", "three axes"},
    {"A[:, grid] <= 1", "three axes"},
    {"x[3] <= 1", "index 3 is out of range for an axis of 3"},
    {"x[[0, -4]] <= 1", "index -4 is out of range"},
    {"x[1/2] <= 1", "a whole number, not 0.5"},
    {"x[s] <= 1", "an index cannot depend on a variable"},
    {"x[:s] <= 1", "cannot depend on a variable"},
    {"x[:idx] <= 1", "must be one number"},
    {"x[::0] <= 1", "cannot be 0"},
    {"x[0, 0] <= 1", "takes one index"},
    {"s[0] <= 1", "declare a `shape`"},
    {"A[0, 0, 0] <= 1", "two axes at most"},
    {"A[[0, 1], [0, 1, 2]] <= 1", "taken in pairs"},
    {"atan2(s) <= 1", "takes two arguments, not 1"},
    {"sum(A, 0) <= 1", "`axis=0`"},
    {"sum(x, axis=1) <= 1", "has no axis 1"},
    {"sumsq(A, axis=0) <= 1", "takes no axis"},
    {"norm(x, ord=1) <= 1", "the only keyword is `axis=`"},
};

START_TEST(bad_constraint_is_explained)
{
    Error error;
    Problem *problem = sample_problem();
    ck_assert(!problem_add_constraint(problem, NULL, constraints[_i].text, HERE, &error));
    assert_contains(error.text, "node.yaml:7: ");
    assert_contains(error.text, constraints[_i].message);
    problem_free(problem);
}
END_TEST

START_TEST(caret_points_at_the_fault)
{
    Error error;
    Problem *problem = sample_problem();
    ck_assert(!problem_set_objective(problem, "s +\nsum(gird)\n", false, HERE, &error));
    ck_assert_str_eq(error.text, "node.yaml:7: unknown name `gird`; did you mean `grid`?\n"
                                 "    s + sum(gird)\n"
                                 "            ^");
    ck_assert(!problem_set_objective(
        problem,
        "1 + 2 + 3 + 4 + 5 + 6 + 7 + 8 + 9 + 10 + 11 + 12 + 13 + 14 + 15 + x[7] + "
        "16 + 17 + 18 + 19 + 20 + 21 + 22",
        false, HERE, &error));
    assert_contains(error.text, "\n    ...+ 6 + 7 + 8 + 9 + 10 + 11 + 12 + 13 + 14 + 15 + x[7] + "
                                "16 + 17 + 18 + 19 + 20 + ..."
                                "\n                                                         ^");
    ck_assert(!problem_set_objective(problem, "x^2", false, HERE, &error));
    assert_contains(error.text, "must be one number, but this is a vector of 3");
    problem_free(problem);
}
END_TEST

static const double pair[] = {0, 2};
static const double one = 1;
static const double infinite = INFINITY;
static const double undefined[] = {0, NAN};

static const struct {
    VariableDeclaration variable;
    const char *message;
} variables[] = {
    {{.name = "idx", .shape = {0, 1, 1}}, "`idx` is already the name of a parameter on line 7"},
    {{.name = "2x", .shape = {0, 1, 1}}, "does not start with a digit"},
    {{.name = "a-b", .shape = {0, 1, 1}}, "letters, digits and `_`"},
    {{.name = "", .shape = {0, 1, 1}}, "letters, digits and `_`"},
    {{.name = "y", .shape = {1, 0, 1}}, "no elements"},
    {{.name = "y", .shape = {1, 2, 1}, .lower = {{1, 2, 1}, pair}, .upper = {{0, 1, 1}, &one}},
     "variable `y`: lower[1] is 2, above the upper bound of 1"},
    {{.name = "y", .shape = {1, 3, 1}, .start = {{1, 2, 1}, pair}},
     "`start` is a vector of 2, but the variable is a vector of 3"},
    {{.name = "y", .shape = {1, 2, 1}, .upper = {{1, 2, 1}, undefined}},
     "upper[1] is not a number"},
    {{.name = "y", .shape = {0, 1, 1}, .lower = {{0, 1, 1}, &infinite}}, "no finite value"},
    {{.name = "y", .shape = {0, 1, 1}, .start = {{0, 1, 1}, &infinite}}, "must be finite"},
    {{.name = "y", .shape = {0, 1, 1}, .start_is_uniform = true, .uniform_low = 1},
     "the smaller first"},
    {{.name = "y", .shape = {0, 1, 1}, .scale = {{0, 1, 1}, &infinite}}, "positive and finite"},
    {{.name = "y", .shape = {1, 3, 1}, .scale = {{1, 2, 1}, pair}}, "`scale` is a vector of 2"},
};

START_TEST(bad_variable_is_explained)
{
    Error error;
    Problem *problem = sample_problem();
    ck_assert(!problem_add_variable(problem, &variables[_i].variable, HERE, &error));
    assert_contains(error.text, "node.yaml:7: ");
    assert_contains(error.text, variables[_i].message);
    problem_free(problem);
}
END_TEST

START_TEST(other_bad_declarations_are_explained)
{
    Error error;
    Problem *problem = sample_problem();
    ck_assert(
        !problem_add_parameter(problem, "p", (Array){shape_vector(2), undefined}, HERE, &error));
    assert_contains(error.text, "parameter `p`: value[1] is not a number");
    ck_assert(!problem_add_let(problem, "x", "1", HERE, &error));
    assert_contains(error.text, "already the name of a variable");
    ck_assert(!problem_add_let(problem, "loop", "loop + 1", HERE, &error));
    assert_contains(error.text, "an earlier `let`");
    ck_assert(problem_add_constraint(problem, "cap", "s <= 1", HERE, &error));
    ck_assert(!problem_add_constraint(problem, "cap", "s <= 2", HERE, &error));
    assert_contains(error.text, "already the name of a constraint");
    problem_free(problem);
}
END_TEST

static const Mistake undefined_values[] = {
    {"-log(1 - s)", "node.yaml:7: log(-1) in `-log(1 - s)` is undefined"},
    {"log1p(-s)", "keep its argument above -1"},
    {"xlogy(3, -s)", "xlogy(3, -2) in `xlogy(3, -s)` is undefined"},
    {"lgamma(s - 2)", "keep its argument above 0"},
    {"sum(cumsum(group_sum(log(x - 2), [0, 1, 1])))", "log(-1) in"},
    {"s + log(-1)", "log(-1) in `s + log(-1)` is undefined"},
    {"sum(1 / (x - 2))", "1 / 0 in `sum(1 / (x - 2))` is infinite at element [1]"},
    {"(-s)^1.5", "(-2)^1.5 in"},
    {"x @ exp(400*x)", "exp(800) in"},
    {"sqrt(-x)[2]", "sqrt(-3) in"},
    {"1/(1/(s - 2)) + asin(s)", "asin(2) in"},
    {"sumsq(1e200*x)", "a sum of products in"},
};

START_TEST(undefined_value_is_traced)
{
    Error error;
    Model *model = compile(sample_problem(), undefined_values[_i].text, NULL);
    Evaluation at = evaluate_at(model, model->start);
    ck_assert(!at.is_finite);
    model->operations->explain(model, &error);
    assert_contains(error.text, undefined_values[_i].message);
    evaluation_free(&at);
    model_free(model);
}
END_TEST

START_TEST(fault_is_traced_into_a_let)
{
    Error error;
    Problem *problem = sample_problem();
    ck_assert(problem_add_let(problem, "loss", "log(x - 1)",
                              (Origin){.file = "common.yaml", .line = 3}, &error));
    Model *model = compile(problem, "s", "mean(loss) <= 1");
    Evaluation at = evaluate_at(model, model->start);
    ck_assert(!at.is_finite);
    model->operations->explain(model, &error);
    assert_contains(error.text, "common.yaml:3: log(0) in `log(x - 1)` is infinite at element [0]");
    evaluation_free(&at);
    model_free(model);
}
END_TEST

static const Mistake infinite_derivatives[] = {
    {"sqrt(s - 2) <= 1", "the derivative of sqrt(0) in `sqrt(s - 2) <= 1` is infinite"},
    {"0 <= sqrt(s - 2) <= 1", "the derivative of sqrt(0)"},
    {"sqrt(x - 1)[1] + acos(s - 1) <= 1", "the derivative of acos(1)"},
    {"(s - 2)^1.5 <= 1", "the second derivative of 0^1.5"},
};

START_TEST(infinite_derivative_is_traced)
{
    Error error;
    Model *model = compile(sample_problem(), NULL, infinite_derivatives[_i].text);
    Evaluation at = evaluate_at(model, model->start);
    differentiate(model, 1, (const double[]){1, 2}, &at);
    ck_assert(!isfinite(at.hessian[0]));
    model->operations->explain(model, &error);
    assert_contains(error.text, infinite_derivatives[_i].message);
    evaluation_free(&at);
    model_free(model);
}
END_TEST

/* The parameter c is a column of 3. The first SLIP_COUNT are slips. */
enum { SLIP_COUNT = 3 };
static const char *const broadcasts[] = {
    "s*x + 1 - c <= 0", "x <= 2*log(c[::-1])", "c*x == 0",     "x - c[:, 0] <= 0",
    "c.T.T - x <= 0",   "c - idx <= s",        "W*c + s <= c", "c - c.T <= s",
};

START_TEST(column_against_vector_is_a_slip)
{
    Error error;
    Problem *problem = sample_problem();
    add_parameter(problem, "c", shape_matrix(3, 1), (const double[]){1, 2, 3});
    ck_assert(problem_add_constraint(problem, NULL, broadcasts[_i], HERE, &error));
    ck_assert(problem_find_slip(problem, &error) == (_i < SLIP_COUNT));
    if (_i < SLIP_COUNT) {
        assert_contains(error.text, "node.yaml:7: in `");
        assert_contains(error.text, "one-column matrix `c` makes a 3 by 3 matrix");
    }
    problem_free(problem);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, column_against_vector_is_a_slip, 0, COUNT(broadcasts));
    tcase_add_loop_test(tests, bad_constraint_is_explained, 0, COUNT(constraints));
    tcase_add_test(tests, caret_points_at_the_fault);
    tcase_add_loop_test(tests, bad_variable_is_explained, 0, COUNT(variables));
    tcase_add_test(tests, other_bad_declarations_are_explained);
    tcase_add_loop_test(tests, undefined_value_is_traced, 0, COUNT(undefined_values));
    tcase_add_test(tests, fault_is_traced_into_a_let);
    tcase_add_loop_test(tests, infinite_derivative_is_traced, 0, COUNT(infinite_derivatives));
}
