#include "server/publisher.h"

#include "base/memory.h"
#include "base/vector.h"
#include "server/auth.h"
#include "server/warnings.h"

#include <math.h>
#include <stdlib.h>

enum {
    MESSAGES_PER_PASS = 256,      /* so that a flood cannot starve the solve */
    RECONNECT_LIMIT_MS = 1000,    /* a neighbour that returns is found within a heartbeat */
    LINGER_MS = 500,              /* for the last frames, without holding up the exit */
    HANDSHAKE_FRAME_LIMIT = 4096, /* a one-way link receives only subscriptions */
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

/* A port that was busy at a reload is mostly free once the old socket has lingered. */
static const double REBIND_SECONDS = 1;
/* A two-way link learns from its monitor alone that it was cut, or that strangers call. */
static const double TWO_WAY_MONITOR_SECONDS = 1;

/* ZeroMQ's subscription to everything. No frame starts with this byte, or with 0, which ends it. */
static const uint8_t SUBSCRIBE = 1;

static bool is_bound(const Publisher *publisher)
{
    return publisher->neighbour->listen != NULL;
}

static bool only_dials(const Publisher *publisher)
{
    return publisher->file->listen == NULL;
}

static bool is_two_way(const Publisher *publisher)
{
    return is_bound(publisher) || only_dials(publisher);
}

static void clear_problem(Publisher *publisher)
{
    free(publisher->problem);
    publisher->problem = NULL;
}

static void set_problem(Publisher *publisher, Error *problem, double now)
{
    const Neighbour *neighbour = publisher->neighbour;
    error_wrap(problem, "%s at %s", neighbour->name,
               is_bound(publisher) ? neighbour->listen : neighbour->endpoint);
    if (publisher->problem == NULL || now >= publisher->logged_at + WARNING_REPEAT_SECONDS) {
        publisher->logged_at = now;
        log_line(publisher->log, NOTICE_WARNING, publisher->file->name, "%s", problem->text);
    }
    clear_problem(publisher);
    publisher->problem = text_clone(problem->text);
}

static void hang_up(Publisher *publisher, double redial_at)
{
    if (publisher->listener.socket != NULL) {
        listener_close(&publisher->listener);
    } else {
        socket_close(publisher->socket);
    }
    socket_close(publisher->monitor);
    publisher->socket = publisher->monitor = NULL;
    publisher->descriptor = -1;
    publisher->is_connected = publisher->is_subscribed = false;
    publisher->broken_handshakes = 0;
    publisher->check_at = publisher->answer_due = INFINITY;
    publisher->redial_at = redial_at;
}

static bool open_socket(Publisher *publisher, const char *endpoint, Error *error)
{
    const Key *key = &publisher->neighbour->key;
    const KeyPair *own = &publisher->file->keys;
    int type = only_dials(publisher) ? ZMQ_XSUB : ZMQ_XPUB;
    void *socket = publisher->socket = socket_new(publisher->context, type, endpoint, error);
    if (socket == NULL) {
        return false;
    }
    if (only_dials(publisher)) {
        zmq_send(socket, &SUBSCRIBE, 1, ZMQ_DONTWAIT); /* ZeroMQ repeats it on each connection */
    } else {
        socket_set(socket, ZMQ_XPUB_VERBOSE, 1); /* or a restarted peer's subscription is hidden */
    }
    socket_set(socket, ZMQ_IMMEDIATE, 1); /* or stale frames queue for a dead peer */
    socket_limit_frames(socket, is_two_way(publisher) ? FRAME_SIZE_LIMIT : HANDSHAKE_FRAME_LIMIT);
    publisher->monitor = socket_watch_client(publisher->context, socket, error);
    if (publisher->monitor == NULL) {
        return false;
    }
    if (is_bound(publisher)) {
        publisher->listener.socket = socket;
        return auth_reserve(socket, own, key, error) &&
               listener_bind(&publisher->listener, endpoint, error);
    }
    return (!key->is_set || socket_secure_client(socket, own, key, error)) &&
           socket_connect(socket, endpoint, RECONNECT_LIMIT_MS, error);
}

static double next_redial(const Publisher *publisher, double now)
{
    return is_bound(publisher) ? INFINITY : now + REDIAL_SECONDS;
}

static bool dial(Publisher *publisher, double now, Error *error)
{
    const Neighbour *neighbour = publisher->neighbour;
    const char *endpoint = is_bound(publisher) ? neighbour->listen : neighbour->endpoint;
    if (publisher->resolver != NULL) {
        endpoint = resolver_endpoint(publisher->resolver);
    }
    hang_up(publisher, next_redial(publisher, now));
    if (endpoint == NULL) {
        return true; /* it is dialled when its name is found */
    }
    if (!open_socket(publisher, endpoint, error)) {
        hang_up(publisher, now + (is_bound(publisher) ? REBIND_SECONDS : REDIAL_SECONDS));
        return false;
    }
    publisher->descriptor = socket_descriptor(publisher->socket);
    publisher->check_at = -INFINITY;
    return true;
}

bool publisher_open(Publisher *publisher, double now, Error *error)
{
    if (!is_bound(publisher)) {
        publisher->resolver = resolver_new(publisher->neighbour->endpoint);
    }
    return dial(publisher, now, error);
}

void publisher_close(Publisher *publisher)
{
    if (publisher->is_subscribed) {
        socket_set(publisher->socket, ZMQ_LINGER, LINGER_MS);
    }
    hang_up(publisher, INFINITY);
    clear_problem(publisher);
    resolver_free(publisher->resolver);
    publisher->resolver = NULL;
}

/* A handshake is left to finish. */
static bool seeks_address(const Publisher *publisher)
{
    return publisher->resolver != NULL && !publisher->is_subscribed && !publisher->is_connected;
}

double publisher_deadline(const Publisher *publisher)
{
    double due = lesser(publisher->answer_due, lesser(publisher->redial_at, publisher->check_at));
    return seeks_address(publisher) ? lesser(due, resolver_deadline(publisher->resolver)) : due;
}

static void set_subscribed(Publisher *publisher, bool is_subscribed, double now)
{
    publisher->is_subscribed = is_subscribed;
    publisher->was_hurried = false;
    publisher->was_heard = publisher->was_heard && is_subscribed;
    publisher->broken_handshakes = 0;
    publisher->redial_at = is_subscribed ? INFINITY : next_redial(publisher, now);
    publisher->answer_due =
        is_subscribed && !publisher->was_heard ? now + ANSWER_SECONDS : INFINITY;
    clear_problem(publisher);
    if (is_subscribed && publisher->resolver != NULL) {
        resolver_settle(publisher->resolver);
    }
    if (is_subscribed && is_bound(publisher)) {
        /* An XSUB is not told of a new connection, so it gets a subscription in return. */
        zmq_send(publisher->socket, &SUBSCRIBE, 1, ZMQ_DONTWAIT);
    }
}

/* Returns true if the neighbour has subscribed anew. */
static bool read_messages(Publisher *publisher, Receiver receiver, double now)
{
    bool is_new = false;
    size_t taken = 0;
    size_t parts = 0;
    zmq_msg_t message;
    zmq_msg_init(&message);
    for (; taken < MESSAGES_PER_PASS && (parts = socket_receive(publisher->socket, &message)) > 0;
         taken++) {
        const uint8_t *bytes = zmq_msg_data(&message);
        size_t size = zmq_msg_size(&message);
        if (is_two_way(publisher) && (parts > 1 || size != 1 || bytes[0] > SUBSCRIBE)) {
            receiver.take(receiver.context, &message, parts);
        } else {
            is_new = size > 0 && bytes[0] == SUBSCRIBE;
            set_subscribed(publisher, is_new, now);
        }
    }
    zmq_msg_close(&message);
    double rest = is_two_way(publisher) ? TWO_WAY_MONITOR_SECONDS : INFINITY;
    publisher->check_at = now + (publisher->is_subscribed ? rest : MONITOR_CHECK_SECONDS);
    if (taken == MESSAGES_PER_PASS) {
        publisher->check_at = -INFINITY;
    }
    publisher->checked_at = now;
    return is_new;
}

static Error explain_failure(const Publisher *publisher, SocketEvent failure)
{
    Error problem;
    bool has_keys = publisher->neighbour->key.is_set;
    KeyText own = key_text(&publisher->file->keys.public_key, KEY_PUBLIC);
    if (failure == EVENT_KEY_REFUSED) {
        error_set(
            &problem,
            "it refuses this node's key; its `neighbours` must list %s with `public_key: %s`%s",
            publisher->file->name, own.text,
            only_dials(publisher) ? ", and with this endpoint as that entry's `listen`" : "");
    } else if (failure == EVENT_WRONG_SERVER_KEY && is_bound(publisher)) {
        error_set(&problem, "the caller has a wrong public key for this node; give it %s",
                  own.text);
    } else if (failure == EVENT_ONE_SIDE_HAS_KEYS) {
        error_set(&problem, "%s; use keys on both sides",
                  has_keys ? "it has no key, and this node has one"
                           : "it asks for a key, and this node has none");
    } else {
        error_set(&problem, "the handshake fails; check that this is %s, and %s",
                  only_dials(publisher)
                      ? "the `listen` that its `neighbours` give this node, which has none itself"
                      : "its `listen`",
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

/* Anyone may call a bound socket, so it stays open. Auth tells of the keys that it refuses. */
static void check_callers(Publisher *publisher, double now)
{
    SocketEvent event = EVENT_NONE;
    while ((event = socket_next_event(publisher->monitor)) != EVENT_NONE) {
        if (!publisher->is_subscribed &&
            (event == EVENT_WRONG_SERVER_KEY || event == EVENT_ONE_SIDE_HAS_KEYS)) {
            Error problem = explain_failure(publisher, event);
            set_problem(publisher, &problem, now);
        }
    }
}

static void check_handshakes(Publisher *publisher, double now)
{
    publisher->monitor_at = is_two_way(publisher) ? now + TWO_WAY_MONITOR_SECONDS : INFINITY;
    if (is_bound(publisher)) {
        check_callers(publisher, now);
        return;
    }
    SocketEvent failure = read_monitor(publisher);
    if (only_dials(publisher) && publisher->is_subscribed && !publisher->is_connected) {
        set_subscribed(publisher, false, now);
    }
    if (failure != EVENT_NONE && !publisher->is_subscribed) {
        Error problem = explain_failure(publisher, failure);
        set_problem(publisher, &problem, now);
        hang_up(publisher, now + REFUSED_REDIAL_SECONDS);
    }
}

static void seek_address(Publisher *publisher, double now)
{
    Error problem;
    ResolverNews news = resolver_serve(publisher->resolver, now, &problem);
    if (news == RESOLVER_FAILING) {
        set_problem(publisher, &problem, now);
    } else if (news == RESOLVER_MOVED) {
        if (publisher->is_name_unknown) {
            clear_problem(publisher);
        }
        publisher->redial_at = now;
    }
    if (news != RESOLVER_NO_NEWS) {
        publisher->is_name_unknown = news == RESOLVER_FAILING;
    }
}

bool publisher_serve(Publisher *publisher, bool is_ready, Receiver receiver, double now)
{
    bool is_new = false;
    if (publisher->socket != NULL && (is_ready || now >= publisher->check_at)) {
        is_new = read_messages(publisher, receiver, now);
        if (is_new || !publisher->is_subscribed || now >= publisher->monitor_at) {
            check_handshakes(publisher, now);
        }
    }
    if (seeks_address(publisher)) {
        seek_address(publisher, now);
    }
    Error problem;
    if (now >= publisher->redial_at) {
        if (!dial(publisher, now, &problem)) {
            set_problem(publisher, &problem, now);
        } else if (is_bound(publisher)) {
            clear_problem(publisher);
        }
    }
    if (now >= publisher->answer_due) {
        publisher->answer_due = INFINITY;
        error_set(&problem,
                  "a daemon %s there, but nothing comes from it; check that its `node` is %s, "
                  "that its `neighbours` list %s with this host's endpoint, and that no other "
                  "daemon has this node's name",
                  is_bound(publisher) ? "has dialled in" : "listens", publisher->neighbour->name,
                  publisher->file->name);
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
    } else if (!is_two_way(publisher) && !publisher->was_hurried && publisher->socket != NULL) {
        /* It is up, so ZeroMQ's pause need not be sat out; but a handshake is left to finish. */
        publisher->was_hurried = true;
        check_handshakes(publisher, now);
        if (publisher->socket != NULL && !publisher->is_connected) {
            publisher->redial_at = now;
        }
    }
}

static bool has_input(void *socket)
{
    int events = 0;
    size_t size = sizeof events;
    return zmq_getsockopt(socket, ZMQ_EVENTS, &events, &size) != 0 || (events & ZMQ_POLLIN) != 0;
}

void publisher_send(Publisher *publisher, const Buffer *frame)
{
    if (publisher->is_subscribed) { /* otherwise it is sent again when the neighbour subscribes */
        zmq_send(publisher->socket, frame->data, frame->size, ZMQ_DONTWAIT);
        publisher->check_at =
            lesser(publisher->check_at, publisher->checked_at + SUBSCRIPTION_CHECK_SECONDS);
        if (is_two_way(publisher) && has_input(publisher->socket)) {
            publisher->check_at = -INFINITY; /* the swallowed edge may have told of a frame */
        }
    }
}
