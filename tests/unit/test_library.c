/* The public interface alone, as a program that links libasymm sees it. */
#include "support/runner.h"

#include <asymm.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static void assert_says(const asymm_node *node, const char *words)
{
    ck_assert_msg(strstr(asymm_node_error(node), words) != NULL, "%s", asymm_node_error(node));
}

/* Minimize (x0 - 2)^2 + (x1 - 2)^2 under x0 * x1 <= 1. The sparse forms repeat an entry, and the
 * Hessian uses both triangles. */

static int values(void *data, const double *x, double *f, double *c)
{
    (void)data;
    *f = pow(x[0] - 2, 2) + pow(x[1] - 2, 2);
    c[0] = x[0] * x[1] - 1;
    return 0;
}

static int derivatives(void *data, const double *x, double *gradient, double *jacobian)
{
    (void)data;
    gradient[0] = 2 * (x[0] - 2);
    gradient[1] = 2 * (x[1] - 2);
    jacobian[0] = x[0] / 4;
    jacobian[1] = x[1];
    jacobian[2] = 3 * x[0] / 4;
    return 0;
}

static int hessian(void *data, const double *x, double f_weight, const double *c_weights,
                   double *entries)
{
    (void)data;
    (void)x;
    entries[0] = entries[3] = 2 * f_weight;
    entries[1] = entries[2] = c_weights[0] / 2;
    return 0;
}

static void count_release(void *data)
{
    ++*(int *)data;
}

static asymm_callbacks hyperbola(void)
{
    static const asymm_variable variables[] = {{.name = "x", .rows = 2}};
    static const asymm_constraint constraints[] = {{.name = "product"}};
    static const size_t places[][4] = {{0, 0, 0}, {1, 0, 1}, {1, 0, 1, 0}, {1, 1, 0, 0}};
    return (asymm_callbacks){.layout = ASYMM_LAYOUT,
                             .variables = variables,
                             .variable_count = 1,
                             .constraints = constraints,
                             .constraint_count = 1,
                             .values = values,
                             .derivatives = derivatives,
                             .hessian = hessian,
                             .jacobian_sparsity = {3, places[0], places[1]},
                             .hessian_sparsity = {4, places[2], places[3]}};
}

/* With the neighbour's x0 == 4 * x1 and x1 >= 0, the answer is x = [2, 0.5]. */
static void make_pair(asymm_node *nodes[2], asymm_callbacks callbacks, const char *method)
{
    nodes[0] = asymm_node_new("callbacks");
    nodes[1] = asymm_node_new("expressions");
    asymm_node_add_neighbour(nodes[0], "expressions");
    asymm_node_add_neighbour(nodes[1], "callbacks");
    for (size_t i = 0; i < 2; i++) {
        ck_assert_int_eq(asymm_node_set(nodes[i], "method", method), 0);
    }
    ck_assert_int_eq(asymm_node_use_callbacks(nodes[0], &callbacks), 0);
    asymm_node_add_variable(nodes[1], "x", 2, 0, NULL, (const double[]){0, 0}, NULL, 0);
    asymm_node_add_parameter(nodes[1], "ratio", 0, 0, &(const double){8});
    asymm_node_add_let(nodes[1], "scaled", "0.5 * ratio * x[1]");
    ck_assert_int_eq(asymm_node_add_constraint(nodes[1], NULL, "x[0] == scaled"), 0);
}

static void free_pair(asymm_node *nodes[2])
{
    asymm_node_free(nodes[0]);
    asymm_node_free(nodes[1]);
}

static void assert_pair_solved(asymm_node *nodes[2])
{
    size_t count = 0;
    for (size_t i = 0; i < 2; i++) {
        ck_assert_str_eq(asymm_status_name(asymm_node_status(nodes[i])), "converged");
        const double *x = asymm_node_variable(nodes[i], "x", &count);
        ck_assert_uint_eq(count, 2);
        ck_assert_double_eq_tol(x[0], 2, 1e-4);
        ck_assert_double_eq_tol(x[1], 0.5, 1e-4);
    }
    ck_assert_double_eq_tol(asymm_node_figure(nodes[0], "objective"), 2.25, 1e-4);
    ck_assert_double_eq_tol(asymm_node_multipliers(nodes[0], &count)[0], 0.75, 1e-3);
    ck_assert_uint_eq(count, 1);
}

