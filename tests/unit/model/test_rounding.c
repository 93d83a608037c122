/* The estimates of rounding, against long doubles at points that a double cannot hold. */
#include "base/memory.h"
#include "base/random.h"
#include "fixture.h"
#include "model/reduction.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

typedef long double Wide;

static Wide offset_squares(const Wide *x, size_t size)
{
    Wide sum = 0;
    for (size_t i = 0; i < size; i++) {
        Wide residual = (x[i] + 1e6L) - 1e6L;
        sum += residual * residual;
    }
    return sum;
}

static Wide plain_sum(const Wide *x, size_t size)
{
    Wide sum = 0;
    for (size_t i = 0; i < size; i++) {
        sum += x[i];
    }
    return sum;
}

static Wide huge_sum(const Wide *x, size_t size)
{
    return 1e200L * plain_sum(x, size);
}

static Wide tiny_sum(const Wide *x, size_t size)
{
    return 1e-200L * plain_sum(x, size);
}

static Wide waves(const Wide *x, size_t size)
{
    Wide sum = 0;
    for (size_t i = 0; i < size; i++) {
        sum += expl(sinl(100 * x[i])) * x[size - 1 - i];
    }
    return sum;
}

static Wide scalars(const Wide *x, size_t size)
{
    return logl(1 + x[0] * x[0] / 1000) / (3 + x[size - 1]);
}

static Wide second_row(const Wide *x, size_t size)
{
    Wide sum = 0;
    for (size_t i = 0; i < size; i++) {
        sum += x[size - 1 - i] * sinl(x[i]);
    }
    return sum;
}

static const struct {
    const char *text;
    Wide (*exact)(const Wide *x, size_t size);
} formulas[] = {
    {"sumsq((x + 1e6) - 1e6)", offset_squares},
    {"sum(x)", plain_sum},
    {"cumsum(x)[-1]", plain_sum},
    {"(1e200*cumsum(x))[-1]", huge_sum},
    {"sum(1e200*x)", huge_sum},
    {"sum(1e-200*x)", tiny_sum},
    {"sum([x, x], axis=1)[1]", plain_sum},
    {"([x, 1e200*x] @ x^0)[1]", huge_sum},
    {"exp(sin(100*x)) @ x[::-1]", waves},
    {"log(1 + x[0]^2/1000) / (3 + x[-1])", scalars},
    {"([x, x[::-1]] @ sin(x))[1]", second_row},
};

static const size_t sizes[] = {3, 700, SMALLEST_MEMBER + 5};

static Rounding rounding_at(Model *model, const double *x, const double *weights, double *objective)
{
    Evaluation at = evaluate_at(model, x);
    ck_assert(at.is_finite);
    *objective = at.objective;
    evaluation_free(&at);
    Rounding rounding = {NAN, vector_new(model->row_count, NAN), vector_new(model->size, NAN)};
    model->operations->rounding(model, weights, &rounding);
    ck_assert(isfinite(rounding.objective) && vector_is_finite(rounding.rows, model->row_count) &&
              vector_is_finite(rounding.gradient, model->size));
    return rounding;
}

static void rounding_free(Rounding *rounding)
{
    free(rounding->rows);
    free(rounding->gradient);
}

START_TEST(estimate_is_near_the_true_error)
{
    if (LDBL_MANT_DIG == DBL_MANT_DIG) {
        return;
    }
    size_t size = sizes[(size_t)_i % COUNT(sizes)];
    size_t which = (size_t)_i / COUNT(sizes);
    Problem *problem = problem_new();
    add_variable(problem, "x", shape_vector(size), NULL);
    Model *model = compile(problem, formulas[which].text, NULL);
    Random random = {1};
    Wide *wide = memory_new(size, sizeof *wide);
    double *x = vector_new(size, 0);
    double worst = 0;
    for (int trial = 0; trial < 8; trial++) {
        for (size_t i = 0; i < size; i++) {
            wide[i] = random_uniform(&random, trial % 2 == 0 ? -3 : 0, 3) / 3.0L;
            x[i] = (double)wide[i];
        }
        double value = 0;
        Rounding rounding = rounding_at(model, x, NULL, &value);
        Wide error = fabsl(value - formulas[which].exact(wide, size));
        worst = larger(worst, (double)(error / rounding.objective));
        rounding_free(&rounding);
    }
    ck_assert_msg(worst > 0.005 && worst < 1, "%s of %zu: the error is %g of the estimate",
                  formulas[which].text, size, worst);
    free(wide);
    free(x);
    model_free(model);
}
END_TEST

