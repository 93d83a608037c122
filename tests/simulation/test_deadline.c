/* `deadline`: one result an epoch, on time, whatever the neighbours do. */
#include "simulation/network.h"

enum { DRAWS = 60, EPOCHS = 256 };
static const double TICK = 1e-3; /* between two looks at the nodes */

typedef struct {
    bool is_seen;
    Status status;
    double x;
    double disagreement;
} Published;

typedef struct {
    Network *network;
    Disc disc;
    double now;
    double entered_at[MOST_NODES][EPOCHS];
    Published results[MOST_NODES][EPOCHS];
} Watch;

static void look_at(Watch *watch, size_t node)
{
    NodeReport report = network_report(watch->network, node);
    ck_assert_uint_lt(report.epoch, EPOCHS);
    double *entered_at = &watch->entered_at[node][report.epoch];
    *entered_at = *entered_at > 0 ? *entered_at : watch->now;
    Published *first = &watch->results[node][report.epoch];
    if (!status_is_final(report.status)) {
        double deadline = watch->network->configs[node].settings.deadline;
        ck_assert(!first->is_seen);
        ck_assert(deadline == 0 || watch->now <= *entered_at + deadline + TICK);
    } else if (!first->is_seen) {
        *first = (Published){true, report.status, report.point[0], report.disagreement};
    } else {
        ck_assert(first->status == report.status && first->x == report.point[0] &&
                  first->disagreement == report.disagreement);
    }
}

static void watch_for(Watch *watch, double seconds)
{
    for (long tick = lround(seconds / TICK); tick > 0; tick--) {
        watch->now += TICK;
        sim_run_until(watch->network->sim, watch->now);
        for (size_t node = 0; node < watch->network->count; node++) {
            if (sim_node(watch->network->sim, node) != NULL) {
                look_at(watch, node);
            }
        }
    }
}

static Watch watch_new(Random *random, size_t count, double deadline, double delay_ms)
{
    Watch watch = {.network = network_new(count, RANDOM_GRAPH, random), .disc = disc_draw(random)};
    for (size_t node = 0; node < count; node++) {
        disc_define(watch.network, node, &watch.disc);
        watch.network->configs[node].settings.deadline = deadline;
    }
    SimOptions options = sim_default_options();
    options.seed = random_next(random);
    options.delay_ms[0] = delay_ms / 2;
    options.delay_ms[1] = delay_ms;
    network_start(watch.network, &options);
    return watch;
}

/* As `set` does. */
static void revise(Network *network, size_t node, const char *problem)
{
    Buffer state = {0};
    Error error;
    node_save(sim_node(network->sim, node), &state);
    if (problem != NULL) {
        sim_crash(network->sim, node);
        network_define(network, node, "%s", problem);
    }
    ck_assert(sim_restart(network->sim, node, &state, RESTORE_CHANGED_PROBLEM, &error));
    buffer_free(&state);
}

static void assert_all(const Network *network, size_t count, Status status)
{
    for (size_t node = 0; node < count; node++) {
        ck_assert_int_eq(network_report(network, node).status, status);
    }
}

START_TEST(the_others_answer_and_the_absent_node_is_taken_back)
{
    Random random = {test_seed() + (uint64_t)_i};
    enum { ABSENT = 4 };
    bool never_started = _i % 2 == 0;
    Watch watch = watch_new(&random, ABSENT + 1, 0.2, 0.5);
    Network *network = watch.network;
    if (never_started) {
        sim_crash(network->sim, ABSENT);
    } else {
        watch_for(&watch, 0.3);
        sim_cut_off(network->sim, ABSENT, true);
    }
    for (int step = 0; step < 3; step++) {
        for (size_t node = 0; step > 0 && node < ABSENT; node++) {
            revise(network, node, NULL);
        }
        watch_for(&watch, 0.25);
        assert_all(network, ABSENT, never_started || step > 0 ? STATUS_LIMIT : STATUS_CONVERGED);
    }
    Error error;
    ck_assert(!never_started ||
              sim_restart(network->sim, ABSENT, NULL, RESTORE_SAME_PROBLEM, &error));
    sim_cut_off(network->sim, ABSENT, false);
    watch_for(&watch, 3);
    assert_all(network, network->count, STATUS_CONVERGED);
    ck_assert_double_le(disc_error(network, &watch.disc), 1e-4);
    network_free(network);
}
END_TEST

/* The deadlines sweep the solve, from before the first frame to past the verdict's way down. */
START_TEST(a_deadline_at_any_moment_leaves_one_result_and_no_endless_epochs)
{
    Random random = {test_seed()};
    Watch watch = watch_new(&random, 4, 0, 10);
    Network *network = watch.network;
    ck_assert_int_eq(network_finish(network), STATUS_CONVERGED);
    double share = _i < DRAWS / 2 ? 2.0 * _i / DRAWS : 1 - 0.002 * (DRAWS - _i);
    double deadline = 1e-6 + share * sim_now(network->sim);
    network_free(network);
    random = (Random){test_seed()};
    watch = watch_new(&random, 4, deadline, 10);
    watch_for(&watch, 3);
    uint64_t epoch = network_report(watch.network, 0).epoch;
    watch_for(&watch, 3);
    for (size_t node = 0; node < 4; node++) {
        ck_assert(node_all_have_result(sim_node(watch.network->sim, node)));
        ck_assert_uint_eq(network_report(watch.network, node).epoch, epoch);
    }
    network_free(watch.network);
}
END_TEST

static const struct {
    const char *problem;
    bool is_feasible;
} CHANGES[] = {{"var x 0 0; min (x - 1)^2; x <= 3", true},
               {"var x 0 0; min (x - 1)^2; x <= 0.5", false},
               {"var x 0 0; min (x - 1)^2; sqrt(0.5 - x) <= 3", false},
               {"var x 0 0; total t x; min (x - 1)^2; t <= 3", false}};

START_TEST(an_old_plan_is_judged_by_the_new_problem)
{
    Network *network = network_new(2, PATH, NULL);
    network_define(network, 0, "var x 0 0; min (x - 1)^2; x <= 2");
    network_define(network, 1, "var x 0 0; min (x - 1)^2");
    network->configs[0].settings.deadline = 0.5;
    ck_assert_int_eq(network_solve(network), STATUS_CONVERGED);
    sim_crash(network->sim, 1);
    revise(network, 0, CHANGES[_i].problem);
    sim_run_until(network->sim, sim_now(network->sim) + 0.501);
    NodeReport report = network_report(network, 0);
    ck_assert_int_eq(report.status, STATUS_LIMIT);
    assert_near(report.point[0], 1, 1e-5);
    ck_assert(report.is_feasible == CHANGES[_i].is_feasible);
    network_free(network);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, the_others_answer_and_the_absent_node_is_taken_back, 0, 20);
    tcase_add_loop_test(tests, a_deadline_at_any_moment_leaves_one_result_and_no_endless_epochs, 0,
                        DRAWS);
    tcase_add_loop_test(tests, an_old_plan_is_judged_by_the_new_problem, 0, 4);
}
