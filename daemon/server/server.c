/* The event loop, which alone holds all parts of the daemon and passes each what it needs. */
#include "server/server.h"

#include "base/memory.h"
#include "common/clock.h"
#include "common/json.h"
#include "common/report.h"
#include "common/trial.h"
#include "server/keepalive.h"
#include "server/notifier.h"
#include "server/pacing.h"
#include "server/path_watch.h"
#include "server/row_changes.h"
#include "server/sockets.h"
#include "server/transactor.h"

#include <inttypes.h>
#include <math.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

/* The order of the polled descriptors. The links' come last. */
enum { POLL_SIGNALS, POLL_CONTROL, POLL_CHECKPOINTS, POLL_PATHS, POLL_LINKS };

/* Twice as often as the node's own, since this thread competes with the step for a processor. */
static const double KEEPALIVE_HEARTBEAT_SECONDS = 0.5;
/* A client that was refused as `busy` this lately is still trying, and has this long to get in. */
static const double TURN_SECONDS = 0.5;

struct Server {
    ServerOptions options;
    Engine engine;
    History *history;
    Checkpoints *checkpoints; /* NULL without `state` */
    Keepalive *keepalive;
    PathWatch *paths;
    Record row_changes; /* of the last reload */
    Pacing pacing;
    Transactor transactor;      /* written only between steps */
    bool owes_reload;           /* for a SIGHUP during a transaction */
    LastResult last_result;     /* written only between steps */
    struct pollfd *descriptors; /* enough for the sockets' limit of neighbours */
    double hold_until;          /* no step starts before, so that a client gets its turn */
    bool was_paused;            /* as the log last told */

    /* During a step these are the keepalive thread's. */
    int signals;
    Notifier notifier;
    Sockets sockets;
    ActionQueue queue;
    StatusSnapshot snapshot;
    bool must_stop;
    bool is_revising;      /* the control socket may owe a reply, and then takes no request */
    double told_busy_at;   /* when a client was last told to try again after the step */
    double next_heartbeat; /* from the keepalive thread */
};

/* Carrying out the queue */

/* Call after whatever may have ended the solve, before anything can start the next. */
static void watch_result(Server *server, double now)
{
    if (!server->engine.is_held) {
        last_result_watch(&server->last_result, server->engine.node, now);
    }
    pacing_watch(&server->pacing, server->engine.node, now);
}

static bool rehearse_reload(const void *context, Error *error)
{
    const Server *server = context;
    Engine engine = server->engine;
    engine.observer = (NodeObserver){0};
    return engine_draft_reload(&engine, server->options.path, &(Revision){0}, error);
}

/* Running out of memory aborts, so a child process goes first. */
static bool draft_reload(const Server *server, Revision *revision, Error *error)
{
    const char *path = server->options.path;
    return (trial_rehearse(rehearse_reload, server, error) || error_wrap(error, "%s", path)) &&
           engine_draft_reload(&server->engine, path, revision, error);
}

/* Reading data and compiling can take as long as a step, so the keepalive thread keeps watch. */
static void set_revising(void *owner, bool is_revising)
{
    Server *server = owner;
    if (is_revising) {
        double now = clock_now();
        status_snapshot_refresh(&server->snapshot, server->engine.node, now);
        server->is_revising = true;
        keepalive_begin_step(server->keepalive, true, now);
    } else {
        keepalive_end_step(server->keepalive);
        server->is_revising = false;
    }
}

static bool draft(Server *server, const Object *change, Revision *revision, Error *error)
{
    const Engine *engine = &server->engine;
    set_revising(server, true);
    bool ok = change != NULL ? engine_draft_set(engine, change, revision, error)
                             : draft_reload(server, revision, error);
    set_revising(server, false);
    if (ok && revision->file != NULL &&
        revision->file->neighbour_count > server->sockets.neighbour_limit) {
        return error_set(error,
                         "%s: reloads can add at most %d neighbours; restart the daemon for more",
                         server->options.path, SPARE_NEIGHBOURS);
    }
    return ok;
}

