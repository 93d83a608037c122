#include "server/auth.h"

#include "base/memory.h"
#include "common/clock.h"
#include "common/socket.h"
#include "common/text.h"
#include "server/warnings.h"

#include <errno.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <unistd.h>

static const char ZAP_ENDPOINT[] = "inproc://zeromq.zap.01";
/* The ZAP domains, named as their sockets are in the node file. */
static const char *const DOMAIN_NAMES[] = {"listen", "control"};
static const char *const MONITOR_ENDPOINTS[] = {"inproc://auth.listen", "inproc://auth.control"};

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
enum {
    ZAP_FRAME_LIMIT = 255, /* bytes */
    /* ample for a slow link, yet a mute stranger soon loses its place */
    HANDSHAKE_LIMIT_MS = 10000,
};

typedef struct {
    char text[ZAP_FRAME_LIMIT + 1];
    size_t size;
} ZapFrame;

typedef struct {
    Key *keys;
    size_t count;
} AllowList;

struct Auth {
    const Log *log;
    char *name;
    Key public_key;
    void *requests; /* this and the monitors are the thread's while it runs */
    void *monitors[DOMAIN_COUNT];
    int stop_descriptor;
    pthread_t thread;
    bool has_thread;

    pthread_mutex_t lock; /* for the rest */
    AllowList allowed[DOMAIN_COUNT];
    bool asks_for_key[DOMAIN_COUNT];
    Warnings warnings;
    uint64_t refusal_count;
};

void auth_allow(Auth *auth, const NodeFile *file)
{
    AllowList neighbours = {memory_new(file->neighbour_count, sizeof(Key)), file->neighbour_count};
    for (size_t i = 0; i < neighbours.count; i++) {
        neighbours.keys[i] = file->neighbours[i].key;
    }
    AllowList clients = {memory_new(file->control_key_count + 1, sizeof(Key)), 0};
    clients.keys[clients.count++] = auth->public_key; /* whoever holds it is the node's owner */
    for (size_t i = 0; i < file->control_key_count; i++) {
        clients.keys[clients.count++] = file->control_keys[i];
    }
    pthread_mutex_lock(&auth->lock);
    free(auth->allowed[DOMAIN_LISTEN].keys);
    free(auth->allowed[DOMAIN_CONTROL].keys);
    auth->allowed[DOMAIN_LISTEN] = neighbours;
    auth->allowed[DOMAIN_CONTROL] = clients;
    pthread_mutex_unlock(&auth->lock);
}

bool auth_admits(Auth *auth, AuthDomain domain, const Key *key)
{
    pthread_mutex_lock(&auth->lock);
    bool is_allowed = !auth->asks_for_key[domain];
    for (size_t i = 0; !is_allowed && i < auth->allowed[domain].count; i++) {
        is_allowed = key_equal(key, &auth->allowed[domain].keys[i]);
    }
    pthread_mutex_unlock(&auth->lock);
    return is_allowed;
}

const char *auth_sender_text(const zmq_msg_t *message)
{
    const char *user = zmq_msg_gets(message, "User-Id");
    return user != NULL ? user : "";
}

Key auth_sender(const zmq_msg_t *message)
{
    Key key = {0};
    Error unused;
    key_parse(auth_sender_text(message), KEY_PUBLIC, &key, &unused);
    return key;
}

void auth_warn(Auth *auth, const Error *message)
{
    pthread_mutex_lock(&auth->lock);
    bool is_news = warnings_note(&auth->warnings, message, clock_now());
    pthread_mutex_unlock(&auth->lock);
    if (is_news) {
        log_line(auth->log, NOTICE_WARNING, auth->name, "%s", message->text);
    }
}

void auth_write_warnings(Auth *auth, Writer *list, double now)
{
    pthread_mutex_lock(&auth->lock);
    warnings_write(&auth->warnings, list, now);
    pthread_mutex_unlock(&auth->lock);
}

