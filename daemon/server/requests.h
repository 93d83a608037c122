/* Answers control requests, as docs/control.md specifies. It never touches the node or a socket: it
 * queues what a request asks for, and replies from a snapshot. */
#ifndef ASYMM_SERVER_REQUESTS_H
#define ASYMM_SERVER_REQUESTS_H

#include "common/warning_list.h"
#include "common/writer.h"
#include "report/history.h"
#include "server/actions.h"
#include "server/checkpoints.h"
#include "server/last_result.h"
#include "server/status_snapshot.h"
#include "server/transaction.h"
#include "server/transport.h"

typedef struct RequestContext RequestContext;

struct RequestContext {
    ActionQueue *queue;
    StatusSnapshot *snapshot;
    /* Carries out the queue, and renews the snapshot, `file_warnings`, `values`, `queued_epoch`,
     * `is_paused`, `is_pacing` and `now`. It is NULL during a long step, when the queue has to
     * wait. */
    void (*run_queue)(RequestContext *context);
    void *owner;                /* for `run_queue` */
    double step_since;          /* of the long step */
    const Transport *transport; /* this and the next three may be NULL */
    const Checkpoints *checkpoints;
    History *history;
    const WarningList *file_warnings; /* may be NULL */
    const Object *values;             /* from `set` */
    uint64_t queued_epoch;            /* that will hold a queued `set`; 0 if there is none */
    const LastResult *last_result;    /* may be NULL */
    const Transaction *transaction;   /* may be NULL */
    bool is_paused;                   /* by its operator, whatever a transaction does */
    double drop_after;                /* the node's setting; 0 if it has none */
    bool is_pacing;                   /* a `set` would be queued */
    double now;

    ActionOutcome outcome; /* of the request at hand */
    bool must_stop;        /* a client has asked for that */
    bool has_told_busy;    /* a client is to try again after the step */
};

/* Writes one whole reply, whatever the bytes are. */
void request_answer(RequestContext *context, const void *bytes, size_t size, Writer *reply);

/* Writes the reply to a message that cannot be a request. */
void request_refuse_malformed(const char *message, Writer *reply);

#endif
