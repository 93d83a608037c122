/* ZeroMQ contexts and sockets, with safe defaults. */
#ifndef ASYMM_COMMON_SOCKET_H
#define ASYMM_COMMON_SOCKET_H

#include "common/key.h"

#include <stddef.h>
#include <zmq.h>

void *socket_context_new(size_t sockets, size_t threads, Error *error);
/* Waits for the sockets that were closed with a linger. NULL is allowed. */
void socket_context_free(void *context);

/* A socket fit for the endpoint, not yet bound or connected. Closing it never waits. */
void *socket_new(void *context, int type, const char *endpoint, Error *error);

/* NULL is allowed. Close a watched socket before its monitor, or ZeroMQ may block on an event. */
void socket_close(void *socket);

void socket_set(void *socket, int option, int value);
/* A peer that sends a larger frame is disconnected. */
void socket_limit_frames(void *socket, int64_t size);

/* Call these before binding or connecting. The ZAP handler is asked about clients under `domain`.
 */
bool socket_secure_server(void *socket, const Key *secret_key, const char *domain, Error *error);
bool socket_secure_client(void *socket, const KeyPair *own, const Key *server, Error *error);

typedef enum {
    EVENT_NONE,
    EVENT_CONNECTED, /* the handshake is still to come */
    EVENT_DISCONNECTED,
    EVENT_BROKEN_OFF, /* this and the rest are failed handshakes */
    EVENT_KEY_REFUSED,
    EVENT_WRONG_SERVER_KEY, /* only the server can tell; its client sees EVENT_BROKEN_OFF */
    EVENT_ONE_SIDE_HAS_KEYS,
    EVENT_OTHER_PROTOCOL,
} SocketEvent;

/* A monitor receives the events, a mask of ZMQ_EVENT_*, that socket_watch sends to its endpoint. */
void *socket_monitor_new(void *context, const char *endpoint, Error *error);
bool socket_watch(void *socket, const char *endpoint, int events, Error *error);
/* Both of the above, for all the events of a socket that is yet to connect. */
void *socket_watch_client(void *context, void *socket, Error *error);
SocketEvent socket_next_event(void *monitor);

/* Keeps trying in the background: soon at first, then less and less often. */
bool socket_connect(void *socket, const char *endpoint, int longest_pause_ms, Error *error);

/* Becomes readable when the socket may have news. It is an edge: before sleeping on it again,
 * receive until there is nothing. Any other call on the socket may also swallow the edge. */
int socket_descriptor(void *socket);

/* Takes one whole message, if one waits. Leaves its last frame in `message`, which must be
 * initialised, and returns how many frames it had. */
size_t socket_receive(void *socket, zmq_msg_t *message);

#endif
