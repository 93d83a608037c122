#include "server/server.h"

#include "base/memory.h"
#include "common/clock.h"
#include "common/json.h"
#include "common/report.h"
#include "common/setup.h"
#include "server/control.h"
#include "server/links.h"
#include "server/notifier.h"
#include "server/stand_in.h"

#include <math.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

/* The order of the polled descriptors. The links' come last. */
enum { POLL_SIGNALS, POLL_CONTROL, POLL_CHECKPOINTS, POLL_LINKS };

static const double STAND_IN_HEARTBEAT_SECONDS = 0.5;
/* Heartbeats wake the loop every second, so after a longer gap the loop was held up. */
static const double GAP_SECONDS = 1.5;
/* ZeroMQ's threads may have been held up too, and get this long to fetch what came meanwhile. */
static const double CATCH_UP_SECONDS = 0.05;
/* Reading what came during a step may take this long, so that a flood cannot stop the solve. */
static const double BACKLOG_SECONDS = 0.5;

struct Server {
    ServerOptions options;
    NodeFile *file;
    Node *node;
    Checkpoints *checkpoints; /* NULL without `state` */
    int signals;
    Notifier notifier;
    void *context;
    Gate *gate;
    Control control;
    Links *links;
    struct pollfd *descriptors;
    size_t descriptor_count;
    double read_at; /* when the links were last read */
    StandIn *stand_in;
    BusyNode busy;
    double next_heartbeat; /* from the stand-in */
};

static bool open_node(Server *server, Error *error)
{
    const char *path = server->options.path;
    server->file = node_file_load_here(path, error);
    if (server->file == NULL) {
        return false;
    }
    NodeObserver observer = log_observer(&server->options.log);
    server->node = setup_node(server->file, observer, server->options.once, error);
    if (server->node == NULL) {
        return error_wrap(error, "%s", path);
    }
    if (server->file->state == NULL) {
        return true;
    }
    server->checkpoints = checkpoints_open(server->file, server->node, &server->options.log, error);
    return server->checkpoints != NULL || error_wrap(error, "%s: `state`", path);
}

static bool open_sockets(Server *server, Error *error)
{
    const NodeFile *file = server->file;
    server->descriptor_count = POLL_LINKS + file->neighbour_count + 1;
    server->descriptors = memory_new(server->descriptor_count, sizeof *server->descriptors);
    server->context = socket_context_new(server->descriptor_count, links_thread_count(file), error);
    if (server->context != NULL) {
        server->gate = gate_open(server->context, file, &server->options.log, error);
    }
    if (server->gate == NULL) {
        return false;
    }
    if (!control_open(&server->control, server->context, file, server->gate, error)) {
        return error_wrap(error, "%s: `control`", server->options.path);
    }
    server->links = links_open(server->context, file, server->gate, &server->options.log, error);
    return server->links != NULL || error_wrap(error, "%s", server->options.path);
}

static void close_sockets(Server *server)
{
    links_close(server->links);
    control_close(&server->control);
    gate_close(server->gate);
    socket_context_free(server->context);
}

/* `busy` is NULL unless the node is. */
static void serve_requests(Server *server, const struct pollfd *descriptor, BusyNode *busy,
                           double now)
{
    RequestContext context = {
        .node = busy == NULL ? server->node : NULL,
        .busy = busy,
        .links = server->links,
        .checkpoints = server->checkpoints,
        .stray_count = links_stray_count(server->links),
        .now = now,
    };
    control_serve(&server->control, descriptor, &context);
}

static bool take_stop_signal(const Server *server)
{
    int signal = program_next_signal(server->signals);
    if (signal != 0) {
        log_line(&server->options.log, NOTICE_INFO, server->file->name, "stopping on %s",
                 signal == SIGINT ? "SIGINT" : "SIGTERM");
    }
    return signal != 0;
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
    int status = program_finish(sign_off(server, &server->busy.portrait.report));
    close_sockets(server);
    checkpoints_close(server->checkpoints, NULL);
    _exit(status);
}

/* The stand-in's duty: all that must go on during a long step. */
static double keep_alive(void *context, double since, struct pollfd *descriptors)
{
    Server *server = context;
    if (take_stop_signal(server)) {
        exit_during_step(server);
    }
    double now = clock_now();
    const Portrait *portrait = &server->busy.portrait;
    if (now >= server->next_heartbeat) {
        server->next_heartbeat = now + STAND_IN_HEARTBEAT_SECONDS;
        for (size_t i = 0; i < portrait->link_count; i++) {
            links_send_frame(server->links, i, &portrait->heartbeats[i]);
        }
    }
    notifier_tend(&server->notifier, &portrait->report, now);
    server->busy.since = since;
    serve_requests(server, &(struct pollfd){.revents = POLLIN}, &server->busy, now);
    descriptors[POLL_SIGNALS] = (struct pollfd){.fd = server->signals, .events = POLLIN};
    double due = control_prepare(&server->control, &descriptors[POLL_CONTROL]);
    return lesser(lesser(due, server->next_heartbeat), notifier_deadline(&server->notifier));
}

