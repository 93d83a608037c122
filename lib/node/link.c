/* Frames to and from one neighbour: who is there, in which epoch, and whether it is alive. */
#include "node/internal.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static const double WARNING_SECONDS = 30;

bool link_is_silent(const Link *link, double now)
{
    return now - link->heard_at > SILENCE_SECONDS;
}

LinkState link_state(const Node *node, const Link *link, double now)
{
    if (link->problem[0] != '\0') {
        return LINK_MISMATCH;
    }
    if (!link->was_heard) {
        return LINK_UNSEEN;
    }
    if (link_is_silent(link, now)) {
        return LINK_SILENT;
    }
    return link->peer.has_ended && node->phase == PHASE_DONE ? LINK_DONE : LINK_UP;
}

static void drop(Node *node, Link *link, const char *what)
{
    link->dropped++;
    if (node->now >= link->warned_at + WARNING_SECONDS) {
        link->warned_at = node->now;
        node_notice(node, NOTICE_WARNING, "%s %s (%" PRIu64 " dropped so far)", link->name, what,
                    link->dropped);
    }
}

void link_set_problem(Node *node, size_t link, const char *format, ...)
{
    Link *self = &node->links[link];
    bool is_first = self->problem[0] == '\0';
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(self->problem, sizeof self->problem, format, arguments);
    va_end(arguments);
    self->problem_is_in_frames = false;
    if (is_first) {
        node_notice(node, NOTICE_WARNING, "%s", self->problem);
    }
}

/* Messages */

Buffer *message_begin(Node *node, MessageKind kind)
{
    buffer_clear(&node->message);
    wire_put_uint(&node->message, kind);
    return &node->message;
}

void link_send(Node *node, size_t link)
{
    channel_send(&node->links[link].channel, &node->message);
}

bool link_read(Node *node, size_t link, Reader *message, MessageKind *kind)
{
    if (!channel_peek(&node->links[link].channel, message)) {
        return false;
    }
    *kind = (MessageKind)wire_get_uint(message, MESSAGE_KINDS - 1);
    return true;
}

bool link_consume(Node *node, size_t link, Reader *message)
{
    if (wire_finish(message)) {
        channel_pop(&node->links[link].channel);
        return true;
    }
    /* It was acknowledged and will not come again, so the exchange cannot go on without it. */
    drop(node, &node->links[link], "sent a malformed message; starting a new epoch");
    node_begin_epoch(node, node->epoch + 1);
    return false;
}

/* Receiving */

/* Checks what the two node files must agree on before anything else can be believed. */
static bool is_addressed_well(Node *node, size_t index, const Frame *frame)
{
    Link *link = &node->links[index];
    if (frame->version != PROTOCOL_VERSION) {
        link_set_problem(node, index,
                         "%s speaks protocol version %" PRIu64 " and this node version %d; "
                         "upgrade the older one",
                         link->name, frame->version, PROTOCOL_VERSION);
    } else if (strcmp(frame->receiver, node->name) != 0) {
        link->calls_us_wrong = true;
        link_set_problem(node, index,
                         "%s calls this node %s, not %s; correct its `neighbours` or this `node`",
                         link->name, frame->receiver, node->name);
    } else if (frame->is_misnamed) {
        link->calls_us_wrong = false;
        link_set_problem(node, index,
                         "%s says that this node's frames for another neighbour reach it; check "
                         "the endpoints under `neighbours`",
                         link->name);
    } else {
        link->calls_us_wrong = false;
        if (link->problem_is_in_frames) {
            link->problem[0] = '\0';
        }
        return true;
    }
    link->problem_is_in_frames = true;
    link->dropped++;
    return false;
}

static void note_alive(Node *node, Link *link)
{
    if (link->was_reported_silent) {
        node_notice(node, NOTICE_INFO, "%s is back after %.0f s", link->name,
                    node->now - link->heard_at);
    }
    node->has_work = node->has_work || link_is_silent(link, node->now);
    link->was_reported_silent = false;
    link->was_heard = true;
    link->heard_at = node->now;
}

static void note_stale_frame(Node *node, Link *link, const Frame *frame)
{
    if (frame->epoch < node->epoch && frame->sender_incarnation == link->last_incarnation &&
        frame->piece.sequence == 0) {
        note_alive(node, link); /* it may be in a long step, and not have read of the new epoch */
        return;
    }
    link->dropped++;
    if (link->peer.incarnation == 0 || frame->sender_incarnation == link->peer.incarnation) {
        return;
    }
    /* A restarted neighbour learns the epoch without delay; one that cannot hear gets no flood. */
    link->owes_frame = link->owes_frame || node->now - link->stranger_at > SILENCE_SECONDS;
    link->stranger_at = node->now;
}

static void accept_piece(Node *node, Link *link, const Frame *frame)
{
    node->has_work = node->has_work || !channel_has_room(&link->channel); /* it may get some */
    if (!channel_acknowledge(&link->channel, frame->acknowledged, node->now)) {
        drop(node, link, "acknowledged what was never sent");
        return;
    }
    if (frame->piece.sequence == 0) {
        return;
    }
    Arrival arrival = channel_accept(&link->channel, frame->piece, node->now);
    if (arrival == ARRIVAL_INVALID) {
        drop(node, link, "sent a frame that is out of range");
    }
    link->dropped += arrival == ARRIVAL_REPEAT;
    node->has_work = node->has_work || arrival == ARRIVAL_NEW;
}

