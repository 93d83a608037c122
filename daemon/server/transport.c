#include "server/transport.h"

#include "base/memory.h"
#include "common/clock.h"
#include "server/listener.h"
#include "server/publisher.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    FRAMES_PER_PASS = 256, /* so that a flood cannot starve the solve or the control socket */
    /* A reconnection changes a neighbour's connection once. Two daemons of one name change it at
     * almost every heartbeat: so many times in a row, each within the pause of the last. */
    TWIN_CHANGES = 8,
    TWIN_PAUSE_SECONDS = 3,
};

/* How a neighbour's frames come. */
typedef struct {
    KeyText key;
    int connection; /* one daemon changes it rarely; two take turns */
    size_t changes; /* each soon after the last */
    double changed_at;
} Arrivals;

struct Transport {
    void *context;
    const NodeFile *file;
    const Log *log;
    Auth *auth;
    Listener inbox;
    int inbox_descriptor;
    bool has_backlog;
    Publisher *publishers; /* by neighbour */
    Arrivals *arrivals;    /* by neighbour */
    size_t count;
    Buffer frame; /* the one being sent */
    uint64_t stray_count;
    FrameTap tap; /* may be NULL */
    void *tap_context;
};

static bool open_inbox(Transport *transport, void *context, Error *error)
{
    const NodeFile *file = transport->file;
    if (file->listen == NULL) {
        return true;
    }
    void *socket = socket_new(context, ZMQ_SUB, file->listen, error);
    if (socket == NULL) {
        return false;
    }
    transport->inbox.socket = socket;
    transport->inbox_descriptor = socket_descriptor(socket);
    transport->has_backlog = true;
    socket_limit_frames(socket, FRAME_SIZE_LIMIT);
    zmq_setsockopt(socket, ZMQ_SUBSCRIBE, "", 0);
    return auth_guard(transport->auth, DOMAIN_LISTEN, socket, &file->keys.secret_key, error) &&
           listener_bind(&transport->inbox, file->listen, error);
}

static bool open_publisher(Transport *transport, size_t link, Error *error)
{
    Publisher *publisher = &transport->publishers[link];
    *publisher = (Publisher){.context = transport->context,
                             .file = transport->file,
                             .neighbour = &transport->file->neighbours[link],
                             .log = transport->log};
    return publisher_open(publisher, clock_now(), error);
}

static Arrivals *arrivals_new(const NodeFile *file)
{
    Arrivals *arrivals = memory_new(file->neighbour_count, sizeof *arrivals);
    for (size_t i = 0; i < file->neighbour_count; i++) {
        arrivals[i].key = key_text(&file->neighbours[i].key, KEY_PUBLIC);
    }
    return arrivals;
}

static void warn_if_insecure(const Transport *transport)
{
    const NodeFile *file = transport->file;
    if (file->is_insecure && !file->keys.secret_key.is_set) {
        log_line(transport->log, NOTICE_WARNING, file->name,
                 "`insecure: true`: anyone on the network can read and forge this node's messages");
    }
}

Transport *transport_open(void *context, const NodeFile *file, Auth *auth, const Log *log,
                          Error *error)
{
    Transport *transport = memory_new(1, sizeof *transport);
    *transport = (Transport){
        .context = context,
        .file = file,
        .log = log,
        .auth = auth,
        .inbox_descriptor = -1,
        .count = file->neighbour_count,
    };
    transport->publishers = memory_new(transport->count, sizeof *transport->publishers);
    transport->arrivals = arrivals_new(file);
    bool is_open = open_inbox(transport, context, error);
    for (size_t i = 0; is_open && i < transport->count; i++) {
        is_open = open_publisher(transport, i, error);
    }
    if (!is_open) {
        transport_close(transport);
        return NULL;
    }
    warn_if_insecure(transport);
    return transport;
}

static bool is_same_place(const char *a, const char *b)
{
    return a == NULL || b == NULL ? a == b : strcmp(a, b) == 0;
}

