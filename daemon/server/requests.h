/* Answers control requests, as docs/control.md specifies. It knows nothing of sockets. */
#ifndef ASYMM_SERVER_REQUESTS_H
#define ASYMM_SERVER_REQUESTS_H

#include "common/writer.h"
#include "node/node.h"

/* What requests look at and act on. */
typedef struct {
    Node *node;
    uint64_t stray_count;
    double now;
} RequestContext;

/* Writes one whole reply, whatever the bytes are. */
void request_answer(const RequestContext *context, const void *bytes, size_t size, Writer *reply);

/* Writes the reply to a message that cannot be a request. */
void request_refuse_malformed(const char *message, Writer *reply);

#endif
