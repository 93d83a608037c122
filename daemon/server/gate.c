#include "server/gate.h"

#include "base/memory.h"
#include "common/clock.h"
#include "common/socket.h"
#include "server/warnings.h"

#include <errno.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <unistd.h>

static const char ZAP_ENDPOINT[] = "inproc://zeromq.zap.01";
/* A door's key in the node file, which is also its ZAP domain. */
static const char *const DOOR_NAMES[] = {"listen", "control"};
static const char *const MONITOR_ENDPOINTS[] = {"inproc://gate.listen", "inproc://gate.control"};

/* The frames of a ZAP request for CURVE. */
enum {
    ZAP_VERSION,
    ZAP_ID,
    ZAP_DOMAIN,
    ZAP_ADDRESS,
    ZAP_ROUTE,
    ZAP_MECHANISM,
    ZAP_KEY,
    ZAP_FRAMES
};
enum { ZAP_FRAME_LIMIT = 255, HANDSHAKE_LIMIT_MS = 10000 };

typedef struct {
    char text[ZAP_FRAME_LIMIT + 1];
    size_t size;
} ZapFrame;

typedef struct {
    Key *keys;
    size_t count;
} AllowList;

struct Gate {
    const Log *log;
    char *name;
    Key public_key;
    void *requests; /* this and the monitors are the thread's while it runs */
    void *monitors[DOOR_COUNT];
    int stop_descriptor;
    pthread_t thread;
    bool has_thread;

    pthread_mutex_t lock; /* for the rest */
    AllowList allowed[DOOR_COUNT];
    bool asks_for_key[DOOR_COUNT];
    Warnings warnings;
    uint64_t refusal_count;
};

void gate_allow(Gate *gate, const NodeFile *file)
{
    AllowList neighbours = {memory_new(file->neighbour_count, sizeof(Key)), file->neighbour_count};
    for (size_t i = 0; i < neighbours.count; i++) {
        neighbours.keys[i] = file->neighbours[i].key;
    }
    AllowList clients = {memory_new(file->control_key_count + 1, sizeof(Key)), 0};
    clients.keys[clients.count++] = gate->public_key; /* whoever holds it is the node's owner */
    for (size_t i = 0; i < file->control_key_count; i++) {
        clients.keys[clients.count++] = file->control_keys[i];
    }
    pthread_mutex_lock(&gate->lock);
    free(gate->allowed[DOOR_LISTEN].keys);
    free(gate->allowed[DOOR_CONTROL].keys);
    gate->allowed[DOOR_LISTEN] = neighbours;
    gate->allowed[DOOR_CONTROL] = clients;
    pthread_mutex_unlock(&gate->lock);
}

bool gate_admits(Gate *gate, Door door, const Key *key)
{
    pthread_mutex_lock(&gate->lock);
    bool is_allowed = !gate->asks_for_key[door];
    for (size_t i = 0; !is_allowed && i < gate->allowed[door].count; i++) {
        is_allowed = key_equal(key, &gate->allowed[door].keys[i]);
    }
    pthread_mutex_unlock(&gate->lock);
    return is_allowed;
}

const char *gate_sender_text(const zmq_msg_t *message)
{
    const char *user = zmq_msg_gets(message, "User-Id");
    return user != NULL ? user : "";
}

Key gate_sender(const zmq_msg_t *message)
{
    Key key = {0};
    Error unused;
    key_parse(gate_sender_text(message), KEY_PUBLIC, &key, &unused);
    return key;
}

void gate_warn(Gate *gate, const Error *message)
{
    pthread_mutex_lock(&gate->lock);
    bool is_news = warnings_note(&gate->warnings, message, clock_now());
    pthread_mutex_unlock(&gate->lock);
    if (is_news) {
        log_line(gate->log, NOTICE_WARNING, gate->name, "%s", message->text);
    }
}

void gate_write_warnings(Gate *gate, Writer *list, double now)
{
    pthread_mutex_lock(&gate->lock);
    warnings_write(&gate->warnings, list, now);
    pthread_mutex_unlock(&gate->lock);
}

