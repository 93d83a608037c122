/* Large input works, and input past a limit is refused. */
#include "fixture.h"

#include "base/buffer.h"
#include "base/random.h"
#include "base/simd.h"
#include "model/algebra.h"
#include "model/parser.h"

#include <stdio.h>
#include <stdlib.h>

static void repeat(Buffer *text, const char *part, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        buffer_format(text, "%s", part);
    }
}

START_TEST(long_sum_of_many_names_has_all_derivatives)
{
    enum { NAMES = 20000, TERMS = 100000 };
    Problem *problem = problem_new();
    Buffer text = {0};
    for (size_t i = 0; i < NAMES; i++) {
        char name[16];
        snprintf(name, sizeof name, "v%zu", i);
        add_variable(problem, name, shape_scalar(), (const double[]){1});
    }
    for (size_t i = 0; i < TERMS; i++) {
        buffer_format(&text, "+ v%zu^2 ", i % NAMES);
    }
    buffer_format(&text, "<= 0");
    Model *model = compile(problem, NULL, text.data);
    Evaluation at = evaluate_at(model, model->start);
    ck_assert_double_eq(at.rows[0], TERMS);
    ck_assert(model->operations->prepare(model));
    ck_assert_uint_eq(model->jacobian_sparsity.start[1], NAMES);
    ck_assert_uint_eq(model->hessian_sparsity.start[NAMES], NAMES);

    double *values = vector_new(NAMES, 0);
    model->operations->jacobian(model, values);
    ck_assert_double_eq(simd_dot(values, model->start, NAMES), 2.0 * TERMS);
    model->operations->hessian(model, 1, (const double[]){3}, values);
    ck_assert_double_eq(simd_dot(values, model->start, NAMES), 6.0 * TERMS);
    free(values);
    evaluation_free(&at);
    model_free(model);
    buffer_free(&text);
}
END_TEST

START_TEST(long_constant_chain_serves_as_an_index)
{
    Buffer text = {0};
    buffer_format(&text, "x[2");
    repeat(&text, " + 1 - 1", 50000);
    buffer_format(&text, "]");
    Model *model = compile(sample_problem(), text.data, NULL);
    Evaluation at = evaluate_at(model, model->start);
    ck_assert_double_eq(at.objective, 3);
    evaluation_free(&at);
    model_free(model);
    buffer_free(&text);
}
END_TEST

static const char *const brackets[][2] = {{"(", ")"}, {"sin(", ")"}, {"-", ""}, {"s^", ""}};

START_TEST(nesting_is_capped)
{
    for (size_t depth = NESTING_LIMIT; depth <= NESTING_LIMIT + 1; depth++) {
        Error error;
        Buffer text = {0};
        Problem *problem = sample_problem();
        repeat(&text, brackets[_i][0], depth);
        repeat(&text, "s", 1);
        repeat(&text, brackets[_i][1], depth);
        bool is_accepted = problem_set_objective(problem, text.data, false, HERE, &error);
        ck_assert(is_accepted == (depth == NESTING_LIMIT));
        if (!is_accepted) {
            assert_contains(error.text, "nested past the limit of 200");
        }
        problem_free(problem);
        buffer_free(&text);
    }
}
END_TEST

START_TEST(chain_is_capped)
{
    Error error;
    Buffer text = {0};
    Problem *problem = sample_problem();
    repeat(&text, "s <= ", CHAIN_LIMIT + 1);
    repeat(&text, "s", 1);
    ck_assert(!problem_add_constraint(problem, NULL, text.data, HERE, &error));
    assert_contains(error.text, "limit of 64 comparisons");
    problem_free(problem);
    buffer_free(&text);
}
END_TEST

START_TEST(huge_array_is_refused)
{
    Error error;
    Problem *problem = problem_new();
    VariableDeclaration huge = {.name = "h", .shape = shape_matrix(SIZE_MAX / 2 + 1, 2)};
    ck_assert(!problem_add_variable(problem, &huge, HERE, &error));
    assert_contains(error.text, "past the limit of 50000000 elements");
    add_variable(problem, "c", shape_matrix(100000, 1), NULL);
    ck_assert(!problem_set_objective(problem, "sum(c + c.T)", false, HERE, &error));
    assert_contains(error.text, "a 100000 by 100000 matrix is past the limit");
    problem_free(problem);
}
END_TEST

