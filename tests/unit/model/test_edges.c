/* Infinite limits, fixed variables at the edge of a domain, and the causes of what is not finite.
 */
#include "fixture.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The sample, with  cap = [5, inf, 7],  p = [1, 0],  none = 0,  and q fixed at 0 as x[10]. */
static Problem *edge_problem(void)
{
    static const double zero = 0;
    Problem *problem = sample_problem();
    Array fixed = {shape_scalar(), &zero};
    VariableDeclaration q = {.name = "q", .shape = shape_scalar(), .lower = fixed, .upper = fixed};
    Error error;
    ck_assert(problem_add_variable(problem, &q, HERE, &error));
    add_parameter(problem, "cap", shape_vector(3), (const double[]){5, INFINITY, 7});
    add_parameter(problem, "p", shape_vector(2), (const double[]){1, 0});
    add_parameter(problem, "none", shape_scalar(), &zero);
    return problem;
}

static const struct {
    const char *text;
    const char *lifted; /* by row */
} limits[] = {
    {"x <= cap", ".+."},
    {"2*cap >= x^2", ".+."},
    {"-cap <= x <= cap", ".+..+."},
    {"-cap[1] <= s <= cap", "+++.+."},
    {"A <= cap", ".+..+."},
    {"[s, s] <= [x[0], cap[1]]", ".+"},
    {"log(-s) <= cap[1]", "+"},
    {"cap <= cap[1]", "+++"},
    {"x <= 1/cap", "..."},
};

START_TEST(infinite_limit_is_no_constraint)
{
    Model *model = compile(edge_problem(), NULL, limits[_i].text);
    ck_assert_uint_eq(model->row_count, strlen(limits[_i].lifted));
    Evaluation at = evaluate_at(model, model->start);
    differentiate(model, 1, (const double[]){1, 2, 3, 4, 5, 6}, &at);
    ck_assert(vector_is_finite(at.gradient, model->size));
    ck_assert(vector_is_finite(at.hessian, model->size * model->size));
    const size_t *start = model->jacobian_sparsity.start;
    for (size_t row = 0; row < model->row_count; row++) {
        bool is_lifted = limits[_i].lifted[row] == '+';
        ck_assert(is_lifted == (model->is_unlimited != NULL && model->is_unlimited[row]));
        ck_assert(is_lifted == (start[row] == start[row + 1]));
        ck_assert(!is_lifted || at.rows[row] == -1);
    }
    evaluation_free(&at);
    model_free(model);
}
END_TEST

/* Each equals its twin while q is 0. Those with M are wide enough for the Hessian's blocks. */
static const struct {
    const char *text;
    const char *twin;
} fixed[] = {
    {"sqrt(q) + s^3", "s^3"},
    {"(q^0.3*s + x[0])^2", "x[0]^2"},
    {"exp(sqrt(q*s) + s*x[0])", "exp(s*x[0])"},
    {"(q*s*x[1])^0.3 + q^s + q^1.5*s + s^2", "s^2"},
    {"sum(sqrt(W @ [q, q*s])) + s^2", "s^2"},
    {"sum(sqrt(q * (M @ x))) + sum(exp(M @ x))", "sum(exp(M @ x))"},
    {"sum(sqrt(q * (M @ x)) * (M @ x + q)) + sum(exp(M @ x + q))", "sum(exp(M @ x))"},
    {"sum(exp(M @ x + sqrt(q)))", "sum(exp(M @ x))"},
};

static Evaluation differentiate_fixed(const char *objective, size_t *size)
{
    enum { ROWS = 40 };
    double data[ROWS * 3];
    for (size_t i = 0; i < COUNT(data); i++) {
        data[i] = 1 / (2 + (double)i);
    }
    Problem *problem = edge_problem();
    add_parameter(problem, "M", shape_matrix(ROWS, 3), data);
    Error error;
    ck_assert(problem_add_let(problem, "f", objective, HERE, &error));
    Model *model = compile(problem, "f", "f <= 1");
    Evaluation at = evaluate_at(model, model->start);
    differentiate(model, 1, (const double[]){2}, &at);
    *size = model->size;
    model_free(model);
    return at;
}

