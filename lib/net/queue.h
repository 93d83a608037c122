/* Byte strings, first in, first out, in one block of memory: small ones cost no allocation, and
 * reuse the same few cache lines. A zeroed Queue is empty. */
#ifndef ASYMM_NET_QUEUE_H
#define ASYMM_NET_QUEUE_H

#include "base/buffer.h"

#include <stdbool.h>

typedef struct {
    size_t count;
    size_t first; /* where the oldest entry begins in `bytes` */
    size_t last;
    Buffer bytes;
} Queue;

/* Its bytes last until the queue changes. */
typedef struct {
    const char *bytes;
    size_t size;
    bool continues;
} QueueEntry;

/* An entry must stay below 2 GiB. */
void queue_push(Queue *queue, QueueEntry entry);
/* Appends to the newest entry, and replaces its flag. */
void queue_extend(Queue *queue, QueueEntry more);
void queue_pop(Queue *queue);
void queue_free(Queue *queue);

/* Walks from the oldest entry, so keep `index` small. */
QueueEntry queue_at(const Queue *queue, size_t index);
QueueEntry queue_newest(const Queue *queue);

/* The bytes in use, with a few for each entry. */
static inline size_t queue_size(const Queue *queue)
{
    return queue->bytes.size - queue->first;
}

#endif
