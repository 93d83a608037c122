#include "node/ending.h"

/* No exchange can tell a neighbour that has left from one that is down. So a node that may leave
 * waits this long for one that could have left, and longer outages during the ending are not
 * survived by nodes that leave. */
static const double DEPARTURE_SECONDS = 20;
/* Where giving up may cost a result, its own or a neighbour's, it allows time for a reboot. */
static const double DESERTION_SECONDS = 60;

enum { OPTIONAL_LEAVES = 17 };

void announcement_put(Buffer *out, const Announcement *announcement)
{
    verdict_put(out, &announcement->verdict);
    wire_put_flag(out, announcement->is_forced);
    wire_put_uint(out, announcement->level);
    wire_put_uint(out, announcement->problem);
    wire_put_uint(out, announcement->iteration);
    if (announcement->leaves) {
        Buffer value = {0};
        wire_put_flag(&value, true);
        wire_put_optional(out, OPTIONAL_LEAVES, &value);
        buffer_free(&value);
    }
}

bool announcement_get(Banner banner, Announcement *announcement)
{
    announcement->verdict = verdict_get(&banner.values);
    announcement->is_forced = wire_get_flag(&banner.values);
    announcement->level = (size_t)wire_get_uint(&banner.values, NETWORK_SIZE_LIMIT + 1);
    announcement->problem = wire_get_uint(&banner.values, UINT64_MAX);
    announcement->iteration = wire_get_uint(&banner.values, UINT64_MAX);
    Reader leaves;
    announcement->leaves =
        wire_find_optional(&banner.values, OPTIONAL_LEAVES, &leaves) && wire_get_flag(&leaves);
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
    buffer_free(&ending->finding);
    readout_free(&ending->readout);
    buffer_free(&ending->missing);
    logic_and_free(&ending->all_stored);
    *ending = (Ending){0};
}

Banner ending_banner(const Ending *ending)
{
    return (Banner){ending->banner.size > 0 ? ANNOUNCEMENT_VALUES + ending->announcement.leaves : 0,
                    wire_reader(ending->banner.data, ending->banner.size)};
}

const char *ending_finding(const Ending *ending)
{
    return ending->finding.size > 0 ? ending->finding.data : "";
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
    if (own->verdict.outcome == OUTCOME_DEADLINE) { /* its result must not change later */
        return false;
    }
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

const Link *ending_find_departed(const Links *links)
{
    for (const Link *link = links->link; link < links->link + links->count; link++) {
        if (link->farewell.incarnation != 0 &&
            links->now - link->presence.contact_at > DESERTION_SECONDS) {
            return link;
        }
    }
    return NULL;
}

void ending_advance(Ending *ending, Links *links)
{
    LogicAnd *gate = &ending->all_stored;
    for (size_t i = 0; i < links->count; i++) {
        const Link *link = &links->link[i];
        bool may_have_result = link->peer.stored_level > 0 || ending->is_restored;
        double silence = links->now - link->heard_at;
        bool has_departed = ending->announcement.leaves &&
                            silence > (may_have_result ? DEPARTURE_SECONDS : DESERTION_SECONDS);
        if (has_departed && !may_have_result && gate->heard[i] < gate->diameter) {
            notice(&links->notices, NOTICE_WARNING,
                   "no longer waiting for %s, which has been silent for %.0f s and may lack its "
                   "result; if it does, start all nodes again",
                   link->name, silence);
        }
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