uint64_t auth_refusal_count(Auth *auth)
{
    pthread_mutex_lock(&auth->lock);
    uint64_t count = auth->refusal_count;
    pthread_mutex_unlock(&auth->lock);
    return count;
}

static void note_refusal(Auth *auth, AuthDomain domain, Error *cause)
{
    pthread_mutex_lock(&auth->lock);
    auth->refusal_count++;
    pthread_mutex_unlock(&auth->lock);
    error_wrap(cause, "refused a connection to `%s`", DOMAIN_NAMES[domain]);
    auth_warn(auth, cause);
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

static const char *describe_caller(const char *address)
{
    static const char MAPPED[] = "::ffff:"; /* how IPv4 shows on a socket for both families */
    if (text_starts_with(address, MAPPED)) {
        return address + strlen(MAPPED);
    }
    return address[0] != '\0' ? address : "the caller";
}

static void answer_request(Auth *auth)
{
    ZapFrame frames[ZAP_FRAMES] = {0};
    size_t count = read_request(auth->requests, frames);
    if (count == 0) {
        return;
    }
    bool is_control = strcmp(frames[ZAP_DOMAIN].text, DOMAIN_NAMES[DOMAIN_CONTROL]) == 0;
    AuthDomain domain = is_control ? DOMAIN_CONTROL : DOMAIN_LISTEN;
    Key key = {.is_set = count == ZAP_FRAMES && frames[ZAP_KEY].size == KEY_SIZE};
    memcpy(key.bytes, frames[ZAP_KEY].text, KEY_SIZE);
    KeyText user = key_text(&key, KEY_PUBLIC);
    /* The domain of a socket for one neighbour is that neighbour's key. */
    bool is_reserved = !is_control && strcmp(frames[ZAP_DOMAIN].text, DOMAIN_NAMES[domain]) != 0;
    bool is_allowed = auth_admits(auth, domain, &key);
    const char *caller = describe_caller(frames[ZAP_ADDRESS].text);
    Error cause;
    if (!is_allowed) {
        error_set(&cause,
                  "%s has the key %s, which is not under `%s`; if you trust it, put it there",
                  caller, user.text, is_control ? "control_keys" : "neighbours");
        note_refusal(auth, domain, &cause);
    } else if (is_reserved && strcmp(frames[ZAP_DOMAIN].text, user.text) != 0) {
        is_allowed = false;
        error_set(&cause,
                  "%s has the key %s, and dials the `listen` of another neighbour; correct the "
                  "`endpoint` in its file",
                  caller, user.text);
        note_refusal(auth, domain, &cause);
    }
    send_verdict(auth->requests, &frames[ZAP_ID], is_allowed ? user.text : NULL);
}

/* These handshakes fail before ZAP is asked. */
static void explain_event(Auth *auth, AuthDomain domain)
{
    SocketEvent event = socket_next_event(auth->monitors[domain]);
    Error cause;
    if (event == EVENT_NONE) {
        return;
    }
    if (event == EVENT_WRONG_SERVER_KEY) {
        error_set(&cause, "the caller has a wrong public key for this node; give it %s",
                  key_text(&auth->public_key, KEY_PUBLIC).text);
    } else if (event != EVENT_ONE_SIDE_HAS_KEYS) {
        error_set(&cause, "the caller does not speak this socket's protocol; check its endpoint");
    } else if (auth_admits(auth, domain, &(Key){0})) {
        error_set(&cause, "the caller uses keys and this socket has none; use keys on both sides");
    } else {
        error_set(&cause, "the caller has no key; give it one, and list its public key here");
    }
    note_refusal(auth, domain, &cause);
}

static void *keep_watch(void *argument)
{
    enum { ITEM_REQUESTS = DOMAIN_COUNT, ITEM_STOP, ITEM_COUNT };
    Auth *auth = argument;
    zmq_pollitem_t items[ITEM_COUNT] = {
        [DOMAIN_LISTEN] = {.socket = auth->monitors[DOMAIN_LISTEN], .events = ZMQ_POLLIN},
        [DOMAIN_CONTROL] = {.socket = auth->monitors[DOMAIN_CONTROL], .events = ZMQ_POLLIN},
        [ITEM_REQUESTS] = {.socket = auth->requests, .events = ZMQ_POLLIN},
        [ITEM_STOP] = {.fd = auth->stop_descriptor, .events = ZMQ_POLLIN},
    };
    while ((zmq_poll(items, ITEM_COUNT, -1) >= 0 || errno == EINTR) &&
           items[ITEM_STOP].revents == 0) {
        answer_request(auth);
        explain_event(auth, DOMAIN_LISTEN);
        explain_event(auth, DOMAIN_CONTROL);
    }
    return NULL;
}

static bool open_sockets(Auth *auth, void *context, Error *error)
{
    for (size_t domain = 0; domain < DOMAIN_COUNT; domain++) {
        auth->monitors[domain] = socket_monitor_new(context, MONITOR_ENDPOINTS[domain], error);
        if (auth->monitors[domain] == NULL) {
            return false;
        }
    }
    auth->requests = socket_new(context, ZMQ_REP, ZAP_ENDPOINT, error);
    return auth->requests != NULL &&
           (zmq_bind(auth->requests, ZAP_ENDPOINT) == 0 ||
            error_set(error, "cannot check keys: %s", zmq_strerror(errno)));
}

static bool start_thread(Auth *auth, Error *error)
{
    auth->stop_descriptor = eventfd(0, EFD_CLOEXEC);
    int failure =
        auth->stop_descriptor < 0 ? errno : pthread_create(&auth->thread, NULL, keep_watch, auth);
    auth->has_thread = failure == 0;
    return auth->has_thread || error_set(error, "cannot start a thread: %s", strerror(failure));
}

Auth *auth_open(void *context, const NodeFile *file, const Log *log, Error *error)
{
    Auth *auth = memory_new(1, sizeof *auth);
    auth->log = log;
    auth->name = text_clone(file->name);
    auth->public_key = file->keys.public_key;
    auth->stop_descriptor = -1;
    pthread_mutex_init(&auth->lock, NULL);
    auth_allow(auth, file);
    if (!open_sockets(auth, context, error) || !start_thread(auth, error)) {
        auth_close(auth);
        return NULL;
    }
    return auth;
}

void auth_close(Auth *auth)
{
    if (auth == NULL) {
        return;
    }
    if (auth->has_thread) {
        eventfd_write(auth->stop_descriptor, 1);
        pthread_join(auth->thread, NULL);
    }
    if (auth->stop_descriptor >= 0) {
        close(auth->stop_descriptor);
    }
    socket_close(auth->requests);
    for (size_t domain = 0; domain < DOMAIN_COUNT; domain++) {
        socket_close(auth->monitors[domain]);
        free(auth->allowed[domain].keys);
    }
    pthread_mutex_destroy(&auth->lock);
    free(auth->name);
    free(auth);
}

bool auth_reserve(void *socket, const KeyPair *own, const Key *neighbour, Error *error)
{
    socket_set(socket, ZMQ_HANDSHAKE_IVL, HANDSHAKE_LIMIT_MS);
    return !own->secret_key.is_set ||
           socket_secure_server(socket, &own->secret_key, key_text(neighbour, KEY_PUBLIC).text,
                                error);
}

bool auth_guard(Auth *auth, AuthDomain domain, void *socket, const Key *secret_key, Error *error)
{
    pthread_mutex_lock(&auth->lock);
    auth->asks_for_key[domain] = secret_key->is_set;
    pthread_mutex_unlock(&auth->lock);
    socket_set(socket, ZMQ_HANDSHAKE_IVL, HANDSHAKE_LIMIT_MS);
    return socket_watch(socket, MONITOR_ENDPOINTS[domain], ZMQ_EVENT_HANDSHAKE_FAILED_PROTOCOL,
                        error) &&
           (!secret_key->is_set ||
            socket_secure_server(socket, secret_key, DOMAIN_NAMES[domain], error));
}
