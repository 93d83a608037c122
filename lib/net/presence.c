#include "net/presence.h"

#include "base/vector.h"

#include <math.h>

/* A link that fails again this soon after its return is flapping. Each time it must then be steady
 * for twice as long, up to the limit, so that solves can finish in between. */
static const double FLAPPING_SECONDS = 60;
static const double LONGEST_PROBATION = 30;

bool presence_hear(Links *links, size_t link, const Frame *frame)
{
    Link *self = &links->link[link];
    Presence *presence = &self->presence;
    bool was_silent = links->now - presence->contact_at > SILENCE_SECONDS;
    if ((frame->absence & ABSENCE_DEAF) != 0) {
        presence->steady_since = INFINITY;
    } else if (was_silent || isinf(presence->steady_since)) {
        presence->steady_since = links->now;
    }
    presence->contact_at = links->now;
    presence->usable_at = frame->absence == 0 ? links->now : presence->usable_at;
    bool takes_part = link < links->count && (frame->absence & ABSENCE_LEFT_OUT) == 0;
    self->owes_frame = self->owes_frame || (was_silent && !takes_part);
    return takes_part;
}

bool presence_is_back(const Links *links, size_t link, const Frame *frame, uint64_t epoch)
{
    const Presence *presence = &links->link[link].presence;
    bool is_invited = frame->absence == 0 && epoch_is_newer(frame->epoch, epoch);
    return link >= links->count &&
           (is_invited || links->now - presence->steady_since >= presence->probation);
}

/* Keeps the others in the file's order, on which the order of sums depends. */
static void move_link(Links *links, size_t from, size_t to)
{
    for (size_t at = from; at != to;) {
        size_t next = at < to ? at + 1 : at - 1;
        Link moved = links->link[at];
        links->link[at] = links->link[next];
        links->link[next] = moved;
        links->place[links->link[at].index] = at;
        links->place[moved.index] = next;
        at = next;
    }
}

void presence_take_back(Links *links, size_t link)
{
    Link *self = &links->link[link];
    notice(&links->notices, NOTICE_INFO, "%s is back; solving with it", self->name);
    self->presence.usable_at = self->presence.returned_at = self->heard_at = links->now;
    self->was_reported_silent = false;
    size_t place = 0;
    while (place < links->count && links->link[place].index < self->index) {
        place++;
    }
    move_link(links, link, place);
    links->count++;
}

bool presence_watch(Links *links, double seconds)
{
    /* A node that was itself away, in a long step or suspended, has frames yet to read. */
    double away = links->now - links->watched_at;
    links->watched_at = links->now;
    bool is_any_lost = false;
    for (size_t link = 0; isfinite(seconds) && link < links->count; link++) {
        Presence *presence = &links->link[link].presence;
        if (away > 2 * HEARTBEAT_SECONDS) {
            presence->usable_at = lesser(links->now, presence->usable_at + away);
        }
        is_any_lost = is_any_lost || links->now - presence->usable_at > seconds;
    }
    return is_any_lost;
}

void presence_leave_out(Links *links, double seconds)
{
    for (size_t link = links->count; link-- > 0;) {
        Link *self = &links->link[link];
        Presence *presence = &self->presence;
        if (links->now - presence->usable_at <= seconds) {
            continue;
        }
        notice(&links->notices, NOTICE_WARNING, "%s for %.0f s; solving without %s",
               links->now - presence->contact_at < seconds ? "the link has worked one way only"
                                                           : "no word",
               links->now - presence->usable_at, self->name);
        bool is_flapping = presence->usable_at - presence->returned_at < FLAPPING_SECONDS;
        presence->probation =
            is_flapping ? lesser(2 * presence->probation + HEARTBEAT_SECONDS, LONGEST_PROBATION)
                        : 0;
        presence->steady_since = INFINITY;
        move_link(links, link, --links->count);
    }
}
