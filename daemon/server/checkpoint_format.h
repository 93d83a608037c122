/* The checkpoint file: a node's state between a header and a checksum. See docs/recovery.md. */
#ifndef ASYMM_SERVER_CHECKPOINT_FORMAT_H
#define ASYMM_SERVER_CHECKPOINT_FORMAT_H

#include "node/node.h"

enum {
    CHECKPOINT_VERSION = 1,
    CHECKPOINT_SIZE_LIMIT = 2047 * 1024 * 1024, /* bytes */
};

/* Appends the file that holds `state`, which node_save wrote. */
void checkpoint_encode(const void *state, size_t size, Buffer *file);

/* Checks a file's bytes, whatever they are, and gives their state to a new node. On failure the
 * node is as it was. */
bool checkpoint_restore(Node *node, const void *file, size_t size, Error *error);

#endif
