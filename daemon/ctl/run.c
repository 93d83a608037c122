/* asymmctl run */
#include "common/clock.h"
#include "common/escape.h"
#include "ctl/citation.h"
#include "ctl/client.h"
#include "ctl/command.h"
#include "ctl/fleet.h"
#include "ctl/job.h"
#include "ctl/progress.h"
#include "load/cluster.h"
#include "load/setup.h"

#include <signal.h>
#include <stdio.h>

enum { LOG_TAIL_BYTES = 4096 }; /* about a screen */

/* How long to wait for the next reply: when all is well, and when the solve was cut short. */
static const double REPLY_TIMEOUT_SECONDS = 30;
static const double ABORT_TIMEOUT_SECONDS = 1;
/* While waiting for a reply, signals are looked at so often. */
static const double SIGNAL_CHECK_SECONDS = 0.05;

typedef struct {
    Job *job;
    int signals;
    Workspace workspace;
    Fleet fleet;
    Client *client;
    Progress progress;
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
    error_set(&reason, "the daemon of node `%s` %s", run->job->cluster->nodes[daemon].name, what);
    if (!run->job->end.was_cut_short) {
        progress_erase(&run->progress);
        show_log_tail(run->workspace.log_files[daemon]);
    }
    solve_end_cut_short(&run->job->end, STATUS_FAILED, reason.text);
}

static void handle_signals(Run *run)
{
    for (int signal = 0; (signal = program_next_signal(run->signals)) != 0;) {
        if (signal != SIGCHLD) {
            solve_end_interrupt(&run->job->end);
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
            totals_add(&fresh, record_root(&reply));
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

/* Sleeps until the solve is cut short or, unless they are to stay, the daemons have finished. */
static void supervise(Run *run)
{
    struct pollfd descriptors[] = {
        {.fd = run->job->options->stay ? -1 : run->fleet.all_done, .events = POLLIN},
        {.fd = run->signals, .events = POLLIN},
    };
    Totals totals = {.is_meeting = true};
    run->progress = progress_start(run->job->options, run->fleet.count);
    while (!run->job->end.was_cut_short) {
        clock_poll(descriptors, 2, lesser(run->job->deadline, run->progress.due));
        handle_signals(run);
        if (descriptors[0].revents != 0) {
            break;
        }
        if (clock_now() >= run->job->deadline) {
            solve_end_time_out(&run->job->end, run->job->options->timeout);
        } else if (clock_now() >= run->progress.due) {
            show_progress(run, &totals);
        }
    }
    progress_erase(&run->progress);
}

static bool await_reply(Run *run, size_t daemon, double last_answer, Record *reply)
{
    for (;;) {
        double timeout =
            run->job->end.was_cut_short ? ABORT_TIMEOUT_SECONDS : REPLY_TIMEOUT_SECONDS;
        double deadline = run->fleet.processes[daemon] != 0 ? last_answer + timeout : 0;
        Error error;
        Answer answer =
            client_receive(run->client, daemon,
                           lesser(deadline, clock_now() + SIGNAL_CHECK_SECONDS), reply, &error);
        if (answer != ANSWER_NONE || clock_now() >= deadline) {
            return answer == ANSWER_GIVEN;
        }
        handle_signals(run);
        if (clock_now() >= run->job->deadline) {
            solve_end_time_out(&run->job->end, run->job->options->timeout);
        }
    }
}

/* Says where the daemons are, once each of them takes requests. */
static void announce(Run *run)
{
    for (size_t i = 0; i < run->fleet.count && !run->job->end.was_cut_short; i++) {
        Record reply;
        client_send(run->client, i, "status", NULL);
        if (await_reply(run, i, clock_now(), &reply)) {
            record_free(&reply);
        } else {
            fail_for(run, i, "did not answer");
        }
    }
    if (!run->job->end.was_cut_short) {
        fprintf(stderr, "asymmctl: the nodes are in %s\n", run->workspace.directory);
    }
}

/* A result in place of the one that a daemon did not give: its node as it started. */
static Record placeholder(const NodeFile *file)
{
    Error error;
    Writer writer = {0};
    writer_open_map(&writer, NULL);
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
    return record_from(&writer);
}

static void collect_results(Run *run)
{
    Job *job = run->job;
    for (size_t i = 0; i < run->fleet.count; i++) {
        if (job->end.was_cut_short) {
            client_send(run->client, i, "abort", job->end.reason.text);
        } else {
            client_send(run->client, i, "result", NULL);
        }
    }
    double last_answer = clock_now();
    for (size_t i = 0; i < run->fleet.count; i++) {
        if (await_reply(run, i, last_answer, &job->results[i])) {
            citation_restore(&job->results[i], run->workspace.node_files[i], job->cluster, i);
            last_answer = clock_now();
        } else {
            fail_for(run, i, "did not answer");
            fleet_kill(&run->fleet, i);
            job->results[i] = placeholder(&job->cluster->nodes[i]);
        }
    }
}

static void collect_histories(Run *run)
{
    for (size_t i = 0; i < run->fleet.count; i++) {
        client_send(run->client, i, "history", NULL);
    }
    double last_answer = clock_now();
    for (size_t i = 0; i < run->fleet.count; i++) {
        if (await_reply(run, i, last_answer, &run->job->histories[i])) {
            last_answer = clock_now();
        }
    }
}

static bool solve_in_workspace(Run *run, Error *error)
{
    if (fleet_start(&run->fleet, &run->workspace, run->job->options->verbosity, error)) {
        run->client = client_open(run->workspace.controls, run->workspace.count, NULL, error);
    }
    bool is_running = run->client != NULL;
    if (is_running) {
        if (run->job->options->stay) {
            announce(run);
        }
        supervise(run);
        collect_results(run);
        if (run->job->wants_histories) {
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

static bool solve(Job *job, Error *error)
{
    snprintf(job->source, sizeof job->source, "one daemon a node, on one machine");
    Run run = {.job = job, .signals = catch_signals(error)};
    if (run.signals < 0) {
        return false;
    }
    bool has_run = workspace_create(&run.workspace, job->cluster, job->options->stay, error) &&
                   solve_in_workspace(&run, error);
    workspace_remove(&run.workspace);
    program_release_signals(run.signals);
    return has_run;
}

static ExitStatus run_cluster(const Options *options)
{
    return job_run(options, solve);
}

const Command COMMAND_RUN = {
    .name = "run",
    .operand = "CLUSTER.yaml",
    .summary = "solve with one real daemon a node, on this machine",
    .description = "Start one asymmd for each node of a cluster file on this machine, print the "
                   "result,\nand leave nothing behind. Ctrl-C prints what there is so far.",
    .options = JOB_OPTIONS | OPTION_STAY,
    .run = run_cluster,
};
