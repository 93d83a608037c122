/* A solve is not an epoch: its limits outlast restarts, and its verdict is its own. */
#include "simulation/network.h"

#include <string.h>

/* A pair that takes seconds, and hundreds of wake-ups. */
static Network *slow_pair(Disc *disc)
{
    Random random = {1};
    *disc = disc_draw(&random);
    Network *network = network_new(2, PATH, NULL);
    disc_define(network, 0, disc);
    disc_define(network, 1, disc);
    network_set(network, "method", "asymm");
    network_set(network, "schedule", "timer");
    network_set(network, "wake_ms", "100");
    return network;
}

static void run_for(const Network *network, double seconds)
{
    double until = sim_now(network->sim) + seconds;
    while (sim_now(network->sim) < until && sim_step(network->sim)) {
    }
}

typedef enum { WITH_STATE, WITHOUT_STATE, WITH_NEW_PROBLEM } Restart;

static void restart(Network *network, size_t node, Restart how)
{
    Buffer state = {0};
    Error error;
    node_save(sim_node(network->sim, node), &state);
    RestoreMode mode = how == WITH_NEW_PROBLEM ? RESTORE_CHANGED_PROBLEM : RESTORE_SAME_PROBLEM;
    ck_assert(sim_restart(network->sim, node, how == WITHOUT_STATE ? NULL : &state, mode, &error));
    buffer_free(&state);
}

START_TEST(limits_outlast_restarts)
{
    Disc disc;
    Network *network = slow_pair(&disc);
    bool is_timed = _i % 2 == 0;
    network->configs[0].settings.time_limit = is_timed ? 2 : 0;
    network->configs[0].settings.max_wakeups = is_timed ? 0 : 20;
    network_start(network, NULL);
    for (int restarts = 0; !node_is_done(sim_node(network->sim, 0)); restarts++) {
        ck_assert_int_lt(restarts, 12);
        restart(network, _i / 2 == 2 ? 0 : 1, _i / 2 == 1 ? WITHOUT_STATE : WITH_STATE);
        run_for(network, 1.2);
    }
    ck_assert_int_eq(network_finish(network), STATUS_LIMIT);
    ck_assert_uint_gt(network_report(network, 0).epoch, 1);
    ck_assert(is_timed || network_report(network, 0).wakeups <= 21);
    network_free(network);
}
END_TEST

START_TEST(limits_start_afresh_for_a_changed_problem)
{
    Disc disc;
    Network *network = slow_pair(&disc);
    network->configs[0].settings.max_wakeups = 20;
    network->configs[0].settings.time_limit = 4;
    network_start(network, NULL);
    run_for(network, _i == 0 ? 1.2 : 100);
    ck_assert_uint_ge(network_report(network, 0).wakeups, 10);
    restart(network, 1, _i == 2 ? WITHOUT_STATE : WITH_NEW_PROBLEM);
    while (network_report(network, 0).epoch == 1 || network_run(network, 0, METHOD_ASYMM) == NULL) {
        ck_assert(sim_step(network->sim));
    }
    ck_assert_uint_eq(network_report(network, 0).wakeups, 0);
    ck_assert(network_report(network, 0).seconds < 0.1);
    network_free(network);
}
END_TEST

START_TEST(a_stored_stop_is_adopted_by_its_own_problem_alone)
{
    Disc disc;
    Network *network = slow_pair(&disc);
    network_start(network, NULL);
    run_for(network, 1);
    node_abort(sim_node(network->sim, 0), "by the test", sim_now(network->sim));
    restart(network, 0, WITH_STATE);
    if (_i == 0) {
        ck_assert_int_eq(network_finish(network), STATUS_LIMIT);
    } else {
        sim_crash(network->sim, 1);
        disc.points[1][0] += 1;
        disc_define(network, 1, &disc);
        Error error;
        ck_assert(sim_restart(network->sim, 1, NULL, RESTORE_SAME_PROBLEM, &error));
        ck_assert_int_eq(network_finish(network), STATUS_CONVERGED);
        assert_near(disc_error(network, &disc), 0, 1e-4);
    }
    network_free(network);
}
END_TEST

