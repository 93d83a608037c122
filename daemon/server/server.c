/* Opens and closes all that a daemon holds. loop.c runs it. */
#include "server/server.h"

#include "base/memory.h"
#include "common/clock.h"
#include "server/internal.h"

#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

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
    server_prepare_blas(server);
    server_log_doubts(server);
    if (engine->file->state == NULL) {
        return true;
    }
    server->checkpoints = checkpoints_open(engine, &server->options.log, error);
    return server->checkpoints != NULL || error_wrap(error, "%s: `state`", path);
}

static bool open_sockets(Server *server, Error *error)
{
    const NodeFile *file = server->engine.file;
    size_t capacity = server_descriptor_count(server) + SPARE_NEIGHBOURS;
    server->neighbour_limit = file->neighbour_count + SPARE_NEIGHBOURS;
    server->descriptors = memory_new(capacity, sizeof *server->descriptors);
    server->context = socket_context_new(capacity, links_thread_count(file), error);
    if (server->context != NULL) {
        server->auth = auth_open(server->context, file, &server->options.log, error);
    }
    if (server->auth == NULL) {
        return false;
    }
    if (!control_open(&server->control, server->context, file, server->auth, error)) {
        return error_wrap(error, "%s: `control`", server->options.path);
    }
    server->links = links_open(server->context, file, server->auth, &server->options.log, error);
    return server->links != NULL || error_wrap(error, "%s", server->options.path);
}

void server_close_sockets(Server *server)
{
    links_close(server->links);
    control_close(&server->control);
    auth_close(server->auth);
    socket_context_free(server->context);
}

Server *server_open(const ServerOptions *options, Error *error)
{
    Server *server = memory_new(1, sizeof *server);
    server->options = *options;
    server->signals = program_catch_signals((const int[]){SIGTERM, SIGINT, SIGHUP, 0}, error);
    if (notifier_open(&server->notifier, error) && server->signals >= 0 &&
        open_engine(server, error) && open_sockets(server, error)) {
        server->keepalive = keepalive_new(server_keep_alive, server, error);
    }
    if (server->keepalive == NULL) {
        server_close(server);
        return NULL;
    }
    server->read_at = clock_now();
    log_line(&options->log, NOTICE_INFO, server->engine.file->name,
             "asymmd %s listens on %s, with control on %s", PACKAGE_VERSION,
             server->engine.file->listen, server->engine.file->control);
    notifier_ready(&server->notifier);
    return server;
}

void server_close(Server *server)
{
    bool has_run = server->keepalive != NULL;
    keepalive_free(server->keepalive);
    /* The folder first: `asymmctl stop` takes the end of the socket to mean that all is free. */
    checkpoints_close(server->checkpoints, has_run);
    server_close_sockets(server);
    status_snapshot_free(&server->busy.snapshot);
    engine_free(&server->engine);
    history_free(server->history);
    if (server->signals >= 0) {
        close(server->signals);
    }
    notifier_close(&server->notifier);
    free(server->descriptors);
    free(server);
}
