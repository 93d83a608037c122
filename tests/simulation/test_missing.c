/* Solving without nodes that are down or cut off, and again when they return. */
#include "network.h"

#include <stdio.h>
#include <string.h>

static const char *const METHODS[] = {"joint", "asymm"};

/* Node i wants x at i. */
static Network *meeting(size_t count, Topology topology, const char *method)
{
    Network *network = network_new(count, topology, NULL);
    for (size_t node = 0; node < count; node++) {
        network_define(network, node, "var x 0 0; min (x - %zu)^2", node);
    }
    network_set(network, "method", method);
    network_set(network, "drop_after", "2");
    network_start(network, NULL);
    return network;
}

static void run_for(Network *network, double seconds)
{
    sim_run_until(network->sim, sim_now(network->sim) + seconds);
}

static void assert_result(const Network *network, size_t node, Status status, double x,
                          const char *missing)
{
    NodeReport report = network_report(network, node);
    ck_assert_msg(report.status == status, "n%zu is %s: %s", node, status_name(report.status),
                  report.reason);
    assert_near(report.point[0], x, 1e-4);
    Buffer names = {0};
    buffer_format(&names, "%s", "");
    for (size_t i = 0; i < report.missing_count; i++) {
        buffer_format(&names, "%s ", report.missing + names.size);
    }
    ck_assert_str_eq(names.data, missing);
    buffer_free(&names);
}

static void bring_up(Network *network, size_t node, const Buffer *state)
{
    Error error;
    ck_assert(sim_restart(network->sim, node, state, RESTORE_CHANGED_PROBLEM, &error));
}

/* As `set` does. */
static void solve_again(Network *network, size_t node)
{
    Buffer state = {0};
    node_save(sim_node(network->sim, node), &state);
    bring_up(network, node, &state);
    buffer_free(&state);
}

START_TEST(any_node_of_a_ring_can_be_missing_and_return)
{
    size_t lost = (size_t)_i / 2;
    Network *network = meeting(5, RING, METHODS[_i % 2]);
    sim_crash(network->sim, lost);
    run_for(network, 6);
    char missing[32];
    snprintf(missing, sizeof missing, "n%zu ", lost);
    for (size_t node = (lost + 1) % 5; node != lost; node = (node + 1) % 5) {
        assert_result(network, node, STATUS_PARTIAL, (double)(10 - lost) / 4, missing);
    }
    bring_up(network, lost, NULL);
    run_for(network, 4);
    for (size_t node = 0; node < 5; node++) {
        assert_result(network, node, STATUS_CONVERGED, 2, "");
    }
    network_free(network);
}
END_TEST

START_TEST(a_finished_solve_stands_and_each_side_of_a_cut_names_the_other)
{
    Network *network = meeting(5, PATH, METHODS[_i]);
    run_for(network, 2);
    sim_crash(network->sim, 2);
    run_for(network, 20);
    assert_result(network, 1, STATUS_CONVERGED, 2, "");
    solve_again(network, 0);
    solve_again(network, 4);
    run_for(network, 4);
    assert_result(network, 0, STATUS_PARTIAL, 0.5, "n2 n3 n4 ");
    assert_result(network, 3, STATUS_PARTIAL, 3.5, "n0 n1 n2 ");
    network_free(network);
}
END_TEST

START_TEST(a_link_that_works_one_way_is_left_out_at_both_ends)
{
    Network *network = meeting(4, PATH, METHODS[_i]);
    sim_block(network->sim, 1, 2, true);
    run_for(network, 10);
    assert_result(network, 1, STATUS_PARTIAL, 0.5, "n2 ");
    assert_result(network, 2, STATUS_PARTIAL, 2.5, "n1 ");
    uint64_t epoch = network_report(network, 1).epoch;
    run_for(network, 100);
    ck_assert_uint_eq(network_report(network, 1).epoch, epoch);
    sim_block(network->sim, 1, 2, false);
    run_for(network, 4);
    assert_result(network, 3, STATUS_CONVERGED, 1.5, "");
    network_free(network);
}
END_TEST

START_TEST(one_node_without_the_key_makes_all_wait)
{
    Network *network = meeting(4, PATH, "auto");
    network->configs[0].settings.drop_after = 0;
    network_start(network, NULL);
    sim_crash(network->sim, 3);
    run_for(network, 60);
    for (size_t node = 0; node < 3; node++) {
        ck_assert_int_eq(network_report(network, node).status, STATUS_WAITING);
        ck_assert_ptr_nonnull(strstr(network_report(network, node).reason, "`drop_after`"));
    }
    bring_up(network, 3, NULL);
    run_for(network, 4);
    assert_result(network, 0, STATUS_CONVERGED, 1.5, "");
    network_free(network);
}
END_TEST

START_TEST(a_variable_that_is_cut_off_is_held_at_what_was_agreed)
{
    bool has_agreed = _i % 2 == 1;
    Network *network = meeting(2, PATH, METHODS[_i / 2]);
    run_for(network, has_agreed ? 2 : 0);
    sim_crash(network->sim, 1);
    solve_again(network, 0);
    run_for(network, 4);
    assert_result(network, 0, STATUS_PARTIAL, has_agreed ? 0.5 : 0, "n1 ");
    ck_assert_int_eq(strstr(network_report(network, 0).reason, "`x`") == NULL, has_agreed);
    network_free(network);
}
END_TEST

START_TEST(a_total_counts_those_that_take_part)
{
    Network *network = meeting(4, RING, METHODS[_i]);
    for (size_t node = 0; node < 4; node++) {
        sim_crash(network->sim, node);
        network_define(network, node, "private p 0 0; total gap %zu - p; min p^2; gap == 0", node);
    }
    for (size_t node = 1; node < 4; node++) {
        bring_up(network, node, NULL);
    }
    run_for(network, 6);
    assert_result(network, 2, STATUS_PARTIAL, 2, "n0 ");
    bring_up(network, 0, NULL);
    run_for(network, 4);
    assert_result(network, 2, STATUS_CONVERGED, 1.5, "");
    network_free(network);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, any_node_of_a_ring_can_be_missing_and_return, 0, 10);
    tcase_add_loop_test(tests, a_finished_solve_stands_and_each_side_of_a_cut_names_the_other, 0,
                        2);
    tcase_add_loop_test(tests, a_link_that_works_one_way_is_left_out_at_both_ends, 0, 2);
    tcase_add_test(tests, one_node_without_the_key_makes_all_wait);
    tcase_add_loop_test(tests, a_variable_that_is_cut_off_is_held_at_what_was_agreed, 0, 4);
    tcase_add_loop_test(tests, a_total_counts_those_that_take_part, 0, 2);
}
