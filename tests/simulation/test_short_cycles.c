/* What ASYMM's short cycles save, who can rule them out, and that mixing passes no saddle. */
#include "asymm/state.h"
#include "simulation/network.h"

#include <inttypes.h>

enum { SPEED_DRAWS = 10, SADDLE_BATCHES = 4, SADDLES_PER_BATCH = 25 };
static const double DELAY_MS = 20;

static void start_on_slow_links(Network *network)
{
    SimOptions options = sim_default_options();
    options.delay_ms[0] = options.delay_ms[1] = DELAY_MS;
    network_start(network, &options);
}

/* Runs to the end, and says whether any node took a short cycle. */
static bool run_on_slow_links(Network *network)
{
    start_on_slow_links(network);
    bool was_short = false;
    while (sim_step(network->sim)) {
        const Asymm *asymm = network_run(network, 0, METHOD_ASYMM);
        was_short = was_short || (asymm != NULL && asymm->is_short);
    }
    return was_short;
}

static double seconds_to_solve(Network *network, const Disc *disc, bool is_short)
{
    ck_assert(run_on_slow_links(network) == is_short);
    ck_assert_int_eq(network_finish(network), STATUS_CONVERGED);
    assert_near(disc_error(network, disc), 0, 1e-4);
    return sim_now(network->sim);
}

static Network *disc_network(const Disc *disc, size_t count, Topology topology, Random *random)
{
    Network *network = network_new(count, topology, random);
    for (size_t i = 0; i < count; i++) {
        disc_define(network, i, disc);
    }
    network_set(network, "method", "asymm");
    return network;
}

/* For the comparison, one leaf rules them out by its `blocks`. */
START_TEST(short_cycles_save_a_quarter_of_the_link_delays)
{
    Random random = {test_seed()};
    double seconds[2] = {0, 0};
    for (size_t draw = 0; draw < SPEED_DRAWS; draw++) {
        Disc disc = disc_draw(&random);
        Network *network = disc_network(&disc, MOST_NODES, PATH, &random);
        seconds[0] += seconds_to_solve(network, &disc, true);
        network->configs[MOST_NODES - 1].settings.blocks = 2;
        seconds[1] += seconds_to_solve(network, &disc, false);
        network_free(network);
    }
    ck_assert_double_le(seconds[0], 0.75 * seconds[1]);
}
END_TEST

START_TEST(one_node_without_safeguards_rules_them_out)
{
    Random random = {test_seed()};
    Disc disc = disc_draw(&random);
    Network *network = disc_network(&disc, 3, PATH, NULL);
    ck_assert(run_on_slow_links(network));
    network->configs[2].settings.safeguards = false;
    network->configs[2].settings.max_wakeups = 2000;
    ck_assert(!run_on_slow_links(network));
    network_free(network);
}
END_TEST

/* The start v = 0 is a plane of symmetry, on which the nodes' curvatures add up to a small negative
 * one. The minima are at v^2 = weakness / 2. */
static void define_saddle(Network *network, Random *random, double weakness)
{
    double carried = 0;
    for (size_t i = 0; i < network->count; i++) {
        double own = i + 1 < network->count ? random_uniform(random, -0.5, 0.5) : 0;
        double a = random_uniform(random, -3, 3);
        double b = random_uniform(random, -3, 3);
        network_define(network, i,
                       "var u 2 1; var v 0 0; min sumsq(u - [%.17g, %.17g]) + (%.17g)*v^2 + v^4%s",
                       a, b, own - carried - weakness,
                       i == 0 && random_below(random, 2) == 0 ? "; sumsq(u) == 2" : "");
        carried = own;
    }
}

START_TEST(mixing_does_not_lead_back_to_a_saddle)
{
    for (uint64_t run = 0; run < SADDLES_PER_BATCH; run++) {
        uint64_t seed = (test_seed() * SADDLE_BATCHES + (uint64_t)_i) * SADDLES_PER_BATCH + run;
        Random random = {seed};
        size_t count = 2 + random_below(&random, 4);
        Network *network = network_new(count, RANDOM_GRAPH, &random);
        double weakness = pow(10, random_uniform(&random, -2, 0));
        define_saddle(network, &random, weakness);
        network_set(network, "method", "asymm");
        ck_assert_msg(network_solve(network) == STATUS_CONVERGED, "simulation %" PRIu64, seed);
        double v = network_report(network, 0).point[2];
        ck_assert_msg(fabs(2 * v * v / weakness - 1) < 1e-2, "simulation %" PRIu64 ": v is %g",
                      seed, v);
        network_free(network);
    }
}
END_TEST

/* Two discs, too far apart to meet, keep the infeasibility high whatever the penalties. */
START_TEST(short_cycles_give_way_while_the_nodes_stay_far_apart)
{
    Network *network = network_new(2, PATH, NULL);
    for (size_t i = 0; i < 2; i++) {
        network_define(network, i, "var x 2 0.5; min sumsq(x); sumsq(x - [%d, 0]) <= 1",
                       i == 0 ? -3 : 3);
    }
    network_set(network, "method", "asymm");
    start_on_slow_links(network);
    uint64_t last_short = 0;
    while (sim_step(network->sim)) {
        const Asymm *asymm = network_run(network, 0, METHOD_ASYMM);
        last_short = asymm != NULL && asymm->is_short ? asymm->cycle : last_short;
    }
    ck_assert_int_eq(network_finish(network), STATUS_INFEASIBLE);
    ck_assert_uint_gt(last_short, 0);
    ck_assert_uint_lt(last_short, 10);
    network_free(network);
}
END_TEST

