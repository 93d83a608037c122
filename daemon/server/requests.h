/* Answers control requests, as docs/control.md specifies. It knows nothing of sockets. */
#ifndef ASYMM_SERVER_REQUESTS_H
#define ASYMM_SERVER_REQUESTS_H

#include "common/writer.h"
#include "report/history.h"
#include "server/checkpoints.h"
#include "server/links.h"
#include "server/status_snapshot.h"

enum { ABORT_REASON_CAPACITY = 256 };

/* What requests have in place of a node that is busy with a step. */
typedef struct {
    StatusSnapshot snapshot; /* from before the step */
    double since;
    char abort_reason[ABORT_REASON_CAPACITY]; /* not empty: abort the node after the step */
    bool has_pause_order; /* after the step, pause or resume it as the snapshot says */
    double wanted_at;     /* when a client was last told to try again after the step */
} BusyNode;

typedef struct {
    bool is_stored;   /* the new epoch is on disk */
    size_t discarded; /* values from `set` that a reload has dropped */
} Revised;

typedef struct RequestContext RequestContext;

/* What requests look at and act on. */
struct RequestContext {
    Node *node;         /* NULL during a long step */
    BusyNode *busy;     /* NULL otherwise */
    const Links *links; /* this and the next four may be NULL */
    const Checkpoints *checkpoints;
    History *history;
    const Object *values; /* from `set` */
    /* Sets the values or, if they are NULL, reloads. It brings the context up to date. */
    bool (*revise)(RequestContext *context, const Object *values, Error *error);
    void *owner; /* for `revise` */
    uint64_t stray_count;
    double now;

    Revised revised; /* by the last `revise` */
    bool must_stop;  /* a client has asked for that */
};

/* Writes one whole reply, whatever the bytes are. */
void request_answer(RequestContext *context, const void *bytes, size_t size, Writer *reply);

/* Writes the reply to a message that cannot be a request. */
void request_refuse_malformed(const char *message, Writer *reply);

#endif
