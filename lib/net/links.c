#include "net/links.h"

#include "base/memory.h"

#include <assert.h>
#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Between two warnings about one neighbour, which could otherwise fill the log. */
static const double WARNING_SECONDS = 30;

enum { PROBLEM_CAPACITY = 400 };

Links links_new(const char *name, const char *const *neighbours, size_t count, double now)
{
    Links links = {.now = now,
                   .link = memory_new(count, sizeof(Link)),
                   .count = count,
                   .known = count,
                   .place = memory_new(count, sizeof(size_t)),
                   .watched_at = now};
    snprintf(links.name, sizeof links.name, "%s", name);
    for (size_t i = 0; i < count; i++) {
        Link *link = &links.link[i];
        links.place[i] = i;
        *link = (Link){.index = i,
                       .presence = {-INFINITY, now, INFINITY, -INFINITY, 0},
                       .heard_at = now,
                       .sent_at = now,
                       .warned_at = -INFINITY,
                       .stranger_at = -INFINITY};
        snprintf(link->name, sizeof link->name, "%s", neighbours[i]);
    }
    return links;
}

void links_reset(Links *links)
{
    for (size_t i = 0; i < links->known; i++) {
        channel_free(&links->link[i].channel);
        links->link[i].peer = (Peer){0};
    }
}

void links_free(Links *links)
{
    links_reset(links);
    for (size_t i = 0; i < links->known; i++) {
        free(links->link[i].problem);
        free(links->link[i].warning);
    }
    free(links->link);
    free(links->place);
    buffer_free(&links->message);
}

/* Health */

bool link_is_silent(const Link *link, double now)
{
    return now - link->heard_at > SILENCE_SECONDS;
}

LinkState link_state(const Link *link, double now)
{
    if (link->problem != NULL) {
        return LINK_MISMATCH;
    }
    if (!link->was_heard) {
        return LINK_UNSEEN;
    }
    return link_is_silent(link, now) ? LINK_SILENT : LINK_UP;
}

const char *link_state_name(LinkState state)
{
    static const char *const NAMES[] = {"unseen", "up", "silent", "mismatch", "done", "missing"};
    return NAMES[state];
}

void link_drop(Links *links, size_t link, const char *what)
{
    Link *self = &links->link[link];
    self->dropped++;
    if (links->now >= self->warned_at + WARNING_SECONDS) {
        self->warned_at = links->now;
        notice(&links->notices, NOTICE_WARNING, "%s %s (%" PRIu64 " dropped so far)", self->name,
               what, self->dropped);
    }
}

void link_set_problem(Links *links, size_t link, const char *format, ...)
{
    Link *self = &links->link[link];
    bool is_first = self->problem == NULL;
    if (is_first) {
        self->problem = memory_new(PROBLEM_CAPACITY, 1);
    }
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(self->problem, PROBLEM_CAPACITY, format, arguments);
    va_end(arguments);
    self->problem_is_in_frames = false;
    if (is_first) {
        notice(&links->notices, NOTICE_WARNING, "%s", self->problem);
    }
}

void link_clear_problem(Link *link)
{
    free(link->problem);
    link->problem = NULL;
}

void link_set_warning(Links *links, size_t link, const char *text)
{
    Link *self = &links->link[link];
    if (text[0] != '\0' && (self->warning == NULL || strcmp(text, self->warning) != 0)) {
        notice(&links->notices, NOTICE_WARNING, "%s", text);
    }
    free(self->warning);
    self->warning = text[0] != '\0' ? text_clone(text) : NULL;
}

void links_watch(Links *links)
{
    for (Link *link = links->link; link < links->link + links->count; link++) {
        if (link->was_heard && !link->was_reported_silent && link->farewell.incarnation == 0 &&
            link_is_silent(link, links->now)) {
            link->was_reported_silent = true;
            notice(&links->notices, NOTICE_WARNING, "%s has been silent for %.0f s", link->name,
                   links->now - link->heard_at);
        }
    }
}

/* Messages */