static const char *const identities[] = {
    "0.1 + 0.2 == 0.3",
    "s + (1e8 + 0.1 - 1e8) == 2.1",
    "[s, 1e8 + 0.1 - 1e8] == [2, 0.1]",
    "(W.T + 1e8 + 0.1 - 1e8) @ x == W.T @ x + 0.6",
    "sqrt(0.1 + 0.2 - 0.3 + (s - 2)) == 0",
    "acos(s - 1) + norm(x - [1, 2, 3]) + (s - 2)^0.3 * 0 == 0",
    "1 / (1 + exp(400*s)) + (-s)^3 == -8",
};

START_TEST(identity_holds_within_the_estimate)
{
    Model *model = compile(sample_problem(), NULL, identities[_i]);
    double objective = 0;
    Rounding rounding = rounding_at(model, model->start, (const double[]){1, -1}, &objective);
    Evaluation at = evaluate_at(model, model->start);
    for (size_t row = 0; row < model->row_count; row++) {
        ck_assert_double_le(fabs(at.rows[row]), rounding.rows[row]);
        ck_assert_double_lt(rounding.rows[row], 1e-6);
    }
    evaluation_free(&at);
    rounding_free(&rounding);
    model_free(model);
}
END_TEST

static const struct {
    const char *objective;
    const char *constraint; /* of weight -3 */
    double size;            /* of the terms in the derivative by s */
} pulls[] = {
    {"5*s - 5*s", "2*s <= 0", 16},      {"sum([5, -5] * s)", "-s <= 0", 13},
    {"[5, -5] @ [s, s]", "0 <= 1", 10}, {"sum(W @ [s, -s])", "0 <= 1", 5},
    {"sqrt(s - 2) - s", "s <= 0", 4},
};

START_TEST(terms_of_the_gradient_do_not_cancel)
{
    Model *model = compile(sample_problem(), pulls[_i].objective, pulls[_i].constraint);
    double objective = 0;
    Rounding rounding = rounding_at(model, model->start, (const double[]){-3}, &objective);
    ck_assert_double_eq(rounding.gradient[0], pulls[_i].size * DBL_EPSILON);
    ck_assert_double_eq(rounding.gradient[1], 0);
    rounding_free(&rounding);
    model_free(model);
}
END_TEST

START_TEST(derivatives_are_the_same_afterwards)
{
    const double weight = 2;
    Model *model = compile(sample_problem(), "sum(tanh(A @ x / 20)^3)", "s * sumsq(x) <= 1");
    Evaluation before = evaluate_at(model, model->start);
    differentiate(model, 1, &weight, &before);
    double row = 0;
    double *gradient = vector_new(model->size, 0);
    model->operations->rounding(model, &weight, &(Rounding){.rows = &row, .gradient = gradient});
    Evaluation after = {.is_finite = true};
    differentiate(model, 1, &weight, &after);
    ck_assert_mem_eq(before.gradient, after.gradient, model->size * sizeof(double));
    ck_assert_mem_eq(before.hessian, after.hessian, model->size * model->size * sizeof(double));
    free(gradient);
    evaluation_free(&before);
    evaluation_free(&after);
    model_free(model);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, estimate_is_near_the_true_error, 0, COUNT(formulas) * COUNT(sizes));
    tcase_add_loop_test(tests, identity_holds_within_the_estimate, 0, COUNT(identities));
    tcase_add_loop_test(tests, terms_of_the_gradient_do_not_cancel, 0, COUNT(pulls));
    tcase_add_test(tests, derivatives_are_the_same_afterwards);
}