static const char *const METHODS[] = {"asymm", "joint"};

START_TEST(scale_and_infinite_limit_leave_the_answer)
{
    asymm_node *nodes[2];
    make_pair(nodes, hyperbola(), METHODS[_i]);
    asymm_node_add_parameter(nodes[1], "cap", 2, 0, (const double[]){INFINITY, 9});
    asymm_node_add_constraint(nodes[1], NULL, "x <= cap");
    for (size_t i = 0; i < 2; i++) {
        ck_assert_int_eq(asymm_node_set_scale(nodes[i], "x", (const double[]){2, 1}), 0);
    }
    ck_assert_int_eq(asymm_solve(nodes, 2, NULL, NULL), 0);
    assert_pair_solved(nodes);
    ck_assert_double_eq(asymm_node_multipliers(nodes[1], NULL)[1], 0);
    free_pair(nodes);
}
END_TEST

START_TEST(bad_scale_is_refused)
{
    asymm_node *nodes[2];
    make_pair(nodes, hyperbola(), "joint");
    ck_assert_int_eq(asymm_node_set_scale(nodes[_i], "x", (const double[]){2, 0}), -1);
    ck_assert_ptr_nonnull(strstr(asymm_node_error(nodes[_i]), "scale[1] is 0"));
    ck_assert_int_eq(asymm_node_set_scale(nodes[1 - _i], "y", (const double[]){2}), -1);
    free_pair(nodes);
}
END_TEST

START_TEST(differences_serve_as_well_as_the_hessian)
{
    double cycles[2];
    for (size_t is_exact = 0; is_exact < 2; is_exact++) {
        int releases = 0;
        asymm_callbacks callbacks = hyperbola();
        callbacks.hessian = is_exact ? hessian : NULL;
        callbacks.release = count_release;
        callbacks.data = &releases;
        asymm_node *nodes[2];
        make_pair(nodes, callbacks, METHODS[_i]);
        ck_assert_int_eq(asymm_solve(nodes, 2, NULL, NULL), 0);
        assert_pair_solved(nodes);
        cycles[is_exact] = asymm_node_figure(nodes[0], "cycles");
        ck_assert_int_eq(releases, 0);
        free_pair(nodes);
        ck_assert_int_eq(releases, 1);
    }
    ck_assert_double_le(fabs(cycles[0] - cycles[1]), 2);
}
END_TEST

/* A transport that delivers the newest frame first, and loses every fifth. */
enum { STACK_CAPACITY = 64 };

typedef struct {
    void *frames[STACK_CAPACITY];
    size_t sizes[STACK_CAPACITY];
    size_t count;
    size_t sent;
} Stack;

static void push(void *data, size_t neighbour, const void *frame, size_t size)
{
    Stack *stack = data;
    ck_assert_uint_eq(neighbour, 0);
    ck_assert_uint_le(size, ASYMM_FRAME_LIMIT);
    if (++stack->sent % 5 != 0 && stack->count < STACK_CAPACITY) {
        void *copy = malloc(size);
        ck_assert_ptr_nonnull(copy);
        stack->frames[stack->count] = memcpy(copy, frame, size);
        stack->sizes[stack->count++] = size;
    }
}

static void deliver(Stack *stack, asymm_node *node, double now)
{
    while (stack->count > 0) {
        size_t top = --stack->count;
        ck_assert_int_eq(asymm_node_receive(node, 0, stack->frames[top], stack->sizes[top], now),
                         0);
        free(stack->frames[top]);
    }
}

static double drive_pair(asymm_node *nodes[2], Stack sent[2], double now)
{
    while (!asymm_node_may_leave(nodes[0]) || !asymm_node_may_leave(nodes[1])) {
        double deadlines[2];
        for (size_t i = 0; i < 2; i++) {
            deliver(&sent[1 - i], nodes[i], now);
            ck_assert_int_eq(asymm_node_advance(nodes[i], now, &deadlines[i]), 0);
        }
        now = sent[1].count > 0 ? now + 1e-4 : fmin(deadlines[0], deadlines[1]);
        ck_assert_double_lt(now, 1e4);
    }
    deliver(&sent[1], nodes[0], now);
    return now;
}