Buffer *message_begin(Links *links, unsigned kind)
{
    buffer_clear(&links->message);
    wire_put_uint(&links->message, kind);
    return &links->message;
}

void link_send(Links *links, size_t link)
{
    assert(link < links->count && links->message.size <= MESSAGE_SIZE_LIMIT);
    channel_send(&links->link[link].channel, &links->message);
}

bool link_read(const Links *links, size_t link, Reader *message, unsigned *kind)
{
    if (!channel_peek(&links->link[link].channel, message)) {
        return false;
    }
    *kind = (unsigned)wire_get_uint(message, UINT8_MAX);
    return true;
}

bool link_consume(Links *links, size_t link, Reader *message)
{
    if (!wire_finish(message)) {
        link_drop(links, link, "sent a malformed message");
        links->malformed_by = links->link[link].name;
        return false;
    }
    channel_pop(&links->link[link].channel);
    return true;
}

/* Frames in */

/* Checks what the two node files must agree on before anything else can be believed. */
static bool is_addressed_well(Links *links, size_t index, const Frame *frame)
{
    Link *link = &links->link[index];
    if (frame->version != PROTOCOL_VERSION) {
        link_set_problem(links, index,
                         "%s speaks protocol version %" PRIu64 " and this node version %d; "
                         "upgrade the older one",
                         link->name, frame->version, PROTOCOL_VERSION);
    } else if (strcmp(frame->receiver, links->name) != 0) {
        link->calls_us_wrong = true;
        link_set_problem(links, index,
                         "%s calls this node %s, not %s; correct its `neighbours` or this `node`",
                         link->name, frame->receiver, links->name);
    } else if (frame->is_misnamed) {
        link->calls_us_wrong = false;
        link_set_problem(links, index,
                         "%s says that this node's frames for another neighbour reach it; check "
                         "the endpoints under `neighbours`",
                         link->name);
    } else {
        link->calls_us_wrong = false;
        if (link->problem_is_in_frames) {
            link_clear_problem(link);
        }
        return true;
    }
    link->problem_is_in_frames = true;
    link->dropped++;
    return false;
}

bool link_admit(Links *links, size_t link, const void *bytes, size_t size, Frame *frame)
{
    links->link[link].received++;
    if (!frame_get(bytes, size, frame)) {
        link_drop(links, link, "sent a malformed frame");
        return false;
    }
    if (strcmp(frame->sender, links->link[link].name) != 0) {
        link_drop(links, link, "sent a frame in another node's name; check its `node` and its key");
        return false;
    }
    return is_addressed_well(links, link, frame);
}

static void note_alive(Links *links, Link *link)
{
    if (link->was_reported_silent) {
        notice(&links->notices, NOTICE_INFO, "%s is back after %.0f s", link->name,
               links->now - link->heard_at);
    }
    links->has_news = links->has_news || link_is_silent(link, links->now);
    link->was_reported_silent = false;
    link->was_heard = true;
    link->heard_at = links->now;
}

void link_note_farewell(Link *link, const Frame *frame, bool is_farewell)
{
    if (is_farewell) {
        link->farewell = (Farewell){frame->sender_incarnation, frame->epoch};
    } else if (frame->sender_incarnation != link->farewell.incarnation ||
               epoch_is_newer(frame->epoch, link->farewell.epoch)) { /* else it was overtaken */
        link->farewell = (Farewell){0};
    }
}

void link_note_stale(Links *links, size_t link, const Frame *frame, uint64_t epoch)
{
    Link *self = &links->link[link];
    if (epoch_is_newer(epoch, frame->epoch) &&
        frame->sender_incarnation == self->last_incarnation && frame->piece.sequence == 0) {
        note_alive(links, self); /* it may be in a long step, and not have read of the new epoch */
        return;
    }
    self->dropped++;
    if (self->peer.incarnation == 0 || frame->sender_incarnation == self->peer.incarnation) {
        return;
    }
    /* A restarted neighbour learns the epoch without delay; one that cannot hear gets no flood. */
    self->owes_frame = self->owes_frame || links->now - self->stranger_at > SILENCE_SECONDS;
    self->stranger_at = links->now;
}

