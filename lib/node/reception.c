#include "node/reception.h"

#include "net/presence.h"

#include <inttypes.h>

/* The node is about to leave, and takes part in nothing new. */
static bool is_leaving(const Supervisor *supervisor)
{
    return supervisor->leaves_when_done && supervisor->phase == PHASE_DONE &&
           logic_and_has_fired(&supervisor->ending.all_stored);
}

/* A controller may have acted on this node's result, so a `deadline` at either end lets it stand.
 * The neighbour has stopped by force, and takes no part in the last logic-AND. */
static void keep_result(const Supervisor *supervisor, Peer *peer, const Announcement *heard)
{
    Announcement harmless = supervisor->ending.announcement;
    harmless.level = heard->level > 0 ? logic_and_top(&supervisor->ending.all_stored) : 0;
    ending_hear(peer, &harmless);
    supervisor->solve->links->has_news = true;
}

/* Whether a link's first frame of the epoch comes after a `deadline` has ended it at either end. */
static bool is_late(const Supervisor *supervisor, const Peer *peer, const Announcement *ending)
{
    return peer->incarnation == 0 &&
           (supervisor->ending.announcement.verdict.outcome == OUTCOME_DEADLINE ||
            (ending != NULL && ending->verdict.outcome == OUTCOME_DEADLINE));
}

/* Returns false if the neighbour has ended another solve than this node's. `has_met` says that this
 * node has accepted an earlier frame of that process in this epoch. */
static bool hear_ending(Supervisor *supervisor, Peer *peer, bool has_met, const Announcement *heard)
{
    const Verdict *theirs = &heard->verdict;
    const Verdict *ours = &supervisor->ending.announcement.verdict;
    bool is_done = supervisor->phase == PHASE_DONE;
    bool stands = is_done && verdict_is_unilateral(ours);
    if (!stands && verdict_is_unilateral(theirs)) {
        /* Otherwise it may be from before this node had its present problem. */
        bool is_due = theirs->outcome == OUTCOME_DEADLINE; /* supervisor_retry has seen to that */
        if (!has_met && !is_due &&
            (heard->problem == 0 || heard->problem != supervisor->identity.problem)) {
            return false;
        }
        if (is_done && (is_due || supervisor->solve->settings->deadline > 0)) {
            keep_result(supervisor, peer, heard);
            return true;
        }
        /* It wins even over `converged`, so that all still end with one status. */
        Verdict verdict = *theirs;
        verdict.is_latest = is_done;
        supervisor_adopt(supervisor, &verdict);
    } else if (!stands) {
        uint64_t solve = is_done ? ours->solve : supervisor->solve->tree->shape.id;
        if (theirs->solve == 0 || theirs->solve != solve) {
            return false;
        }
        if (!is_done && heard->is_forced) {
            if (supervisor->solve->slice->total_count > 0) { /* their sums would never come */
                return false;
            }
            supervisor_adopt(supervisor, theirs);
        }
    }
    ending_hear(peer, heard);
    supervisor->solve->links->has_news = true;
    return true;
}

/* For a frame of the present epoch. `ending` is NULL if its sender is still at work. */
static void accept_frame(Supervisor *supervisor, size_t index, const Frame *frame,
                         const Announcement *ending)
{
    Links *links = supervisor->solve->links;
    Link *link = &links->link[index];
    /* A late frame of the process before is no restart, and a new epoch could find others gone. */
    if (ending == NULL && frame->sender_incarnation == link->peer.replaced) {
        link->dropped++;
        return;
    }
    if (is_late(supervisor, &link->peer, ending) && !is_leaving(supervisor) &&
        supervisor_retry(supervisor, index)) {
        return;
    }
    bool is_restored = supervisor->ending.is_restored;
    bool we_restarted =
        frame->receiver_incarnation != 0 && frame->receiver_incarnation != links->incarnation;
    bool is_new = link->peer.incarnation != frame->sender_incarnation;
    bool they_restarted = is_new && link->peer.incarnation != 0;
    /* Whoever restarts with the result in hand has lost nothing that anyone needs. */
    bool is_harmless = ending != NULL || (is_restored && !they_restarted);
    if (we_restarted && !is_restored) {
        is_harmless = supervisor->phase == PHASE_DONE && ending != NULL;
    }
    if (((we_restarted || they_restarted) && !is_harmless) ||
        (ending != NULL && !hear_ending(supervisor, &link->peer, !is_new, ending))) {
        if (!is_leaving(supervisor)) {
            notice(&links->notices, NOTICE_INFO,
                   "%s or this node has restarted; starting epoch %" PRIu64, link->name,
                   epoch_after(supervisor->epoch));
            supervisor_begin_epoch(supervisor, epoch_after(supervisor->epoch));
        }
        return;
    }
    link->owes_frame = link->owes_frame || (is_new && supervisor->phase == PHASE_DONE);
    link_accept(links, index, frame, !we_restarted && !they_restarted && !is_restored);
}

void reception_receive(Supervisor *supervisor, size_t link, const void *bytes, size_t size)
{
    Links *links = supervisor->solve->links;
    Frame frame;
    Announcement ending;
    if (!link_admit(links, link, bytes, size, &frame)) {
        return;
    }
    if (!presence_hear(links, link, &frame)) {
        if (presence_is_back(links, link, &frame, supervisor->epoch) && !is_leaving(supervisor)) {
            supervisor_take_back(supervisor, link, frame.epoch);
        }
        return;
    }
    bool has_ended = frame.banner.count > 0;
    if (has_ended && !announcement_get(frame.banner, &ending)) {
        link_drop(links, link, "sent a malformed frame");
        return;
    }
    link_note_farewell(&links->link[link], &frame, has_ended && ending.leaves);
    if (epoch_is_newer(frame.epoch, supervisor->epoch) && !is_leaving(supervisor)) {
        notice(&links->notices, NOTICE_INFO, "joining epoch %" PRIu64 " with %s", frame.epoch,
               links->link[link].name);
        supervisor_begin_epoch(supervisor, frame.epoch);
    }
    if (frame.epoch == supervisor->epoch) {
        accept_frame(supervisor, link, &frame, has_ended ? &ending : NULL);
    } else {
        link_note_stale(links, link, &frame, supervisor->epoch);
    }
}