/* Follows each of node 1's messages of one kind with one that has no place anywhere. */
typedef struct {
    Network *network;
    unsigned kind;
} Garbler;

static void garble(void *context, size_t from, size_t to, const Buffer *bytes)
{
    (void)to;
    const Garbler *garbler = context;
    Frame frame;
    ck_assert(frame_get(bytes->data, bytes->size, &frame));
    Reader message = wire_reader(frame.piece.bytes, frame.piece.size);
    if (from == 1 && wire_get_uint(&message, UINT8_MAX) == garbler->kind && message.ok) {
        Links *links = network_parts(garbler->network, 1)->links;
        message_begin(links, UINT8_MAX);
        link_send(links, 0);
    }
}

START_TEST(malformed_messages_end_in_a_verdict)
{
    Network *network = network_new(3, PATH, NULL);
    for (size_t i = 0; i < 3; i++) {
        network_define(network, i, "var x 0 0; min (x - %zu)^2", i);
    }
    network_start(network, NULL);
    Garbler garbler = {network, _i == 0 ? MESSAGE_HELLO : MESSAGE_PLAN};
    sim_set_tap(network->sim, garble, &garbler);
    ck_assert_int_eq(network_finish(network), STATUS_FAILED);
    NodeReport report = network_report(network, 2);
    ck_assert_ptr_nonnull(strstr(report.reason, "node n1 sent malformed messages"));
    ck_assert(report.epoch == 8 && sim_now(network->sim) > 2);
    network_free(network);
}
END_TEST

START_TEST(there_is_an_epoch_after_any_that_a_neighbour_names)
{
    static const uint64_t HALF = UINT64_C(1) << 51U;
    const uint64_t named[] = {HALF, HALF + 1, 2 * HALF - 1, 2 * HALF};
    Disc disc;
    Network *network = slow_pair(&disc);
    network_start(network, NULL);
    run_for(network, 1);
    for (size_t i = _i < 4 ? (size_t)_i : 0; i <= (_i < 4 ? (size_t)_i : 3); i++) {
        Buffer frame = {0};
        link_write_heartbeat(network_parts(network, 1)->links, 0, named[i], (Banner){0}, &frame);
        node_receive(sim_node(network->sim, 0), 0, frame.data, frame.size, sim_now(network->sim));
        buffer_free(&frame);
        run_for(network, 0.2);
    }
    for (Restart how = WITH_STATE; how <= WITH_NEW_PROBLEM; how++) {
        restart(network, 1, how);
        ck_assert_int_eq(network_finish(network), STATUS_CONVERGED);
        ck_assert_uint_eq(network_report(network, 0).epoch, network_report(network, 1).epoch);
    }
    network_free(network);
}
END_TEST

START_TEST(a_reason_names_the_joint_step_only_where_it_could_help)
{
    Network *network = network_new(2, PATH, NULL);
    for (size_t i = 0; i < 2; i++) {
        network_define(network, i, "var x %d 0; min sum(x - %zu)^4", _i == 2 ? 2800 : 2, i + 1);
    }
    network_set(network, "method", _i == 1 ? "joint" : "asymm");
    network_set(network, "max_wakeups", "2");
    ck_assert_int_eq(network_solve(network), STATUS_LIMIT);
    restart(network, 0, WITH_STATE);
    for (size_t i = 0; i < 2; i++) {
        ck_assert((strstr(network_report(network, i).reason, "method:") != NULL) == (_i == 0));
    }
    network_free(network);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, limits_outlast_restarts, 0, 6);
    tcase_add_loop_test(tests, limits_start_afresh_for_a_changed_problem, 0, 3);
    tcase_add_loop_test(tests, a_stored_stop_is_adopted_by_its_own_problem_alone, 0, 2);
    tcase_add_loop_test(tests, malformed_messages_end_in_a_verdict, 0, 2);
    tcase_add_loop_test(tests, there_is_an_epoch_after_any_that_a_neighbour_names, 0, 5);
    tcase_add_loop_test(tests, a_reason_names_the_joint_step_only_where_it_could_help, 0, 3);
}
