#include "net/queue.h"

#include <stdint.h>
#include <string.h>

/* Before each entry: twice its size, plus its flag. */
typedef uint32_t Header;

enum { KEPT_BYTES = 1 << 20 };

static Header header_of(size_t size, bool continues)
{
    return (Header)(2 * size + continues);
}

static QueueEntry entry_at(const Queue *queue, size_t offset)
{
    Header header = 0;
    memcpy(&header, &queue->bytes.data[offset], sizeof header);
    return (QueueEntry){&queue->bytes.data[offset + sizeof header], header / 2, header % 2 == 1};
}

void queue_push(Queue *queue, QueueEntry entry)
{
    Header header = header_of(entry.size, entry.continues);
    queue->count++;
    queue->last = queue->bytes.size;
    buffer_append(&queue->bytes, &header, sizeof header);
    buffer_append(&queue->bytes, entry.bytes, entry.size);
}

void queue_extend(Queue *queue, QueueEntry more)
{
    Header header = header_of(queue_newest(queue).size + more.size, more.continues);
    memcpy(&queue->bytes.data[queue->last], &header, sizeof header);
    buffer_append(&queue->bytes, more.bytes, more.size);
}

void queue_pop(Queue *queue)
{
    queue->count--;
    queue->first = queue->count > 0 ? queue->first + sizeof(Header) + queue_at(queue, 0).size
                                    : queue->bytes.size;
    size_t left = queue_size(queue);
    if (left == 0 && queue->bytes.capacity > KEPT_BYTES) {
        queue_free(queue);
    } else if (left <= queue->first / 2) { /* so that moving costs less than pushing did */
        memcpy(queue->bytes.data, &queue->bytes.data[queue->first], left);
        queue->last -= left > 0 ? queue->first : 0;
        queue->first = 0;
        queue->bytes.size = left;
    }
}

void queue_free(Queue *queue)
{
    buffer_free(&queue->bytes);
    *queue = (Queue){0};
}

QueueEntry queue_at(const Queue *queue, size_t index)
{
    size_t offset = queue->first;
    for (; index > 0; index--) {
        offset += sizeof(Header) + entry_at(queue, offset).size;
    }
    return entry_at(queue, offset);
}

QueueEntry queue_newest(const Queue *queue)
{
    return entry_at(queue, queue->last);
}
