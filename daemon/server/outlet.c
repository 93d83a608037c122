#include "server/outlet.h"

#include "base/memory.h"
#include "base/vector.h"
#include "server/warnings.h"

#include <math.h>
#include <stdlib.h>

enum {
    SUBSCRIPTIONS_PER_PASS = 256,
    LONGEST_PAUSE_MS = 1000,
    LINGER_MS = 500,
    HANDSHAKE_FRAME_LIMIT = 4096, /* an XPUB receives nothing else but subscriptions */
    BROKEN_HANDSHAKE_LIMIT = 3,   /* one may be a neighbour that was stopped just then */
};

/* ZeroMQ may give up without a word, so a link that stays down is dialled afresh. */
static const double REDIAL_SECONDS = 10;
/* After a failed handshake ZeroMQ tries either never again or a hundred times a second. */
static const double REFUSED_REDIAL_SECONDS = 2;
/* Sending can swallow the edge that tells of a subscription. Looking costs two system calls. */
static const double SUBSCRIPTION_CHECK_SECONDS = 0.1;
static const double MONITOR_CHECK_SECONDS = 0.25;
/* Above the longest pause between the neighbour's own attempts. */
static const double ANSWER_SECONDS = 4;

static void clear_problem(Outlet *outlet)
{
    free(outlet->problem);
    outlet->problem = NULL;
}

static void set_problem(Outlet *outlet, Error *problem, double now)
{
    error_wrap(problem, "%s at %s", outlet->neighbour->name, outlet->neighbour->endpoint);
    if (outlet->problem == NULL || now >= outlet->logged_at + WARNING_REPEAT_SECONDS) {
        outlet->logged_at = now;
        log_line(outlet->log, NOTICE_WARNING, outlet->file->name, "%s", problem->text);
    }
    clear_problem(outlet);
    outlet->problem = text_clone(problem->text);
}

static void hang_up(Outlet *outlet, double redial_at)
{
    socket_close(outlet->socket);
    socket_close(outlet->monitor);
    outlet->socket = outlet->monitor = NULL;
    outlet->descriptor = -1;
    outlet->is_connected = outlet->is_subscribed = false;
    outlet->broken_handshakes = 0;
    outlet->check_at = outlet->answer_due = INFINITY;
    outlet->redial_at = redial_at;
}

static bool open_socket(Outlet *outlet, Error *error)
{
    const Neighbour *neighbour = outlet->neighbour;
    outlet->socket = socket_new(outlet->context, ZMQ_XPUB, neighbour->endpoint, error);
    if (outlet->socket == NULL) {
        return false;
    }
    void *socket = outlet->socket;
    socket_set(socket, ZMQ_XPUB_VERBOSE, 1); /* or a restarted peer's subscription is hidden */
    socket_set(socket, ZMQ_IMMEDIATE, 1);    /* or stale frames queue for a dead peer */
    socket_limit_frames(socket, HANDSHAKE_FRAME_LIMIT);
    zmq_setsockopt(socket, ZMQ_AFFINITY, &outlet->threads, sizeof outlet->threads);
    outlet->monitor = socket_watch_client(outlet->context, socket, error);
    return outlet->monitor != NULL &&
           (!neighbour->key.is_set ||
            socket_secure_client(socket, &outlet->file->keys, &neighbour->key, error)) &&
           socket_connect(socket, neighbour->endpoint, LONGEST_PAUSE_MS, error);
}

bool outlet_dial(Outlet *outlet, double now, Error *error)
{
    hang_up(outlet, now + REDIAL_SECONDS);
    if (!open_socket(outlet, error)) {
        hang_up(outlet, now + REDIAL_SECONDS);
        return false;
    }
    outlet->descriptor = socket_descriptor(outlet->socket);
    outlet->check_at = -INFINITY;
    return true;
}

void outlet_close(Outlet *outlet)
{
    if (outlet->is_subscribed) {
        socket_set(outlet->socket, ZMQ_LINGER, LINGER_MS);
    }
    hang_up(outlet, INFINITY);
    clear_problem(outlet);
}

double outlet_deadline(const Outlet *outlet)
{
    return lesser(outlet->answer_due, lesser(outlet->redial_at, outlet->check_at));
}

static void set_subscribed(Outlet *outlet, bool is_subscribed, double now)
{
    outlet->is_subscribed = is_subscribed;
    outlet->was_hurried = false;
    outlet->was_heard = outlet->was_heard && is_subscribed;
    outlet->broken_handshakes = 0;
    outlet->redial_at = is_subscribed ? INFINITY : now + REDIAL_SECONDS;
    outlet->answer_due = is_subscribed && !outlet->was_heard ? now + ANSWER_SECONDS : INFINITY;
    clear_problem(outlet);
}

