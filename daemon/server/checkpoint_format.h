/* The checkpoint file: a node's state between a header and a checksum. See docs/recovery.md. */
#ifndef ASYMM_SERVER_CHECKPOINT_FORMAT_H
#define ASYMM_SERVER_CHECKPOINT_FORMAT_H

#include "base/buffer.h"
#include "base/error.h"

enum { CHECKPOINT_SIZE_LIMIT = 2047 * 1024 * 1024 }; /* bytes */

/* It borrows its bytes. */
typedef struct {
    const void *state; /* from node_save */
    size_t state_size;
    const void *assigned; /* the values from `set` */
    size_t assigned_size; /* 0 if there are none */
} Checkpoint;

/* Fills two empty buffers with what the file has before and after the state, which may be too large
 * to copy. */
void checkpoint_wrap(const Checkpoint *checkpoint, Buffer *head, Buffer *tail);

/* Checks a file's bytes, whatever they are, and finds the parts in them. */
bool checkpoint_decode(const void *file, size_t size, Checkpoint *checkpoint, Error *error);

#endif
