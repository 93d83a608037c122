/* Answers control requests, as docs/control.md specifies. It knows nothing of sockets. */
#ifndef ASYMM_SERVER_REQUESTS_H
#define ASYMM_SERVER_REQUESTS_H

#include "common/writer.h"
#include "server/checkpoints.h"
#include "server/links.h"
#include "server/portrait.h"

enum { ABORT_REASON_CAPACITY = 256 };

/* What requests have in place of a node that is busy with a step. */
typedef struct {
    Portrait portrait; /* from before the step */
    double since;
    char abort_reason[ABORT_REASON_CAPACITY]; /* not empty: abort the node after the step */
} BusyNode;

/* What requests look at and act on. */
typedef struct {
    Node *node;                     /* NULL during a long step */
    BusyNode *busy;                 /* NULL otherwise */
    const Links *links;             /* may be NULL */
    const Checkpoints *checkpoints; /* may be NULL */
    uint64_t stray_count;
    double now;
} RequestContext;

/* Writes one whole reply, whatever the bytes are. */
void request_answer(const RequestContext *context, const void *bytes, size_t size, Writer *reply);

/* Writes the reply to a message that cannot be a request. */
void request_refuse_malformed(const char *message, Writer *reply);

#endif
