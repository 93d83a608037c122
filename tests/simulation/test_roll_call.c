/* Later epochs keep the tree if all nodes and links are the same, and otherwise find a new one. */
#include "joint/messages.h"
#include "node/methods.h"
#include "simulation/network.h"

#include <inttypes.h>

enum { BATCHES = 5, RUNS_PER_BATCH = 60, UPHEAVALS = 6 };

typedef struct {
    Network *network;
    Random random;
    Disc disc;
    Buffer disks[MOST_NODES];
    size_t routes; /* frames with one, since the first solve */
} Site;

static void count_routes(void *context, size_t from, size_t to, const Buffer *frame)
{
    (void)from, (void)to;
    Reader message;
    *(size_t *)context += frame_has_message(frame, MESSAGE_ROUTE, &message);
}

static void solve_once(Site *site, size_t count, Topology topology, const char *method)
{
    site->disc = disc_draw(&site->random);
    site->network = network_new(count, topology, &site->random);
    for (size_t i = 0; i < count; i++) {
        disc_define(site->network, i, &site->disc);
    }
    network_set(site->network, "method", method);
    SimOptions options = rough_network(&site->random);
    network_start(site->network, &options);
    ck_assert_int_eq(network_finish(site->network), STATUS_CONVERGED);
    sim_set_tap(site->network->sim, count_routes, &site->routes);
}

static void close_site(Site *site)
{
    for (size_t i = 0; i < site->network->count; i++) {
        buffer_free(&site->disks[i]);
    }
    network_free(site->network);
}

static void save(Site *site, size_t node)
{
    buffer_clear(&site->disks[node]);
    node_save(sim_node(site->network->sim, node), &site->disks[node]);
}

/* From its disk, however old or empty that is. */
static void restart(Site *site, size_t node)
{
    Error error;
    const Buffer *disk = site->disks[node].size > 0 ? &site->disks[node] : NULL;
    sim_crash(site->network->sim, node);
    disc_define(site->network, node, &site->disc);
    ck_assert_msg(sim_restart(site->network->sim, node, disk, RESTORE_CHANGED_PROBLEM, &error),
                  "%s", error.text);
}

static void revise(Site *site, size_t node)
{
    site->disc.points[node][0] += 0.1;
    save(site, node);
    restart(site, node);
}

static void set_link(Site *site, size_t a, size_t b, bool is_linked)
{
    save(site, a);
    save(site, b);
    sim_crash(site->network->sim, a);
    sim_crash(site->network->sim, b);
    site->network->is_linked[a][b] = site->network->is_linked[b][a] = is_linked;
    network_relink(site->network);
    restart(site, a);
    restart(site, b);
}

/* Solves again from nothing, and compares the trees. */
static bool has_the_tree_of_a_cold_start(Network *network)
{
    Tree trees[MOST_NODES] = {0};
    for (size_t i = 0; i < network->count; i++) {
        trees[i] = *network_parts(network, i)->tree;
    }
    ck_assert_int_eq(network_solve(network), STATUS_CONVERGED);
    bool is_same = true;
    for (size_t i = 0; i < network->count; i++) {
        const Tree *cold = network_parts(network, i)->tree;
        is_same = is_same && trees[i].parent == cold->parent &&
                  trees[i].shape.size == network->count &&
                  trees[i].shape.diameter == cold->shape.diameter;
    }
    return is_same;
}

static void assert_solved(Site *site, uint64_t seed)
{
    ck_assert_msg(network_finish(site->network) == STATUS_CONVERGED &&
                      disc_error(site->network, &site->disc) < 1e-4 &&
                      has_the_tree_of_a_cold_start(site->network),
                  "simulation %" PRIu64, seed);
}

static const char *const METHODS[] = {"joint", "asymm"};

START_TEST(changes_of_parameters_need_no_new_tree)
{
    for (uint64_t run = 0; run < 20; run++) {
        uint64_t seed = test_seed() * 20 + run;
        Site site = {.random = {seed}};
        size_t count = 1 + random_below(&site.random, MOST_NODES);
        solve_once(&site, count, (Topology)(run % TOPOLOGY_COUNT), METHODS[_i]);
        for (size_t change = 0; change < 3; change++) {
            revise(&site, random_below(&site.random, count));
            for (size_t steps = random_below(&site.random, 20 * count); steps > 0; steps--) {
                sim_step(site.network->sim);
            }
        }
        assert_solved(&site, seed);
        ck_assert_msg(site.routes == 0, "simulation %" PRIu64, seed);
        close_site(&site);
    }
}
END_TEST

static void count_layouts(void *context, size_t from, size_t to, const Buffer *frame)
{
    (void)from, (void)to;
    Reader message;
    *(size_t *)context += frame_has_message(frame, MESSAGE_LAYOUT, &message);
}

START_TEST(the_layout_goes_up_with_the_answers)
{
    for (uint64_t run = 0; run < 20; run++) {
        uint64_t seed = test_seed() * 20 + run;
        Site site = {.random = {seed}};
        solve_once(&site, MOST_NODES, (Topology)(run % TOPOLOGY_COUNT), "auto");
        size_t layouts = 0;
        sim_set_tap(site.network->sim, count_layouts, &layouts);
        revise(&site, random_below(&site.random, MOST_NODES));
        ck_assert_int_eq(network_finish(site.network), STATUS_CONVERGED);
        ck_assert_msg(layouts == 0 && disc_error(site.network, &site.disc) < 1e-4,
                      "simulation %" PRIu64, seed);
        close_site(&site);
    }
}
END_TEST

