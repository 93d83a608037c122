#include "server/publisher.h"

#include "base/memory.h"
#include "base/vector.h"
#include "server/warnings.h"

#include <math.h>
#include <stdlib.h>

enum {
    SUBSCRIPTIONS_PER_PASS = 256, /* so that a flood cannot starve the solve */
    RECONNECT_LIMIT_MS = 1000,    /* a neighbour that returns is found within a heartbeat */
    LINGER_MS = 500,              /* for the last frames, without holding up the exit */
    HANDSHAKE_FRAME_LIMIT = 4096, /* an XPUB receives nothing else but subscriptions */
    BROKEN_HANDSHAKE_LIMIT = 3,   /* one may be a neighbour that was stopped just then */
};

/* ZeroMQ may give up without a word, so a link that stays down is dialled afresh. */
static const double REDIAL_SECONDS = 10;
/* After a failed handshake ZeroMQ tries either never again or a hundred times a second. */
static const double REFUSED_REDIAL_SECONDS = 2;
/* Sending can swallow the edge that tells of a subscription. Looking costs two system calls. */
static const double SUBSCRIPTION_CHECK_SECONDS = 0.1;
/* The monitor only explains failures, so it is read at leisure, and takes no place in the poll. */
static const double MONITOR_CHECK_SECONDS = 0.25;
/* Above the longest pause between the neighbour's own attempts. */
static const double ANSWER_SECONDS = 4;

static void clear_problem(Publisher *publisher)
{
    free(publisher->problem);
    publisher->problem = NULL;
}

static void set_problem(Publisher *publisher, Error *problem, double now)
{
    error_wrap(problem, "%s at %s", publisher->neighbour->name, publisher->neighbour->endpoint);
    if (publisher->problem == NULL || now >= publisher->logged_at + WARNING_REPEAT_SECONDS) {
        publisher->logged_at = now;
        log_line(publisher->log, NOTICE_WARNING, publisher->file->name, "%s", problem->text);
    }
    clear_problem(publisher);
    publisher->problem = text_clone(problem->text);
}

static void hang_up(Publisher *publisher, double redial_at)
{
    socket_close(publisher->socket);
    socket_close(publisher->monitor);
    publisher->socket = publisher->monitor = NULL;
    publisher->descriptor = -1;
    publisher->is_connected = publisher->is_subscribed = false;
    publisher->broken_handshakes = 0;
    publisher->check_at = publisher->answer_due = INFINITY;
    publisher->redial_at = redial_at;
}

static bool open_socket(Publisher *publisher, Error *error)
{
    const Neighbour *neighbour = publisher->neighbour;
    publisher->socket = socket_new(publisher->context, ZMQ_XPUB, neighbour->endpoint, error);
    if (publisher->socket == NULL) {
        return false;
    }
    void *socket = publisher->socket;
    socket_set(socket, ZMQ_XPUB_VERBOSE, 1); /* or a restarted peer's subscription is hidden */
    socket_set(socket, ZMQ_IMMEDIATE, 1);    /* or stale frames queue for a dead peer */
    socket_limit_frames(socket, HANDSHAKE_FRAME_LIMIT);
    zmq_setsockopt(socket, ZMQ_AFFINITY, &publisher->threads, sizeof publisher->threads);
    publisher->monitor = socket_watch_client(publisher->context, socket, error);
    return publisher->monitor != NULL &&
           (!neighbour->key.is_set ||
            socket_secure_client(socket, &publisher->file->keys, &neighbour->key, error)) &&
           socket_connect(socket, neighbour->endpoint, RECONNECT_LIMIT_MS, error);
}

bool publisher_dial(Publisher *publisher, double now, Error *error)
{
    hang_up(publisher, now + REDIAL_SECONDS);
    if (!open_socket(publisher, error)) {
        hang_up(publisher, now + REDIAL_SECONDS);
        return false;
    }
    publisher->descriptor = socket_descriptor(publisher->socket);
    publisher->check_at = -INFINITY;
    return true;
}

void publisher_close(Publisher *publisher)
{
    if (publisher->is_subscribed) {
        socket_set(publisher->socket, ZMQ_LINGER, LINGER_MS);
    }
    hang_up(publisher, INFINITY);
    clear_problem(publisher);
}

double publisher_deadline(const Publisher *publisher)
{
    return lesser(publisher->answer_due, lesser(publisher->redial_at, publisher->check_at));
}