START_TEST(fixed_variable_spoils_no_other_derivative)
{
    size_t size = 0;
    Evaluation at = differentiate_fixed(fixed[_i].text, &size);
    Evaluation twin = differentiate_fixed(fixed[_i].twin, &size);
    for (size_t i = 0; i + 1 < size; i++) {
        ck_assert_double_eq_tol(at.gradient[i], twin.gradient[i], 1e-10);
        ck_assert_double_eq_tol(at.jacobian[i], twin.jacobian[i], 1e-10);
        for (size_t j = 0; j <= i; j++) {
            ck_assert_double_eq_tol(at.hessian[i * size + j], twin.hessian[i * size + j], 1e-10);
        }
    }
    evaluation_free(&at);
    evaluation_free(&twin);
}
END_TEST

static const struct {
    const char *constraint;
    const char *cause;
    const char *remedy;
} faults[] = {
    {"exp(400*s) <= 1", "exp(800) in `exp(400*s) <= 1` overflows, where `s` is 2", "start nearer"},
    {"sumsq(1e160*A) <= 1", "overflows, where `A[1, 2]` is 6, among others", "start nearer"},
    {"s <= exp(400*k)", "overflows, where parameter `k` is 2", "; choose units"},
    {"log(p/x[1:]) <= 1", "at element [1], where parameter `p[1]` is 0;", "correct the data"},
    {"s / none <= 1", "where parameter `none` is 0;", "no variable can change"},
    {"s / 0 <= 1", "2 / 0 in `s / 0 <= 1` is infinite;", "correct the expression"},
    {"log(q*s) <= 1", "where `q` is 0;", "equal bounds"},
    {"log(k - x[2]) <= 1", "parameter `k` is 2 and `x[2]` is 3", "argument above 0, or correct"},
    {"acos(s*(0.1 + 0.2)/0.6) <= 1", "acos(1.0000000000000002)", "no more than rounding"},
    {"sqrt(s - 2 - 1e-17) <= 1", "sqrt(-1e-17)", "no more than rounding"},
    {"sqrt(1e9*(0.3 - 0.1 - 0.1*s)) <= 1", "is undefined", "no more than rounding"},
    {"sqrt(s - 2.000001) <= 1", "is undefined, where `s` is 2", "give a start and bounds"},
    {"log(sigmoid(-400*s)) <= 1", "sigmoid(-800) was rounded to 0", "softplus"},
    {"sqrt(q) + (s - 2)^0.3 <= 1", "the derivative of 0^0.3", "the value is defined there"},
    {"x <= -cap", "node.yaml:7: parameter `cap[1]` is inf in `x <= -cap`", "no finite value meets"},
    {"x == cap", "parameter `cap[1]` is inf", "no finite value meets"},
    {"cap <= x <= cap", "parameter `cap[1]` is inf", "no finite value meets"},
    {"x * cap <= 1", "node.yaml:7: parameter `cap[1]` is inf", "only a side of an inequality"},
    {"x <= cap - cap", "parameter `cap[1]` is inf", "give it a finite value"},
};

START_TEST(cause_is_named_with_its_remedy)
{
    Error error;
    Model *model = compile(edge_problem(), NULL, faults[_i].constraint);
    Evaluation at = evaluate_at(model, model->start);
    model->operations->explain(model, &error);
    assert_contains(error.text, faults[_i].cause);
    assert_contains(error.text, faults[_i].remedy);
    evaluation_free(&at);
    model_free(model);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, infinite_limit_is_no_constraint, 0, COUNT(limits));
    tcase_add_loop_test(tests, fixed_variable_spoils_no_other_derivative, 0, COUNT(fixed));
    tcase_add_loop_test(tests, cause_is_named_with_its_remedy, 0, COUNT(faults));
}
