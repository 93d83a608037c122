/* What discovery and ASYMM promise, checked in many seeded simulations. */
#include "asymm/state.h"
#include "simulation/network.h"

#include <inttypes.h>
#include <string.h>

enum { BATCHES = 10, RUNS_PER_BATCH = 100 };

static Network *draw_network(Random *random, const Disc *disc)
{
    size_t count = 1 + random_below(random, 7);
    Network *network = network_new(count, (Topology)random_below(random, TOPOLOGY_COUNT), random);
    for (size_t i = 0; i < count; i++) {
        disc_define(network, i, disc);
    }
    network_set(network, "method", "asymm");
    network_set(network, "blocks", random_below(random, 4) == 0 ? "2" : "1");
    if (random_below(random, 4) != 0) { /* otherwise the timer paces itself */
        network_set(network, "wake_ms", "[5, 15]");
    }
    return network;
}

/* The last cycle in which each of these was seen. */
typedef struct {
    uint64_t flagged[MOST_NODES];
    uint64_t passing[MOST_NODES];
    uint64_t frozen;
    uint64_t mixing;
} Seen;

static void observe(Seen *seen, size_t node, const Asymm *own)
{
    if (own->gate.flag) {
        seen->flagged[node] = own->cycle;
    }
    if (own->stage != STAGE_PRIMAL && own->cycle > seen->frozen) {
        seen->frozen = own->cycle;
    }
    if (own->stage == STAGE_SUMMING || own->stage == STAGE_MIXING) {
        seen->passing[node] = own->cycle;
        seen->mixing = own->cycle > seen->mixing ? own->cycle : seen->mixing;
    }
}

/* These two return what is wrong, or NULL. `neighbour` is NULL for a node that is not one. */
static const char *check_pair(const Asymm *own, const Asymm *neighbour, uint64_t passing,
                              uint64_t flagged)
{
    if (own->stage != STAGE_PRIMAL && !own->is_opening && !own->is_short && flagged < own->cycle) {
        return "the logic-AND fired before every flag was raised";
    }
    if (own->cycle > passing && flagged < passing) {
        return "a pass ended before every node had ended the cycle before it";
    }
    if (own->is_short && flagged + MOST_CYCLES_PER_PASS < own->cycle) {
        return "short cycles went on for too long without a pass";
    }
    if (neighbour != NULL && own->cycle > neighbour->cycle + 1) {
        return "neighbours are more than one cycle apart";
    }
    return NULL;
}

static const char *check_invariants(const Network *network, Seen *seen)
{
    const Asymm *states[MOST_NODES];
    for (size_t i = 0; i < network->count; i++) {
        states[i] = network_run(network, i, METHOD_ASYMM);
        if (states[i] != NULL) {
            observe(seen, i, states[i]);
        }
    }
    const char *fault = NULL;
    for (size_t i = 0; i < network->count; i++) {
        for (size_t j = 0; states[i] != NULL && fault == NULL && j < network->count; j++) {
            const Asymm *neighbour = network->is_linked[i][j] ? states[j] : NULL;
            fault = check_pair(states[i], neighbour, seen->passing[i], seen->flagged[j]);
        }
    }
    return fault;
}

static const char *run_checked(Network *network, const Disc *disc)
{
    Seen seen = {0};
    while (sim_step(network->sim)) {
        const char *fault = check_invariants(network, &seen);
        if (fault != NULL || sim_now(network->sim) > 1e5) {
            return fault != NULL ? fault : "the logic-AND never fired";
        }
    }
    for (size_t i = 0; i < network->count; i++) {
        NodeReport report = network_report(network, i);
        if (report.status != STATUS_CONVERGED || report.epoch != 1) {
            return "a node did not converge in the first epoch";
        }
        /* A lone node's pass over the tree is too quick to be seen. */
        bool ended_in_pass = (network->count == 1 ? report.cycles : seen.mixing) == seen.frozen;
        if (report.cycles + !ended_in_pass != seen.frozen) {
            return "a node did not take one multiplier step for each cycle that led on";
        }
    }
    return disc_error(network, disc) < 1e-4 ? NULL : "the point is wrong";
}

START_TEST(the_logic_and_is_safe_and_live)
{
    for (uint64_t run = 0; run < RUNS_PER_BATCH; run++) {
        uint64_t seed = (test_seed() * BATCHES + (uint64_t)_i) * RUNS_PER_BATCH + run;
        Random random = {seed};
        Disc disc = disc_draw(&random);
        Network *network = draw_network(&random, &disc);
        network_set(network, "schedule", run % 2 == 0 ? "turns" : "timer");
        SimOptions options = rough_network(&random);
        network_start(network, &options);
        const char *fault = run_checked(network, &disc);
        ck_assert_msg(fault == NULL, "simulation %" PRIu64 ": %s", seed, fault);
        network_free(network);
    }
}
END_TEST

