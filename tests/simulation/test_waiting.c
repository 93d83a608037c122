/* What nodes spend and say while a solve is long, or a neighbour is paused, down or gone. */
#include "network.h"

#include <string.h>

static void keep_notice(void *context, const Node *node, NoticeLevel level, const char *text)
{
    (void)node;
    if (level != NOTICE_DEBUG) {
        buffer_format(context, "%s\n", text);
    }
}

static size_t count_in(const Buffer *log, const char *text)
{
    size_t count = 0;
    for (const char *at = log->data; at != NULL && (at = strstr(at, text)) != NULL; at++) {
        count++;
    }
    return count;
}

/* Node 0 writes the log. */
static Network *disc_network(size_t count, Topology topology, Disc *disc, Buffer *log)
{
    *disc = disc_draw(&(Random){7});
    Network *network = network_new(count, topology, NULL);
    for (size_t i = 0; i < count; i++) {
        disc_define(network, i, disc);
    }
    network_set(network, "method", "asymm");
    if (log != NULL) {
        network->configs[0].observer = (NodeObserver){.notice = keep_notice, .context = log};
    }
    return network;
}

static void run_for(const Network *network, double seconds)
{
    sim_run_until(network->sim, sim_now(network->sim) + seconds);
}

START_TEST(timers_rest_while_a_node_is_away)
{
    Disc disc;
    Network *network = disc_network(5, _i / 6 == 0 ? PATH : RING, &disc, NULL);
    network_set(network, "schedule", "timer");
    if (_i % 3 > 0) {
        network_set(network, _i % 3 == 1 ? "wake_ms" : "safeguards", _i % 3 == 1 ? "1" : "false");
    }
    network_start(network, NULL);
    while (network_report(network, 0).cycles < 2 ||
           strcmp(network_report(network, 0).phase, "primal") != 0) {
        ck_assert(sim_step(network->sim));
    }
    bool pauses = _i / 3 % 2 == 0;
    node_set_paused(sim_node(network->sim, 0), pauses, sim_now(network->sim));
    sim_cut_off(network->sim, 0, !pauses);
    uint64_t before = network_wakeups(network);
    run_for(network, 120);
    ck_assert_uint_lt(network_wakeups(network) - before, 500);

    /* From then on there are heartbeats and little else. */
    run_for(network, 600);
    before = network_wakeups(network);
    size_t events = 0;
    for (double end = sim_now(network->sim) + 60; sim_now(network->sim) < end; events++) {
        ck_assert(sim_step(network->sim));
    }
    ck_assert_uint_eq(network_wakeups(network), before);
    ck_assert_uint_lt(events, 2000);

    node_set_paused(sim_node(network->sim, 0), false, sim_now(network->sim));
    sim_cut_off(network->sim, 0, false);
    if (_i % 3 == 2) { /* the paper's penalties soon make its cycles very long */
        for (double end = sim_now(network->sim) + 60; network_report(network, 2).cycles < 4;) {
            run_for(network, 0.01);
            ck_assert(sim_now(network->sim) < end);
        }
    } else {
        ck_assert_int_eq(network_finish(network), STATUS_CONVERGED);
        ck_assert(disc_error(network, &disc) < 1e-4);
    }
    network_free(network);
}
END_TEST

START_TEST(a_long_solve_logs_its_progress_and_its_result)
{
    Disc disc;
    Buffer log = {0};
    Network *network = disc_network(3, PATH, &disc, &log);
    network_set(network, "method", _i == 0 ? "asymm" : "joint");
    ck_assert_int_eq(network_solve(network), STATUS_CONVERGED);
    ck_assert_uint_eq(count_in(&log, "solving for"), 0);
    buffer_clear(&log);
    SimOptions slow = sim_default_options();
    slow.delay_ms[0] = slow.delay_ms[1] = 900;
    network_start(network, &slow);
    ck_assert_int_eq(network_finish(network), STATUS_CONVERGED);
    size_t lines = count_in(&log, "solving for");
    ck_assert_msg(lines >= 2 && (double)lines <= sim_now(network->sim) / 10, "%s", log.data);
    ck_assert_uint_ge(count_in(&log, ", stationarity "), 2);
    NodeReport report = network_report(network, 0);
    Buffer expected = {0};
    buffer_format(&expected,
                  "result: objective %.9g, violation %.2g, disagreement %.2g, stationarity %.2g\n",
                  report.objective, report.violation, report.disagreement, report.stationarity);
    ck_assert_msg(count_in(&log, expected.data) == 1, "%s", log.data);
    network_free(network);
    buffer_free(&expected);
    buffer_free(&log);
}
END_TEST