Server *server_open(const ServerOptions *options, Error *error)
{
    Server *server = memory_new(1, sizeof *server);
    server->options = *options;
    server->signals = program_catch_signals((const int[]){SIGTERM, SIGINT, 0}, error);
    if (notifier_open(&server->notifier, error) && server->signals >= 0 &&
        open_node(server, error) && open_sockets(server, error)) {
        server->stand_in = stand_in_new(keep_alive, server, error);
    }
    if (server->stand_in == NULL) {
        server_close(server);
        return NULL;
    }
    server->read_at = clock_now();
    log_line(&options->log, NOTICE_INFO, server->file->name,
             "asymmd %s listens on %s, with control on %s", PACKAGE_VERSION, server->file->listen,
             server->file->control);
    notifier_ready(&server->notifier);
    return server;
}

void server_close(Server *server)
{
    bool has_run = server->stand_in != NULL;
    stand_in_free(server->stand_in);
    close_sockets(server);
    checkpoints_close(server->checkpoints, has_run ? server->node : NULL);
    portrait_free(&server->busy.portrait);
    node_free(server->node);
    if (server->file != NULL) {
        node_file_free(server->file);
    }
    if (server->signals >= 0) {
        close(server->signals);
    }
    notifier_close(&server->notifier);
    free(server->descriptors);
    free(server);
}

/* One system call, where zmq_poll would make several for each socket and count in milliseconds. */
static void await_events(Server *server)
{
    struct pollfd *descriptors = server->descriptors;
    descriptors[POLL_SIGNALS] = (struct pollfd){.fd = server->signals, .events = POLLIN};
    double due = lesser(node_deadline(server->node), notifier_deadline(&server->notifier));
    due = lesser(due, control_prepare(&server->control, &descriptors[POLL_CONTROL]));
    due = lesser(due, checkpoints_prepare(server->checkpoints, &descriptors[POLL_CHECKPOINTS]));
    due = lesser(due, links_prepare(server->links, &descriptors[POLL_LINKS]));
    clock_poll(descriptors, server->descriptor_count, due);
}

/* A node that was not listening must hear what came meanwhile before it judges who is silent.
 * Reads for a moment, and on while frames wait. Returns the time. */
static double catch_up(Server *server)
{
    struct pollfd *descriptors = &server->descriptors[POLL_LINKS];
    double start = clock_now();
    double due = links_prepare(server->links, descriptors);
    do {
        clock_poll(descriptors, server->descriptor_count - POLL_LINKS,
                   lesser(due, start + CATCH_UP_SECONDS));
        server->read_at = clock_now();
        links_receive(server->links, descriptors, server->node, server->read_at);
        due = links_prepare(server->links, descriptors);
    } while (server->read_at < start + (due == -INFINITY ? BACKLOG_SECONDS : CATCH_UP_SECONDS));
    return server->read_at;
}

static double read_links(Server *server)
{
    double now = clock_now();
    if (now > server->read_at + GAP_SECONDS && server->file->neighbour_count > 0) {
        return catch_up(server);
    }
    server->read_at = now;
    links_receive(server->links, &server->descriptors[POLL_LINKS], server->node, now);
    return now;
}

/* Returns the time. */
static double take_step(Server *server, double now)
{
    BusyNode *busy = &server->busy;
    portrait_refresh(&busy->portrait, server->node, now);
    stand_in_begin_step(server->stand_in, !status_is_final(busy->portrait.report.status), now);
    node_advance(server->node, now);
    stand_in_end_step(server->stand_in);
    now = clock_now();
    if (now > server->read_at + GAP_SECONDS) {
        now = catch_up(server);
    }
    if (busy->abort_reason[0] != '\0') {
        node_abort(server->node, busy->abort_reason, now);
        busy->abort_reason[0] = '\0';
    }
    return now;
}

static void handle_events(Server *server)
{
    double now = read_links(server);
    serve_requests(server, &server->descriptors[POLL_CONTROL], NULL, now);
    if (now >= node_deadline(server->node)) {
        now = take_step(server, now);
    }
    links_send(server->links, server->node, now);
    checkpoints_tend(server->checkpoints, &server->descriptors[POLL_CHECKPOINTS], server->node,
                     now);
}

static void announce(Server *server)
{
    double now = clock_now();
    NodeReport report = node_report(server->node, now);
    notifier_tend(&server->notifier, &report, now);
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
        if (server->descriptors[POLL_SIGNALS].revents != 0 && take_stop_signal(server)) {
            break;
        }
        handle_events(server);
        announce(server);
    } while (!server->options.once || !node_may_leave(server->node, clock_now()));
    NodeReport report = node_report(server->node, clock_now());
    return sign_off(server, &report);
}