START_TEST(two_nodes_solve_over_a_lossy_transport)
{
    asymm_node *nodes[2];
    make_pair(nodes, hyperbola(), METHODS[_i]);
    Stack sent[2] = {0};
    double now = 100;
    for (size_t i = 0; i < 2; i++) {
        ck_assert_int_eq(asymm_node_start(nodes[i], test_seed() + i, now, push, &sent[i]), 0);
    }
    ck_assert_int_eq(asymm_node_status(nodes[0]), ASYMM_WAITING);
    ck_assert_int_eq(asymm_node_receive(nodes[0], 0, "damaged", 7, now), 0);
    ck_assert_int_eq(asymm_node_receive(nodes[0], 1, "", 0, now), -1);
    drive_pair(nodes, sent, now);
    assert_pair_solved(nodes);
    free_pair(nodes);
}
END_TEST

START_TEST(a_start_at_one_node_leads_both_to_another_minimum)
{
    asymm_node *nodes[2] = {asymm_node_new("a"), asymm_node_new("b")};
    Stack sent[2] = {0};
    for (size_t i = 0; i < 2; i++) {
        asymm_node_add_neighbour(nodes[i], i == 0 ? "b" : "a");
        asymm_node_add_variable(nodes[i], "x", 0, 0, &(double){2}, NULL, NULL, 0);
        asymm_node_minimize(nodes[i], "(x^2 - 1)^2");
        ck_assert_int_eq(asymm_node_start(nodes[i], test_seed() + i, 0, push, &sent[i]), 0);
    }
    double now = drive_pair(nodes, sent, 0);
    ck_assert_double_eq_tol(*asymm_node_variable(nodes[1], "x", NULL), 1, 1e-5);
    ck_assert_int_eq(asymm_node_set_start(nodes[0], "y", &(double){0}, now), -1);
    ck_assert_int_eq(asymm_node_set_start(nodes[0], "x", &(double){NAN}, now), -1);
    ck_assert_int_eq(asymm_node_set_start(nodes[0], "x", &(double){-0.8}, now), 0);
    ck_assert_int_eq(asymm_node_set_start(nodes[1], NULL, NULL, now), 0);
    ck_assert_double_eq(asymm_node_figure(nodes[1], "feasible"), 0);
    drive_pair(nodes, sent, now);
    ck_assert_double_eq_tol(*asymm_node_variable(nodes[1], "x", NULL), -1, 1e-5);
    ck_assert_double_eq(asymm_node_figure(nodes[1], "feasible"), 1);
    free_pair(nodes);
}
END_TEST

START_TEST(a_stopped_node_tells_its_neighbour)
{
    asymm_node *nodes[2];
    make_pair(nodes, hyperbola(), "auto");
    Stack sent = {0};
    ck_assert_int_eq(asymm_node_advance(nodes[0], 0, NULL), -1);
    ck_assert_int_eq(asymm_node_start(nodes[0], 1, 0, push, &sent), 0);
    ck_assert_int_eq(asymm_node_stop(nodes[0], 1), 0);
    ck_assert_int_eq(asymm_node_status(nodes[0]), ASYMM_LIMIT);
    ck_assert_uint_gt(sent.count, 0);
    while (sent.count > 0) {
        free(sent.frames[--sent.count]);
    }
    free_pair(nodes);
}
END_TEST

static int has_woken(void *node)
{
    return asymm_node_figure(node, "wakeups") >= 3;
}

START_TEST(the_program_can_watch_and_stop_a_solve)
{
    asymm_node *nodes[2];
    make_pair(nodes, hyperbola(), "auto");
    ck_assert_int_eq(asymm_solve(nodes, 2, has_woken, nodes[0]), 0);
    ck_assert_int_eq(asymm_node_status(nodes[1]), ASYMM_LIMIT);
    ck_assert_ptr_nonnull(strstr(asymm_node_reason(nodes[1]), "stopped by the program"));
    ck_assert_int_eq(asymm_solve(nodes, 2, NULL, NULL), -1);
    assert_says(nodes[0], "started already");
    free_pair(nodes);
}
END_TEST

START_TEST(an_infeasible_problem_is_no_error)
{
    asymm_node *nodes[2];
    make_pair(nodes, hyperbola(), "auto");
    asymm_node_add_constraint(nodes[1], "far", "x[0] >= 3");
    ck_assert_int_eq(asymm_solve(nodes, 2, NULL, NULL), 0);
    ck_assert_int_eq(asymm_node_status(nodes[0]), ASYMM_INFEASIBLE);
    ck_assert_str_eq(asymm_node_error(nodes[0]), "");
    free_pair(nodes);
}
END_TEST

