#include "server/server.h"

#include "base/memory.h"
#include "common/clock.h"
#include "common/program.h"
#include "common/setup.h"
#include "config/files.h"
#include "server/control.h"
#include "server/links.h"

#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

/* The order of the polled descriptors. The links' come last. */
enum { POLL_SIGNALS, POLL_CONTROL, POLL_LINKS };

struct Server {
    ServerOptions options;
    NodeFile *file;
    Node *node;
    int signals;
    void *context;
    Gate *gate;
    Control control;
    Links *links;
    struct pollfd *descriptors;
    size_t descriptor_count;
};

static bool open_node(Server *server, Error *error)
{
    const char *path = server->options.path;
    server->file = node_file_load(path, (Overrides){0}, error);
    if (server->file == NULL) {
        return false;
    }
    if (server->file->state != NULL && !folder_make(server->file->state, error)) {
        return error_wrap(error, "%s: `state`", path);
    }
    NodeObserver observer = log_observer(&server->options.log);
    server->node = setup_node(server->file, observer, server->options.once, error);
    return server->node != NULL || error_wrap(error, "%s", path);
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

Server *server_open(const ServerOptions *options, Error *error)
{
    Server *server = memory_new(1, sizeof *server);
    server->options = *options;
    server->signals = program_catch_signals((const int[]){SIGTERM, SIGINT, 0}, error);
    if (server->signals < 0 || !open_node(server, error) || !open_sockets(server, error)) {
        server_close(server);
        return NULL;
    }
    log_line(&options->log, NOTICE_INFO, server->file->name,
             "asymmd %s listens on %s, with control on %s", PACKAGE_VERSION, server->file->listen,
             server->file->control);
    return server;
}

void server_close(Server *server)
{
    links_close(server->links);
    control_close(&server->control);
    gate_close(server->gate);
    socket_context_free(server->context);
    if (server->node != NULL) {
        node_free(server->node);
    }
    if (server->file != NULL) {
        node_file_free(server->file);
    }
    if (server->signals >= 0) {
        close(server->signals);
    }
    free(server->descriptors);
    free(server);
}

/* One system call, where zmq_poll would make several for each socket and count in milliseconds. */
static void await_events(Server *server)
{
    struct pollfd *descriptors = server->descriptors;
    descriptors[POLL_SIGNALS] = (struct pollfd){.fd = server->signals, .events = POLLIN};
    double due = node_deadline(server->node);
    due = lesser(due, control_prepare(&server->control, &descriptors[POLL_CONTROL]));
    due = lesser(due, links_prepare(server->links, &descriptors[POLL_LINKS]));
    clock_poll(descriptors, server->descriptor_count, due);
}

static void handle_events(Server *server)
{
    double now = clock_now();
    links_receive(server->links, &server->descriptors[POLL_LINKS], server->node, now);
    RequestContext context = {
        .node = server->node,
        .stray_count = links_stray_count(server->links),
        .now = now,
    };
    control_serve(&server->control, &server->descriptors[POLL_CONTROL], &context);
    if (now >= node_deadline(server->node)) {
        node_advance(server->node, now);
    }
    links_send(server->links, server->node, clock_now());
}

static void announce_result(Server *server)
{
    int *descriptor = &server->options.done_descriptor;
    if (*descriptor >= 0 && status_is_final(node_report(server->node, clock_now()).status)) {
        close(*descriptor);
        *descriptor = -1;
    }
}

static bool should_stop(const Server *server)
{
    bool has_signal = server->descriptors[POLL_SIGNALS].revents != 0;
    int signal = has_signal ? program_next_signal(server->signals) : 0;
    if (signal != 0) {
        log_line(&server->options.log, NOTICE_INFO, server->file->name, "stopping on %s",
                 signal == SIGINT ? "SIGINT" : "SIGTERM");
        return true;
    }
    return server->options.once && node_may_leave(server->node, clock_now());
}

void server_run(Server *server)
{
    do {
        await_events(server);
        handle_events(server);
        announce_result(server);
    } while (!should_stop(server));
}

const Node *server_node(const Server *server)
{
    return server->node;
}
