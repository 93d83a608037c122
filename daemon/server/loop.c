/* The event loop, and what the keepalive thread does of it during a long step. */
#include "server/internal.h"

#include "common/clock.h"
#include "common/json.h"
#include "common/report.h"

#include <math.h>
#include <signal.h>
#include <unistd.h>

static const double KEEPALIVE_HEARTBEAT_SECONDS = 0.5;
/* Heartbeats wake the loop every second, so after a longer gap the loop was held up. */
static const double GAP_SECONDS = 1.5;
/* ZeroMQ's threads may have been held up too, and get this long to fetch what came meanwhile. */
static const double CATCH_UP_SECONDS = 0.05;
/* Reading what came during a step may take this long, so that a flood cannot stop the solve. */
static const double BACKLOG_SECONDS = 0.5;
/* A client that was refused as `busy` this lately is still trying, and has this long to get in. */
static const double TURN_SECONDS = 0.5;

static void order_stop(Server *server, const char *cause)
{
    if (!server->must_stop) {
        log_line(&server->options.log, NOTICE_INFO, server->engine.file->name, "stopping on %s",
                 cause);
    }
    server->must_stop = true;
}

static bool revise_on_request(RequestContext *context, const Object *values, Error *error)
{
    Server *server = context->owner;
    bool ok = server_revise(server, values, &context->revised, error);
    context->node = server->engine.node;
    context->values = engine_values(&server->engine);
    context->now = clock_now();
    return ok;
}

/* `busy` is NULL unless the node is. Returns the time. */
static double serve_requests(Server *server, const struct pollfd *descriptor, BusyNode *busy,
                             double now)
{
    RequestContext context = {
        .node = busy == NULL ? server->engine.node : NULL,
        .busy = busy,
        .links = server->links,
        .checkpoints = server->checkpoints,
        .history = server->history,
        .values = engine_values(&server->engine),
        .revise = revise_on_request,
        .owner = server,
        .stray_count = links_stray_count(server->links),
        .now = now,
    };
    control_serve(&server->control, descriptor, &context);
    if (context.must_stop) {
        order_stop(server, "request");
    }
    return context.now;
}