START_TEST(memory_is_limited_for_what_is_used)
{
    for (int is_used = 0; is_used <= 1; is_used++) {
        Error error;
        Problem *problem = problem_new();
        add_variable(problem, "c", shape_matrix(7000, 1), NULL);
        ck_assert(problem_add_let(problem, "big", "sum(sin(cos(exp(c + c.T))))", HERE, &error));
        ck_assert(problem_set_objective(problem, is_used ? "big" : "sum(c)", false, HERE, &error));
        Model *model = problem_compile(problem, &error);
        ck_assert((model == NULL) == is_used);
        if (model == NULL) {
            assert_contains(error.text,
                            "node.yaml:7: the problem needs more than the limit of 2048 MiB");
        }
        model_free(model);
    }
}
END_TEST

static const struct {
    size_t size;
    const char *objective;
    double slope;
} first_order[] = {{1000000, "sumsq(x - 1)", -2}, {5000, "(sum(x) + 1)^2", 2}};

START_TEST(model_too_large_to_prepare_keeps_its_gradient)
{
    Problem *problem = problem_new();
    add_variable(problem, "x", shape_vector(first_order[_i].size), NULL);
    Model *model = compile(problem, first_order[_i].objective, NULL);
    Evaluation at = evaluate_at(model, model->start);
    ck_assert(!model->operations->prepare(model));
    at.gradient = vector_new(model->size, 0);
    model->operations->gradient(model, 1, NULL, (Range){0, model->size}, at.gradient);
    ck_assert_double_eq(at.gradient[model->size - 1], first_order[_i].slope);
    evaluation_free(&at);
    model_free(model);
}
END_TEST

/* Columns of 0 and 1 give nearly every record a sparsity of its own. */
START_TEST(fit_of_many_records_keeps_its_hessian)
{
    Shape shape = shape_matrix(70000, 30);
    Random random = {1};
    double *data = vector_new(shape_size(shape), 0);
    for (size_t i = 0; i < shape_size(shape); i++) {
        data[i] = (double)random_below(&random, 2);
    }
    Problem *problem = problem_new();
    add_variable(problem, "b", shape_vector(shape.columns), NULL);
    add_parameter(problem, "X", shape, data);
    Model *model = compile(problem, "sum(log(cumsum(exp(X @ b))))", NULL);
    ck_assert(model->operations->prepare(model));
    model_free(model);
    free(data);
}
END_TEST

/* The first user of a term is found in one way, and later ones in another. */
START_TEST(equal_terms_are_stored_once)
{
    Graph graph;
    Error error;
    graph_init(&graph);
    TermId x = graph_add(&graph, (Term){.kind = TERM_VARIABLE, .shape = shape_scalar()}, &error);
    TermId sine = algebra_unary(&graph, FUNCTION_SIN, x, &error);
    TermId cosine = algebra_unary(&graph, FUNCTION_COS, x, &error);
    ck_assert_uint_ne(sine, cosine);
    ck_assert_uint_eq(algebra_unary(&graph, FUNCTION_SIN, x, &error), sine);
    ck_assert_uint_eq(algebra_unary(&graph, FUNCTION_COS, x, &error), cosine);
    graph_free(&graph);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, equal_terms_are_stored_once);
    tcase_add_test(tests, long_sum_of_many_names_has_all_derivatives);
    tcase_add_test(tests, long_constant_chain_serves_as_an_index);
    tcase_add_loop_test(tests, nesting_is_capped, 0, COUNT(brackets));
    tcase_add_test(tests, chain_is_capped);
    tcase_add_test(tests, huge_array_is_refused);
    tcase_add_test(tests, memory_is_limited_for_what_is_used);
    tcase_add_test(tests, fit_of_many_records_keeps_its_hessian);
    tcase_add_loop_test(tests, model_too_large_to_prepare_keeps_its_gradient, 0,
                        COUNT(first_order));
}