static void restart_for(Node *node, const Link *link)
{
    if (!ending_is_leaving(node)) {
        node_notice(node, NOTICE_INFO, "%s or this node has restarted; starting epoch %" PRIu64,
                    link->name, node->epoch + 1);
        node_begin_epoch(node, node->epoch + 1);
    }
}

/* For a frame of the present epoch. */
static void accept_frame(Node *node, size_t index, const Frame *frame)
{
    Link *link = &node->links[index];
    bool we_restarted =
        frame->receiver_incarnation != 0 && frame->receiver_incarnation != node->incarnation;
    bool they_restarted =
        link->peer.incarnation != 0 && link->peer.incarnation != frame->sender_incarnation;
    /* Whoever restarts with the result in hand has lost nothing that anyone needs. */
    bool is_harmless = frame->has_ended || (node->result_is_restored && !they_restarted);
    if (we_restarted && !node->result_is_restored) {
        is_harmless = node->phase == PHASE_DONE && frame->has_ended;
    }
    if (((we_restarted || they_restarted) && !is_harmless) ||
        (frame->has_ended && !ending_hear(node, index, &frame->ending))) {
        restart_for(node, link);
        return;
    }
    note_alive(node, link);
    if (link->peer.incarnation != frame->sender_incarnation) {
        link->peer.incarnation = frame->sender_incarnation;
        link->last_incarnation = frame->sender_incarnation;
        link->owes_frame = link->owes_frame || node->phase == PHASE_DONE;
    }
    if (!we_restarted && !they_restarted && !node->result_is_restored) {
        accept_piece(node, link, frame);
    }
}

void node_receive(Node *node, size_t link, const void *frame, size_t size, double now)
{
    Link *self = &node->links[link];
    node->now = now;
    self->received++;
    Frame read;
    if (!frame_get(frame, size, &read)) {
        drop(node, self, "sent a malformed frame");
        return;
    }
    if (strcmp(read.sender, self->name) != 0) {
        drop(node, self, "sent a frame in another node's name; check its `node` and its key");
        return;
    }
    if (!is_addressed_well(node, link, &read)) {
        return;
    }
    if (read.epoch > node->epoch && !ending_is_leaving(node)) {
        node_notice(node, NOTICE_INFO, "joining epoch %" PRIu64 " with %s", read.epoch, self->name);
        node_begin_epoch(node, read.epoch);
    }
    if (read.epoch == node->epoch) {
        accept_frame(node, link, &read);
    } else {
        note_stale_frame(node, self, &read);
    }
}

void link_watch(Node *node, size_t link)
{
    Link *self = &node->links[link];
    if (self->was_heard && !self->was_reported_silent && !self->peer.has_ended &&
        link_is_silent(self, node->now)) {
        self->was_reported_silent = true;
        node_notice(node, NOTICE_WARNING, "%s has been silent for %.0f s", self->name,
                    node->now - self->heard_at);
    }
}

/* Sending */

static void write_frame(const Node *node, const Link *link, Piece piece, Buffer *out)
{
    Frame frame = {.version = PROTOCOL_VERSION,
                   .epoch = node->epoch,
                   .sender_incarnation = node->incarnation,
                   .receiver_incarnation = link->peer.incarnation,
                   .acknowledged = link->channel.received,
                   .is_misnamed = link->calls_us_wrong,
                   .has_ended = node->phase == PHASE_DONE,
                   .ending = node->ending,
                   .piece = piece};
    memcpy(frame.sender, node->name, sizeof frame.sender);
    memcpy(frame.receiver, link->name, sizeof frame.receiver);
    buffer_clear(out);
    frame_put(out, &frame);
}

void node_write_heartbeat(const Node *node, size_t link, Buffer *frame)
{
    write_frame(node, &node->links[link], (Piece){0}, frame);
}

void node_link_connected(Node *node, size_t link, double now)
{
    node->now = now;
    channel_resend_all(&node->links[link].channel);
    node->links[link].owes_frame = true;
}

static bool may_resend(const Link *link, double now)
{
    return !link_is_silent(link, now) && !link->peer.has_ended;
}

double link_deadline(const Link *link, double now)
{
    if (link->owes_frame) {
        return -INFINITY;
    }
    return lesser(link->sent_at + HEARTBEAT_SECONDS,
                  channel_deadline(&link->channel, may_resend(link, now)));
}

static bool write_due_frame(Node *node, Link *link, Buffer *frame, double now)
{
    bool is_resend = false;
    Piece piece = channel_next_piece(&link->channel, may_resend(link, now), now, &is_resend);
    if (piece.sequence == 0 && !link->owes_frame && now < link->sent_at + HEARTBEAT_SECONDS &&
        !channel_owes_report(&link->channel, now)) {
        return false;
    }
    write_frame(node, link, piece, frame);
    channel_reported(&link->channel);
    link->owes_frame = false;
    link->sent_at = now;
    link->sent++;
    link->resent += is_resend;
    if (node->phase != PHASE_DONE) {
        node->counters.messages++;
        node->counters.bytes += frame->size;
    }
    return true;
}

bool node_next_frame(Node *node, Buffer *frame, size_t *link, double now)
{
    node->now = now;
    for (; node->next_sender < node->link_count; node->next_sender++) {
        if (write_due_frame(node, &node->links[node->next_sender], frame, now)) {
            *link = node->next_sender;
            return true;
        }
    }
    node->next_sender = 0;
    return false;
}