uint64_t gate_refusal_count(Gate *gate)
{
    pthread_mutex_lock(&gate->lock);
    uint64_t count = gate->refusal_count;
    pthread_mutex_unlock(&gate->lock);
    return count;
}

static void note_refusal(Gate *gate, Door door, Error *cause)
{
    pthread_mutex_lock(&gate->lock);
    gate->refusal_count++;
    pthread_mutex_unlock(&gate->lock);
    error_wrap(cause, "refused a connection to `%s`", DOOR_NAMES[door]);
    gate_warn(gate, cause);
}

/* Returns how many frames the request had. */
static size_t read_request(void *socket, ZapFrame frames[ZAP_FRAMES])
{
    size_t count = 0;
    zmq_msg_t part;
    zmq_msg_init(&part);
    for (bool more = true; more && zmq_msg_recv(&part, socket, ZMQ_DONTWAIT) >= 0; count++) {
        if (count < ZAP_FRAMES && zmq_msg_size(&part) <= ZAP_FRAME_LIMIT) {
            frames[count].size = zmq_msg_size(&part);
            memcpy(frames[count].text, zmq_msg_data(&part), frames[count].size);
        }
        more = zmq_msg_more(&part);
    }
    zmq_msg_close(&part);
    return count;
}

/* `user` is NULL to refuse. */
static void send_verdict(void *socket, const ZapFrame *id, const char *user)
{
    zmq_send(socket, "1.0", 3, ZMQ_SNDMORE);
    zmq_send(socket, id->text, id->size, ZMQ_SNDMORE);
    zmq_send(socket, user != NULL ? "200" : "400", 3, ZMQ_SNDMORE);
    zmq_send(socket, "", 0, ZMQ_SNDMORE);
    zmq_send(socket, user, user != NULL ? strlen(user) : 0, ZMQ_SNDMORE);
    zmq_send(socket, "", 0, 0);
}

static void answer_request(Gate *gate)
{
    ZapFrame frames[ZAP_FRAMES] = {0};
    size_t count = read_request(gate->requests, frames);
    if (count == 0) {
        return;
    }
    bool is_control = strcmp(frames[ZAP_DOMAIN].text, DOOR_NAMES[DOOR_CONTROL]) == 0;
    Door door = is_control ? DOOR_CONTROL : DOOR_LISTEN;
    Key key = {.is_set = count == ZAP_FRAMES && frames[ZAP_KEY].size == KEY_SIZE};
    memcpy(key.bytes, frames[ZAP_KEY].text, KEY_SIZE);
    KeyText user = key_text(&key, KEY_PUBLIC);
    bool is_allowed = gate_admits(gate, door, &key);
    if (!is_allowed) {
        Error cause;
        error_set(&cause,
                  "%s has the key %s, which is not under `%s`; if you trust it, put it there",
                  frames[ZAP_ADDRESS].size > 0 ? frames[ZAP_ADDRESS].text : "the caller", user.text,
                  is_control ? "control_keys" : "neighbours");
        note_refusal(gate, door, &cause);
    }
    send_verdict(gate->requests, &frames[ZAP_ID], is_allowed ? user.text : NULL);
}

/* These handshakes fail before ZAP is asked. */
static void explain_event(Gate *gate, Door door)
{
    SocketEvent event = socket_next_event(gate->monitors[door]);
    Error cause;
    if (event == EVENT_NONE) {
        return;
    }
    if (event == EVENT_WRONG_SERVER_KEY) {
        error_set(&cause, "the caller has a wrong public key for this node; give it %s",
                  key_text(&gate->public_key, KEY_PUBLIC).text);
    } else if (event != EVENT_ONE_SIDE_HAS_KEYS) {
        error_set(&cause, "the caller does not speak this socket's protocol; check its endpoint");
    } else if (gate_admits(gate, door, &(Key){0})) {
        error_set(&cause, "the caller uses keys and this socket has none; use keys on both sides");
    } else {
        error_set(&cause, "the caller has no key; give it one, and list its public key here");
    }
    note_refusal(gate, door, &cause);
}