START_TEST(silence_after_the_end_is_logged_unless_the_neighbour_was_to_leave)
{
    Disc disc;
    Buffer log = {0};
    Network *network = disc_network(2, PATH, &disc, &log);
    network->configs[1].leaves_when_done = _i == 1;
    ck_assert_int_eq(network_solve(network), STATUS_CONVERGED);
    run_for(network, 10);
    ck_assert(sim_has_left(network->sim, 1) == (_i == 1));
    sim_crash(network->sim, 1);
    run_for(network, 100);
    ck_assert_uint_eq(count_in(&log, "n1 has been silent"), _i == 0);
    network_free(network);
    buffer_free(&log);
}
END_TEST

static Network *leaving_pair(Disc *disc, Buffer *log)
{
    Network *network = disc_network(2, PATH, disc, log);
    for (size_t i = 0; i < 2; i++) {
        network->configs[i].leaves_when_done = true;
        network->configs[i].stores_result = true;
    }
    network_start(network, NULL);
    while (!node_is_done(sim_node(network->sim, 0)) || !node_is_done(sim_node(network->sim, 1))) {
        ck_assert(sim_step(network->sim));
    }
    return network;
}

static void store_result(const Network *network, size_t index)
{
    Node *node = sim_node(network->sim, index);
    node_result_stored(node, node_epoch(node));
}

START_TEST(a_node_with_its_result_outlasts_an_outage_that_hid_the_neighbours_exit)
{
    Disc disc;
    Buffer log = {0};
    Network *network = leaving_pair(&disc, &log);
    store_result(network, 0);
    run_for(network, 2);
    sim_cut_off(network->sim, 0, true);
    store_result(network, 1);
    run_for(network, 40);
    ck_assert(sim_has_left(network->sim, 1) && !sim_has_left(network->sim, 0));
    run_for(network, 30);
    ck_assert(sim_has_left(network->sim, 0));
    ck_assert_int_eq(network_report(network, 0).status, STATUS_CONVERGED);
    ck_assert_uint_eq(count_in(&log, "no longer waiting for n1"), 1);
    network_free(network);
    buffer_free(&log);
}
END_TEST

START_TEST(a_node_that_lost_its_state_gives_up_on_a_neighbour_that_left)
{
    Disc disc;
    Error error;
    Network *network = leaving_pair(&disc, NULL);
    store_result(network, 0);
    run_for(network, 2);
    sim_crash(network->sim, 0);
    store_result(network, 1);
    run_for(network, 2);
    sim_block(network->sim, 0, 1, true);
    ck_assert(sim_restart(network->sim, 0, NULL, RESTORE_SAME_PROBLEM, &error));
    run_for(network, 40);
    ck_assert(sim_has_left(network->sim, 1) && !node_is_done(sim_node(network->sim, 0)));
    run_for(network, 60);
    NodeReport report = network_report(network, 0);
    ck_assert_int_eq(report.status, STATUS_LIMIT);
    ck_assert_ptr_nonnull(strstr(report.reason, "n1 finished and left before n0 had a result"));
    store_result(network, 0);
    run_for(network, 5);
    ck_assert(sim_has_left(network->sim, 0));

    /* The reason's remedy works, from the states that both have stored. */
    sim_block(network->sim, 0, 1, false);
    for (size_t i = 0; i < 2; i++) {
        Buffer state = {0};
        node_save(sim_node(network->sim, i), &state);
        network->configs[i].stores_result = false;
        ck_assert(sim_restart(network->sim, i, &state, RESTORE_SAME_PROBLEM, &error));
        buffer_free(&state);
    }
    ck_assert_int_eq(network_finish(network), STATUS_CONVERGED);
    ck_assert(disc_error(network, &disc) < 1e-4);
    network_free(network);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, timers_rest_while_a_node_is_away, 0, 12);
    tcase_add_loop_test(tests, a_long_solve_logs_its_progress_and_its_result, 0, 2);
    tcase_add_loop_test(tests, silence_after_the_end_is_logged_unless_the_neighbour_was_to_leave, 0,
                        2);
    tcase_add_test(tests, a_node_with_its_result_outlasts_an_outage_that_hid_the_neighbours_exit);
    tcase_add_test(tests, a_node_that_lost_its_state_gives_up_on_a_neighbour_that_left);
}
