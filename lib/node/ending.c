#include "node/ending.h"

/* No exchange can tell a neighbour that has left from one that is down. So a node that may leave
 * waits this long for one that could have left, and longer outages during the ending are not
 * survived by nodes that leave. */
static const double DEPARTURE_SECONDS = 20;

void announcement_put(Buffer *out, const Announcement *announcement)
{
    verdict_put(out, &announcement->verdict);
    wire_put_flag(out, announcement->is_forced);
    wire_put_uint(out, announcement->level);
    wire_put_uint(out, announcement->problem);
    wire_put_uint(out, announcement->iteration);
}

bool announcement_get(Banner banner, Announcement *announcement)
{
    announcement->verdict = verdict_get(&banner.values);
    announcement->is_forced = wire_get_flag(&banner.values);
    announcement->level = (size_t)wire_get_uint(&banner.values, NETWORK_SIZE_LIMIT + 1);
    announcement->problem = wire_get_uint(&banner.values, UINT64_MAX);
    announcement->iteration = wire_get_uint(&banner.values, UINT64_MAX);
    return wire_finish(&banner.values);
}

static void announce(Ending *ending, Links *links)
{
    buffer_clear(&ending->banner);
    announcement_put(&ending->banner, &ending->announcement);
    links_owe_frames(links);
}

void ending_enter(Ending *ending, Links *links, const Announcement *announcement, bool is_stored)
{
    ending->announcement = *announcement;
    ending->finished_at = links->now;
    logic_and_free(&ending->all_stored);
    ending->all_stored = logic_and_new(links->count, announcement->verdict.diameter);
    ending->all_stored.flag = is_stored || ending->is_restored;
    announce(ending, links);
}

void ending_free(Ending *ending)
{
    buffer_free(&ending->banner);
    readout_free(&ending->readout);
    buffer_free(&ending->missing);
    logic_and_free(&ending->all_stored);
    *ending = (Ending){0};
}

Banner ending_banner(const Ending *ending)
{
    return (Banner){ending->banner.size > 0 ? ANNOUNCEMENT_VALUES : 0,
                    wire_reader(ending->banner.data, ending->banner.size)};
}

void ending_hear(Peer *peer, const Announcement *heard)
{
    peer->has_ended = true;
    peer->stored_level = heard->level > peer->stored_level ? heard->level : peer->stored_level;
    peer->problem = heard->problem;
    peer->iteration = heard->iteration;
}

bool ending_shares_point(const Ending *ending, const Links *links)
{
    const Announcement *own = &ending->announcement;
    bool has_heard_all = true;
    for (const Link *link = links->link; link < links->link + links->count; link++) {
        const Peer *peer = &link->peer;
        if (peer->has_ended &&
            (peer->problem != own->problem || peer->iteration != own->iteration)) {
            return false;
        }
        has_heard_all = has_heard_all && peer->has_ended;
    }
    return ending->is_point_agreed || (has_heard_all && own->iteration != 0);
}

void ending_advance(Ending *ending, Links *links, bool leaves)
{
    LogicAnd *gate = &ending->all_stored;
    for (size_t i = 0; i < links->count; i++) {
        const Link *link = &links->link[i];
        bool has_departed = leaves && (link->peer.stored_level > 0 || ending->is_restored) &&
                            links->now - link->heard_at > DEPARTURE_SECONDS;
        logic_and_hear(gate, i, has_departed ? gate->diameter : link->peer.stored_level);
    }
    if (logic_and_update(gate)) {
        ending->announcement.level = gate->level;
        announce(ending, links);
    }
}

bool ending_may_leave(const Ending *ending, const Links *links, double now)
{
    const LogicAnd *gate = &ending->all_stored;
    for (const Link *link = links->link; link < links->link + links->count; link++) {
        bool has_fired = link->peer.stored_level >= logic_and_top(gate);
        /* From level 2 it has heard that this node is done, and can finish without it. */
        double linger = link->peer.stored_level >= 2 || gate->diameter == 0 ? SILENCE_SECONDS
                                                                            : DEPARTURE_SECONDS;
        if (link->owes_frame || !(has_fired || now - link->heard_at > linger)) {
            return false;
        }
    }
    return logic_and_has_fired(gate);
}