/* The others have laid out for bounds or a method that the changed node then overrules. */
static const struct {
    const char *problem;
    const char *method;
    double x;
} SURPRISES[] = {{"var x 1 0 -9 1; min sumsq(x - 3)", "auto", 1},
                 {"var x 1 0 -9 9; min sumsq(x - 7)", "asymm", 4}};

START_TEST(a_layout_that_went_up_in_vain_is_dropped)
{
    enum { NODES = 4 };
    for (size_t node = 0; node < NODES; node++) {
        Site site = {.network = network_new(NODES, PATH, NULL)};
        Network *network = site.network;
        for (size_t i = 0; i < NODES; i++) {
            network_define(network, i, "var x 1 0 -9 9; min sumsq(x - 3)");
        }
        ck_assert_int_eq(network_solve(network), STATUS_CONVERGED);
        save(&site, node);
        sim_crash(network->sim, node);
        network_define(network, node, "%s", SURPRISES[_i].problem);
        Error error;
        ck_assert(
            settings_set(&network->configs[node].settings, "method", SURPRISES[_i].method, &error));
        network_restart_changed(network, node, &site.disks[node]);
        ck_assert_int_eq(network_finish(network), STATUS_CONVERGED);
        for (size_t i = 0; i < NODES; i++) {
            NodeReport report = network_report(network, i);
            assert_near(report.point[0], SURPRISES[_i].x, 1e-4);
            ck_assert_uint_eq(report.method, _i == 0 ? METHOD_JOINT : METHOD_ASYMM);
        }
        close_site(&site);
    }
}
END_TEST

/* The nodes stay on a path, and its chords come and go. */
static void upset(Site *site)
{
    size_t node = random_below(&site->random, site->network->count);
    size_t other = random_below(&site->random, site->network->count);
    size_t kind = random_below(&site->random, 5);
    if (kind == 0 && (node > other + 1 || other > node + 1)) {
        set_link(site, node, other, !site->network->is_linked[node][other]);
    } else if (kind == 1) {
        restart(site, node);
    } else if (kind == 2) {
        save(site, other);
        node_solve_again(sim_node(site->network->sim, node), sim_now(site->network->sim));
    } else {
        revise(site, node);
    }
}

START_TEST(whatever_changes_and_whenever_the_tree_is_right)
{
    size_t kept = 0;
    for (uint64_t run = 0; run < RUNS_PER_BATCH; run++) {
        uint64_t seed = (test_seed() * BATCHES + (uint64_t)_i) * RUNS_PER_BATCH + run;
        Site site = {.random = {seed}};
        size_t count = 3 + random_below(&site.random, 4);
        solve_once(&site, count, PATH, METHODS[run % 2]);
        for (size_t i = 0; i < UPHEAVALS; i++) {
            upset(&site);
            size_t most = (random_below(&site.random, 3) == 0 ? 100 : 15) * count;
            for (size_t steps = random_below(&site.random, most); steps > 0; steps--) {
                sim_step(site.network->sim);
            }
        }
        /* The simulator sees node_solve_again only at the node's next event. */
        sim_run_until(site.network->sim, sim_now(site.network->sim) + 2 * HEARTBEAT_SECONDS);
        assert_solved(&site, seed);
        kept += site.routes == 0;
        close_site(&site);
    }
    ck_assert(kept > 0 && kept < RUNS_PER_BATCH);
}
END_TEST

START_TEST(the_parts_of_a_network_that_is_cut_in_two_each_find_a_tree)
{
    Site site = {.random = {test_seed()}};
    solve_once(&site, 7, PATH, "joint");
    set_link(&site, 3, 4, false);
    ck_assert_int_eq(network_finish(site.network), STATUS_CONVERGED);
    for (size_t i = 0; i < 7; i++) {
        ck_assert_uint_eq(network_report(site.network, i).network_size, i <= 3 ? 4 : 3);
    }
    set_link(&site, 0, 6, true);
    assert_solved(&site, test_seed());
    close_site(&site);
}
END_TEST

/* The middle of a path of three is the root, and its state has forgotten one child. */
START_TEST(a_tree_that_leaves_a_node_out_is_given_up)
{
    Site site = {.random = {test_seed()}};
    solve_once(&site, 3, PATH, "joint");
    node_supervisor(sim_node(site.network->sim, 1))->kept_tree.roles[0] = 0;
    revise(&site, 1);
    assert_solved(&site, test_seed());
    ck_assert_uint_gt(site.routes, 0);
    close_site(&site);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, changes_of_parameters_need_no_new_tree, 0, 2);
    tcase_add_test(tests, the_layout_goes_up_with_the_answers);
    tcase_add_loop_test(tests, a_layout_that_went_up_in_vain_is_dropped, 0, 2);
    tcase_add_loop_test(tests, whatever_changes_and_whenever_the_tree_is_right, 0, BATCHES);
    tcase_add_test(tests, the_parts_of_a_network_that_is_cut_in_two_each_find_a_tree);
    tcase_add_test(tests, a_tree_that_leaves_a_node_out_is_given_up);
}