/* Values from `set` are the node's own, and stay out of the log. */
static void adopt(Server *server, Revision *revision, ActionOutcome *outcome)
{
    Engine *engine = &server->engine;
    const Log *log = &server->options.log;
    bool is_reload = revision->file != NULL;
    outcome->discarded = is_reload ? object_size(engine_values(engine)) : 0;
    status_snapshot_free(&server->snapshot);
    engine_commit(engine, revision);
    if (is_reload) {
        sockets_follow(&server->sockets, engine->file);
        engine_apply_file(engine, log);
        record_free(&server->row_changes);
        server->row_changes = row_changes_report(revision->file, engine->file, log);
        outcome->row_changes = record_root(&server->row_changes);
        server->pacing = (Pacing){0};
    } else {
        pacing_note_change(&server->pacing, clock_now());
    }
    transport_send(server->sockets.transport, engine->node, clock_now());
    NodeReport report = node_report(engine->node, clock_now());
    if (outcome->discarded > 0) {
        log_line(log, NOTICE_INFO, report.name, "the file's values replace those from `set`");
    }
    log_line(log, NOTICE_INFO, report.name, "%s; starting epoch %" PRIu64,
             is_reload ? "reloaded the file" : "parameters were set", report.epoch);
    outcome->is_stored = checkpoints_flush(server->checkpoints);
}

/* With --once the neighbours would leave when the running solve ends. */
static bool must_queue(const Server *server, double now)
{
    return !server->options.once &&
           now < pacing_deadline(&server->pacing, server->engine.node, now);
}

/* Gives a queued `set` its epoch, if the time has come. Returns the time. */
static double tend_queued_set(Server *server, double now)
{
    Engine *engine = &server->engine;
    watch_result(server, now);
    if (engine->queued.epoch == 0 || (must_queue(server, now) && !engine_is_overtaken(engine))) {
        return now;
    }
    Revision revision = {0};
    ActionOutcome outcome;
    if (engine_draft_queued(engine, &revision, &outcome.error)) {
        adopt(server, &revision, &outcome);
    } else {
        log_line(&server->options.log, NOTICE_WARNING, engine->file->name,
                 "the queued `set` is dropped, and the old problem goes on: %s",
                 outcome.error.text);
    }
    revision_free(&revision);
    return clock_now();
}

/* Makes the change of a `set` or, if it is NULL, reloads the file. On failure the old problem goes
 * on. */
static void revise(Server *server, const Object *change, ActionOutcome *outcome)
{
    bool is_reload = change == NULL;
    if (is_reload) {
        notifier_reloading(&server->notifier);
    }
    Revision revision = {0};
    outcome->is_refused = !draft(server, change, &revision, &outcome->error);
    if (!outcome->is_refused && !is_reload && must_queue(server, clock_now())) {
        engine_queue(&server->engine, &revision);
        outcome->is_stored = checkpoints_flush(server->checkpoints);
    } else if (!outcome->is_refused) {
        adopt(server, &revision, outcome);
    } else if (is_reload) {
        log_line(&server->options.log, NOTICE_WARNING, server->engine.file->name,
                 "the reload is refused, and the old problem goes on: %s", outcome->error.text);
    }
    revision_free(&revision);
    server->hold_until = 0;
    if (is_reload) {
        notifier_ready(&server->notifier);
    }
}

static bool revise_for_transaction(void *owner, const Object *change, bool adopts, Error *error)
{
    Server *server = owner;
    Revision revision = {0};
    bool ok = draft(server, change, &revision, error);
    if (ok && adopts) {
        adopt(server, &revision, &(ActionOutcome){0});
    }
    revision_free(&revision);
    server->hold_until = 0;
    return ok;
}

/* Returns the time. */
static double tend_transaction(Server *server)
{
    transactor_tend(&server->transactor, server->sockets.transport);
    if (server->owes_reload && server->transactor.transaction.id == 0) {
        server->owes_reload = false;
        actions_push(&server->queue, &(Action){.kind = ACTION_RELOAD});
    }
    return clock_now();
}

