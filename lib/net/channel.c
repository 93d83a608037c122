#include "net/channel.h"

#include "base/memory.h"
#include "base/vector.h"

#include <math.h>
#include <stdlib.h>

/* An answer usually carries the acknowledgement, so one of its own can wait. */
static const double REPORT_DELAY = 0.05;
/* Above a round trip between continents; the longest stays below SILENCE_SECONDS. */
static const double FIRST_RESEND_TIMEOUT = 0.25;
static const double LONGEST_RESEND_TIMEOUT = 2;

enum {
    REPORT_AFTER = CHANNEL_WINDOW / 4,
    /* A slow neighbour must not get the same large pieces again and again. */
    RESEND_BYTES = 64 * 1024,
    INBOX_MESSAGE_LIMIT = 8192,
};

void channel_free(Channel *channel)
{
    queue_free(&channel->outbox);
    queue_free(&channel->inbox);
    for (size_t i = 0; channel->early != NULL && i < CHANNEL_WINDOW; i++) {
        buffer_free(&channel->early[i].bytes);
    }
    free(channel->early);
    *channel = (Channel){0};
}

/* Sending */

void channel_send(Channel *channel, const Buffer *message)
{
    for (size_t done = 0; done < message->size; done += PIECE_SIZE_LIMIT) {
        bool continues = message->size - done > PIECE_SIZE_LIMIT;
        size_t size = continues ? PIECE_SIZE_LIMIT : message->size - done;
        queue_push(&channel->outbox, (QueueEntry){&message->data[done], size, continues});
    }
}

bool channel_has_room(const Channel *channel)
{
    return channel->outbox.count < CHANNEL_WINDOW / 2;
}

static Piece piece_at(const Channel *channel, uint64_t sequence)
{
    QueueEntry entry = queue_at(&channel->outbox, (size_t)(sequence - channel->acknowledged - 1));
    return (Piece){sequence, entry.continues, entry.bytes, entry.size};
}

static size_t in_flight(const Channel *channel)
{
    return (size_t)(channel->transmitted - channel->acknowledged);
}

static bool has_new_piece(const Channel *channel)
{
    return in_flight(channel) < channel->outbox.count && in_flight(channel) < CHANNEL_WINDOW;
}

void channel_resend_all(Channel *channel)
{
    channel->resend_next = channel->acknowledged;
    channel->resend_last = channel->transmitted;
}

static void resend_oldest(Channel *channel, double now)
{
    channel->resend_next = channel->acknowledged;
    channel->resend_last = channel->acknowledged;
    for (size_t bytes = 0; bytes < RESEND_BYTES && channel->resend_last < channel->transmitted;) {
        bytes += piece_at(channel, ++channel->resend_last).size;
    }
    channel->resend_timeout = lesser(2 * channel->resend_timeout, LONGEST_RESEND_TIMEOUT);
    channel->resend_at = now + channel->resend_timeout;
}

static void restart_timer(Channel *channel, double now)
{
    channel->resend_timeout = FIRST_RESEND_TIMEOUT;
    channel->resend_at = now + FIRST_RESEND_TIMEOUT;
}

Piece channel_next_piece(Channel *channel, bool may_resend, double now, bool *is_resend)
{
    if (may_resend && in_flight(channel) > 0 && now >= channel->resend_at) {
        resend_oldest(channel, now);
    }
    *is_resend = channel->resend_next < channel->resend_last;
    if (*is_resend) {
        return piece_at(channel, ++channel->resend_next);
    }
    if (!has_new_piece(channel)) {
        return (Piece){0};
    }
    if (in_flight(channel) == 0) {
        restart_timer(channel, now);
    }
    return piece_at(channel, ++channel->transmitted);
}

bool channel_acknowledge(Channel *channel, uint64_t sequence, double now)
{
    if (sequence > channel->transmitted) {
        return false;
    }
    for (; channel->acknowledged < sequence; channel->acknowledged++) {
        queue_pop(&channel->outbox);
        restart_timer(channel, now);
    }
    if (channel->resend_next < channel->acknowledged) {
        channel->resend_next = channel->acknowledged;
    }
    return true;
}

