/* What travels between two nodes: the sender's state, and at most one piece of a message.
 * docs/protocol.md has the format. */
#ifndef ASYMM_NODE_FRAME_H
#define ASYMM_NODE_FRAME_H

#include "node/channel.h"
#include "node/verdict.h"

enum { PROTOCOL_VERSION = 2 };

/* So that an epoch can always be raised, and stays exact in JSON. */
static const uint64_t EPOCH_LIMIT = UINT64_C(1) << 52U;

/* A finished node repeats this in every frame, so that it outlives the channel. */
typedef struct {
    Verdict verdict;
    bool is_forced; /* its neighbours will not learn the verdict from messages */
    size_t level;   /* in the logic-AND of "my result is stored" */
} Ending;

typedef struct {
    uint64_t version;
    char sender[NODE_NAME_LIMIT + 1];
    char receiver[NODE_NAME_LIMIT + 1];
    uint64_t epoch;
    uint64_t sender_incarnation;
    uint64_t receiver_incarnation; /* 0 until the sender has heard it in this epoch */
    uint64_t acknowledged;
    bool is_misnamed; /* the receiver's frames call the sender by another name */
    bool has_ended;
    Ending ending;
    Piece piece;
} Frame;

void frame_put(Buffer *out, const Frame *frame);

/* Of a frame of another version, reads only the version and the sender. */
bool frame_get(const void *bytes, size_t size, Frame *frame);

#endif