/* Returns the time. A SIGHUP that comes meanwhile waits for the next call. */
static double run_queue(Server *server, double now)
{
    if (server->queue.count == 0) {
        return now;
    }
    ActionQueue taken = server->queue;
    server->queue.count = 0;
    for (size_t i = 0; i < taken.count; i++) {
        const Action *action = &taken.items[i];
        if (action->kind == ACTION_ABORT) {
            node_abort(server->engine.node, action->reason, now);
            watch_result(server, now);
        } else if (action->kind == ACTION_PAUSE) {
            engine_pause(&server->engine, action->paused, now);
        } else if (action->kind >= ACTION_PREPARE) {
            transactor_serve(&server->transactor, action);
            now = clock_now();
        } else if (server->transactor.transaction.id != 0) { /* a request was told `busy` */
            server->owes_reload = true;
        } else {
            ActionOutcome unread;
            revise(server, action->values, action->outcome != NULL ? action->outcome : &unread);
            now = clock_now();
        }
    }
    return now;
}

/* Requests and signals, for both threads */

static void ask_to_stop(Server *server, const char *cause)
{
    if (!server->must_stop) {
        log_line(&server->options.log, NOTICE_INFO, server->engine.file->name, "stopping on %s",
                 cause);
    }
    server->must_stop = true;
}

static void run_queue_for_request(RequestContext *context)
{
    Server *server = context->owner;
    context->now = run_queue(server, context->now);
    context->values = engine_values(&server->engine);
    context->queued_epoch = server->engine.queued.epoch;
    context->is_paused = server->engine.is_paused;
    context->is_pacing = must_queue(server, context->now);
    context->file_warnings = &server->engine.file->warnings;
    status_snapshot_take(&server->snapshot, server->engine.node, context->now);
}

/* `step_since` is NaN unless the node is in a step. Returns the time. */
static double serve_requests(Server *server, const struct pollfd *descriptor, double step_since,
                             double now)
{
    RequestContext context = {
        .queue = &server->queue,
        .snapshot = &server->snapshot,
        .file_warnings = &server->engine.file->warnings,
        .run_queue = isnan(step_since) ? run_queue_for_request : NULL,
        .owner = server,
        .step_since = step_since,
        .transport = server->sockets.transport,
        .checkpoints = server->checkpoints,
        .history = server->history,
        .values = engine_values(&server->engine),
        .queued_epoch = server->engine.queued.epoch,
        .last_result = &server->last_result,
        .transaction = &server->transactor.transaction,
        .is_paused = server->engine.is_paused,
        .drop_after = server->engine.file->settings.drop_after,
        .is_pacing = isnan(step_since) && must_queue(server, now),
        .now = now,
    };
    control_serve(&server->sockets.control, descriptor, &context);
    if (context.has_told_busy) {
        server->told_busy_at = now;
    }
    if (context.must_stop) {
        ask_to_stop(server, "request");
    }
    return context.now;
}

static void take_signals(Server *server)
{
    int signal = 0;
    while ((signal = program_next_signal(server->signals)) != 0) {
        if (signal == SIGHUP) {
            actions_push(&server->queue, &(Action){.kind = ACTION_RELOAD});
        } else {
            ask_to_stop(server, signal == SIGINT ? "SIGINT" : "SIGTERM");
        }
    }
}

static ExitStatus sign_off(const Server *server, const NodeReport *report)
{
    notifier_stopping(&server->notifier);
    if (!server->options.once) {
        return EXIT_DONE;
    }
    Record result = report_result_of(report);
    ExitStatus status = report_exit_status(record_root(&result));
    json_print(record_root(&result));
    record_free(&result);
    return status;
}

/* The keepalive thread's part */

/* The step cannot be interrupted, so nothing that it uses is freed, and no exit handler runs. */
static void exit_during_step(Server *server)
{
    int status = program_finish(sign_off(server, &server->snapshot.report));
    checkpoints_close(server->checkpoints, false);
    sockets_close(&server->sockets);
    _exit(status);
}

