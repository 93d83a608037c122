/* asymmctl run */
#include "base/memory.h"
#include "common/clock.h"
#include "common/escape.h"
#include "common/setup.h"
#include "ctl/client.h"
#include "ctl/command.h"
#include "ctl/fleet.h"
#include "ctl/progress.h"
#include "ctl/summary.h"
#include "report/outputs.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>

enum { LOG_TAIL_BYTES = 4096 };

/* How long to wait for the next reply: when all is well, and when the solve was cut short. */
static const double PATIENCE_SECONDS = 30;
static const double SHORT_PATIENCE_SECONDS = 1;
/* While waiting for a reply, signals are looked at so often. */
static const double GLANCE_SECONDS = 0.05;

typedef struct {
    const Options *options;
    const Cluster *cluster;
    double deadline;
    int signals;
    Workspace workspace;
    Fleet fleet;
    Client *client;
    Progress progress;
    SolveEnd end;
    Outputs outputs;
    Record *histories; /* by node, if there are outputs; empty where none was given */
} Run;

static void show_log_tail(const char *path)
{
    FILE *log = fopen(path, "re");
    if (log == NULL) {
        return;
    }
    char tail[LOG_TAIL_BYTES];
    if (fseek(log, -LOG_TAIL_BYTES, SEEK_END) != 0) {
        rewind(log); /* it is shorter */
    }
    Buffer text = {0};
    escape_append(&text, tail, fread(tail, 1, sizeof tail, log), ESCAPE_PARAGRAPH);
    fputs(text.data, stderr);
    buffer_free(&text);
    fclose(log);
}

static void fail_for(Run *run, size_t daemon, const char *what)
{
    Error reason;
    error_set(&reason, "the daemon of node `%s` %s", run->cluster->nodes[daemon].name, what);
    if (!run->end.was_cut_short) {
        progress_erase(&run->progress);
        show_log_tail(run->workspace.log_files[daemon]);
    }
    solve_end_cut_short(&run->end, STATUS_FAILED, reason.text);
}

static void handle_signals(Run *run)
{
    for (int signal = 0; (signal = program_next_signal(run->signals)) != 0;) {
        if (signal != SIGCHLD) {
            solve_end_interrupt(&run->end);
        }
    }
    size_t daemon = 0;
    Error how;
    while (fleet_reap(&run->fleet, &daemon, &how)) {
        fail_for(run, daemon, how.text);
    }
}

/* Shows the replies to the last round of requests and sends the next, so it never waits. */
static void show_progress(Run *run, Totals *totals)
{
    Totals fresh = {0};
    size_t answers = 0;
    for (size_t i = 0; i < run->fleet.count; i++) {
        Record reply;
        Error error;
        if (client_receive(run->client, i, 0, &reply, &error) == ANSWER_GIVEN) {
            totals_add(&fresh, reply_data(&reply));
            record_free(&reply);
            answers++;
        }
        client_send(run->client, i, "status", NULL);
    }
    if (answers == run->fleet.count) {
        *totals = fresh;
    }
    progress_update(&run->progress, totals);
}

/* Sleeps until the daemons have finished or the solve is cut short. */
static void supervise(Run *run)
{
    struct pollfd descriptors[] = {
        {.fd = run->fleet.all_done, .events = POLLIN},
        {.fd = run->signals, .events = POLLIN},
    };
    Totals totals = {.is_meeting = true};
    run->progress = progress_start(run->options, run->fleet.count);
    while (!run->end.was_cut_short) {
        clock_poll(descriptors, 2, lesser(run->deadline, run->progress.due));
        handle_signals(run);
        if (descriptors[0].revents != 0) {
            break;
        }
        if (clock_now() >= run->deadline) {
            solve_end_time_out(&run->end, run->options->timeout);
        } else if (clock_now() >= run->progress.due) {
            show_progress(run, &totals);
        }
    }
    progress_erase(&run->progress);
}

static bool await_reply(Run *run, size_t daemon, double last_answer, Record *reply)
{
    for (;;) {
        double patience = run->end.was_cut_short ? SHORT_PATIENCE_SECONDS : PATIENCE_SECONDS;
        double deadline = run->fleet.processes[daemon] != 0 ? last_answer + patience : 0;
        Error error;
        Answer answer = client_receive(
            run->client, daemon, lesser(deadline, clock_now() + GLANCE_SECONDS), reply, &error);
        if (answer != ANSWER_NONE || clock_now() >= deadline) {
            return answer == ANSWER_GIVEN;
        }
        handle_signals(run);
        if (clock_now() >= run->deadline) {
            solve_end_time_out(&run->end, run->options->timeout);
        }
    }
}

/* A reply in place of the one that a daemon did not give: its node as it started. */
static Record stand_in(const NodeFile *file)
{
    Error error;
    Writer writer = {0};
    writer_open_map(&writer, NULL);
    writer_open_map(&writer, "data");
    Node *node = setup_node(file, (NodeObserver){0}, false, &error);
    if (node != NULL) {
        node_abort(node, "its daemon did not answer, so this is its start point", clock_now());
        report_write_result(&writer, node, clock_now());
        node_free(node);
    } else {
        writer_text(&writer, "node", file->name);
        writer_text(&writer, "status", status_name(STATUS_FAILED));
        writer_text(&writer, "reason", error.text);
    }
    writer_flag(&writer, "answered", false);
    writer_close(&writer);
    writer_close(&writer);
    return record_from(&writer);
}

