/* What server.c, loop.c and revise.c share. */
#ifndef ASYMM_SERVER_INTERNAL_H
#define ASYMM_SERVER_INTERNAL_H

#include "server/control.h"
#include "server/keepalive.h"
#include "server/notifier.h"
#include "server/server.h"

/* The order of the polled descriptors. The links' come last. */
enum { POLL_SIGNALS, POLL_CONTROL, POLL_CHECKPOINTS, POLL_LINKS };

/* ZeroMQ fixes its number of sockets at the start, so room is left for those that may join. */
enum { SPARE_NEIGHBOURS = 256 };

struct Server {
    ServerOptions options;
    Engine engine;
    History *history;
    Checkpoints *checkpoints; /* NULL without `state` */
    int signals;
    Notifier notifier;
    void *context;
    Auth *auth;
    Control control;
    Links *links;
    size_t neighbour_limit;
    struct pollfd *descriptors; /* enough for that many */
    double read_at;             /* when the links were last read */
    double hold_until;          /* no step starts before, so that a client gets its turn */
    bool was_paused;            /* as the log last told */
    bool must_stop;
    bool must_reload;
    Keepalive *keepalive;
    BusyNode busy;
    bool is_revising;      /* the keepalive thread must then leave the control socket alone */
    double next_heartbeat; /* from the keepalive thread */
};

static inline size_t server_descriptor_count(const Server *server)
{
    return POLL_LINKS + server->engine.file->neighbour_count + 1;
}

void server_close_sockets(Server *server);

/* The keepalive thread's KeepaliveTask: all that must go on during a long step. */
double server_keep_alive(void *context, double since, struct pollfd *descriptors);

/* Sets the values or, if they are NULL, reloads the file. On failure the old problem goes on. */
bool server_revise(Server *server, const Object *values, Revised *revised, Error *error);

/* Applies the file's `threads`. */
void server_prepare_blas(const Server *server);
void server_log_doubts(const Server *server);

#endif