static double keep_alive(void *context, double since, struct pollfd *descriptors)
{
    Server *server = context;
    take_signals(server);
    double now = clock_now();
    const StatusSnapshot *snapshot = &server->snapshot;
    if (now >= server->next_heartbeat) {
        server->next_heartbeat = now + KEEPALIVE_HEARTBEAT_SECONDS;
        for (size_t i = 0; i < snapshot->link_count; i++) {
            transport_send_frame(server->sockets.transport, i, &snapshot->heartbeats[i]);
        }
    }
    notifier_tend(&server->notifier, &snapshot->report, now);
    descriptors[POLL_SIGNALS] = (struct pollfd){.fd = server->signals, .events = POLLIN};
    double due = INFINITY;
    if (!server->is_revising) {
        serve_requests(server, &(struct pollfd){.revents = POLLIN}, since, now);
        due = control_prepare(&server->sockets.control, &descriptors[POLL_CONTROL]);
    }
    if (server->must_stop) {
        exit_during_step(server);
    }
    return lesser(lesser(due, server->next_heartbeat), notifier_deadline(&server->notifier));
}

/* The loop */

static double step_deadline(const Server *server)
{
    return larger(node_deadline(server->engine.node), server->hold_until);
}

/* One system call, where zmq_poll would make several for each socket and count in milliseconds. */
static void await_events(Server *server)
{
    struct pollfd *descriptors = server->descriptors;
    descriptors[POLL_SIGNALS] = (struct pollfd){.fd = server->signals, .events = POLLIN};
    double due = lesser(step_deadline(server), notifier_deadline(&server->notifier));
    if (server->engine.queued.epoch != 0) {
        due = lesser(due, pacing_deadline(&server->pacing, server->engine.node, clock_now()));
    }
    due = lesser(due, transactor_deadline(&server->transactor));
    due = lesser(due, control_prepare(&server->sockets.control, &descriptors[POLL_CONTROL]));
    due = lesser(due, checkpoints_prepare(server->checkpoints, &descriptors[POLL_CHECKPOINTS]));
    path_watch_prepare(server->paths, &descriptors[POLL_PATHS]);
    due = lesser(due, transport_prepare(server->sockets.transport, &descriptors[POLL_LINKS]));
    clock_poll(descriptors, POLL_LINKS + server->engine.file->neighbour_count + 1,
               server->queue.count > 0 ? -INFINITY : due);
}

/* Returns the time. */
static void take_step(Server *server, double now)
{
    Node *node = server->engine.node;
    status_snapshot_refresh(&server->snapshot, node, now);
    server->told_busy_at = -INFINITY;
    keepalive_begin_step(server->keepalive, !status_is_final(server->snapshot.report.status), now);
    node_advance(node, now);
    keepalive_end_step(server->keepalive);
    watch_result(server, clock_now());
    bool is_wanted = clock_now() < server->told_busy_at + TURN_SECONDS;
    now = sockets_catch_up(&server->sockets, &server->descriptors[POLL_LINKS], node);
    server->hold_until = is_wanted ? now + TURN_SECONDS : 0;
    tend_queued_set(server, now);
}

static void handle_events(Server *server)
{
    struct pollfd *descriptors = server->descriptors;
    if (path_watch_has_news(server->paths, &descriptors[POLL_PATHS])) {
        control_mend(&server->sockets.control, server->engine.file, &server->options.log);
        checkpoints_doubt(server->checkpoints);
    }
    double now = sockets_receive(&server->sockets, &descriptors[POLL_LINKS], server->engine.node);
    now = tend_queued_set(server, now);
    now = run_queue(server, now);
    now = serve_requests(server, &descriptors[POLL_CONTROL], NAN, now);
    if (!server->must_stop && now >= step_deadline(server)) {
        take_step(server, now);
    }
    now = tend_transaction(server);
    transport_send(server->sockets.transport, server->engine.node, now);
    checkpoints_tend(server->checkpoints, &descriptors[POLL_CHECKPOINTS], now);
}

