/* One node on real sockets, and the event loop that drives it. */
#ifndef ASYMM_SERVER_SERVER_H
#define ASYMM_SERVER_SERVER_H

#include "common/log.h"
#include "common/program.h"

typedef struct {
    const char *path;
    Log log;
    bool once;
    int done_descriptor; /* closed as soon as the node has a result; -1 for none */
} ServerOptions;

typedef struct Server Server;

Server *server_open(const ServerOptions *options, Error *error);
void server_close(Server *server);

/* Returns after SIGTERM, SIGINT or `stop` or, with `once`, when the node may leave; with `once` it
 * prints the result. During a long step it ends the process instead, with the same status. */
ExitStatus server_run(Server *server);

#endif
