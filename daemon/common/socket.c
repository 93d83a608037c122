#include "common/socket.h"

#include <errno.h>
#include <stdatomic.h>
#include <stdio.h>
#include <string.h>

enum {
    SPARE_SOCKETS = 64,   /* closed ones hold their slots for a moment */
    SLOTS_PER_SOCKET = 6, /* itself and both ends of its monitor, twice when it is replaced */
    CURVE_OVERHEAD = 33,  /* bytes in each frame */
    FIRST_PAUSE_MS = 10,  /* daemons that start together miss each other only briefly */
    /* A dead peer is dropped within about 20 s, and a short outage is ridden out. */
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
    zmq_ctx_set(context, ZMQ_MAX_SOCKETS, (int)(SLOTS_PER_SOCKET * sockets + SPARE_SOCKETS));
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
    size += CURVE_OVERHEAD;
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
    socket_set(socket, ZMQ_IPV6, strchr(endpoint, '[') != NULL || strstr(endpoint, "//*:") != NULL);
    /* TCP finds dead peers. ZeroMQ's own heartbeats abort the process when a queue stays full. */
    socket_set(socket, ZMQ_TCP_KEEPALIVE, 1);
    socket_set(socket, ZMQ_TCP_KEEPALIVE_IDLE, KEEPALIVE_IDLE_SECONDS);
    socket_set(socket, ZMQ_TCP_KEEPALIVE_INTVL, KEEPALIVE_INTERVAL_SECONDS);
    socket_set(socket, ZMQ_TCP_MAXRT, UNACKNOWLEDGED_LIMIT_MS);
    return socket;
}

void socket_close(void *socket)
{
    if (socket != NULL) {
        zmq_socket_monitor(socket, NULL, 0);
        zmq_close(socket);
    }
}

static bool set_key(void *socket, int option, const Key *key, Error *error)
{
    return zmq_setsockopt(socket, option, key->bytes, KEY_SIZE) == 0 ||
           error_set(error, "ZeroMQ cannot use keys: %s", zmq_strerror(errno));
}

bool socket_secure_server(void *socket, const Key *secret_key, const char *domain, Error *error)
{
    socket_set(socket, ZMQ_CURVE_SERVER, 1);
    zmq_setsockopt(socket, ZMQ_ZAP_DOMAIN, domain, strlen(domain));
    return set_key(socket, ZMQ_CURVE_SECRETKEY, secret_key, error);
}

bool socket_secure_client(void *socket, const KeyPair *own, const Key *server, Error *error)
{
    return set_key(socket, ZMQ_CURVE_SERVERKEY, server, error) &&
           set_key(socket, ZMQ_CURVE_PUBLICKEY, &own->public_key, error) &&
           set_key(socket, ZMQ_CURVE_SECRETKEY, &own->secret_key, error);
}

void *socket_monitor_new(void *context, const char *endpoint, Error *error)
{
    void *monitor = socket_new(context, ZMQ_PAIR, endpoint, error);
    if (monitor == NULL) {
        return NULL;
    }
    socket_set(monitor, ZMQ_RCVHWM, 0); /* a full queue would block ZeroMQ's I/O thread */
    if (!socket_connect(monitor, endpoint, 0, error)) {
        zmq_close(monitor);
        return NULL;
    }
    return monitor;
}

bool socket_watch(void *socket, const char *endpoint, int events, Error *error)
{
    return zmq_socket_monitor(socket, endpoint, events) == 0 ||
           error_set(error, "cannot watch a socket: %s", zmq_strerror(errno));
}

void *socket_watch_client(void *context, void *socket, Error *error)
{
    static atomic_ulong serial; /* the endpoint of a closed monitor stays taken for a moment */
    char endpoint[48];
    snprintf(endpoint, sizeof endpoint, "inproc://monitor.%lu", atomic_fetch_add(&serial, 1));
    int events = ZMQ_EVENT_CONNECTED | ZMQ_EVENT_DISCONNECTED | ZMQ_EVENT_HANDSHAKE_FAILED_AUTH |
                 ZMQ_EVENT_HANDSHAKE_FAILED_PROTOCOL | ZMQ_EVENT_HANDSHAKE_FAILED_NO_DETAIL;
    return socket_watch(socket, endpoint, events, error)
               ? socket_monitor_new(context, endpoint, error)
               : NULL;
}

static SocketEvent classify(uint16_t event, uint32_t detail)
{
    switch (event) {
    case ZMQ_EVENT_CONNECTED:
        return EVENT_CONNECTED;
    case ZMQ_EVENT_HANDSHAKE_FAILED_NO_DETAIL:
        return EVENT_BROKEN_OFF;
    case ZMQ_EVENT_HANDSHAKE_FAILED_AUTH:
        return EVENT_KEY_REFUSED;
    case ZMQ_EVENT_HANDSHAKE_FAILED_PROTOCOL:
        if (detail == ZMQ_PROTOCOL_ERROR_ZMTP_MECHANISM_MISMATCH) {
            return EVENT_ONE_SIDE_HAS_KEYS;
        }
        return detail == ZMQ_PROTOCOL_ERROR_ZMTP_CRYPTOGRAPHIC ? EVENT_WRONG_SERVER_KEY
                                                               : EVENT_OTHER_PROTOCOL;
    default:
        return EVENT_DISCONNECTED;
    }
}

SocketEvent socket_next_event(void *monitor)
{
    uint16_t event = 0;
    uint32_t detail = 0;
    uint8_t head[sizeof event + sizeof detail];
    if (zmq_recv(monitor, head, sizeof head, ZMQ_DONTWAIT) < 0) {
        return EVENT_NONE;
    }
    memcpy(&event, head, sizeof event);
    memcpy(&detail, head + sizeof event, sizeof detail);
    zmq_recv(monitor, head, 0, ZMQ_DONTWAIT); /* the second frame names the endpoint */
    return classify(event, detail);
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