static void take_signals(Server *server)
{
    int signal = 0;
    while ((signal = program_next_signal(server->signals)) != 0) {
        if (signal == SIGHUP) {
            server->must_reload = true;
        } else {
            order_stop(server, signal == SIGINT ? "SIGINT" : "SIGTERM");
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

/* The step cannot be interrupted, so nothing that it uses is freed, and no exit handler runs. */
static void exit_during_step(Server *server)
{
    int status = program_finish(sign_off(server, &server->busy.snapshot.report));
    checkpoints_close(server->checkpoints, false);
    server_close_sockets(server);
    _exit(status);
}

double server_keep_alive(void *context, double since, struct pollfd *descriptors)
{
    Server *server = context;
    take_signals(server);
    double now = clock_now();
    const StatusSnapshot *snapshot = &server->busy.snapshot;
    if (now >= server->next_heartbeat) {
        server->next_heartbeat = now + KEEPALIVE_HEARTBEAT_SECONDS;
        for (size_t i = 0; i < snapshot->link_count; i++) {
            links_send_frame(server->links, i, &snapshot->heartbeats[i]);
        }
    }
    notifier_tend(&server->notifier, &snapshot->report, now);
    server->busy.since = since;
    descriptors[POLL_SIGNALS] = (struct pollfd){.fd = server->signals, .events = POLLIN};
    double due = INFINITY;
    if (!server->is_revising) { /* REP takes no request while it owes a reply */
        serve_requests(server, &(struct pollfd){.revents = POLLIN}, &server->busy, now);
        due = control_prepare(&server->control, &descriptors[POLL_CONTROL]);
    }
    if (server->must_stop) {
        exit_during_step(server);
    }
    return lesser(lesser(due, server->next_heartbeat), notifier_deadline(&server->notifier));
}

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
    due = lesser(due, control_prepare(&server->control, &descriptors[POLL_CONTROL]));
    due = lesser(due, checkpoints_prepare(server->checkpoints, &descriptors[POLL_CHECKPOINTS]));
    due = lesser(due, links_prepare(server->links, &descriptors[POLL_LINKS]));
    clock_poll(descriptors, server_descriptor_count(server), server->must_reload ? -INFINITY : due);
}

/* A node that was not listening must hear what came meanwhile before it judges who is silent.
 * Reads for a moment, and on while frames wait. Returns the time. */
static double catch_up(Server *server)
{
    struct pollfd *descriptors = &server->descriptors[POLL_LINKS];
    double start = clock_now();
    double due = links_prepare(server->links, descriptors);
    do {
        clock_poll(descriptors, server_descriptor_count(server) - POLL_LINKS,
                   lesser(due, start + CATCH_UP_SECONDS));
        server->read_at = clock_now();
        links_receive(server->links, descriptors, server->engine.node, server->read_at);
        due = links_prepare(server->links, descriptors);
    } while (server->read_at < start + (due == -INFINITY ? BACKLOG_SECONDS : CATCH_UP_SECONDS));
    return server->read_at;
}

static double read_links(Server *server)
{
    double now = clock_now();
    if (now > server->read_at + GAP_SECONDS && server->engine.file->neighbour_count > 0) {
        return catch_up(server);
    }
    server->read_at = now;
    links_receive(server->links, &server->descriptors[POLL_LINKS], server->engine.node, now);
    return now;
}

/* Does what clients asked of the keepalive thread. */
static void carry_out_orders(Server *server, double now)
{
    BusyNode *busy = &server->busy;
    if (busy->abort_reason[0] != '\0') {
        node_abort(server->engine.node, busy->abort_reason, now);
        busy->abort_reason[0] = '\0';
    }
    if (busy->has_pause_order) {
        node_set_paused(server->engine.node, busy->snapshot.report.paused, now);
        busy->has_pause_order = false;
    }
}

/* Returns the time. */
static double take_step(Server *server, double now)
{
    BusyNode *busy = &server->busy;
    status_snapshot_refresh(&busy->snapshot, server->engine.node, now);
    keepalive_begin_step(server->keepalive, !status_is_final(busy->snapshot.report.status), now);
    node_advance(server->engine.node, now);
    keepalive_end_step(server->keepalive);
    now = clock_now();
    bool is_wanted = now < busy->wanted_at + TURN_SECONDS;
    if (now > server->read_at + GAP_SECONDS) {
        now = catch_up(server);
    }
    server->hold_until = is_wanted ? now + TURN_SECONDS : 0;
    busy->wanted_at = -INFINITY;
    carry_out_orders(server, now);
    return now;
}

static void handle_events(Server *server)
{
    double now = read_links(server);
    if (server->must_reload) {
        Revised revised;
        Error logged;
        server->must_reload = false;
        server_revise(server, NULL, &revised, &logged);
        now = clock_now();
    }
    now = serve_requests(server, &server->descriptors[POLL_CONTROL], NULL, now);
    if (!server->must_stop && now >= step_deadline(server)) {
        now = take_step(server, now);
    }
    links_send(server->links, server->engine.node, now);
    checkpoints_tend(server->checkpoints, &server->descriptors[POLL_CHECKPOINTS], now);
}

static void announce(Server *server)
{
    double now = clock_now();
    NodeReport report = node_report(server->engine.node, now);
    notifier_tend(&server->notifier, &report, now);
    if (report.paused != server->was_paused) {
        server->was_paused = report.paused;
        log_line(&server->options.log, NOTICE_INFO, report.name, "%s on request",
                 report.paused ? "paused" : "resumed");
    }
    int *descriptor = &server->options.done_descriptor;
    if (*descriptor >= 0 && status_is_final(report.status)) {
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
    } while (!server->must_stop &&
             !(server->options.once && node_may_leave(server->engine.node, clock_now())));
    NodeReport report = node_report(server->engine.node, clock_now());
    return sign_off(server, &report);
}
