/* Starts, bounds and scales that only some holders of a variable give. */
#include "simulation/network.h"

#include <stdlib.h>
#include <string.h>

static const char *const METHODS[] = {"asymm", "joint"};

static const Model *view_of(const Network *network, size_t node)
{
    return network_parts(network, node)->slice->model;
}

/* The holders form a path that is longer than the ring's diameter, which node 0 closes. */
START_TEST(a_start_reaches_the_holder_that_needs_it)
{
    Network *network = network_new(8, RING, NULL);
    network_define(network, 0, "min 0");
    network_define(network, 1, "var t 0 350");
    for (size_t i = 2; i < 7; i++) {
        network_define(network, i, "var t 0 ?; min 0.1*t");
    }
    network_define(network, 7, "var t 0 ?; min -40*log(t - 300)");
    network_set(network, "method", METHODS[_i]);
    ck_assert_int_eq(network_solve(network), STATUS_CONVERGED);
    assert_near(network_report(network, 7).point[0], 380, 0.1);
    ck_assert(network_report(network, 7).model->start[0] == 0);
    network_free(network);
}
END_TEST

START_TEST(holders_come_to_the_same_terms_whatever_the_timing)
{
    Random random = {test_seed() * 100 + (uint64_t)_i};
    Network *network = network_new(MOST_NODES, (Topology)(_i % TOPOLOGY_COUNT), &random);
    double lower = -INFINITY;
    double upper = INFINITY;
    double scale = INFINITY;
    for (size_t i = 0; i < MOST_NODES; i++) {
        double low = random_below(&random, 2) == 0 ? -INFINITY : random_uniform(&random, -9, 0);
        double high = random_below(&random, 2) == 0 ? INFINITY : random_uniform(&random, 20, 30);
        if (i % 4 == 0) {
            network_define(network, i, "var x 2 %zu %.17g %.17g", i + 1, low, high);
            Model *model = network->configs[i].model;
            free(model->scale);
            model->scale = vector_new(2, random_uniform(&random, 1, 2));
            scale = lesser(scale, model->scale[0]);
        } else {
            network_define(network, i, "var x 2 ? %.17g %.17g; min sumsq(x - 3)", low, high);
        }
        lower = larger(lower, low);
        upper = lesser(upper, high);
    }
    double starts[MOST_NODES];
    for (int again = 0; again < 4; again++) {
        SimOptions options = rough_network(&random);
        network_start(network, &options);
        ck_assert_int_eq(network_finish(network), STATUS_CONVERGED);
        for (size_t i = 0; i < MOST_NODES; i++) {
            const Model *view = view_of(network, i);
            starts[i] = again == 0 ? view->start[1] : starts[i];
            ck_assert(view->lower[1] == lower && view->upper[1] == upper);
            ck_assert(view->scale[1] == scale && view->start[1] == starts[i]);
            ck_assert(i % 4 == 0 ? starts[i] == (double)i + 1 : starts[i] >= 1);
            ck_assert_uint_eq(network_report(network, i).epoch, 1);
        }
    }
    network_free(network);
}
END_TEST

START_TEST(bounds_that_miss_by_one_digit_conflict)
{
    Network *network = network_new(5, PATH, NULL);
    network_define(network, 0, "var y 0 ? -inf 5e6");
    for (size_t i = 1; i < 4; i++) {
        network_define(network, i, "var y 0 ?");
    }
    network_define(network, 4, "var y 0 ? %.17g inf", nextafter(5e6, INFINITY));
    network_set(network, "method", METHODS[_i]);
    ck_assert_int_eq(network_solve(network), STATUS_INFEASIBLE);
    ck_assert_ptr_nonnull(strstr(network_report(network, 0).reason, "leave no room"));
    ck_assert_ptr_nonnull(strstr(network_report(network, 0).reason, "`y`"));
    network_free(network);
}
END_TEST

START_TEST(bounds_that_meet_fix_a_variable_where_it_has_no_derivative)
{
    Network *network = network_new(2, PATH, NULL);
    network_define(network, 0, "var x 7000 ? 0 inf; var y 0 0; min sqrt(x[6500]) + (y - 2)^2");
    network_define(network, 1, "var y 0 0; var x 7000 ? -inf 0");
    network_set(network, "method", "asymm");
    network_start(network, NULL);
    while (network_run(network, 0, METHOD_ASYMM) == NULL) {
        ck_assert(sim_step(network->sim));
    }
    ck_assert(network_parts(network, 0)->slice->start_is_defined);
    ck_assert_int_eq(network_finish(network), STATUS_CONVERGED);
    assert_near(network_objective(network), 0, 1e-6);
    network_free(network);
}
END_TEST

static void refuse_terms(void *context, size_t from, size_t to, const Buffer *bytes)
{
    (void)context;
    Frame frame;
    ck_assert(frame_get(bytes->data, bytes->size, &frame));
    Reader message = wire_reader(frame.piece.bytes, frame.piece.size);
    ck_assert_msg(wire_get_uint(&message, UINT8_MAX) != MESSAGE_TERMS, "n%zu to n%zu", from, to);
}

START_TEST(holders_that_agree_exchange_nothing)
{
    Network *network = network_new(5, RING, NULL);
    for (size_t i = 0; i < 5; i++) {
        network_define(network, i, "var own%zu 0 1 0 %zu; var x 3 %zu -1 9; min sumsq(x)", i, i + 2,
                       i);
    }
    network_start(network, NULL);
    sim_set_tap(network->sim, refuse_terms, NULL);
    ck_assert_int_eq(network_finish(network), STATUS_CONVERGED);
    network_free(network);
}
END_TEST

START_TEST(a_bound_goes_when_its_giver_withdraws_it)
{
    Network *network = network_new(2, PATH, NULL);
    network_define(network, 0, "var x 0 0; min (x - 5)^2");
    network_define(network, 1, "var x 0 0 -inf 1");
    network_set(network, "method", METHODS[_i]);
    ck_assert_int_eq(network_solve(network), STATUS_CONVERGED);
    assert_near(network_report(network, 0).point[0], 1, 1e-4);
    sim_crash(network->sim, 1);
    network_define(network, 1, "var x 0 0");
    Error error;
    ck_assert(sim_restart(network->sim, 1, NULL, RESTORE_SAME_PROBLEM, &error));
    ck_assert_int_eq(network_finish(network), STATUS_CONVERGED);
    assert_near(network_report(network, 0).point[0], 5, 1e-3);
    network_free(network);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_start_reaches_the_holder_that_needs_it, 0, 2);
    tcase_add_loop_test(tests, holders_come_to_the_same_terms_whatever_the_timing, 0, 16);
    tcase_add_loop_test(tests, bounds_that_miss_by_one_digit_conflict, 0, 2);
    tcase_add_test(tests, bounds_that_meet_fix_a_variable_where_it_has_no_derivative);
    tcase_add_test(tests, holders_that_agree_exchange_nothing);
    tcase_add_loop_test(tests, a_bound_goes_when_its_giver_withdraws_it, 0, 2);
}
