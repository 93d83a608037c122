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
    bool aborts; /* some strikes are an operator's abort */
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
    if (site->aborts && random_below(site->random, 2) == 0 && sim_node(sim, first) != NULL) {
        node_abort(sim_node(sim, first), "by the test", sim_now(sim));
    }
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

static void strike_often(Site *site)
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
}

static const char *survive(Site *site, const Disc *disc)
{
    Network *network = site->network;
    strike_often(site);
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

/* Returns what is wrong with a node's figures, or NULL. Counts the disagreements that it could
 * check. */
static const char *check_figures(const Network *network, const Disc *disc, size_t node,
                                 bool is_cut_off, size_t *checked)
{
    NodeReport report = network_report(network, node);
    const double *x = report.point;
    double objective = pow(x[0] - disc->points[node][0], 2) + pow(x[1] - disc->points[node][1], 2) +
                       pow(x[2] - x[0], 2);
    double violation = node == 0 ? larger(0, x[0] * x[0] + x[1] * x[1] - 1) : 0;
    if (!(fabs(report.objective - objective) <= 1e-12 * (1 + objective)) ||
        !(fabs(report.violation - violation) <= 1e-12 * (1 + violation))) {
        return "the objective or the violation is not that of the point";
    }
    if (!isfinite(report.disagreement)) {
        return isfinite(report.stationarity) ? "a stationarity stands alone" : NULL;
    }
    const Supervisor *own = node_supervisor(sim_node(network->sim, node));
    double disagreement = 0;
    for (size_t other = 0; other < network->count; other++) {
        /* A node cannot know that a neighbour ended otherwise, or went on, if it hears no more.
         * That is why `run` and `sim` measure for themselves. */
        const Supervisor *peer = node_supervisor(sim_node(network->sim, other));
        if (is_cut_off &&
            (peer->epoch != own->epoch ||
             peer->ending.announcement.verdict.solve != own->ending.announcement.verdict.solve)) {
            return NULL;
        }
        const double *theirs = network_report(network, other).point;
        for (size_t j = 0; network->is_linked[node][other] && j < 2; j++) {
            disagreement = larger(disagreement, fabs(x[j] - theirs[j]));
        }
    }
    ++*checked;
    return fabs(report.disagreement - disagreement) <= 1e-12
               ? NULL
               : "the disagreement is not that of the points";
}

/* As --timeout does: every node is stopped at once, and hears no more. */
static void time_out(Site *site)
{
    Sim *sim = site->network->sim;
    site->heal_at = INFINITY;
    for (size_t i = 0; i < site->network->count; i++) {
        site->restart_at[i] = 0;
        tend(site, i);
        node_abort(sim_node(sim, i), "by the test", sim_now(sim));
    }
}

START_TEST(wherever_a_solve_is_cut_short_its_figures_are_those_of_its_points)
{
    static const char *const METHODS[] = {"asymm", "joint", "auto"};
    enum { WAKEUP_LIMIT, TIME_LIMIT, ABORT, TIMEOUT, WAYS };
    size_t checked = 0;
    for (uint64_t run = 0; run < RUNS_PER_BATCH; run++) {
        uint64_t seed = (test_seed() * BATCHES + (uint64_t)_i) * RUNS_PER_BATCH + run;
        Random random = {seed};
        Disc disc = disc_draw(&random);
        size_t count = 2 + random_below(&random, 4);
        Network *network =
            network_new(count, (Topology)random_below(&random, TOPOLOGY_COUNT), &random);
        for (size_t i = 0; i < count; i++) {
            disc_define(network, i, &disc);
            network->configs[i].stores_result = true;
        }
        network_set(network, "method", METHODS[run % 3]);
        network_set(network, "schedule", random_below(&random, 2) == 0 ? "turns" : "timer");
        network_set(network, "wake_ms", "[5, 15]");
        size_t way = run % WAYS;
        Settings *limited = &network->configs[random_below(&random, count)].settings;
        limited->max_wakeups = way == WAKEUP_LIMIT ? 1 + random_below(&random, 60) : 0;
        limited->time_limit = way == TIME_LIMIT ? pow(10, random_uniform(&random, -3, 1)) : 0;
        SimOptions options = rough_network(&random);
        network_start(network, &options);
        Site site = {.network = network,
                     .random = &random,
                     .may_lose_state = true,
                     .longest_outage = 20,
                     .aborts = way == ABORT};
        strike_often(&site);
        size_t steps = way == TIMEOUT ? random_below(&random, 300 * count) : SIZE_MAX;
        while (steps-- > 0 && step(&site)) {
        }
        if (way == TIMEOUT) {
            time_out(&site);
        }
        ck_assert_msg(sim_now(network->sim) < LONGEST_SECONDS,
                      "simulation %" PRIu64 " never finished", seed);
        for (size_t i = 0; i < count; i++) {
            const char *fault = check_figures(network, &disc, i, way == TIMEOUT, &checked);
            ck_assert_msg(fault == NULL, "simulation %" PRIu64 ", node %zu: %s", seed, i, fault);
            buffer_free(&site.disks[i]);
        }
        network_free(network);
    }
    ck_assert_uint_gt(checked, RUNS_PER_BATCH / 2);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, wherever_a_solve_is_cut_short_its_figures_are_those_of_its_points, 0,
                        BATCHES);
    tcase_add_loop_test(tests, the_network_ends_at_the_solution_whatever_befalls_it, 0, BATCHES);
}
