/* ZeroMQ contexts and sockets, with safe defaults. */
#ifndef ASYMM_COMMON_SOCKET_H
#define ASYMM_COMMON_SOCKET_H

#include "base/error.h"

#include <stddef.h>
#include <zmq.h>

void *socket_context_new(size_t sockets, size_t threads, Error *error);
/* Waits for the sockets that were closed with a linger. NULL is allowed. */
void socket_context_free(void *context);

/* A socket fit for the endpoint, not yet bound or connected. Closing it never waits. */
void *socket_new(void *context, int type, const char *endpoint, Error *error);

void socket_set(void *socket, int option, int value);
/* A peer that sends a larger frame is disconnected. */
void socket_limit_frames(void *socket, int64_t size);

/* Keeps trying in the background: soon at first, then less and less often. */
bool socket_connect(void *socket, const char *endpoint, int longest_pause_ms, Error *error);

/* Becomes readable when the socket may have news. It is an edge: before sleeping on it again,
 * receive until there is nothing. Any other call on the socket may also swallow the edge. */
int socket_descriptor(void *socket);

/* Takes one whole message, if one waits. Leaves its last frame in `message`, which must be
 * initialised, and returns how many frames it had. */
size_t socket_receive(void *socket, zmq_msg_t *message);

#endif
