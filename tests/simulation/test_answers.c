/* Right answers and honest verdicts, under each method. */
#include "base/simd.h"
#include "simulation/network.h"

#include <string.h>

static const char *const METHODS[] = {"asymm", "joint", "auto"};
enum { METHOD_COUNT = 3 };

static Network *pair(int method, const char *first, const char *second)
{
    Network *network = network_new(2, PATH, NULL);
    network_define(network, 0, "%s", first);
    network_define(network, 1, "%s", second);
    network_set(network, "method", METHODS[method]);
    return network;
}

static void assert_says(const Network *network, size_t node, const char *part)
{
    const char *reason = network_report(network, node).reason;
    ck_assert_msg(strstr(reason, part) != NULL, "\"%s\" lacks \"%s\"", reason, part);
}

static Network *priced_problem(int method, double product, double squares)
{
    Network *network = pair(method, "var x 4 2 1 5", "var x 4 2 1 5");
    network_define(network, 0,
                   "var x 4 2 1 5; min x[0]*x[3]*sum(x[:3]); prod(x) >= %.17g; x[1] <= 70",
                   product);
    network_define(network, 1, "var x 4 2 1 5; min x[2]; sumsq(x) == %.17g", squares);
    network_set(network, "tolerance", "1e-8");
    ck_assert_int_eq(network_solve(network), STATUS_CONVERGED);
    return network;
}

static double optimal_value(int method, double product, double squares)
{
    Network *network = priced_problem(method, product, squares);
    double value = network_objective(network);
    network_free(network);
    return value;
}

/* Problem 71 of Hock and Schittkowski. */
START_TEST(multipliers_are_the_slopes_of_the_optimal_value)
{
    Network *network = priced_problem(_i, 25, 40);
    const double *x = network_report(network, 0).point;
    assert_near(x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2], 17.0140173, 1e-6);
    assert_near(x[0] * x[1] * x[2] * x[3], 25, 1e-6);
    assert_near(simd_dot(x, x, 4), 40, 1e-5);
    double h = 0.02;
    double by_product = (optimal_value(_i, 25 + h, 40) - optimal_value(_i, 25 - h, 40)) / (2 * h);
    double by_squares = (optimal_value(_i, 25, 40 + h) - optimal_value(_i, 25, 40 - h)) / (2 * h);
    assert_near(network_report(network, 0).multipliers[0], by_product, 1e-4);
    assert_near(network_report(network, 0).multipliers[1], 0, 1e-7);
    assert_near(network_report(network, 1).multipliers[0], -by_squares, 1e-4);
    network_free(network);
}
END_TEST

START_TEST(scaling_does_not_change_the_answer)
{
    static const double FACTORS[] = {1e-6, 1, 1e6};
    double objective = FACTORS[_i / METHOD_COUNT % 3];
    double row = FACTORS[_i / METHOD_COUNT / 3];
    Network *network = pair(_i % METHOD_COUNT, "var x 2 0", "var x 2 0");
    network_define(network, 0, "var x 2 0.1; min %g*sumsq(x - [3, 4])", objective);
    network_define(network, 1, "var x 2 0.1; %g*sumsq(x) <= %g", row, row);
    ck_assert_int_eq(network_solve(network), STATUS_CONVERGED);
    const double *x = network_report(network, 1).point;
    assert_near(x[0], 0.6, 1e-5);
    assert_near(x[1], 0.8, 1e-5);
    ck_assert(row * (simd_dot(x, x, 2) - 1) <= 1.001e-6);
    assert_near(network_report(network, 1).multipliers[0] * row / objective, 4, 1e-3);
    network_free(network);
}
END_TEST