/* Receiving */

static bool deliver(Channel *channel, const void *bytes, size_t size, bool continues)
{
    Queue *inbox = &channel->inbox;
    if (inbox->count == 0 || !queue_newest(inbox).continues) {
        queue_push(inbox, (QueueEntry){bytes, size, continues});
    } else if (queue_newest(inbox).size + size <= MESSAGE_SIZE_LIMIT) {
        queue_extend(inbox, (QueueEntry){bytes, size, continues});
    } else {
        return false;
    }
    channel->received++;
    return true;
}

static bool deliver_early(Channel *channel)
{
    while (channel->early != NULL) {
        EarlyPiece *slot = &channel->early[(channel->received + 1) % CHANNEL_WINDOW];
        if (slot->bytes.size == 0) {
            break;
        }
        bool fits = deliver(channel, slot->bytes.data, slot->bytes.size, slot->continues);
        buffer_free(&slot->bytes);
        if (--channel->early_count == 0) {
            free(channel->early);
            channel->early = NULL;
        }
        if (!fits) {
            return false;
        }
    }
    return true;
}

static Arrival keep_early(Channel *channel, Piece piece)
{
    if (channel->early == NULL) {
        channel->early = memory_new(CHANNEL_WINDOW, sizeof *channel->early);
    }
    EarlyPiece *slot = &channel->early[piece.sequence % CHANNEL_WINDOW];
    if (slot->bytes.size > 0) {
        return ARRIVAL_REPEAT;
    }
    buffer_append(&slot->bytes, piece.bytes, piece.size);
    slot->continues = piece.continues;
    channel->early_count++;
    return ARRIVAL_NEW;
}

Arrival channel_accept(Channel *channel, Piece piece, double now)
{
    if (piece.size == 0 || piece.size > PIECE_SIZE_LIMIT ||
        piece.sequence > channel->received + CHANNEL_WINDOW) {
        return ARRIVAL_INVALID;
    }
    if (channel->unreported++ == 0) {
        channel->report_at = now + REPORT_DELAY;
    }
    if (piece.sequence <= channel->received) {
        return ARRIVAL_REPEAT;
    }
    /* Unacknowledged, it will come again once the node has read on. */
    if (channel->inbox.count >= INBOX_MESSAGE_LIMIT ||
        (channel->inbox.count > 1 && queue_size(&channel->inbox) > MESSAGE_SIZE_LIMIT)) {
        return ARRIVAL_NO_ROOM;
    }
    if (piece.sequence > channel->received + 1) {
        return keep_early(channel, piece);
    }
    bool fits =
        deliver(channel, piece.bytes, piece.size, piece.continues) && deliver_early(channel);
    return fits ? ARRIVAL_NEW : ARRIVAL_INVALID;
}

bool channel_owes_report(const Channel *channel, double now)
{
    return channel->unreported >= REPORT_AFTER ||
           (channel->unreported > 0 && now >= channel->report_at);
}

void channel_reported(Channel *channel)
{
    channel->unreported = 0;
}

bool channel_peek(const Channel *channel, Reader *message)
{
    if (channel->inbox.count == 0) {
        return false;
    }
    QueueEntry oldest = queue_at(&channel->inbox, 0);
    *message = wire_reader(oldest.bytes, oldest.size);
    return !oldest.continues;
}

void channel_pop(Channel *channel)
{
    queue_pop(&channel->inbox);
}

double channel_deadline(const Channel *channel, bool may_resend)
{
    if (has_new_piece(channel) || channel->resend_next < channel->resend_last ||
        channel->unreported >= REPORT_AFTER) {
        return -INFINITY;
    }
    return lesser(channel->unreported > 0 ? channel->report_at : INFINITY,
                  may_resend && in_flight(channel) > 0 ? channel->resend_at : INFINITY);
}