/* The link of the file to that very neighbour; the number of its links if there is none. */
static size_t find_link(const NodeFile *file, const Neighbour *wanted)
{
    for (size_t link = 0; link < file->neighbour_count; link++) {
        const Neighbour *neighbour = &file->neighbours[link];
        if (strcmp(neighbour->name, wanted->name) == 0 &&
            is_same_place(neighbour->endpoint, wanted->endpoint) &&
            is_same_place(neighbour->listen, wanted->listen) &&
            (!wanted->key.is_set || key_equal(&neighbour->key, &wanted->key))) {
            return link;
        }
    }
    return file->neighbour_count;
}

void transport_follow(Transport *transport, const NodeFile *file)
{
    size_t count = file->neighbour_count;
    Publisher *publishers = memory_new(count, sizeof *publishers);
    for (size_t i = 0; i < transport->count; i++) {
        size_t link = find_link(file, transport->publishers[i].neighbour);
        if (link < count) {
            publishers[link] = transport->publishers[i];
            publishers[link].file = file;
            publishers[link].neighbour = &file->neighbours[link];
        } else {
            publisher_close(&transport->publishers[i]);
        }
    }
    free(transport->publishers);
    free(transport->arrivals);
    transport->file = file;
    transport->count = count;
    transport->publishers = publishers;
    transport->arrivals = arrivals_new(file);
    for (size_t link = 0; link < count; link++) {
        Error error;
        /* A port may still be held by a socket that was just closed; a later try will tell. */
        if (publishers[link].neighbour == NULL && !open_publisher(transport, link, &error) &&
            file->neighbours[link].listen == NULL) {
            auth_warn(transport->auth, &error); /* it is dialled again in a while */
        }
    }
    warn_if_insecure(transport);
}

void transport_close(Transport *transport)
{
    if (transport == NULL) {
        return;
    }
    for (size_t i = 0; i < transport->count; i++) {
        publisher_close(&transport->publishers[i]);
    }
    listener_close(&transport->inbox);
    free(transport->publishers);
    free(transport->arrivals);
    buffer_free(&transport->frame);
    free(transport);
}

double transport_prepare(const Transport *transport, struct pollfd *descriptors)
{
    double due = transport->has_backlog ? -INFINITY : INFINITY;
    for (size_t i = 0; i < transport->count; i++) {
        descriptors[i] =
            (struct pollfd){.fd = transport->publishers[i].descriptor, .events = POLLIN};
        due = lesser(due, publisher_deadline(&transport->publishers[i]));
    }
    descriptors[transport->count] =
        (struct pollfd){.fd = transport->inbox_descriptor, .events = POLLIN};
    return due;
}

/* With keys, the key alone tells the sender, and a claim to be another is a mistake. */
static bool find_sender(const Transport *transport, zmq_msg_t *message, size_t *link,
                        Error *mistake)
{
    char claimed[NODE_NAME_LIMIT + 1];
    if (!node_frame_sender(zmq_msg_data(message), zmq_msg_size(message), claimed)) {
        return error_set(mistake, "ignoring messages on `listen` that are not asymm's frames");
    }
    bool has_keys = transport->file->keys.secret_key.is_set;
    const char *key = auth_sender_text(message);
    for (*link = 0; *link < transport->count; ++*link) {
        const Neighbour *neighbour = &transport->file->neighbours[*link];
        bool has_name = strcmp(neighbour->name, claimed) == 0;
        if (has_keys ? strcmp(transport->arrivals[*link].key.text, key) == 0 : has_name) {
            return has_name ||
                   error_set(mistake,
                             "ignoring `%s`, which has the key of `%s`; correct its `node`, or the "
                             "names and keys under this node's `neighbours`",
                             claimed, neighbour->name);
        }
    }
    return error_set(mistake,
                     "ignoring `%s`, which is not among this node's `neighbours`; add it there, or "
                     "correct its file",
                     claimed);
}

static void watch_for_twin(Transport *transport, size_t link, const zmq_msg_t *message, double now)
{
    Arrivals *arrivals = &transport->arrivals[link];
    int connection = zmq_msg_get(message, ZMQ_SRCFD);
    if (connection == arrivals->connection) {
        return;
    }
    bool is_soon = now < arrivals->changed_at + TWIN_PAUSE_SECONDS;
    *arrivals = (Arrivals){arrivals->key, connection, is_soon ? arrivals->changes + 1 : 0, now};
    if (arrivals->changes >= TWIN_CHANGES) {
        Error warning;
        error_set(&warning,
                  "frames of `%s` come by several connections; if two running daemons have that "
                  "name, stop one",
                  transport->file->neighbours[link].name);
        auth_warn(transport->auth, &warning);
    }
}

