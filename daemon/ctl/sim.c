/* asymmctl sim */
#include "base/memory.h"
#include "common/clock.h"
#include "common/log.h"
#include "common/setup.h"
#include "ctl/command.h"
#include "ctl/progress.h"
#include "ctl/summary.h"
#include "report/outputs.h"

#include <inttypes.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const double SLOWDOWN = 10;

typedef struct {
    const Options *options;
    Outputs outputs;
    double deadline;
    Cluster *cluster;
    History **histories; /* by node; each is NULL unless there are outputs */
} Job;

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

static Record collect_results(Sim *sim, size_t count, const SolveEnd *end)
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
    return merged;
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

static bool write_outputs(const Job *job, const Sim *sim, const Object *result, Error *error)
{
    size_t count = job->cluster->node_count;
    Record *replies = memory_new(count, sizeof *replies);
    const Object **roots = memory_new(count, sizeof(const Object *));
    for (size_t i = 0; i < count; i++) {
        replies[i] = history_reply(job->histories[i], sim_node(sim, i), sim_now(sim));
        roots[i] = record_root(&replies[i]);
    }
    char source[80];
    snprintf(source, sizeof source, "simulated network and clock, seed %" PRIu64,
             job->options->network.seed);
    Account account = {
        .title = job->options->operand,
        .source = source,
        .seconds = field_number(result, "simulated_seconds"),
        .result = result,
        .replies = roots,
    };
    bool is_written = outputs_write(&job->outputs, &account, error);
    for (size_t i = 0; i < count; i++) {
        record_free(&replies[i]);
    }
    free(roots);
    free(replies);
    return is_written;
}

static ExitStatus solve(const Job *job, Sim *sim)
{
    SolveEnd end = simulate(sim, job->cluster->node_count, job->options, job->deadline);
    Record result = collect_results(sim, job->cluster->node_count, &end);
    Error error;
    bool has_failed =
        outputs_are_wanted(&job->outputs) && !write_outputs(job, sim, record_root(&result), &error);
    ExitStatus status = summary_print_result(record_root(&result), job->options->json);
    record_free(&result);
    return has_failed ? program_fail(EXIT_BAD_INPUT, &error, false) : status;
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

static ExitStatus simulate_cluster(Job *job)
{
    const Options *options = job->options;
    size_t count = job->cluster->node_count;
    Log log = {.threshold = options->verbosity > 1 ? NOTICE_DEBUG : NOTICE_INFO};
    NodeConfig *configs = memory_new(count, sizeof *configs);
    job->histories = memory_new(count, sizeof(History *));
    for (size_t i = 0; i < count; i++) {
        NodeObserver observer = options->verbosity > 0 ? log_observer(&log) : (NodeObserver){0};
        if (outputs_are_wanted(&job->outputs)) {
            job->histories[i] = history_new();
            observer = history_observer(job->histories[i], observer);
        }
        configs[i] = setup_config(&job->cluster->nodes[i], observer);
    }
    Error error;
    ExitStatus status = EXIT_DONE;
    Sim *sim = start_sim(configs, count, options, &error);
    if (sim == NULL) {
        status = program_fail(EXIT_BAD_INPUT, &error, options->json);
    } else {
        status = solve(job, sim);
        sim_free(sim);
    }
    for (size_t i = 0; i < count; i++) {
        setup_config_free(&configs[i]);
        history_free(job->histories[i]);
    }
    free(job->histories);
    free(configs);
    return status;
}

static ExitStatus run(const Options *options)
{
    Job job = {
        .options = options,
        .outputs = {options->trace, options->report, options->operand},
        .deadline = clock_now() + options->timeout,
    };
    Error error;
    if (outputs_check(&job.outputs, &error)) {
        job.cluster = cluster_load(options->operand, options_overrides(options), &error);
    }
    if (job.cluster == NULL) {
        return program_fail(EXIT_BAD_INPUT, &error, options->json);
    }
    ExitStatus status = simulate_cluster(&job);
    cluster_free(job.cluster);
    return status;
}

const Command COMMAND_SIM = {
    .name = "sim",
    .operand = "CLUSTER.yaml",
    .summary = "solve in one process, on a simulated network",
    .description = "Solve a cluster file in one process. The nodes and their messages are those of "
                   "real daemons;\nthe network and the clock are simulated, and one seed always "
                   "gives one result.",
    .options = OPTION_SEED | OPTION_DELAY | OPTION_LOSS | OPTION_DUPLICATE | OPTION_STEP |
               OPTION_SLOW | OPTION_SET | OPTION_TIMEOUT | OPTION_TRACE | OPTION_REPORT |
               OPTION_VERBOSE,
    .run = run,
};