static void set_subscribed(Publisher *publisher, bool is_subscribed, double now)
{
    publisher->is_subscribed = is_subscribed;
    publisher->was_hurried = false;
    publisher->was_heard = publisher->was_heard && is_subscribed;
    publisher->broken_handshakes = 0;
    publisher->redial_at = is_subscribed ? INFINITY : now + REDIAL_SECONDS;
    publisher->answer_due =
        is_subscribed && !publisher->was_heard ? now + ANSWER_SECONDS : INFINITY;
    clear_problem(publisher);
}

static bool read_subscriptions(Publisher *publisher, double now)
{
    bool is_new = false;
    size_t taken = 0;
    zmq_msg_t message;
    zmq_msg_init(&message);
    for (; taken < SUBSCRIPTIONS_PER_PASS && socket_receive(publisher->socket, &message) > 0;
         taken++) {
        const uint8_t *bytes = zmq_msg_data(&message);
        is_new = zmq_msg_size(&message) > 0 && bytes[0] == 1;
        set_subscribed(publisher, is_new, now);
    }
    zmq_msg_close(&message);
    publisher->check_at = publisher->is_subscribed ? INFINITY : now + MONITOR_CHECK_SECONDS;
    if (taken == SUBSCRIPTIONS_PER_PASS) {
        publisher->check_at = -INFINITY;
    }
    publisher->checked_at = now;
    return is_new;
}

static Error explain_failure(const Publisher *publisher, SocketEvent failure)
{
    Error problem;
    bool has_keys = publisher->neighbour->key.is_set;
    if (failure == EVENT_KEY_REFUSED) {
        error_set(&problem,
                  "it refuses this node's key; its `neighbours` must list %s with `public_key: %s`",
                  publisher->file->name,
                  key_text(&publisher->file->keys.public_key, KEY_PUBLIC).text);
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
static SocketEvent read_monitor(Publisher *publisher)
{
    SocketEvent failure = EVENT_NONE;
    SocketEvent event = EVENT_NONE;
    while ((event = socket_next_event(publisher->monitor)) != EVENT_NONE) {
        publisher->is_connected = event == EVENT_CONNECTED;
        if (event == EVENT_BROKEN_OFF) {
            publisher->broken_handshakes++;
        } else if (event != EVENT_CONNECTED && event != EVENT_DISCONNECTED) {
            failure = event;
        }
    }
    bool keeps_breaking = publisher->broken_handshakes >= BROKEN_HANDSHAKE_LIMIT;
    return failure == EVENT_NONE && keeps_breaking ? EVENT_BROKEN_OFF : failure;
}

static void check_handshakes(Publisher *publisher, double now)
{
    SocketEvent failure = read_monitor(publisher);
    if (failure != EVENT_NONE && !publisher->is_subscribed) {
        Error problem = explain_failure(publisher, failure);
        set_problem(publisher, &problem, now);
        hang_up(publisher, now + REFUSED_REDIAL_SECONDS);
    }
}

bool publisher_serve(Publisher *publisher, bool is_ready, double now)
{
    bool is_new = false;
    if (publisher->socket != NULL && (is_ready || now >= publisher->check_at)) {
        is_new = read_subscriptions(publisher, now);
        if (is_new || !publisher->is_subscribed) {
            check_handshakes(publisher, now);
        }
    }
    Error problem;
    if (now >= publisher->redial_at && !publisher_dial(publisher, now, &problem)) {
        set_problem(publisher, &problem, now);
    }
    if (now >= publisher->answer_due) {
        publisher->answer_due = INFINITY;
        error_set(&problem,
                  "a daemon listens there, but nothing comes from it; check that its `node` is %s, "
                  "that its `neighbours` list %s with this host's endpoint, and that no other "
                  "daemon has this node's name",
                  publisher->neighbour->name, publisher->file->name);
        set_problem(publisher, &problem, now);
    }
    return is_new;
}

void publisher_note_heard(Publisher *publisher, double now)
{
    publisher->was_heard = true;
    if (publisher->is_subscribed) {
        publisher->answer_due = INFINITY;
        clear_problem(publisher);
    } else if (!publisher->was_hurried && publisher->socket != NULL) {
        /* It is up, so ZeroMQ's pause need not be sat out; but a handshake is left to finish. */
        publisher->was_hurried = true;
        check_handshakes(publisher, now);
        if (publisher->socket != NULL && !publisher->is_connected) {
            publisher->redial_at = now;
        }
    }
}

void publisher_send(Publisher *publisher, const Buffer *frame)
{
    if (publisher->is_subscribed) { /* otherwise it is sent again when the neighbour subscribes */
        zmq_send(publisher->socket, frame->data, frame->size, ZMQ_DONTWAIT);
        publisher->check_at =
            lesser(publisher->check_at, publisher->checked_at + SUBSCRIPTION_CHECK_SECONDS);
    }
}