START_TEST(every_step_solves_with_bounds_and_blocks)
{
    static const char *const STEPS[] = {"gradient", "newton", "lbfgs"};
    Network *network = pair(0, "var x 7 0 -1 2.5; min sumsq(x - [-9, 0, 1, 2, 3, 4, 9])",
                            "private p 0 0; var x 7 0; min sumsq(x) + (p - 2)^2; x[3] + p == 2");
    network_set(network, "step", STEPS[_i % 3]);
    network_set(network, "schedule", _i / 3 % 2 == 0 ? "turns" : "timer");
    network->configs[0].settings.blocks = _i < 6 ? 1 : 3;
    network->configs[1].settings.blocks = _i < 6 ? 1 : 2;
    ck_assert_int_eq(network_solve(network), STATUS_CONVERGED);
    static const double EXPECTED[] = {-1, 0, 0.5, 2.0 / 3, 1.5, 2, 2.5};
    for (size_t j = 0; j < 7; j++) {
        assert_near(network_report(network, 0).point[j], EXPECTED[j], 1e-4);
        assert_near(network_report(network, 1).point[j + 1], EXPECTED[j], 1e-4);
    }
    network_free(network);
}
END_TEST

START_TEST(a_node_that_runs_away_is_brought_back)
{
    Network *network = pair(_i, "var x 0 1; min -100*x^4", "var x 0 1; min x^6");
    ck_assert_int_eq(network_solve(network), STATUS_CONVERGED);
    assert_near(fabs(network_report(network, 0).point[0]), sqrt(200.0 / 3), 1e-4);
    network_free(network);
}
END_TEST

START_TEST(a_step_out_of_the_domain_is_shortened)
{
    Network *network = pair(_i, "var x 0 30; min 4*x", "var x 0 30; min -sqrt(x)");
    ck_assert_int_eq(network_solve(network), STATUS_CONVERGED);
    assert_near(network_report(network, 1).point[0], 1.0 / 64, 1e-5);
    network_free(network);
}
END_TEST

START_TEST(a_start_on_the_edge_of_the_domain_is_moved_inside)
{
    Network *network = pair(_i, "var x 0 0 0 9; min x", "var x 0 0 0 9; min -2*log(x)");
    ck_assert_int_eq(network_solve(network), STATUS_CONVERGED);
    assert_near(network_report(network, 1).point[0], 2, 1e-4);
    network_free(network);
}
END_TEST

/* Not for ASYMM alone, which crawls from a start that is still this steep. */
START_TEST(a_start_on_a_bound_beside_a_pole_is_moved_inside)
{
    Network *network =
        pair(_i, "var x 2 0 1e-6 1e4; min x[0] + 4*x[1]", "var x 2 0 1e-6 1e4; sum(1/x) <= 0.5");
    ck_assert_int_eq(network_solve(network), STATUS_CONVERGED);
    assert_near(network_report(network, 1).point[0], 6, 1e-3);
    assert_near(network_report(network, 1).point[1], 3, 1e-3);
    network_free(network);
}
END_TEST

START_TEST(a_start_on_a_plateau_is_not_taken_for_unbounded)
{
    Network *network = pair(_i, "var x 0 12; min -exp(-x^2)", "var x 0 12; x <= 1");
    ck_assert_int_ne(network_solve(network), STATUS_UNBOUNDED);
    network_free(network);
}
END_TEST

START_TEST(infeasible_names_the_node_and_the_conflict)
{
    Network *network =
        pair(_i, "var x 2 1; min x[0]; sumsq(x) <= 1", "var x 2 1; x[0] + x[1] >= 5");
    ck_assert_int_eq(network_solve(network), STATUS_INFEASIBLE);
    assert_says(network, 0, "locally infeasible");
    assert_says(network, 1, _i == 0 ? "n1 cannot " : "n1 cannot meet `x[0] + x[1] >= 5`");
    ck_assert_ptr_null(strstr(network_report(network, 0).reason, ">= 5"));
    network_free(network);
}
END_TEST

START_TEST(conflicting_bounds_name_the_variable)
{
    Network *network = pair(_i, "var flow 0 0 0 1; min flow", "var flow 0 0 2 3");
    ck_assert_int_eq(network_solve(network), STATUS_INFEASIBLE);
    assert_says(network, 0, "`flow`");
    network_free(network);
}
END_TEST

START_TEST(unbounded_names_the_variable)
{
    Network *network = pair(_i, "var calm 0 1; var wild 0 0; min calm^2 + 3*wild",
                            "var calm 0 1; var wild 0 0; min -wild");
    ck_assert_int_eq(network_solve(network), STATUS_UNBOUNDED);
    assert_says(network, 0, "`wild` at n0 grows");
    network_free(network);
}
END_TEST

