/* What travels between two nodes: the sender's state, and at most one piece of a message.
 * docs/protocol.md has the format. */
#ifndef ASYMM_NET_FRAME_H
#define ASYMM_NET_FRAME_H

#include "net/channel.h"

enum {
    PROTOCOL_VERSION = 3,
    NODE_NAME_LIMIT = 64,       /* bytes */
    FRAME_SIZE_LIMIT = 1 << 18, /* bytes; no frame is larger, and larger ones are dropped */
    NETWORK_SIZE_LIMIT = 1000 * 1000,
};

/* Epochs stay exact in JSON. They go from 1 to this and round again, and compare as serial numbers:
 * so whatever epoch a neighbour names, there is a newer one. */
static const uint64_t EPOCH_LIMIT = UINT64_C(1) << 52U;

uint64_t epoch_after(uint64_t epoch);
bool epoch_is_newer(uint64_t epoch, uint64_t other);

/* Values that a node repeats in every frame, so that they outlive the channel. */
typedef struct {
    size_t count; /* 0 for none */
    Reader values;
} Banner;

enum {
    ABSENCE_DEAF = 1,     /* the sender does not hear the receiver */
    ABSENCE_LEFT_OUT = 2, /* it solves without this link */
};

typedef struct {
    uint64_t version;
    char sender[NODE_NAME_LIMIT + 1];
    char receiver[NODE_NAME_LIMIT + 1];
    uint64_t epoch;
    uint64_t sender_incarnation;
    uint64_t receiver_incarnation; /* 0 until the sender has heard it in this epoch */
    uint64_t acknowledged;
    bool is_misnamed; /* the receiver's frames call the sender by another name */
    unsigned absence; /* ABSENCE_ bits */
    Banner banner;
    Piece piece;
} Frame;

void frame_put(Buffer *out, const Frame *frame);

/* Of a frame of another version, reads only the version and the sender. */
bool frame_get(const void *bytes, size_t size, Frame *frame);

/* Reads the name that a frame claims for its sender, to find its link when no key tells. */
bool node_frame_sender(const void *frame, size_t size, char name[NODE_NAME_LIMIT + 1]);

#endif