static bool read_subscriptions(Outlet *outlet, double now)
{
    bool is_new = false;
    size_t taken = 0;
    zmq_msg_t message;
    zmq_msg_init(&message);
    for (; taken < SUBSCRIPTIONS_PER_PASS && socket_receive(outlet->socket, &message) > 0;
         taken++) {
        const uint8_t *bytes = zmq_msg_data(&message);
        is_new = zmq_msg_size(&message) > 0 && bytes[0] == 1;
        set_subscribed(outlet, is_new, now);
    }
    zmq_msg_close(&message);
    outlet->check_at = outlet->is_subscribed ? INFINITY : now + MONITOR_CHECK_SECONDS;
    if (taken == SUBSCRIPTIONS_PER_PASS) {
        outlet->check_at = -INFINITY;
    }
    outlet->checked_at = now;
    return is_new;
}

static Error explain_failure(const Outlet *outlet, SocketEvent failure)
{
    Error problem;
    bool has_keys = outlet->neighbour->key.is_set;
    if (failure == EVENT_KEY_REFUSED) {
        error_set(&problem,
                  "it refuses this node's key; its `neighbours` must list %s with `public_key: %s`",
                  outlet->file->name, key_text(&outlet->file->keys.public_key, KEY_PUBLIC).text);
    } else if (failure == EVENT_ONE_SIDE_HAS_KEYS) {
        error_set(&problem, "%s; use keys on both sides",
                  has_keys ? "it has no key, and this node has one"
                           : "it asks for a key, and this node has none");
    } else {
        error_set(&problem, "the handshake fails; check that this is its `listen`, and %s",
                  has_keys ? "that its `public_key` here is that of its `key_file`"
                           : "whether it asks for a key");
    }
    return problem;
}

/* Returns why the handshakes fail, or EVENT_NONE. */
static SocketEvent read_monitor(Outlet *outlet)
{
    SocketEvent failure = EVENT_NONE;
    SocketEvent event = EVENT_NONE;
    while ((event = socket_next_event(outlet->monitor)) != EVENT_NONE) {
        outlet->is_connected = event == EVENT_CONNECTED;
        if (event == EVENT_BROKEN_OFF) {
            outlet->broken_handshakes++;
        } else if (event != EVENT_CONNECTED && event != EVENT_DISCONNECTED) {
            failure = event;
        }
    }
    bool keeps_breaking = outlet->broken_handshakes >= BROKEN_HANDSHAKE_LIMIT;
    return failure == EVENT_NONE && keeps_breaking ? EVENT_BROKEN_OFF : failure;
}

static void check_handshakes(Outlet *outlet, double now)
{
    SocketEvent failure = read_monitor(outlet);
    if (failure != EVENT_NONE && !outlet->is_subscribed) {
        Error problem = explain_failure(outlet, failure);
        set_problem(outlet, &problem, now);
        hang_up(outlet, now + REFUSED_REDIAL_SECONDS);
    }
}

bool outlet_serve(Outlet *outlet, bool is_ready, double now)
{
    bool is_new = false;
    if (outlet->socket != NULL && (is_ready || now >= outlet->check_at)) {
        is_new = read_subscriptions(outlet, now);
        if (is_new || !outlet->is_subscribed) {
            check_handshakes(outlet, now);
        }
    }
    Error problem;
    if (now >= outlet->redial_at && !outlet_dial(outlet, now, &problem)) {
        set_problem(outlet, &problem, now);
    }
    if (now >= outlet->answer_due) {
        outlet->answer_due = INFINITY;
        error_set(&problem,
                  "a daemon listens there, but nothing comes from it; check that its `node` is %s, "
                  "that its `neighbours` list %s with this host's endpoint, and that no other "
                  "daemon has this node's name",
                  outlet->neighbour->name, outlet->file->name);
        set_problem(outlet, &problem, now);
    }
    return is_new;
}

void outlet_note_heard(Outlet *outlet, double now)
{
    outlet->was_heard = true;
    if (outlet->is_subscribed) {
        outlet->answer_due = INFINITY;
        clear_problem(outlet);
    } else if (!outlet->was_hurried && outlet->socket != NULL) {
        /* It is up, so ZeroMQ's pause need not be sat out; but a handshake is left to finish. */
        outlet->was_hurried = true;
        check_handshakes(outlet, now);
        if (outlet->socket != NULL && !outlet->is_connected) {
            outlet->redial_at = now;
        }
    }
}

void outlet_send(Outlet *outlet, const Buffer *frame)
{
    if (outlet->is_subscribed) { /* otherwise it is sent again when the neighbour subscribes */
        zmq_send(outlet->socket, frame->data, frame->size, ZMQ_DONTWAIT);
        outlet->check_at =
            lesser(outlet->check_at, outlet->checked_at + SUBSCRIPTION_CHECK_SECONDS);
    }
}