/* No number meets the row to within the tolerance in its own units. */
START_TEST(a_row_that_only_rounding_violates_holds)
{
    Network *network = pair(_i, "var x 0 3; min (x - 1)^2", "var x 0 3; 1e20*x^2 == 2e20");
    ck_assert_int_eq(network_solve(network), STATUS_CONVERGED);
    ck_assert(network_report(network, 1).violation > 1);
    assert_near(network_report(network, 1).point[0], sqrt(2), 1e-9);
    network_free(network);
}
END_TEST

START_TEST(a_minimum_that_no_gradient_shows_ends_with_the_best_point)
{
    Network *network = pair(1, "var x 0 3; min sqrt((x - 1)^2 + 1e-300) + exp(x)/100",
                            "var x 0 3; min 0.1*(x - 1.1)");
    Status status = network_solve(network);
    ck_assert(status == STATUS_STALLED || status == STATUS_LIMIT);
    assert_says(network, 0, "best point");
    assert_near(network_report(network, 1).point[0], 1, 1e-3);
    network_free(network);
}
END_TEST

START_TEST(one_node_at_its_limit_ends_all)
{
    Network *network =
        pair(_i % METHOD_COUNT, "var x 2 -1.2; min 100*(x[1] - x[0]^2)^2 + exp(x[0])/100",
             "var x 2 -1.2; min (1 - x[0])^2");
    if (_i < METHOD_COUNT) {
        network->configs[1].settings.max_wakeups = 12;
    } else {
        network->configs[1].settings.time_limit = 0.003;
    }
    ck_assert_int_eq(network_solve(network), STATUS_LIMIT);
    assert_says(network, 0,
                _i < METHOD_COUNT ? "n1 reached `max_wakeups`" : "n1 reached `time_limit`");
    NodeReport report = network_report(network, 1);
    ck_assert_uint_le(report.wakeups, _i < METHOD_COUNT ? 12 : 40);
    assert_near(report.objective, pow(1 - report.point[0], 2), 1e-12);
    network_free(network);
}
END_TEST

START_TEST(nodes_need_no_terms_and_no_variables)
{
    Network *network = pair(_i, "var x 0 0; min (x - 2)^2", "min 5");
    ck_assert_int_eq(network_solve(network), STATUS_CONVERGED);
    assert_near(network_objective(network), 5, 1e-9);
    network_free(network);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, multipliers_are_the_slopes_of_the_optimal_value, 0, METHOD_COUNT);
    tcase_add_loop_test(tests, scaling_does_not_change_the_answer, 0, 9 * METHOD_COUNT);
    tcase_add_loop_test(tests, every_step_solves_with_bounds_and_blocks, 0, 12);
    tcase_add_loop_test(tests, a_node_that_runs_away_is_brought_back, 0, METHOD_COUNT);
    tcase_add_loop_test(tests, a_step_out_of_the_domain_is_shortened, 0, METHOD_COUNT);
    tcase_add_loop_test(tests, a_start_on_the_edge_of_the_domain_is_moved_inside, 0, METHOD_COUNT);
    tcase_add_loop_test(tests, a_start_on_a_bound_beside_a_pole_is_moved_inside, 1, METHOD_COUNT);
    tcase_add_loop_test(tests, a_start_on_a_plateau_is_not_taken_for_unbounded, 0, METHOD_COUNT);
    tcase_add_loop_test(tests, infeasible_names_the_node_and_the_conflict, 0, METHOD_COUNT);
    tcase_add_loop_test(tests, conflicting_bounds_name_the_variable, 0, METHOD_COUNT);
    tcase_add_loop_test(tests, unbounded_names_the_variable, 0, METHOD_COUNT);
    tcase_add_loop_test(tests, a_row_that_only_rounding_violates_holds, 0, METHOD_COUNT);
    tcase_add_test(tests, a_minimum_that_no_gradient_shows_ends_with_the_best_point);
    tcase_add_loop_test(tests, one_node_at_its_limit_ends_all, 0, 2 * METHOD_COUNT);
    tcase_add_loop_test(tests, nodes_need_no_terms_and_no_variables, 0, METHOD_COUNT);
}
