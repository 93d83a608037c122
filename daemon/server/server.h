/* One node on real sockets, and the event loop that drives it. */
#ifndef ASYMM_SERVER_SERVER_H
#define ASYMM_SERVER_SERVER_H

#include "common/log.h"

typedef struct {
    const char *path;
    Log log;
    bool once;
    int done_descriptor; /* closed as soon as the node has a result; -1 for none */
} ServerOptions;

typedef struct Server Server;

Server *server_open(const ServerOptions *options, Error *error);
void server_close(Server *server);

/* Returns after SIGTERM or SIGINT or, with `once`, when the node may leave. */
void server_run(Server *server);

const Node *server_node(const Server *server);

#endif