START_TEST(a_failed_description_is_never_solved)
{
    asymm_node *nodes[2];
    make_pair(nodes, hyperbola(), "auto");
    ck_assert_int_eq(asymm_node_add_constraint(nodes[1], NULL, "unknown <= 1"), -1);
    ck_assert_int_eq(asymm_node_minimize(nodes[1], "x[0]"), -1);
    ck_assert_int_eq(asymm_solve(nodes, 2, NULL, NULL), -1);
    assert_says(nodes[0], "node expressions");
    assert_says(nodes[0], "`unknown`");
    ck_assert_ptr_null(asymm_node_variable(nodes[0], "x", NULL));
    ck_assert_double_nan(asymm_node_figure(nodes[0], "objective"));
    free_pair(nodes);
}
END_TEST

START_TEST(a_network_that_could_never_finish_is_refused)
{
    static const char *const WORDS[] = {"no chain of neighbours", "must add it too",
                                        "give it one shape"};
    asymm_node *nodes[] = {asymm_node_new("a"), asymm_node_new("b")};
    asymm_node_add_variable(nodes[0], "x", 2, 0, NULL, NULL, NULL, 0);
    asymm_node_add_variable(nodes[1], "x", 3, 0, NULL, NULL, NULL, 0);
    if (_i > 0) {
        asymm_node_add_neighbour(nodes[0], "b");
    }
    if (_i > 1) {
        asymm_node_add_neighbour(nodes[1], "a");
    }
    ck_assert_int_eq(asymm_solve(nodes, 2, NULL, NULL), -1);
    assert_says(nodes[1], WORDS[_i]);
    free_pair(nodes);
}
END_TEST

START_TEST(wrong_callbacks_are_refused_and_not_released)
{
    static const char *const WORDS[] = {"layout 0", "need both", "outside the 1 by 2 matrix"};
    int releases = 0;
    asymm_callbacks callbacks = hyperbola();
    callbacks.release = count_release;
    callbacks.data = &releases;
    callbacks.layout = _i == 0 ? 0 : ASYMM_LAYOUT;
    callbacks.derivatives = _i == 1 ? NULL : derivatives;
    callbacks.jacobian_sparsity.rows = callbacks.jacobian_sparsity.columns;
    asymm_node *node = asymm_node_new("a");
    ck_assert_int_eq(asymm_node_use_callbacks(node, &callbacks), -1);
    assert_says(node, WORDS[_i]);
    asymm_node_free(node);
    ck_assert_int_eq(releases, 0);
}
END_TEST

/* The sum of x - log(x), which is least where each x is 1, under x0 <= 100. */
enum { LARGE = 300 };

static int logarithm_values(void *data, const double *x, double *f, double *c)
{
    c[0] = x[0] - 100;
    for (size_t j = 0; j < *(const size_t *)data; j++) {
        if (x[j] <= 0) {
            return 1;
        }
        *f += x[j] - log(x[j]);
    }
    return 0;
}

static int logarithm_derivatives(void *data, const double *x, double *gradient, double *jacobian)
{
    jacobian[0] = 1;
    for (size_t j = 0; j < *(const size_t *)data; j++) {
        gradient[j] = 1 - 1 / x[j];
    }
    return 0;
}

START_TEST(steps_stay_in_the_domain_at_any_size)
{
    size_t size = _i == 0 ? 3 : LARGE;
    double start[LARGE];
    for (size_t j = 0; j < size; j++) {
        start[j] = 5 + (double)(j % 7);
    }
    asymm_variable variable = {.name = "x", .rows = size, .start = start};
    asymm_node *node = asymm_node_new("a");
    asymm_node_use_callbacks(node, &(asymm_callbacks){.layout = ASYMM_LAYOUT,
                                                      .variables = &variable,
                                                      .variable_count = 1,
                                                      .constraints = &(asymm_constraint){0},
                                                      .constraint_count = 1,
                                                      .values = logarithm_values,
                                                      .derivatives = logarithm_derivatives,
                                                      .data = &size});
    ck_assert_int_eq(asymm_solve(&node, 1, NULL, NULL), 0);
    ck_assert_int_eq(asymm_node_status(node), ASYMM_CONVERGED);
    for (size_t j = 0; j < size; j++) {
        ck_assert_double_eq_tol(asymm_node_variable(node, "x", NULL)[j], 1, 1e-3);
    }
    asymm_node_free(node);
}
END_TEST