static Record collect_results(Run *run)
{
    size_t count = run->fleet.count;
    for (size_t i = 0; i < count; i++) {
        if (run->end.was_cut_short) {
            client_send(run->client, i, "abort", run->end.reason.text);
        } else {
            client_send(run->client, i, "result", NULL);
        }
    }
    Record *replies = memory_new(count, sizeof *replies);
    const Object **results = memory_new(count, sizeof(const Object *));
    double last_answer = clock_now();
    for (size_t i = 0; i < count; i++) {
        if (await_reply(run, i, last_answer, &replies[i])) {
            last_answer = clock_now();
        } else {
            fail_for(run, i, "did not answer");
            fleet_kill(&run->fleet, i);
            replies[i] = stand_in(&run->cluster->nodes[i]);
        }
        results[i] = reply_data(&replies[i]);
    }
    Record merged = merge_results(results, count, &run->end);
    for (size_t i = 0; i < count; i++) {
        record_free(&replies[i]);
    }
    free(results);
    free(replies);
    return merged;
}

static void collect_histories(Run *run)
{
    for (size_t i = 0; i < run->fleet.count; i++) {
        client_send(run->client, i, "history", NULL);
    }
    double last_answer = clock_now();
    for (size_t i = 0; i < run->fleet.count; i++) {
        Record reply;
        if (await_reply(run, i, last_answer, &reply)) {
            run->histories[i] = reply;
            last_answer = clock_now();
        }
    }
}

static bool solve_in_workspace(Run *run, Record *result, Error *error)
{
    if (fleet_start(&run->fleet, &run->workspace, run->options->verbosity, error)) {
        run->client = client_open(run->workspace.controls, run->workspace.count, NULL, error);
    }
    bool is_running = run->client != NULL;
    if (is_running) {
        supervise(run);
        *result = collect_results(run);
        if (outputs_are_wanted(&run->outputs)) {
            collect_histories(run);
        }
        client_close(run->client);
    }
    fleet_stop(&run->fleet, run->signals);
    return is_running;
}

/* Every signal that would commonly end the process is caught, so that it can clean up. */
static int catch_signals(Error *error)
{
    struct sigaction hang_up;
    sigaction(SIGHUP, NULL, &hang_up);
    int unless_nohup = hang_up.sa_handler == SIG_IGN ? 0 : SIGHUP;
    return program_catch_signals(
        (const int[]){SIGCHLD, SIGINT, SIGTERM, SIGQUIT, SIGPIPE, unless_nohup, 0}, error);
}

static bool solve(Run *run, Record *result, Error *error)
{
    run->signals = catch_signals(error);
    if (run->signals < 0) {
        return false;
    }
    bool is_solved = workspace_create(&run->workspace, run->cluster, error) &&
                     solve_in_workspace(run, result, error);
    workspace_remove(&run->workspace);
    program_release_signals(run->signals);
    return is_solved;
}

static ExitStatus deliver(const Run *run, const Object *result)
{
    const Object **replies = memory_new(run->cluster->node_count, sizeof(const Object *));
    for (size_t i = 0; i < run->cluster->node_count; i++) {
        replies[i] = reply_data(&run->histories[i]);
    }
    Account account = {
        .title = run->options->operand,
        .source = "one daemon a node, on one machine",
        .seconds = field_number(result, "seconds"),
        .result = result,
        .replies = replies,
    };
    Error error;
    bool is_written = outputs_write(&run->outputs, &account, &error);
    free(replies);
    ExitStatus status = summary_print_result(result, run->options->json);
    return is_written ? status : program_fail(EXIT_BAD_INPUT, &error, false);
}

static ExitStatus run_cluster(const Options *options)
{
    Run run = {
        .options = options,
        .deadline = clock_now() + options->timeout,
        .outputs = {options->trace, options->report, options->operand},
    };
    Error error;
    Cluster *cluster = outputs_check(&run.outputs, &error)
                           ? cluster_load(options->operand, options_overrides(options), &error)
                           : NULL;
    if (cluster == NULL) {
        return program_fail(EXIT_BAD_INPUT, &error, options->json);
    }
    run.cluster = cluster;
    run.histories = memory_new(cluster->node_count, sizeof(Record));
    Record result = {0};
    ExitStatus status = solve(&run, &result, &error)
                            ? deliver(&run, record_root(&result))
                            : program_fail(EXIT_BAD_INPUT, &error, options->json);
    for (size_t i = 0; i < cluster->node_count; i++) {
        record_free(&run.histories[i]);
    }
    free(run.histories);
    record_free(&result);
    cluster_free(cluster);
    return status;
}

const Command COMMAND_RUN = {
    .name = "run",
    .operand = "CLUSTER.yaml",
    .summary = "solve with one real daemon a node, on this machine",
    .description = "Start one asymmd for each node of a cluster file on this machine, print the "
                   "result,\nand leave nothing behind. Ctrl-C prints what there is so far.",
    .options = OPTION_SET | OPTION_TIMEOUT | OPTION_TRACE | OPTION_REPORT | OPTION_VERBOSE,
    .run = run_cluster,
};