/* The curvature in v is 1 - u, so v = 0 is the minimum until u passes 1. The first node holds u
 * near `target`, and opposite pulls keep the forces from vanishing. */
static void define_fork(Network *network, size_t node, double target)
{
    double pull = node == 0 ? 1 : node == 1 ? -1 : 0;
    network_define(network, node,
                   "var u 0 0; var v 0 0; min %g*(u - %.17g)^2 + %g*(u + v) + (1 - u)*v^2 + v^4",
                   node == 0 ? 50.0 : 0.0, target, pull);
}

START_TEST(a_small_change_that_makes_the_minimum_a_saddle_leads_off_it)
{
    for (uint64_t run = 0; run < SADDLES_PER_BATCH; run++) {
        uint64_t seed = test_seed() * SADDLES_PER_BATCH + run;
        Random random = {seed};
        Network *network = network_new(2 + random_below(&random, 7), RANDOM_GRAPH, &random);
        double change = random_uniform(&random, 0.02, 0.3);
        for (size_t i = 0; i < network->count; i++) {
            define_fork(network, i, 1 - change);
        }
        network_set(network, "method", "asymm");
        ck_assert_msg(network_solve(network) == STATUS_CONVERGED, "simulation %" PRIu64, seed);
        Buffer state = network_save(network, 0);
        sim_crash(network->sim, 0);
        define_fork(network, 0, 1 + change);
        network_restart_changed(network, 0, &state);
        ck_assert_msg(network_finish(network) == STATUS_CONVERGED, "simulation %" PRIu64, seed);
        const double *x = network_report(network, 0).point;
        ck_assert_msg(fabs(2 * x[1] * x[1] / (x[0] - 1) - 1) < 1e-2,
                      "simulation %" PRIu64 ": v is %g", seed, x[1]);
        buffer_free(&state);
        network_free(network);
    }
}
END_TEST

/* Moves a point of the node's, solves, and says whether the first cycle was short. */
static bool resumes_short(Network *network, Disc *disc, size_t node, const Buffer *state)
{
    disc->points[node][0] += 0.02;
    sim_crash(network->sim, node);
    disc_define(network, node, disc);
    network_restart_changed(network, node, state);
    size_t short_starts = 0;
    while (sim_step(network->sim)) {
        const Asymm *asymm = network_run(network, 0, METHOD_ASYMM);
        short_starts += asymm != NULL && asymm->cycle == 1 && asymm->is_short;
    }
    ck_assert_int_eq(network_finish(network), STATUS_CONVERGED);
    assert_near(disc_error(network, disc), 0, 1e-4);
    return short_starts > 0;
}

START_TEST(a_warm_solve_goes_on_with_the_last_moves_only_if_all_have_the_same)
{
    Random random = {test_seed()};
    Disc disc = disc_draw(&random);
    Network *network = disc_network(&disc, 5, PATH, NULL);
    ck_assert(run_on_slow_links(network));
    Buffer state = network_save(network, 4);
    ck_assert(resumes_short(network, &disc, 4, &state));
    ck_assert(!resumes_short(network, &disc, 4, &state)); /* now a solve out of date */
    buffer_free(&state);
    network_free(network);
}
END_TEST

/* Nodes that balanced their forces with different multipliers would agree on a wrong point. */
START_TEST(a_neighbour_with_other_multipliers_is_waited_for)
{
    Random random = {test_seed()};
    Disc disc = disc_draw(&random);
    Network *network = disc_network(&disc, 3, PATH, NULL);
    network_start(network, NULL);
    size_t waits = 0;
    uint64_t spoiled = 0;
    while (sim_step(network->sim) && waits < 3) {
        const Asymm *asymm = network_run(network, 0, METHOD_ASYMM);
        if (asymm != NULL && asymm->is_short && asymm->stage == STAGE_PRIMAL &&
            asymm->cycle > spoiled) {
            asymm->lagrangian.edges[0].their_multiplier[0] += 1;
            spoiled = asymm->cycle;
        }
        if (asymm != NULL && asymm->cycle == spoiled && spoiled > 0 &&
            asymm->stage > STAGE_STEPPED) {
            ck_assert(asymm->partners[0].has_stepped && !asymm->partners[0].is_foreseen);
            waits++;
        }
    }
    ck_assert_uint_eq(waits, 3);
    ck_assert_int_eq(network_finish(network), STATUS_CONVERGED);
    assert_near(disc_error(network, &disc), 0, 1e-4);
    network_free(network);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, short_cycles_save_a_quarter_of_the_link_delays);
    tcase_add_test(tests, one_node_without_safeguards_rules_them_out);
    tcase_add_loop_test(tests, mixing_does_not_lead_back_to_a_saddle, 0, SADDLE_BATCHES);
    tcase_add_test(tests, short_cycles_give_way_while_the_nodes_stay_far_apart);
    tcase_add_test(tests, a_small_change_that_makes_the_minimum_a_saddle_leads_off_it);
    tcase_add_test(tests, a_warm_solve_goes_on_with_the_last_moves_only_if_all_have_the_same);
    tcase_add_test(tests, a_neighbour_with_other_multipliers_is_waited_for);
}
