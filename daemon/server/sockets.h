/* All of a daemon's ZeroMQ sockets, which must open and close in a fixed order. */
#ifndef ASYMM_SERVER_SOCKETS_H
#define ASYMM_SERVER_SOCKETS_H

#include "server/control.h"

/* ZeroMQ fixes its number of sockets at the start, so room is left for those that may join. */
enum { SPARE_NEIGHBOURS = 256 };

/* A zeroed Sockets is closed. */
typedef struct {
    void *context;
    Auth *auth;
    Control control;
    Transport *transport;
    size_t neighbour_limit;
    double read_at; /* when the links were last read */
} Sockets;

/* `path` is the file's, for errors. Close them also after a failure. */
bool sockets_open(Sockets *sockets, const NodeFile *file, const char *path, const Log *log,
                  Error *error);
void sockets_close(Sockets *sockets);

/* Takes up the keys and neighbours of this file, in place of the last, which must still exist. */
void sockets_follow(Sockets *sockets, const NodeFile *file);

/* These two hand the node its frames, and return the time. `descriptors` are the links'.
 * The first is for after polling. The second is for after a step, and reads only if that was long.
 */
double sockets_receive(Sockets *sockets, struct pollfd *descriptors, Node *node);
double sockets_catch_up(Sockets *sockets, struct pollfd *descriptors, Node *node);

#endif
