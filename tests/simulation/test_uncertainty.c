/* Standard errors through faults and restarts. tests/python compares them with dense inverses. */
#include "node/methods.h"
#include "simulation/network.h"

#include <string.h>

/* Node i measures x with precision i + 1, and x + y with precision 1; y[1] is held by a row. */
static Network *measurements(size_t count, Topology topology, Random *random)
{
    Network *network = network_new(count, topology, random);
    for (size_t i = 0; i < count; i++) {
        network_define(network, i,
                       "var x 0 0; private y 3 0; y[1] <= -1; "
                       "min (%zu * (x - %zu)^2 + (x + y[0])^2 + y[1]^2) / 2",
                       i + 1, i);
        network->configs[i].model->variables[0].has_uncertainty = i % 2 == 0;
        network->configs[i].model->variables[1].has_uncertainty = i % 2 == 0;
    }
    return network;
}

static void assert_errors(const Network *network, size_t node)
{
    Uncertainty found = network_report(network, node).readout.uncertainty;
    double variance = 2 / (double)(network->count * (network->count + 1));
    ck_assert_uint_eq(found.count, node % 2 == 0 ? 2 + 3 + 9 : 0);
    if (found.count > 0) {
        assert_near(found.values[0], sqrt(variance), 1e-9);
        assert_near(found.values[1], variance, 1e-9);
        assert_near(found.values[2], sqrt(1 + variance), 1e-9);
        ck_assert(found.values[3] == 0 && isnan(found.values[4]));
    }
}

START_TEST(they_are_right_on_any_graph_with_rough_links)
{
    Random random = {(uint64_t)_i};
    Network *network =
        measurements(2 + random_below(&random, 7), (Topology)(_i % TOPOLOGY_COUNT), &random);
    SimOptions options = rough_network(&random);
    network_start(network, &options);
    ck_assert_int_eq(network_finish(network), STATUS_CONVERGED);
    for (size_t i = 0; i < network->count; i++) {
        assert_errors(network, i);
    }
    network_free(network);
}
END_TEST

START_TEST(a_stored_result_keeps_them)
{
    Network *network = measurements(1, PATH, NULL);
    ck_assert_int_eq(network_solve(network), STATUS_CONVERGED);
    Buffer state = {0};
    Error error;
    node_save(sim_node(network->sim, 0), &state);
    NodeConfig config = network->configs[0];
    config.incarnation = 2;
    Node *node = node_new(&config, 0, &error);
    ck_assert(node_restore(node, state.data, state.size, RESTORE_SAME_PROBLEM, &error));
    Uncertainty before = network_report(network, 0).readout.uncertainty;
    Uncertainty after = node_report(node, 0).readout.uncertainty;
    assert_errors(network, 0);
    ck_assert_uint_eq(after.count, before.count);
    ck_assert_mem_eq(after.values, before.values, before.count * sizeof(double));
    node_free(node);
    buffer_free(&state);
    network_free(network);
}
END_TEST

START_TEST(method_asymm_at_any_node_refuses_before_solving)
{
    Network *network = measurements(3, PATH, NULL);
    network->configs[1].settings.method = METHOD_ASYMM;
    ck_assert_int_eq(network_solve(network), STATUS_FAILED);
    ck_assert_ptr_nonnull(strstr(network_report(network, 0).reason, "`uncertainty: true`"));
    ck_assert_uint_eq(network_wakeups(network), 0);
    network_free(network);
}
END_TEST

START_TEST(auto_takes_the_joint_step_for_them)
{
    Network *network = measurements(3, PATH, NULL);
    network->configs[1].settings.tunes_asymm = true;
    ck_assert_int_eq(network_solve(network), STATUS_CONVERGED);
    assert_errors(network, 0);
    network_free(network);
}
END_TEST

static bool lacks_curvature(Model *model)
{
    (void)model;
    return false;
}

START_TEST(auto_gives_no_numbers_where_the_joint_step_cannot_run)
{
    Network *network = measurements(2, PATH, NULL);
    Model *model = network->configs[1].model;
    ModelOperations operations = *model->operations;
    operations.prepare = lacks_curvature;
    model->operations = &operations;
    ck_assert_int_eq(network_solve(network), STATUS_CONVERGED);
    Uncertainty found = network_report(network, 0).readout.uncertainty;
    ck_assert(found.obstacle == OBSTACLE_METHOD && isnan(found.values[0]));
    network_free(network);
}
END_TEST

START_TEST(a_partial_result_has_none_until_the_network_is_whole)
{
    Network *network = measurements(3, RING, NULL);
    network_set(network, "drop_after", "2");
    network_start(network, NULL);
    sim_crash(network->sim, 1);
    sim_run_until(network->sim, 6);
    NodeReport report = network_report(network, 0);
    ck_assert_int_eq(report.status, STATUS_PARTIAL);
    ck_assert_int_eq(report.readout.uncertainty.obstacle, OBSTACLE_PARTIAL);
    ck_assert(isnan(report.readout.uncertainty.values[0]));
    Error error;
    ck_assert(sim_restart(network->sim, 1, NULL, RESTORE_CHANGED_PROBLEM, &error));
    sim_run_until(network->sim, 12);
    assert_errors(network, 0);
    network_free(network);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_partial_result_has_none_until_the_network_is_whole);
    tcase_add_loop_test(tests, they_are_right_on_any_graph_with_rough_links, 0, 40);
    tcase_add_test(tests, a_stored_result_keeps_them);
    tcase_add_test(tests, method_asymm_at_any_node_refuses_before_solving);
    tcase_add_test(tests, auto_takes_the_joint_step_for_them);
    tcase_add_test(tests, auto_gives_no_numbers_where_the_joint_step_cannot_run);
}
