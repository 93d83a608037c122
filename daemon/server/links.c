#include "server/links.h"

#include "base/memory.h"
#include "common/clock.h"
#include "config/endpoint.h"
#include "config/text.h"
#include "server/listener.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    FRAMES_PER_PASS = 256, /* so that a flood cannot starve the solve or the control socket */
    LONGEST_PAUSE_MS = 1000,
    LINGER_MS = 500,
    HANDSHAKE_FRAME_LIMIT = 4096, /* an XPUB receives nothing else but subscriptions */
    RESOLVER_THREAD_LIMIT = 16,
};

/* After a refused handshake ZeroMQ never tries again, so a link that is down is dialled afresh. */
static const double REDIAL_SECONDS = 10;
/* A neighbour that is heard is up, and ZeroMQ's pause need not be sat out. This much is left for a
 * handshake that may be under way. */
static const double HURRIED_REDIAL_SECONDS = 0.005;
/* Sending can swallow the edge that tells of a subscription. Looking costs two system calls. */
static const double SUBSCRIPTION_CHECK_SECONDS = 0.1;
static const double STRAY_WARNING_SECONDS = 10;

typedef struct {
    const Neighbour *neighbour;
    void *socket; /* NULL if dialling failed */
    int descriptor;
    uint64_t threads; /* a mask for ZMQ_AFFINITY */
    bool is_subscribed;
    bool was_hurried;
    double redial_at; /* INFINITY while it is subscribed */
    double check_at;  /* when to look for subscriptions without an edge; mostly INFINITY */
    double checked_at;
} Link;

struct Links {
    void *context;
    const NodeFile *file;
    const Log *log;
    Listener inbox;
    int inbox_descriptor;
    bool has_backlog;
    Link *items;
    size_t count;
    uint64_t stray_count;
    double next_stray_warning;
};

static bool needs_resolver(const char *endpoint)
{
    static const char TCP[] = "tcp://";
    Address address;
    Error unused;
    return text_starts_with(endpoint, TCP) &&
           address_parse(endpoint + strlen(TCP), &address, &unused) && address.kind == HOST_NAME;
}

/* Looking up a name blocks its I/O thread. So links to names get threads of their own, and the
 * first thread serves everything else. */
size_t links_thread_count(const NodeFile *file)
{
    size_t named = 0;
    for (size_t i = 0; i < file->neighbour_count; i++) {
        named += needs_resolver(file->neighbours[i].endpoint);
    }
    return 1 + (named < RESOLVER_THREAD_LIMIT ? named : RESOLVER_THREAD_LIMIT);
}

static void set_subscribed(Link *link, bool is_subscribed, double now)
{
    link->is_subscribed = is_subscribed;
    link->redial_at = is_subscribed ? INFINITY : now + REDIAL_SECONDS;
}

static bool dial(const Links *links, Link *link, double now, Error *error)
{
    const char *endpoint = link->neighbour->endpoint;
    if (link->socket != NULL) {
        zmq_close(link->socket);
    }
    set_subscribed(link, false, now);
    link->descriptor = -1;
    link->check_at = INFINITY;
    link->socket = socket_new(links->context, ZMQ_XPUB, endpoint, error);
    if (link->socket == NULL) {
        return false;
    }
    link->descriptor = socket_descriptor(link->socket);
    link->check_at = -INFINITY;
    socket_set(link->socket, ZMQ_XPUB_VERBOSE,
               1);                              /* or a restarted peer's subscription is hidden */
    socket_set(link->socket, ZMQ_IMMEDIATE, 1); /* or stale frames queue for a dead peer */
    socket_limit_frames(link->socket, HANDSHAKE_FRAME_LIMIT);
    zmq_setsockopt(link->socket, ZMQ_AFFINITY, &link->threads, sizeof link->threads);
    return socket_connect(link->socket, endpoint, LONGEST_PAUSE_MS, error);
}

static bool open_inbox(Links *links, Error *error)
{
    void *socket = socket_new(links->context, ZMQ_SUB, links->file->listen, error);
    if (socket == NULL) {
        return false;
    }
    links->inbox.socket = socket;
    links->inbox_descriptor = socket_descriptor(socket);
    links->has_backlog = true;
    socket_limit_frames(socket, FRAME_SIZE_LIMIT);
    zmq_setsockopt(socket, ZMQ_SUBSCRIBE, "", 0);
    return listener_bind(&links->inbox, links->file->listen, error);
}

Links *links_open(void *context, const NodeFile *file, Gate *gate, const Log *log, Error *error)
{
    (void)gate;
    Links *links = memory_new(1, sizeof *links);
    *links = (Links){.context = context, .file = file, .log = log, .count = file->neighbour_count};
    links->items = memory_new(links->count, sizeof *links->items);
    bool is_open = open_inbox(links, error);
    size_t named = 0;
    for (size_t i = 0; is_open && i < links->count; i++) {
        Link *link = &links->items[i];
        link->neighbour = &file->neighbours[i];
        link->threads = 1;
        if (needs_resolver(link->neighbour->endpoint)) {
            link->threads <<= 1 + named++ % RESOLVER_THREAD_LIMIT;
        }
        is_open = dial(links, link, clock_now(), error);
    }
    if (!is_open) {
        links_close(links);
        return NULL;
    }
    return links;
}