static void *keep_watch(void *argument)
{
    enum { ITEM_REQUESTS = DOOR_COUNT, ITEM_STOP, ITEM_COUNT };
    Gate *gate = argument;
    zmq_pollitem_t items[ITEM_COUNT] = {
        [DOOR_LISTEN] = {.socket = gate->monitors[DOOR_LISTEN], .events = ZMQ_POLLIN},
        [DOOR_CONTROL] = {.socket = gate->monitors[DOOR_CONTROL], .events = ZMQ_POLLIN},
        [ITEM_REQUESTS] = {.socket = gate->requests, .events = ZMQ_POLLIN},
        [ITEM_STOP] = {.fd = gate->stop_descriptor, .events = ZMQ_POLLIN},
    };
    while ((zmq_poll(items, ITEM_COUNT, -1) >= 0 || errno == EINTR) &&
           items[ITEM_STOP].revents == 0) {
        answer_request(gate);
        explain_event(gate, DOOR_LISTEN);
        explain_event(gate, DOOR_CONTROL);
    }
    return NULL;
}

static bool open_sockets(Gate *gate, void *context, Error *error)
{
    for (size_t door = 0; door < DOOR_COUNT; door++) {
        gate->monitors[door] = socket_monitor_new(context, MONITOR_ENDPOINTS[door], error);
        if (gate->monitors[door] == NULL) {
            return false;
        }
    }
    gate->requests = socket_new(context, ZMQ_REP, ZAP_ENDPOINT, error);
    return gate->requests != NULL &&
           (zmq_bind(gate->requests, ZAP_ENDPOINT) == 0 ||
            error_set(error, "cannot check keys: %s", zmq_strerror(errno)));
}

static bool start_thread(Gate *gate, Error *error)
{
    gate->stop_descriptor = eventfd(0, EFD_CLOEXEC);
    int failure =
        gate->stop_descriptor < 0 ? errno : pthread_create(&gate->thread, NULL, keep_watch, gate);
    gate->has_thread = failure == 0;
    return gate->has_thread || error_set(error, "cannot start a thread: %s", strerror(failure));
}

Gate *gate_open(void *context, const NodeFile *file, const Log *log, Error *error)
{
    Gate *gate = memory_new(1, sizeof *gate);
    gate->log = log;
    gate->name = text_clone(file->name);
    gate->public_key = file->keys.public_key;
    gate->stop_descriptor = -1;
    pthread_mutex_init(&gate->lock, NULL);
    gate_allow(gate, file);
    if (!open_sockets(gate, context, error) || !start_thread(gate, error)) {
        gate_close(gate);
        return NULL;
    }
    return gate;
}

void gate_close(Gate *gate)
{
    if (gate == NULL) {
        return;
    }
    if (gate->has_thread) {
        eventfd_write(gate->stop_descriptor, 1);
        pthread_join(gate->thread, NULL);
    }
    if (gate->stop_descriptor >= 0) {
        close(gate->stop_descriptor);
    }
    socket_close(gate->requests);
    for (size_t door = 0; door < DOOR_COUNT; door++) {
        socket_close(gate->monitors[door]);
        free(gate->allowed[door].keys);
    }
    pthread_mutex_destroy(&gate->lock);
    free(gate->name);
    free(gate);
}

bool gate_guard(Gate *gate, Door door, void *socket, const Key *secret_key, Error *error)
{
    pthread_mutex_lock(&gate->lock);
    gate->asks_for_key[door] = secret_key->is_set;
    pthread_mutex_unlock(&gate->lock);
    socket_set(socket, ZMQ_HANDSHAKE_IVL, HANDSHAKE_LIMIT_MS);
    return socket_watch(socket, MONITOR_ENDPOINTS[door], ZMQ_EVENT_HANDSHAKE_FAILED_PROTOCOL,
                        error) &&
           (!secret_key->is_set ||
            socket_secure_server(socket, secret_key, DOOR_NAMES[door], error));
}
