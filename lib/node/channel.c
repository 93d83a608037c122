#include "node/channel.h"

#include "base/memory.h"
#include "base/vector.h"

#include <math.h>
#include <stdlib.h>

/* An answer usually carries the acknowledgement, so one of its own can wait. */
static const double REPORT_DELAY = 0.05;
static const double FIRST_PATIENCE = 0.25;
static const double LONGEST_PATIENCE = 2;

enum {
    REPORT_AFTER = CHANNEL_WINDOW / 4,
    /* A slow neighbour must not get the same large pieces again and again. */
    RESEND_BYTES = 64 * 1024,
    KEPT_SLOT_BYTES = 256 * 1024,
    KEPT_SLOTS = 4,
    SMALL_SLOT_BYTES = 4096,
    INBOX_MESSAGE_LIMIT = 8192,
};

static Slot *ring_at(const Ring *ring, size_t index)
{
    return &ring->slots[(ring->first + index) % ring->capacity];
}

static Slot *ring_push(Ring *ring)
{
    if (ring->count == ring->capacity) {
        size_t capacity = ring->capacity > 0 ? 2 * ring->capacity : 2;
        Slot *slots = memory_new(capacity, sizeof *slots);
        for (size_t i = 0; i < ring->count; i++) {
            slots[i] = *ring_at(ring, i);
        }
        free(ring->slots);
        *ring = (Ring){slots, capacity, 0, ring->count};
    }
    return ring_at(ring, ring->count++);
}

static void ring_pop(Ring *ring)
{
    Buffer *bytes = &ring_at(ring, 0)->bytes;
    bytes->size = 0; /* buffer_clear would fetch the bytes into the cache, to end a text */
    if (bytes->capacity > (ring->first < KEPT_SLOTS ? KEPT_SLOT_BYTES : SMALL_SLOT_BYTES)) {
        buffer_free(bytes);
    }
    ring->count--;
    ring->first = ring->count > 0 ? (ring->first + 1) % ring->capacity : 0;
}

static void free_slots(Slot *slots, size_t count)
{
    for (size_t i = 0; slots != NULL && i < count; i++) {
        buffer_free(&slots[i].bytes);
    }
    free(slots);
}

void channel_free(Channel *channel)
{
    free_slots(channel->outbox.slots, channel->outbox.capacity);
    free_slots(channel->inbox.slots, channel->inbox.capacity);
    free_slots(channel->early, CHANNEL_WINDOW);
    *channel = (Channel){0};
}

/* Sending */

void channel_send(Channel *channel, const Buffer *message)
{
    for (size_t done = 0; done < message->size;) {
        size_t left = message->size - done;
        Slot *slot = ring_push(&channel->outbox);
        slot->continues = left > PIECE_SIZE_LIMIT;
        buffer_append(&slot->bytes, &message->data[done],
                      slot->continues ? PIECE_SIZE_LIMIT : left);
        done += slot->bytes.size;
    }
}

bool channel_has_room(const Channel *channel)
{
    return channel->outbox.count < CHANNEL_WINDOW / 2;
}

static Piece piece_at(const Channel *channel, uint64_t sequence)
{
    const Slot *slot = ring_at(&channel->outbox, (size_t)(sequence - channel->acknowledged - 1));
    return (Piece){sequence, slot->continues, slot->bytes.data, slot->bytes.size};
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
    channel->patience = lesser(2 * channel->patience, LONGEST_PATIENCE);
    channel->resend_at = now + channel->patience;
}

static void restart_timer(Channel *channel, double now)
{
    channel->patience = FIRST_PATIENCE;
    channel->resend_at = now + FIRST_PATIENCE;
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
        ring_pop(&channel->outbox);
        restart_timer(channel, now);
    }
    if (channel->resend_next < channel->acknowledged) {
        channel->resend_next = channel->acknowledged;
    }
    return true;
}

/* Receiving */

static Slot *open_message(const Channel *channel)
{
    const Ring *inbox = &channel->inbox;
    Slot *last = inbox->count > 0 ? ring_at(inbox, inbox->count - 1) : NULL;
    return last != NULL && last->continues ? last : NULL;
}

static bool deliver(Channel *channel, const void *bytes, size_t size, bool continues)
{
    Slot *message = open_message(channel);
    if (message != NULL && message->bytes.size + size > MESSAGE_SIZE_LIMIT) {
        return false;
    }
    message = message != NULL ? message : ring_push(&channel->inbox);
    buffer_append(&message->bytes, bytes, size);
    message->continues = continues;
    channel->inbox_bytes += size;
    channel->received++;
    return true;
}

static bool deliver_early(Channel *channel)
{
    while (channel->early != NULL) {
        Slot *slot = &channel->early[(channel->received + 1) % CHANNEL_WINDOW];
        if (!slot->is_filled) {
            break;
        }
        bool fits = deliver(channel, slot->bytes.data, slot->bytes.size, slot->continues);
        buffer_free(&slot->bytes);
        slot->is_filled = false;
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
    Slot *slot = &channel->early[piece.sequence % CHANNEL_WINDOW];
    if (slot->is_filled) {
        return ARRIVAL_REPEAT;
    }
    buffer_append(&slot->bytes, piece.bytes, piece.size);
    slot->continues = piece.continues;
    slot->is_filled = true;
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
    if (channel->inbox_bytes > MESSAGE_SIZE_LIMIT || channel->inbox.count >= INBOX_MESSAGE_LIMIT) {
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
    if (channel->inbox.count == 0 || ring_at(&channel->inbox, 0)->continues) {
        return false;
    }
    const Buffer *bytes = &ring_at(&channel->inbox, 0)->bytes;
    *message = wire_reader(bytes->data, bytes->size);
    return true;
}

void channel_pop(Channel *channel)
{
    channel->inbox_bytes -= ring_at(&channel->inbox, 0)->bytes.size;
    ring_pop(&channel->inbox);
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
