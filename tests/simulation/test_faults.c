/* Crashes, lost and stale state, partitions, loss and reordering, at random moments of a solve. */
#include "simulation/network.h"

#include <inttypes.h>

enum { BATCHES = 20, RUNS_PER_BATCH = 100, MOST_FAULTS = 4 };
static const double LONGEST_SECONDS = 1e5;

/* Plays each daemon's disk and its service manager. */
typedef struct {
    Network *network;
    Random *random;
    Buffer disks[MOST_NODES];
    double restart_at[MOST_NODES];
    double heal_at;
    bool may_lose_state;
    double longest_outage;
} Site;

static void save(Site *site, size_t index)
{
    Node *node = sim_node(site->network->sim, index);
    buffer_clear(&site->disks[index]);
    node_save(node, &site->disks[index]);
    if (node_is_done(node)) {
        node_result_stored(node, node_supervisor(node)->epoch);
    }
}

static void tend(Site *site, size_t index)
{
    Sim *sim = site->network->sim;
    const Node *node = sim_node(sim, index);
    if (node == NULL && sim_now(sim) >= site->restart_at[index]) {
        Error error;
        const Buffer *disk = site->disks[index].size > 0 ? &site->disks[index] : NULL;
        if (!sim_restart(sim, index, disk, RESTORE_SAME_PROBLEM, &error)) {
            ck_abort_msg("%s", error.text);
        }
    } else if (node != NULL) {
        bool has_new_result = node_is_done(node) && !node_supervisor(node)->ending.all_stored.flag;
        if (random_below(site->random, has_new_result ? 3 : 300) == 0) {
            save(site, index);
        }
    }
    if (sim_now(sim) >= site->heal_at) {
        sim_cut_off(sim, index, false);
    }
}

static void strike(Site *site)
{
    Sim *sim = site->network->sim;
    bool is_partition = random_below(site->random, 4) == 0;
    size_t first = random_below(site->random, site->network->count);
    for (size_t i = 0; i < site->network->count; i++) {
        if ((i != first && random_below(site->random, 4) != 0) || sim_has_left(sim, i)) {
            continue;
        }
        double outage = random_below(site->random, 2) == 0
                            ? 0
                            : random_uniform(site->random, 0, site->longest_outage);
        if (is_partition) {
            sim_cut_off(sim, i, true);
            site->heal_at = sim_now(sim) + outage;
            continue;
        }
        sim_crash(sim, i);
        site->restart_at[i] = sim_now(sim) + outage;
        if (site->may_lose_state && random_below(site->random, 3) == 0) {
            buffer_clear(&site->disks[i]);
        }
    }
}

/* Whether some node is in `phase`. Faults wait for a phase, or the short ones would never be hit.
 */
static bool is_in_phase(const Network *network, Phase phase)
{
    for (size_t i = 0; i < network->count; i++) {
        const Node *node = sim_node(network->sim, i);
        Phase present = node == NULL ? PHASE_MEETING : node_supervisor(node)->phase;
        if (present == phase || present == PHASE_DONE) {
            return true;
        }
    }
    return false;
}

/* Returns false once the network has finished, or has run for too long. */
static bool step(Site *site)
{
    Network *network = site->network;
    bool is_busy = sim_step(network->sim);
    bool is_any_up = false;
    for (size_t i = 0; i < network->count; i++) {
        /* With nothing on the agenda no time passes, so a restart cannot wait. */
        if (!is_busy && sim_node(network->sim, i) == NULL) {
            site->restart_at[i] = 0;
            is_any_up = true;
        }
        tend(site, i);
        const Node *node = sim_node(network->sim, i);
        is_any_up = is_any_up || (node != NULL && !node_may_leave(node, sim_now(network->sim)));
    }
    return (is_busy || is_any_up) && sim_now(network->sim) < LONGEST_SECONDS;
}

static const char *survive(Site *site, const Disc *disc)
{
    static const Phase PHASES[] = {PHASE_MEETING, PHASE_DISCOVERY, PHASE_SOLVING, PHASE_SOLVING,
                                   PHASE_DONE};
    Network *network = site->network;
    for (size_t faults = 1 + random_below(site->random, MOST_FAULTS); faults > 0; faults--) {
        Phase phase = PHASES[random_below(site->random, sizeof PHASES / sizeof *PHASES)];
        while (!is_in_phase(network, phase) && step(site)) {
        }
        size_t wait =
            random_below(site->random, (phase == PHASE_SOLVING ? 200 : 12) * network->count);
        while (wait-- > 0 && step(site)) {
        }
        strike(site);
    }
    while (step(site)) {
    }
    for (size_t i = 0; i < network->count; i++) {
        const Node *node = sim_node(network->sim, i);
        if (node == NULL || sim_now(network->sim) >= LONGEST_SECONDS) {
            return "the network never finished";
        }
        if (network_report(network, i).status != STATUS_CONVERGED) {
            return "a node did not converge";
        }
        if (node_supervisor(node)->ending.announcement.verdict.solve !=
            node_supervisor(sim_node(network->sim, 0))->ending.announcement.verdict.solve) {
            return "the results are from different solves";
        }
    }
    return disc_error(network, disc) < 1e-4 ? NULL : "the point is wrong";
}

START_TEST(the_network_ends_at_the_solution_whatever_befalls_it)
{
    static const char *const METHODS[] = {"asymm", "joint", "auto"};
    for (uint64_t run = 0; run < RUNS_PER_BATCH; run++) {
        uint64_t seed = (test_seed() * BATCHES + (uint64_t)_i) * RUNS_PER_BATCH + run;
        Random random = {seed};
        Disc disc = disc_draw(&random);
        size_t count = 2 + random_below(&random, 4);
        Network *network =
            network_new(count, (Topology)random_below(&random, TOPOLOGY_COUNT), &random);
        /* Nodes that exit when done wait only so long, and cannot help one that lost its result. */
        bool leave = run % 5 == 0;
        for (size_t i = 0; i < count; i++) {
            disc_define(network, i, &disc);
            network->configs[i].stores_result = true;
            network->configs[i].leaves_when_done = leave;
        }
        network_set(network, "method", METHODS[run % 3]);
        network_set(network, "schedule", run % 2 == 0 ? "turns" : "timer");
        network_set(network, "wake_ms", "[5, 15]");
        SimOptions options = rough_network(&random);
        network_start(network, &options);
        Site site = {.network = network,
                     .random = &random,
                     .may_lose_state = !leave,
                     .longest_outage = leave ? 4 : 40};
        const char *fault = survive(&site, &disc);
        ck_assert_msg(fault == NULL, "simulation %" PRIu64 ": %s", seed, fault);
        for (size_t i = 0; i < count; i++) {
            buffer_free(&site.disks[i]);
        }
        network_free(network);
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, the_network_ends_at_the_solution_whatever_befalls_it, 0, BATCHES);
}