static uint64_t hash_results(const Network *network)
{
    uint64_t hash = 0;
    for (size_t i = 0; i < network->count; i++) {
        NodeReport report = network_report(network, i);
        hash = hash_bytes(hash + report.wakeups + report.cycles, report.point, 3 * sizeof(double));
        hash = hash_bytes(hash, report.multipliers, report.model->row_count * sizeof(double));
    }
    return hash;
}

START_TEST(with_turns_the_seed_does_not_matter)
{
    static const char *const METHODS[] = {"asymm", "joint", "auto"};
    Random random = {test_seed() * 100 + (uint64_t)_i};
    Disc disc = disc_draw(&random);
    Network *network = draw_network(&random, &disc);
    network_set(network, "method", METHODS[_i % 3]);
    if (_i % 4 == 0) {
        network->configs[0].settings.max_wakeups = 10;
    }
    Status status = network_solve(network);
    uint64_t expected = hash_results(network);
    for (int again = 0; again < 5; again++) {
        SimOptions options = rough_network(&random);
        network_start(network, &options);
        ck_assert_int_eq(network_finish(network), status);
        ck_assert_uint_eq(hash_results(network), expected);
    }
    network_free(network);
}
END_TEST

static size_t true_diameter(const Network *network)
{
    size_t longest = 0;
    for (size_t from = 0; from < network->count; from++) {
        unsigned reached = 1U << from;
        size_t hops = 0;
        for (; reached != (1U << network->count) - 1; hops++) {
            unsigned before = reached;
            for (size_t pair = 0; pair < network->count * network->count; pair++) {
                size_t a = pair / network->count;
                size_t b = pair % network->count;
                reached |= (before >> a & 1U) != 0 && network->is_linked[a][b] ? 1U << b : 0;
            }
        }
        longest = hops > longest ? hops : longest;
    }
    return longest;
}

START_TEST(discovery_counts_the_nodes_and_finds_the_diameter)
{
    Random random = {test_seed() * 100 + (uint64_t)_i};
    size_t count = 1 + random_below(&random, MOST_NODES);
    Network *network = network_new(count, (Topology)(_i % TOPOLOGY_COUNT), &random);
    for (size_t i = 0; i < count; i++) {
        network_define(network, i, "var x 0 0");
    }
    ck_assert_int_eq(network_solve(network), STATUS_CONVERGED);
    for (size_t i = 0; i < count; i++) {
        NodeReport report = network_report(network, i);
        ck_assert_uint_eq(report.network_size, count);
        ck_assert_uint_eq(report.diameter, true_diameter(network));
    }
    network_free(network);
}
END_TEST

static size_t parent_of(const Network *network, size_t index)
{
    const Solve *parts = network_parts(network, index);
    size_t parent = 0;
    while (!tree_is_root(parts->tree) &&
           strcmp(network->names[parent], parts->links->link[parts->tree->parent].name) != 0) {
        parent++;
    }
    return tree_is_root(parts->tree) ? index : parent;
}

static size_t tree_height(const Network *network)
{
    size_t height = 0;
    for (size_t i = 0; i < network->count; i++) {
        size_t depth = 0;
        for (size_t at = i; parent_of(network, at) != at; at = parent_of(network, at)) {
            ck_assert_uint_lt(++depth, network->count);
        }
        height = depth > height ? depth : height;
    }
    return height;
}

static size_t true_radius(const Network *network)
{
    size_t radius = SIZE_MAX;
    for (size_t root = 0; root < network->count; root++) {
        size_t level[MOST_NODES] = {0};
        size_t deepest = level[root] = 1;
        for (size_t turn = 0; turn < network->count * network->count; turn++) {
            size_t from = turn % network->count;
            for (size_t to = 0; to < network->count; to++) {
                if (level[from] == 1 + turn / network->count && level[to] == 0 &&
                    network->is_linked[from][to]) {
                    deepest = level[to] = level[from] + 1;
                }
            }
        }
        radius = deepest - 1 < radius ? deepest - 1 : radius;
    }
    return radius;
}

static Network *discover(uint64_t seed, Topology topology, bool is_rough)
{
    Random random = {seed};
    Network *network = network_new(MOST_NODES, topology, &random);
    for (size_t i = 0; i < MOST_NODES; i++) {
        network_define(network, i, "min 1");
    }
    network_set(network, "method", "joint");
    SimOptions options = is_rough ? rough_network(&random) : sim_default_options();
    network_start(network, &options);
    ck_assert_int_eq(network_finish(network), STATUS_CONVERGED);
    return network;
}