/* Costs p^2 and 2 p^2 meet a demand of 6 at p = 4 and 2, where a further unit costs 8. */
START_TEST(a_total_has_one_value_and_price_at_all_nodes)
{
    asymm_node *nodes[] = {asymm_node_new("a"), asymm_node_new("b")};
    for (size_t i = 0; i < 2; i++) {
        asymm_node_add_neighbour(nodes[i], i == 0 ? "b" : "a");
        asymm_node_add_variable(nodes[i], i == 0 ? "p" : "q", 0, 0, NULL, NULL, NULL, 0);
        ck_assert_int_eq(asymm_node_add_total(nodes[i], "demand", i == 0 ? "7 - p" : "-q"), 0);
        asymm_node_minimize(nodes[i], i == 0 ? "p^2" : "2*q^2");
        asymm_node_add_constraint(nodes[i], NULL, "demand <= 1");
    }
    size_t count = 9;
    ck_assert(asymm_node_total(nodes[0], "demand", &count) == NULL && count == 0);
    ck_assert_int_eq(asymm_solve(nodes, 2, NULL, NULL), 0);
    for (size_t i = 0; i < 2; i++) {
        ck_assert_int_eq(asymm_node_status(nodes[i]), ASYMM_CONVERGED);
        asymm_node_multipliers(nodes[i], &count);
        ck_assert_uint_eq(count, 1);
        ck_assert_double_eq_tol(*asymm_node_total(nodes[i], "demand", NULL), 1, 1e-4);
        ck_assert_double_eq_tol(*asymm_node_total_price(nodes[i], "demand", &count), 8, 1e-3);
        ck_assert_uint_eq(count, 1);
        ck_assert_ptr_null(asymm_node_total_price(nodes[i], "p", NULL));
        ck_assert_ptr_null(asymm_node_variable(nodes[i], "demand", NULL));
        asymm_node_free(nodes[i]);
    }
}
END_TEST

static const char *const stalls[][2] = {
    {"log(exp(x) + exp(-x)) + (x - 900)^2", "is about to overflow"},
    {"-asin(x)", "is at the edge of its domain"},
};

START_TEST(a_stall_at_an_edge_names_the_operation)
{
    asymm_node *node = asymm_node_new("a");
    asymm_node_add_variable(node, "x", 0, 0, NULL, NULL, NULL, 0);
    asymm_node_minimize(node, stalls[_i][0]);
    ck_assert_int_eq(asymm_solve(&node, 1, NULL, NULL), 0);
    const char *reason = asymm_node_reason(node);
    ck_assert_msg(strstr(reason, stalls[_i][1]) != NULL, "%s", reason);
    asymm_node_free(node);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_total_has_one_value_and_price_at_all_nodes);
    tcase_add_loop_test(tests, a_stall_at_an_edge_names_the_operation, 0, 2);
    tcase_add_loop_test(tests, scale_and_infinite_limit_leave_the_answer, 0, 2);
    tcase_add_loop_test(tests, bad_scale_is_refused, 0, 2);
    tcase_add_loop_test(tests, differences_serve_as_well_as_the_hessian, 0, 2);
    tcase_add_loop_test(tests, two_nodes_solve_over_a_lossy_transport, 0, 2);
    tcase_add_test(tests, a_start_at_one_node_leads_both_to_another_minimum);
    tcase_add_test(tests, a_stopped_node_tells_its_neighbour);
    tcase_add_test(tests, the_program_can_watch_and_stop_a_solve);
    tcase_add_test(tests, an_infeasible_problem_is_no_error);
    tcase_add_test(tests, a_failed_description_is_never_solved);
    tcase_add_loop_test(tests, a_network_that_could_never_finish_is_refused, 0, 3);
    tcase_add_loop_test(tests, wrong_callbacks_are_refused_and_not_released, 0, 3);
    tcase_add_loop_test(tests, steps_stay_in_the_domain_at_any_size, 0, 2);
}
