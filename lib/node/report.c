/* What a node tells its driver about itself and its links. */
#include "node/internal.h"

static const char *phase_name(const Node *node)
{
    static const char *const NAMES[] = {"meeting", "discovery", "primal", "joint", "done"};
    bool is_multiplier = node->phase == PHASE_ASYMM && asymm_is_stepping_multipliers(node->asymm);
    return is_multiplier ? "multiplier" : NAMES[node->phase];
}

NodeReport node_report(const Node *node, double now)
{
    bool is_done = node->phase == PHASE_DONE;
    const char *reason = reason_text(node, now);
    Status at_work = reason[0] != '\0' ? STATUS_WAITING : STATUS_RUNNING;
    double until = is_done ? node->finished_at : now;
    return (NodeReport){
        .name = node->name,
        .status = is_done ? outcome_status(node->ending.verdict.outcome) : at_work,
        .reason = reason,
        .finding = is_done ? node->finding.text : "",
        .phase = phase_name(node),
        .method = node->method,
        .paused = node->is_paused,
        .epoch = node->epoch,
        .network_size = node->plan.size,
        .diameter = node->plan.diameter,
        .objective = node->latest.objective,
        .violation = node->latest.violation,
        .disagreement = node->latest.disagreement,
        .stationarity = node->latest.stationarity,
        .cycles = node->counters.cycles,
        .newton_iterations = node->counters.newton_iterations,
        .wakeups = node->counters.wakeups,
        .messages = node->counters.messages,
        .bytes = node->counters.bytes,
        .met_at = node->met_at,
        .finished_at = node->finished_at,
        .seconds = isnan(node->met_at) ? 0 : until - node->met_at,
        .model = node->model,
        .point = node->latest.x,
        .multipliers = node->latest.multiplier,
        .edition = node->latest.edition,
    };
}

void node_mark_shared(const Node *node, bool *is_shared)
{
    for (size_t link = 0; link < node->link_count; link++) {
        for (size_t i = 0; i < node->links[link].shared_count; i++) {
            is_shared[node->links[link].shared[i]] = true;
        }
    }
}

size_t node_link_count(const Node *node)
{
    return node->link_count;
}

const char *link_state_name(LinkState state)
{
    static const char *const NAMES[] = {"unseen", "up", "silent", "mismatch", "done"};
    return NAMES[state];
}

LinkReport node_link_report(const Node *node, size_t link, double now)
{
    const Link *self = &node->links[link];
    const Edge *edge = &node->edges[link];
    bool has_values = node->method == METHOD_ASYMM && node->latest.is_measured;
    return (LinkReport){.name = self->name,
                        .state = link_state(node, self, now),
                        .problem = self->problem,
                        .silent_seconds = now - self->heard_at,
                        .shared = edge->size,
                        .disagreement = has_values ? edge->disagreement : node->latest.disagreement,
                        .penalty = has_values && edge->size > 0 ? edge->penalty[0] : 0,
                        .sent = self->sent,
                        .received = self->received,
                        .resent = self->resent,
                        .dropped = self->dropped};
}

uint64_t node_wakeups(const Node *node)
{
    return node->counters.wakeups;
}

bool node_is_done(const Node *node)
{
    return node->phase == PHASE_DONE;
}