START_TEST(the_root_is_at_the_centre_whatever_the_timing)
{
    for (uint64_t run = 0; run < RUNS_PER_BATCH; run++) {
        uint64_t seed = (test_seed() * BATCHES + (uint64_t)_i) * RUNS_PER_BATCH + run;
        Topology topology = run % 4 == 0 ? RING : run % 4 == 1 ? PATH : RANDOM_GRAPH;
        Network *calm = discover(seed, topology, false);
        Network *network = discover(seed, topology, true);
        ck_assert_uint_eq(tree_height(network), true_radius(network));
        for (size_t i = 0; i < MOST_NODES; i++) {
            NodeReport report = network_report(network, i);
            ck_assert_msg(parent_of(network, i) == parent_of(calm, i) && report.epoch == 1 &&
                              report.network_size == MOST_NODES,
                          "simulation %" PRIu64 ": node %zu", seed, i);
        }
        network_free(calm);
        network_free(network);
    }
}
END_TEST

static void check_route(void *context, size_t from, size_t to, const Buffer *bytes)
{
    Reader message;
    if (frame_has_message(bytes, MESSAGE_ROUTE, &message)) {
        char root[NODE_NAME_LIMIT + 1];
        wire_get_text(&message, root, sizeof root);
        ck_assert_msg(strcmp(root, "n0") == 0, "n%zu offers n%zu the root %s", from, to, root);
        ++*(size_t *)context;
    }
}

/* On a path in the order of names, each node but the first has a neighbour that beats it. */
START_TEST(no_route_is_sent_for_a_root_that_cannot_win)
{
    Network *network = network_new(MOST_NODES, PATH, NULL);
    for (size_t i = 0; i < MOST_NODES; i++) {
        network_define(network, i, "min 1");
    }
    SimOptions options = sim_default_options();
    network_start(network, &options);
    size_t routes = 0;
    sim_set_tap(network->sim, check_route, &routes);
    ck_assert_int_eq(network_finish(network), STATUS_CONVERGED);
    ck_assert_uint_eq(routes, 2 * (size_t)(MOST_NODES - 1));
    network_free(network);
}
END_TEST

START_TEST(on_the_timer_a_slow_node_does_not_hold_up_its_neighbours)
{
    Random random = {test_seed()};
    Disc disc = disc_draw(&random);
    Network *network = network_new(4, PATH, NULL);
    for (size_t i = 0; i < 4; i++) {
        disc_define(network, i, &disc);
    }
    network_set(network, "method", "asymm");
    network_set(network, "schedule", "timer");
    network_set(network, "wake_ms", "[0.5, 1.5]");
    vector_fill(network->configs[3].settings.wake_ms, 20, 2);
    ck_assert_int_eq(network_solve(network), STATUS_CONVERGED);
    assert_near(disc_error(network, &disc), 0, 1e-4);
    ck_assert_uint_gt(network_report(network, 2).wakeups, 3 * network_report(network, 3).wakeups);
    network_free(network);
}
END_TEST

START_TEST(multipliers_that_circle_a_loop_hide_no_imbalance)
{
    Network *network = network_new(3, RING, NULL);
    for (size_t i = 0; i < 3; i++) {
        network_define(network, i, "var x 0 0; min (x - %zu)^2", i + 1);
    }
    network_set(network, "method", "asymm");
    network_start(network, NULL);
    const Asymm *asymm = NULL;
    while (asymm == NULL || asymm->cycle == 0) {
        ck_assert(sim_step(network->sim));
        asymm = network_run(network, 0, METHOD_ASYMM);
    }
    Lagrangian lagrangian = asymm->lagrangian;
    lagrangian.x[0] = 0;
    lagrangian.edges[0].multiplier[0] += 1e9;
    lagrangian.edges[1].multiplier[0] -= 1e9;
    ck_assert(lagrangian_evaluate(&lagrangian, (Range){0, 1}));
    Yardstick yardstick = {asymm->strategy.tolerance, asymm->strategy.judged_unit};
    ck_assert_double_ge(lagrangian_residuals(&lagrangian, yardstick).stationarity, 1e-3);
    network_free(network);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, multipliers_that_circle_a_loop_hide_no_imbalance);
    tcase_add_loop_test(tests, the_logic_and_is_safe_and_live, 0, BATCHES);
    tcase_add_loop_test(tests, with_turns_the_seed_does_not_matter, 0, 36);
    tcase_add_loop_test(tests, discovery_counts_the_nodes_and_finds_the_diameter, 0, 40);
    tcase_add_loop_test(tests, the_root_is_at_the_centre_whatever_the_timing, 0, BATCHES);
    tcase_add_test(tests, no_route_is_sent_for_a_root_that_cannot_win);
    tcase_add_test(tests, on_the_timer_a_slow_node_does_not_hold_up_its_neighbours);
}
