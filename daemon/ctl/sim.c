/* asymmctl sim */
#include "base/memory.h"
#include "common/clock.h"
#include "common/log.h"
#include "ctl/command.h"
#include "ctl/job.h"
#include "ctl/progress.h"
#include "load/setup.h"
#include "report/history.h"

#include <inttypes.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const double SLOWDOWN = 10; /* of the node that --slow names */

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

static void simulate(Job *job, Sim *sim)
{
    size_t count = job->cluster->node_count;
    SolveEnd *end = &job->end;
    Progress progress = progress_start(job->options, count);
    catch_interrupts();
    while (!end->was_cut_short && sim_step(sim)) {
        double now = clock_now();
        if (was_interrupted) {
            solve_end_interrupt(end);
        } else if (now >= job->deadline) {
            solve_end_time_out(end, job->options->timeout);
        } else if (now >= progress.due) {
            show_progress(&progress, sim, count);
        }
    }
    end->is_simulated = true;
    end->real_seconds = clock_now() - progress.started;
    progress_erase(&progress);
}

/* What the node's daemon would reply to a `history` request. */
static Record history_reply(History *history, const Node *node, double now)
{
    NodeReport report = node_report(node, now);
    Writer writer = {0};
    writer_open_map(&writer, NULL);
    report_write_status(&writer, node, now);
    history_write(history, &writer, &report);
    writer_close(&writer);
    return record_from(&writer);
}

static void collect(Job *job, Sim *sim, History *const *histories)
{
    double now = sim_now(sim);
    for (size_t i = 0; i < job->cluster->node_count; i++) {
        Node *node = sim_node(sim, i);
        if (job->end.was_cut_short) {
            node_abort(node, job->end.reason.text, now);
        }
        job->results[i] = report_result(node, now);
        if (job->wants_histories) {
            job->histories[i] = history_reply(histories[i], node, now);
        }
        sim_crash(sim, i); /* its memory makes room for the next result */
    }
}

static Sim *start_sim(const NodeConfig *configs, size_t count, const Options *options, Error *error)
{
    SimOptions network = options->network;
    if (options->slow_node != NULL) {
        while (network.slow_node < count &&
               strcmp(configs[network.slow_node].name, options->slow_node) != 0) {
            network.slow_node++;
        }
        if (network.slow_node == count) {
            error_set(error, "--slow: %s has no node `%.64s`", options->operand,
                      options->slow_node);
            return NULL;
        }
        network.slowdown = SLOWDOWN;
    }
    return sim_new(configs, count, &network, error);
}

static bool solve(Job *job, Error *error)
{
    const Options *options = job->options;
    size_t count = job->cluster->node_count;
    snprintf(job->source, sizeof job->source, "simulated network and clock, seed %" PRIu64,
             options->network.seed);
    Log log = {.threshold = options->verbosity > 1 ? NOTICE_DEBUG : NOTICE_INFO};
    NodeConfig *configs = memory_new(count, sizeof *configs);
    History **histories = memory_new(count, sizeof(History *));
    for (size_t i = 0; i < count; i++) {
        NodeObserver observer = options->verbosity > 0 ? log_observer(&log) : (NodeObserver){0};
        if (job->wants_histories) {
            histories[i] = history_new();
            observer = history_observer(histories[i], observer);
        }
        configs[i] = setup_config(&job->cluster->nodes[i], observer);
    }
    Sim *sim = start_sim(configs, count, options, error);
    bool has_started = sim != NULL;
    if (has_started) {
        simulate(job, sim);
        collect(job, sim, histories);
        sim_free(sim);
    }
    for (size_t i = 0; i < count; i++) {
        setup_config_free(&configs[i]);
        history_free(histories[i]);
    }
    free(histories);
    free(configs);
    return has_started;
}

static ExitStatus run(const Options *options)
{
    return job_run(options, solve);
}

const Command COMMAND_SIM = {
    .name = "sim",
    .operand = "CLUSTER.yaml",
    .summary = "solve in one process, on a simulated network",
    .description = "Solve a cluster file in one process. The nodes and their messages are those of "
                   "real daemons;\nthe network and the clock are simulated, and one seed always "
                   "gives one result.",
    .options = JOB_OPTIONS | OPTION_SEED | OPTION_DELAY | OPTION_LOSS | OPTION_DUPLICATE |
               OPTION_STEP | OPTION_SLOW,
    .run = run,
};
