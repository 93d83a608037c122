/* Random schedules of crashes, partitions, one-way and flapping links, and new solves, under
 * `drop_after` and with a total. ASYMM_SOAK sets how many. */
#include "network.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { BATCHES = 10, USUAL_SCHEDULES = 500, MOST_FAULTS = 6 };
/* Some probations of a flapping link, and a solve on a slow and lossy network. */
static const double PATIENCE_SECONDS = 400;

typedef struct {
    Network *network;
    Random random;
    Buffer disks[MOST_NODES];
    const char *fault;
} Site;

/* Node i wants x at i, and its term of the total is i - p: so both end at the mean. */
static double mean_of_those_present(const Site *site, const Node *node, bool is_whole)
{
    const Attendance *attendance = &node_supervisor(node)->attendance;
    double sum = 0;
    double count = 0;
    for (size_t i = 0; i < site->network->count; i++) {
        bool is_present = is_whole;
        for (size_t k = 0; k < attendance->count; k++) {
            is_present |= attendance->entries[k].is_present &&
                          strcmp(attendance->entries[k].name, site->network->names[i]) == 0;
        }
        sum += is_present ? (double)i : 0;
        count += is_present;
    }
    return sum / count;
}

static bool is_final(Site *site, size_t index)
{
    const Node *node = sim_node(site->network->sim, index);
    if (node == NULL || !node_is_done(node)) {
        return false;
    }
    NodeReport report = network_report(site->network, index);
    double mean = mean_of_those_present(site, node, report.status == STATUS_CONVERGED);
    bool is_held = report.status == STATUS_PARTIAL && report.network_size == 1;
    if (report.status != STATUS_CONVERGED && report.status != STATUS_PARTIAL) {
        site->fault = "a node ended without a solution";
    } else if (!(fabs(report.point[1] - mean) < 1e-4 &&
                 (is_held || fabs(report.point[0] - mean) < 1e-4))) {
        site->fault = "a result is not the optimum of those that took part";
    } else if (report.status == STATUS_CONVERGED && report.network_size != site->network->count) {
        site->fault = "a node converged for less than the whole";
    }
    return true;
}

/* Checks every result on the way. Returns whether all nodes that are up have one. */
static bool run_for(Site *site, double seconds)
{
    Network *network = site->network;
    sim_run_until(network->sim, sim_now(network->sim) + seconds);
    bool are_final = true;
    for (size_t i = 0; i < network->count; i++) {
        Node *node = sim_node(network->sim, i);
        are_final = (is_final(site, i) || node == NULL) && are_final;
        if (node != NULL && random_below(&site->random, 4) == 0) {
            buffer_clear(&site->disks[i]);
            node_save(node, &site->disks[i]);
        }
    }
    return are_final;
}

static void bring_up(Site *site, size_t index, RestoreMode mode)
{
    Error error;
    bool has_state = site->disks[index].size > 0 && random_below(&site->random, 4) != 0;
    if (!sim_restart(site->network->sim, index, has_state ? &site->disks[index] : NULL, mode,
                     &error)) {
        site->fault = "a node could not read its own state";
    }
}

static void strike(Site *site)
{
    Sim *sim = site->network->sim;
    size_t node = random_below(&site->random, site->network->count);
    size_t other = random_below(&site->random, site->network->count);
    switch (random_below(&site->random, 6)) {
    case 0:
        sim_crash(sim, node);
        break;
    case 1:
        bring_up(site, node, RESTORE_SAME_PROBLEM);
        break;
    case 2:
        bring_up(site, node, RESTORE_CHANGED_PROBLEM);
        break;
    case 3:
        sim_cut_off(sim, node, random_below(&site->random, 3) != 0);
        break;
    case 4:
        sim_block(sim, node, other, true);
        break;
    default:
        for (size_t flap = 0; flap < 4; flap++) {
            sim_block(sim, node, other, flap % 2 == 0);
            run_for(site, random_uniform(&site->random, 0, 4));
        }
    }
}

static bool have_converged(const Site *site)
{
    for (size_t i = 0; i < site->network->count; i++) {
        if (network_report(site->network, i).status != STATUS_CONVERGED) {
            return false;
        }
    }
    return true;
}

static void settle(Site *site, bool is_healed)
{
    double until = sim_now(site->network->sim) + PATIENCE_SECONDS;
    while (!(run_for(site, 0.5) && (!is_healed || have_converged(site))) && site->fault == NULL) {
        if (sim_now(site->network->sim) > until) {
            site->fault = is_healed ? "the whole never converged" : "the rest never finished";
        }
    }
}

static void heal(Site *site)
{
    Sim *sim = site->network->sim;
    for (size_t i = 0; i < site->network->count; i++) {
        sim_cut_off(sim, i, false);
        for (size_t other = 0; other < site->network->count; other++) {
            sim_block(sim, i, other, false);
        }
        if (sim_node(sim, i) == NULL) {
            bring_up(site, i, RESTORE_SAME_PROBLEM);
        }
    }
}

static const char *run_schedule(uint64_t seed)
{
    Site site = {.random = {seed}};
    size_t count = 2 + random_below(&site.random, 4);
    site.network =
        network_new(count, (Topology)random_below(&site.random, TOPOLOGY_COUNT), &site.random);
    for (size_t i = 0; i < count; i++) {
        network_define(
            site.network, i,
            "var x 0 0; private p 0 0; total gap %zu - p; min (x - %zu)^2 + p^2; gap == 0", i, i);
    }
    network_set(site.network, "method", seed % 8 == 0 ? "asymm" : "auto");
    network_set(site.network, "drop_after", seed % 3 == 0 ? "2" : "4");
    SimOptions options = {seed,
                          {1, random_uniform(&site.random, 1, 20)},
                          random_uniform(&site.random, 0, 0.05),
                          0.05,
                          0.1,
                          0,
                          1};
    network_start(site.network, &options);
    for (size_t faults = 1 + random_below(&site.random, MOST_FAULTS); faults > 0; faults--) {
        strike(&site);
        run_for(&site, pow(10, random_uniform(&site.random, -2, 0.8)));
    }
    settle(&site, false);
    heal(&site);
    settle(&site, true);
    for (size_t i = 0; i < count; i++) {
        buffer_free(&site.disks[i]);
    }
    network_free(site.network);
    return site.fault;
}

START_TEST(every_result_is_the_optimum_of_those_that_took_part)
{
    const char *soak = getenv("ASYMM_SOAK");
    uint64_t count = (soak != NULL ? strtoull(soak, NULL, 10) : USUAL_SCHEDULES) / BATCHES;
    for (uint64_t run = 0; run < count; run++) {
        uint64_t seed = (test_seed() * BATCHES + (uint64_t)_i) * count + run;
        const char *fault = run_schedule(seed);
        if (fault != NULL) {
            ck_abort_msg("schedule %" PRIu64 ": %s", seed, fault);
        }
    }
    ck_assert_uint_gt(count, 0);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, every_result_is_the_optimum_of_those_that_took_part, 0, BATCHES);
}