void links_close(Links *links)
{
    if (links == NULL) {
        return;
    }
    for (size_t i = 0; i < links->count; i++) {
        Link *link = &links->items[i];
        if (link->socket != NULL) {
            socket_set(link->socket, ZMQ_LINGER, link->is_subscribed ? LINGER_MS : 0);
            zmq_close(link->socket);
        }
    }
    listener_close(&links->inbox);
    free(links->items);
    free(links);
}

double links_prepare(const Links *links, struct pollfd *descriptors)
{
    double due = links->has_backlog ? -INFINITY : INFINITY;
    for (size_t i = 0; i < links->count; i++) {
        const Link *link = &links->items[i];
        descriptors[i] = (struct pollfd){.fd = link->descriptor, .events = POLLIN};
        due = lesser(due, lesser(link->redial_at, link->check_at));
    }
    descriptors[links->count] = (struct pollfd){.fd = links->inbox_descriptor, .events = POLLIN};
    return due;
}

/* Returns true if the neighbour has subscribed anew. What was sent before that is lost. */
static bool read_subscriptions(Link *link, zmq_msg_t *message, double now)
{
    bool is_new = false;
    size_t taken = 0;
    for (; taken < FRAMES_PER_PASS && socket_receive(link->socket, message) > 0; taken++) {
        const uint8_t *bytes = zmq_msg_data(message);
        is_new = zmq_msg_size(message) > 0 && bytes[0] == 1;
        set_subscribed(link, is_new, now);
        link->was_hurried = false;
    }
    link->check_at = taken == FRAMES_PER_PASS ? -INFINITY : INFINITY;
    link->checked_at = now;
    return is_new;
}

/* `sender` is NULL if the message names none. */
static void count_stray(Links *links, const char *sender, double now)
{
    links->stray_count++;
    if (now < links->next_stray_warning) {
        return;
    }
    links->next_stray_warning = now + STRAY_WARNING_SECONDS;
    if (sender != NULL) {
        log_line(links->log, NOTICE_WARNING, links->file->name,
                 "ignoring `%s`, which is not among this node's `neighbours`; add it there, or "
                 "correct its file",
                 sender);
    } else {
        log_line(links->log, NOTICE_WARNING, links->file->name,
                 "ignoring messages on %s that are not in this version's format (%" PRIu64
                 " so far)",
                 links->file->listen, links->stray_count);
    }
}

static void deliver(Links *links, zmq_msg_t *message, Node *node, double now)
{
    const void *frame = zmq_msg_data(message);
    size_t size = zmq_msg_size(message);
    char sender[NODE_NAME_LIMIT + 1];
    if (!node_frame_sender(frame, size, sender)) {
        count_stray(links, NULL, now);
        return;
    }
    for (size_t i = 0; i < links->count; i++) {
        Link *link = &links->items[i];
        if (strcmp(link->neighbour->name, sender) != 0) {
            continue;
        }
        if (!link->is_subscribed && !link->was_hurried) {
            link->was_hurried = true;
            link->redial_at = now + HURRIED_REDIAL_SECONDS;
        }
        node_receive(node, i, frame, size, now);
        return;
    }
    count_stray(links, sender, now);
}

static void read_inbox(Links *links, zmq_msg_t *message, Node *node, double now)
{
    links->has_backlog = true;
    for (size_t i = 0; links->has_backlog && i < FRAMES_PER_PASS; i++) {
        size_t frames = socket_receive(links->inbox.socket, message);
        if (frames == 0) {
            links->has_backlog = false;
        } else if (frames == 1) {
            deliver(links, message, node, now);
        } else {
            count_stray(links, NULL, now);
        }
    }
}

void links_receive(Links *links, const struct pollfd *descriptors, Node *node, double now)
{
    zmq_msg_t message;
    zmq_msg_init(&message);
    for (size_t i = 0; i < links->count; i++) {
        Link *link = &links->items[i];
        bool has_news = descriptors[i].revents != 0 || now >= link->check_at;
        if (has_news && read_subscriptions(link, &message, now)) {
            node_link_connected(node, i, now);
        }
        Error error;
        if (now >= link->redial_at && !dial(links, link, now, &error)) {
            log_line(links->log, NOTICE_WARNING, links->file->name, "%s", error.text);
        }
    }
    if (descriptors[links->count].revents != 0 || links->has_backlog) {
        read_inbox(links, &message, node, now);
    }
    zmq_msg_close(&message);
}

void links_send_frame(Links *links, size_t link, const Buffer *frame)
{
    Link *self = &links->items[link];
    if (self->is_subscribed) { /* otherwise it is sent again when the neighbour subscribes */
        zmq_send(self->socket, frame->data, frame->size, ZMQ_DONTWAIT);
        self->check_at = lesser(self->check_at, self->checked_at + SUBSCRIPTION_CHECK_SECONDS);
    }
}

void links_write_warnings(const Links *links, Writer *reply, double now)
{
    (void)links;
    (void)now;
    writer_open_list(reply, "warnings");
    writer_close(reply);
}

void links_send(Links *links, Node *node, double now)
{
    size_t index = 0;
    const Buffer *frame = NULL;
    while ((frame = node_next_frame(node, &index, now)) != NULL) {
        links_send_frame(links, index, frame);
    }
}

uint64_t links_stray_count(const Links *links)
{
    return links->stray_count;
}