void link_accept(Links *links, size_t link, const Frame *frame, bool is_channel_whole)
{
    Link *self = &links->link[link];
    note_alive(links, self);
    if (self->peer.incarnation != frame->sender_incarnation) {
        self->peer.replaced = self->peer.incarnation;
    }
    self->peer.incarnation = frame->sender_incarnation;
    self->last_incarnation = frame->sender_incarnation;
    if (!is_channel_whole) {
        return;
    }
    links->has_news = links->has_news || !channel_has_room(&self->channel); /* it may get some */
    if (!channel_acknowledge(&self->channel, frame->acknowledged, links->now)) {
        link_drop(links, link, "acknowledged what was never sent");
        return;
    }
    if (frame->piece.sequence == 0) {
        return;
    }
    Arrival arrival = channel_accept(&self->channel, frame->piece, links->now);
    if (arrival == ARRIVAL_INVALID) {
        link_drop(links, link, "sent a frame that is out of range");
    }
    self->dropped += arrival == ARRIVAL_REPEAT;
    links->has_news = links->has_news || arrival == ARRIVAL_NEW;
}

/* Frames out */

static void write_frame(const Links *links, const Link *link, Frame *frame, Buffer *out)
{
    frame->version = PROTOCOL_VERSION;
    frame->sender_incarnation = links->incarnation;
    frame->receiver_incarnation = link->peer.incarnation;
    frame->acknowledged = link->channel.received;
    frame->is_misnamed = link->calls_us_wrong;
    frame->absence =
        (links->now - link->presence.contact_at > SILENCE_SECONDS ? ABSENCE_DEAF : 0U) |
        (link >= links->link + links->count ? ABSENCE_LEFT_OUT : 0U);
    memcpy(frame->sender, links->name, sizeof frame->sender);
    memcpy(frame->receiver, link->name, sizeof frame->receiver);
    buffer_clear(out);
    frame_put(out, frame);
}

void link_write_heartbeat(const Links *links, size_t link, uint64_t epoch, Banner banner,
                          Buffer *out)
{
    write_frame(links, &links->link[link], &(Frame){.epoch = epoch, .banner = banner}, out);
}

void links_owe_frames(Links *links)
{
    for (size_t link = 0; link < links->count; link++) {
        links->link[link].owes_frame = true;
    }
}

void link_connected(Links *links, size_t link)
{
    channel_resend_all(&links->link[link].channel);
    links->link[link].owes_frame = true;
}

static bool may_resend(const Link *link, double now)
{
    return !link_is_silent(link, now) && !link->peer.has_ended;
}

double links_deadline(const Links *links)
{
    double deadline = INFINITY;
    for (const Link *link = links->link; link < links->link + links->known; link++) {
        double heartbeat = link->owes_frame ? -INFINITY : link->sent_at + HEARTBEAT_SECONDS;
        double piece = channel_deadline(&link->channel, may_resend(link, links->now));
        deadline = lesser(deadline, lesser(heartbeat, piece));
    }
    return deadline;
}

bool links_next_frame(Links *links, uint64_t epoch, Banner banner, Buffer *out, size_t *link)
{
    double now = links->now;
    for (; links->next_sender < links->known; links->next_sender++) {
        Link *self = &links->link[links->next_sender];
        bool is_resend = false;
        Piece piece = channel_next_piece(&self->channel, may_resend(self, now), now, &is_resend);
        if (piece.sequence != 0 || self->owes_frame || now >= self->sent_at + HEARTBEAT_SECONDS ||
            channel_owes_report(&self->channel, now)) {
            write_frame(links, self, &(Frame){.epoch = epoch, .banner = banner, .piece = piece},
                        out);
            channel_reported(&self->channel);
            self->owes_frame = false;
            self->sent_at = now;
            self->sent++;
            self->resent += is_resend;
            *link = links->next_sender;
            return true;
        }
    }
    links->next_sender = 0;
    return false;
}
