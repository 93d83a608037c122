/* asymmctl sim */
#include "base/memory.h"
#include "common/clock.h"
#include "common/log.h"
#include "common/setup.h"
#include "ctl/command.h"
#include "ctl/progress.h"
#include "ctl/summary.h"

#include <signal.h>
#include <stdlib.h>

/* A flag, where `run` has a signalfd: reading that would cost more than an event does. */
static volatile sig_atomic_t was_interrupted;

static void note_interrupt(int signal)
{
    (void)signal;
    was_interrupted = 1;
}

static void catch_interrupts(void)
{
    /* The flag is a bit pattern in an int. With it a second signal ends even a long step. */
    struct sigaction action = {.sa_handler = note_interrupt, .sa_flags = (int)SA_RESETHAND};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
}

static void show_progress(Progress *progress, const Sim *sim, size_t count)
{
    Totals totals = {0};
    for (size_t i = 0; i < count; i++) {
        Writer writer = {0};
        writer_open_map(&writer, NULL);
        report_write_status(&writer, sim_node(sim, i), sim_now(sim));
        writer_close(&writer);
        Record status = record_from(&writer);
        totals_add(&totals, record_root(&status));
        record_free(&status);
    }
    progress_update(progress, &totals);
}

static SolveEnd simulate(Sim *sim, size_t count, const Options *options, double deadline)
{
    SolveEnd end = {.is_simulated = true};
    Progress progress = progress_start(options, count);
    catch_interrupts();
    while (!end.was_cut_short && sim_step(sim)) {
        double now = clock_now();
        if (was_interrupted) {
            solve_end_interrupt(&end);
        } else if (now >= deadline) {
            solve_end_time_out(&end, options->timeout);
        } else if (now >= progress.due) {
            show_progress(&progress, sim, count);
        }
    }
    end.real_seconds = clock_now() - progress.started;
    progress_erase(&progress);
    return end;
}

static ExitStatus print_outcome(Sim *sim, size_t count, const SolveEnd *end, bool json)
{
    Record *results = memory_new(count, sizeof *results);
    const Object **roots = memory_new(count, sizeof(const Object *));
    for (size_t i = 0; i < count; i++) {
        if (end->was_cut_short) {
            node_abort(sim_node(sim, i), end->reason.text, sim_now(sim));
        }
        results[i] = report_result(sim_node(sim, i), sim_now(sim));
        roots[i] = record_root(&results[i]);
    }
    Record merged = merge_results(roots, count, end);
    for (size_t i = 0; i < count; i++) {
        record_free(&results[i]);
    }
    free(roots);
    free(results);
    ExitStatus status = summary_print_result(record_root(&merged), json);
    record_free(&merged);
    return status;
}

static ExitStatus simulate_cluster(const Cluster *cluster, const Options *options, double deadline)
{
    size_t count = cluster->node_count;
    Log log = {.threshold = options->verbosity > 1 ? NOTICE_DEBUG : NOTICE_INFO};
    NodeObserver observer = options->verbosity > 0 ? log_observer(&log) : (NodeObserver){0};
    NodeConfig *configs = memory_new(count, sizeof *configs);
    for (size_t i = 0; i < count; i++) {
        configs[i] = setup_config(&cluster->nodes[i], observer);
    }
    Error error;
    ExitStatus status = EXIT_DONE;
    Sim *sim = sim_new(configs, count, &options->network, &error);
    if (sim == NULL) {
        status = program_fail(EXIT_BAD_INPUT, &error, options->json);
    } else {
        SolveEnd end = simulate(sim, count, options, deadline);
        status = print_outcome(sim, count, &end, options->json);
        sim_free(sim);
    }
    for (size_t i = 0; i < count; i++) {
        setup_config_free(&configs[i]);
    }
    free(configs);
    return status;
}

static ExitStatus run(const Options *options)
{
    double deadline = clock_now() + options->timeout;
    Error error;
    Cluster *cluster = cluster_load(options->operand, options_overrides(options), &error);
    if (cluster == NULL) {
        return program_fail(EXIT_BAD_INPUT, &error, options->json);
    }
    ExitStatus status = simulate_cluster(cluster, options, deadline);
    cluster_free(cluster);
    return status;
}

const Command COMMAND_SIM = {
    .name = "sim",
    .operand = "CLUSTER.yaml",
    .summary = "solve in one process, on a simulated network",
    .description = "Solve a cluster file in one process. The nodes and their messages are those of "
                   "real daemons;\nthe network and the clock are simulated, and one seed always "
                   "gives one result.",
    .options = OPTION_SEED | OPTION_DELAY | OPTION_LOSS | OPTION_DUPLICATE | OPTION_SET |
               OPTION_TIMEOUT | OPTION_VERBOSE,
    .run = run,
};