/* On a link's own connection, the handshake has told the sender. */
static bool check_sender(const Neighbour *neighbour, zmq_msg_t *message, Error *mistake)
{
    char claimed[NODE_NAME_LIMIT + 1];
    if (!node_frame_sender(zmq_msg_data(message), zmq_msg_size(message), claimed)) {
        return error_set(mistake, "ignoring messages on the link to `%s` that are not frames",
                         neighbour->name);
    }
    return strcmp(claimed, neighbour->name) == 0 ||
           error_set(mistake,
                     "ignoring `%s` on the link to `%s`; correct its `node`, or the names and "
                     "endpoints under `neighbours`",
                     claimed, neighbour->name);
}

/* `link` is the one whose own connection brought the message, or the count for the inbox. */
static void deliver(Transport *transport, size_t link, zmq_msg_t *message, size_t parts, Node *node,
                    double now)
{
    Error mistake;
    if (parts > 1) {
        error_set(&mistake, "ignoring messages on `listen` that have several parts");
    } else if (link < transport->count
                   ? check_sender(&transport->file->neighbours[link], message, &mistake)
                   : find_sender(transport, message, &link, &mistake)) {
        watch_for_twin(transport, link, message, now);
        publisher_note_heard(&transport->publishers[link], now);
        if (transport->tap != NULL) {
            transport->tap(transport->tap_context, zmq_msg_data(message), zmq_msg_size(message),
                           now);
        }
        node_receive(node, link, zmq_msg_data(message), zmq_msg_size(message), now);
        return;
    }
    transport->stray_count++;
    auth_warn(transport->auth, &mistake);
}

typedef struct {
    Transport *transport;
    size_t link;
    Node *node;
    double now;
} Delivery;

static void deliver_from_link(void *context, zmq_msg_t *message, size_t parts)
{
    const Delivery *to = context;
    deliver(to->transport, to->link, message, parts, to->node, to->now);
}

static void read_inbox(Transport *transport, Node *node, double now)
{
    zmq_msg_t message;
    zmq_msg_init(&message);
    transport->has_backlog = true;
    for (size_t i = 0; transport->has_backlog && i < FRAMES_PER_PASS; i++) {
        size_t parts = socket_receive(transport->inbox.socket, &message);
        transport->has_backlog = parts > 0;
        if (parts > 0) {
            deliver(transport, transport->count, &message, parts, node, now);
        }
    }
    zmq_msg_close(&message);
}

void transport_receive(Transport *transport, const struct pollfd *descriptors, Node *node,
                       double now)
{
    if (descriptors[transport->count].revents != 0 || transport->has_backlog) {
        read_inbox(transport, node, now);
    }
    for (size_t i = 0; i < transport->count; i++) {
        Receiver receiver = {deliver_from_link, &(Delivery){transport, i, node, now}};
        if (publisher_serve(&transport->publishers[i], descriptors[i].revents != 0, receiver,
                            now)) {
            node_link_connected(node, i, now);
        }
    }
}

void transport_tap(Transport *transport, FrameTap tap, void *context)
{
    transport->tap = tap;
    transport->tap_context = context;
}

void transport_send_frame(Transport *transport, size_t link, const Buffer *frame)
{
    publisher_send(&transport->publishers[link], frame);
}

void transport_send(Transport *transport, Node *node, double now)
{
    size_t link = 0;
    while (node_next_frame(node, &transport->frame, &link, now)) {
        transport_send_frame(transport, link, &transport->frame);
    }
}

void transport_write_warnings(const Transport *transport, Writer *list, double now)
{
    for (size_t i = 0; i < transport->count; i++) {
        if (transport->publishers[i].problem != NULL) {
            writer_text(list, NULL, transport->publishers[i].problem);
        }
    }
    auth_write_warnings(transport->auth, list, now);
}

uint64_t transport_stray_count(const Transport *transport)
{
    return transport->stray_count + auth_refusal_count(transport->auth);
}
