#include "common/socket.h"

#include <errno.h>
#include <string.h>

enum {
    SPARE_SOCKETS = 64, /* closed ones hold their slots for a moment */
    FIRST_PAUSE_MS = 10,
    KEEPALIVE_IDLE_SECONDS = 5,
    KEEPALIVE_INTERVAL_SECONDS = 2,
    UNACKNOWLEDGED_LIMIT_MS = 15000,
};

static const uint64_t FIRST_THREAD = 1; /* a mask; further threads are for sockets that ask */

void *socket_context_new(size_t sockets, size_t threads, Error *error)
{
    void *context = zmq_ctx_new();
    if (context == NULL) {
        error_set(error, "cannot start ZeroMQ: %s", zmq_strerror(errno));
        return NULL;
    }
    zmq_ctx_set(context, ZMQ_MAX_SOCKETS, (int)(2 * sockets + SPARE_SOCKETS));
    zmq_ctx_set(context, ZMQ_IO_THREADS, (int)threads);
    return context;
}

void socket_context_free(void *context)
{
    while (context != NULL && zmq_ctx_term(context) != 0 && errno == EINTR) {
    }
}

void socket_set(void *socket, int option, int value)
{
    zmq_setsockopt(socket, option, &value, sizeof value);
}

void socket_limit_frames(void *socket, int64_t size)
{
    zmq_setsockopt(socket, ZMQ_MAXMSGSIZE, &size, sizeof size);
}

void *socket_new(void *context, int type, const char *endpoint, Error *error)
{
    void *socket = zmq_socket(context, type);
    if (socket == NULL) {
        error_set(error, "cannot make a socket for %s: %s", endpoint, zmq_strerror(errno));
        return NULL;
    }
    socket_set(socket, ZMQ_LINGER, 0);
    zmq_setsockopt(socket, ZMQ_AFFINITY, &FIRST_THREAD, sizeof FIRST_THREAD);
    socket_set(socket, ZMQ_IPV6, strchr(endpoint, '[') != NULL);
    /* TCP finds dead peers. ZeroMQ's own heartbeats abort the process when a queue stays full. */
    socket_set(socket, ZMQ_TCP_KEEPALIVE, 1);
    socket_set(socket, ZMQ_TCP_KEEPALIVE_IDLE, KEEPALIVE_IDLE_SECONDS);
    socket_set(socket, ZMQ_TCP_KEEPALIVE_INTVL, KEEPALIVE_INTERVAL_SECONDS);
    socket_set(socket, ZMQ_TCP_MAXRT, UNACKNOWLEDGED_LIMIT_MS);
    return socket;
}

bool socket_connect(void *socket, const char *endpoint, int longest_pause_ms, Error *error)
{
    socket_set(socket, ZMQ_RECONNECT_IVL, FIRST_PAUSE_MS);
    socket_set(socket, ZMQ_RECONNECT_IVL_MAX, longest_pause_ms);
    return zmq_connect(socket, endpoint) == 0 ||
           error_set(error, "cannot connect to %s: %s", endpoint, zmq_strerror(errno));
}

int socket_descriptor(void *socket)
{
    int descriptor = -1;
    size_t size = sizeof descriptor;
    zmq_getsockopt(socket, ZMQ_FD, &descriptor, &size);
    return descriptor;
}

size_t socket_receive(void *socket, zmq_msg_t *message)
{
    size_t frames = 0;
    while (zmq_msg_recv(message, socket, ZMQ_DONTWAIT) >= 0) {
        frames++;
        if (!zmq_msg_more(message)) {
            return frames;
        }
    }
    return 0;
}
