/* The XPUB that is connected to one neighbour, and what it can tell of that neighbour's mistakes.
 */
#ifndef ASYMM_SERVER_PUBLISHER_H
#define ASYMM_SERVER_PUBLISHER_H

#include "common/log.h"
#include "common/socket.h"
#include "load/config.h"

/* Set the first five fields, zero the rest, and call publisher_dial. */
typedef struct {
    void *context;
    const NodeFile *file;
    const Neighbour *neighbour;
    const Log *log;
    uint64_t threads; /* a mask for ZMQ_AFFINITY */

    void *socket; /* NULL between two attempts */
    void *monitor;
    int descriptor;
    bool is_connected; /* as of the last look at the monitor */
    bool is_subscribed;
    bool was_hurried;
    size_t broken_handshakes;
    double redial_at; /* INFINITY while it is subscribed */
    double check_at;  /* when to look for news without an edge; mostly INFINITY */
    double checked_at;
    double answer_due; /* when a neighbour that has subscribed should have been heard */
    bool was_heard;    /* since it was last unsubscribed */
    char *problem;     /* NULL if none is known */
    double logged_at;
} Publisher;

bool publisher_dial(Publisher *publisher, double now, Error *error);
/* Frames that were sent still get a moment to leave. */
void publisher_close(Publisher *publisher);

/* When publisher_serve is due even if `descriptor` does not become ready. */
double publisher_deadline(const Publisher *publisher);
/* Returns true if the neighbour has subscribed anew. What was sent before that is lost. */
bool publisher_serve(Publisher *publisher, bool is_ready, double now);

/* A frame has come from the neighbour. */
void publisher_note_heard(Publisher *publisher, double now);
/* Drops the frame if the neighbour is not subscribed. */
void publisher_send(Publisher *publisher, const Buffer *frame);

#endif