static void announce(Server *server)
{
    double now = clock_now();
    NodeReport report = node_report(server->engine.node, now);
    notifier_tend(&server->notifier, &report, now);
    if (server->engine.is_paused != server->was_paused) {
        server->was_paused = server->engine.is_paused;
        log_line(&server->options.log, NOTICE_INFO, report.name, "%s on request",
                 server->was_paused ? "paused" : "resumed");
    }
    int *descriptor = &server->options.done_descriptor;
    if (*descriptor >= 0 && status_is_final(report.status) && !server->engine.is_held) {
        close(*descriptor);
        *descriptor = -1;
    }
}

ExitStatus server_run(Server *server)
{
    do {
        await_events(server);
        if (server->descriptors[POLL_SIGNALS].revents != 0) {
            take_signals(server);
        }
        if (!server->must_stop) {
            handle_events(server);
            announce(server);
        }
    } while (!server->must_stop && !(server->options.once && !server->engine.is_held &&
                                     node_may_leave(server->engine.node, clock_now())));
    NodeReport report = node_report(server->engine.node, clock_now());
    return sign_off(server, &report);
}

/* Opening and closing */

static bool open_engine(Server *server, Error *error)
{
    const char *path = server->options.path;
    Engine *engine = &server->engine;
    server->history = history_new();
    engine->observer = history_observer(server->history, log_observer(&server->options.log));
    engine->leaves_when_done = server->options.once;
    if (!engine_open(engine, path, error)) {
        return false;
    }
    engine_apply_file(engine, &server->options.log);
    if (engine->file->state == NULL) {
        return true;
    }
    server->checkpoints = checkpoints_open(engine, &server->options.log, error);
    return server->checkpoints != NULL || error_wrap(error, "%s: `state`", path);
}

static bool open_transactor(Server *server, Error *error)
{
    server->transactor = (Transactor){.engine = &server->engine,
                                      .checkpoints = server->checkpoints,
                                      .log = &server->options.log,
                                      .revise = revise_for_transaction,
                                      .set_busy = set_revising,
                                      .owner = server};
    return transactor_open(&server->transactor, error);
}

Server *server_open(const ServerOptions *options, Error *error)
{
    Server *server = memory_new(1, sizeof *server);
    server->options = *options;
    server->signals = program_catch_signals((const int[]){SIGTERM, SIGINT, SIGHUP, 0}, error);
    if (notifier_open(&server->notifier, error) && server->signals >= 0 &&
        open_engine(server, error) && open_transactor(server, error) &&
        sockets_open(&server->sockets, server->engine.file, options->path, &server->options.log,
                     error)) {
        transport_tap(server->sockets.transport, transactor_hear, &server->transactor);
        server->paths = path_watch_new(server->engine.file->state,
                                       server->sockets.control.listener.path, error);
    }
    if (server->paths != NULL) {
        server->keepalive = keepalive_new(keep_alive, server, error);
    }
    if (server->keepalive == NULL) {
        server_close(server);
        return NULL;
    }
    server->descriptors =
        memory_new(POLL_LINKS + server->sockets.neighbour_limit + 1, sizeof *server->descriptors);
    log_line(&options->log, NOTICE_INFO, server->engine.file->name,
             "asymmd %s listens on %s, with control on %s", PACKAGE_VERSION,
             server->engine.file->listen != NULL ? server->engine.file->listen : "no endpoint",
             server->engine.file->control);
    notifier_ready(&server->notifier);
    return server;
}

void server_close(Server *server)
{
    bool has_run = server->keepalive != NULL;
    keepalive_free(server->keepalive);
    path_watch_free(server->paths);
    /* The folder first: `asymmctl stop` takes the end of the socket to mean that all is free. */
    checkpoints_close(server->checkpoints, has_run);
    sockets_close(&server->sockets);
    status_snapshot_free(&server->snapshot);
    record_free(&server->row_changes);
    last_result_free(&server->last_result);
    transactor_free(&server->transactor);
    engine_free(&server->engine);
    history_free(server->history);
    if (server->signals >= 0) {
        close(server->signals);
    }
    notifier_close(&server->notifier);
    free(server->descriptors);
    free(server);
}
