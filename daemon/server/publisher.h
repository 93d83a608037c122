/* The socket that sends to one neighbour, and what it can tell of that neighbour's mistakes.
 *
 * Between two nodes that listen, it is an XPUB connected to the neighbour's inbox. For a neighbour
 * that only dials out, it is an XPUB bound for that one alone. The neighbour connects an XSUB, and
 * frames go both ways on that connection. */
#ifndef ASYMM_SERVER_PUBLISHER_H
#define ASYMM_SERVER_PUBLISHER_H

#include "common/log.h"
#include "common/socket.h"
#include "load/config.h"
#include "server/listener.h"
#include "server/resolver.h"

/* Set the first four fields, zero the rest, and call publisher_open. */
typedef struct {
    void *context;
    const NodeFile *file;
    const Neighbour *neighbour;
    const Log *log;

    Resolver *resolver; /* NULL unless it dials a host name */
    Listener listener;  /* owns `socket` if that is bound */
    void *socket;       /* NULL between two attempts */
    void *monitor;
    int descriptor;
    bool is_connected; /* as of the last look at the monitor */
    bool is_subscribed;
    bool was_hurried;
    bool is_name_unknown; /* and that is the `problem` */
    size_t broken_handshakes;
    double redial_at; /* INFINITY while it is subscribed */
    double check_at;  /* when to look for news without an edge; mostly INFINITY */
    double checked_at;
    double monitor_at; /* when a two-way link next reads its monitor, though subscribed */
    double answer_due; /* when a neighbour that has subscribed should have been heard */
    bool was_heard;    /* since it was last unsubscribed */
    char *problem;     /* NULL if none is known */
    double logged_at;
} Publisher;

/* Takes the messages that come on a two-way link. */
typedef struct {
    void (*take)(void *context, zmq_msg_t *message, size_t parts);
    void *context;
} Receiver;

/* After a failure, publisher_serve tries again. */
bool publisher_open(Publisher *publisher, double now, Error *error);
/* Frames that were sent still get a moment to leave. */
void publisher_close(Publisher *publisher);

/* When publisher_serve is due even if `descriptor` does not become ready. */
double publisher_deadline(const Publisher *publisher);
/* Returns true if the neighbour has subscribed anew. What was sent before that is lost. */
bool publisher_serve(Publisher *publisher, bool is_ready, Receiver receiver, double now);

/* A frame has come from the neighbour. */
void publisher_note_heard(Publisher *publisher, double now);
/* Drops the frame if the neighbour is not subscribed. */
void publisher_send(Publisher *publisher, const Buffer *frame);

#endif
