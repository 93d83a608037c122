/* The end of a solve, and when a node may leave.
 *
 * Nodes normally reach the verdict through their method's own messages. A node that ends by force,
 * or restarts with its result, has no such messages to send, so its frames carry the verdict.
 * A last logic-AND, also in the frames, tells when every node has its result stored: only then can
 * no restart need a neighbour that has left. */
#include "node/internal.h"

#include <inttypes.h>

/* No exchange can tell a neighbour that has left from one that is down. So a node that may leave
 * waits this long for one that could have left, and longer outages during the ending are not
 * survived by nodes that leave. */
static const double DEPARTURE_SECONDS = 20;

static void owe_frames(Node *node)
{
    for (size_t link = 0; link < node->link_count; link++) {
        node->links[link].owes_frame = true;
    }
}

/* Only a point that went somewhere good is worth starting from. */
static Warmth warmth_after(Outcome outcome)
{
    Status status = outcome_status(outcome);
    return status == STATUS_CONVERGED ? WARMTH_SOLVED
           : status == STATUS_LIMIT   ? WARMTH_MIDWAY
                                      : WARMTH_COLD;
}

void ending_enter(Node *node, const Verdict *verdict, bool is_forced)
{
    node_stop_methods(node);
    node->phase = PHASE_DONE;
    node->has_work = true;
    node->ending = (Ending){.verdict = *verdict, .is_forced = is_forced};
    node->finished_at = node->now;
    node->warmth = warmth_after(verdict->outcome);
    vector_copy(node->x, node->latest.x, node->model->size);
    vector_copy(node->multiplier, node->latest.multiplier, node->model->row_count);
    logic_and_free(&node->all_stored);
    node->all_stored = logic_and_new(node->link_count, verdict->diameter);
    node->all_stored.flag = !node->stores_result || node->result_is_restored;
    owe_frames(node);
}

static void conclude(Node *node, const Verdict *verdict, bool is_forced)
{
    if (!verdict->is_latest && node->best.is_measured) {
        snapshot_copy(&node->latest, &node->best, node->model);
    }
    ending_enter(node, verdict, is_forced);
    reason_investigate(node);
    NodeReport report = node_report(node, node->now);
    node_notice(node, report.status == STATUS_CONVERGED ? NOTICE_INFO : NOTICE_WARNING,
                "%s after %" PRIu64 " cycles%s%s", status_name(report.status), report.cycles,
                report.reason[0] != '\0' ? ": " : "", report.reason);
}

void ending_begin(Node *node, Outcome outcome, const Blame *blame, bool is_latest)
{
    Verdict verdict = {outcome, *blame, is_latest, node->plan.solve, node->plan.diameter};
    conclude(node, &verdict, false);
}

/* With a diameter of 0 the node waits for nobody's result: the network may be broken. */
void ending_force(Node *node, Outcome outcome)
{
    Verdict verdict = {.outcome = outcome, .blame = blame_new(outcome, 0, node->name)};
    conclude(node, &verdict, true);
}

void node_abort(Node *node, const char *reason, double now)
{
    node->now = now;
    if (node->phase != PHASE_DONE) {
        error_set(&node->abort_reason, "%s", reason);
        ending_force(node, OUTCOME_ABORTED);
    }
}

static bool is_unilateral(const Verdict *verdict)
{
    return verdict->solve == 0 && outcome_status(verdict->outcome) == STATUS_LIMIT;
}

bool ending_hear(Node *node, size_t link, const Ending *ending)
{
    const Verdict *theirs = &ending->verdict;
    bool is_done = node->phase == PHASE_DONE;
    const Verdict *ours = &node->ending.verdict;
    if (is_unilateral(theirs)) {
        /* It wins even over `converged`, so that all still end with one status. */
        if (!is_done || !is_unilateral(ours)) {
            Verdict verdict = *theirs;
            verdict.is_latest = is_done;
            conclude(node, &verdict, true);
        }
    } else if (!is_done || !is_unilateral(ours)) {
        if (theirs->solve == 0 || theirs->solve != (is_done ? ours->solve : node->plan.solve)) {
            return false;
        }
        if (!is_done && ending->is_forced) {
            conclude(node, theirs, true);
        }
    }
    Acquaintance *peer = &node->links[link].peer;
    peer->has_ended = true;
    peer->stored_level = ending->level > peer->stored_level ? ending->level : peer->stored_level;
    node->has_work = true;
    return true;
}

static bool has_departed(const Node *node, const Link *link)
{
    return node->leaves_when_done && (link->peer.stored_level > 0 || node->result_is_restored) &&
           node->now - link->heard_at > DEPARTURE_SECONDS;
}

void ending_advance(Node *node)
{
    LogicAnd *gate = &node->all_stored;
    for (size_t i = 0; i < node->link_count; i++) {
        const Link *link = &node->links[i];
        logic_and_hear(gate, i,
                       has_departed(node, link) ? gate->diameter : link->peer.stored_level);
    }
    if (logic_and_update(gate)) {
        node->ending.level = gate->level;
        owe_frames(node);
    }
}

void node_result_stored(Node *node, uint64_t epoch)
{
    if (node->phase == PHASE_DONE && epoch == node->epoch) {
        node->all_stored.flag = true;
        node->has_work = true;
    }
}

bool ending_is_leaving(const Node *node)
{
    return node->leaves_when_done && node->phase == PHASE_DONE &&
           logic_and_has_fired(&node->all_stored);
}

bool node_may_leave(const Node *node, double now)
{
    if (node->phase != PHASE_DONE || !logic_and_has_fired(&node->all_stored)) {
        return false;
    }
    for (size_t i = 0; i < node->link_count; i++) {
        const Link *link = &node->links[i];
        bool has_fired = link->peer.stored_level >= logic_and_top(&node->all_stored);
        /* From level 2 it has heard that this node is done, and can finish without it. */
        double patience = link->peer.stored_level >= 2 || node->all_stored.diameter == 0
                              ? SILENCE_SECONDS
                              : DEPARTURE_SECONDS;
        if (link->owes_frame || !(has_fired || now - link->heard_at > patience)) {
            return false;
        }
    }
    return true;
}
