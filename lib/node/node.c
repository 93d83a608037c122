/* Owns a node's parts, hands each event to the supervisor, and reports. */
#include "node/node.h"

#include "base/memory.h"
#include "linalg/symmetric.h"
#include "node/reason.h"
#include "node/reception.h"
#include "node/supervisor.h"
#include "node/watch.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

struct Node {
    Settings settings;
    NodeObserver observer;
    Links links;
    Tree tree;
    Slice slice;
    Iterate iterate;
    Result result;
    Budget budget;
    Solve solve; /* points to all of those */
    Supervisor supervisor;
    Buffer *reason; /* behind a pointer, because node_report writes it for a const node */
};

static void pass_notice(void *context, NoticeLevel level, const char *text)
{
    const Node *node = context;
    node->observer.notice(node->observer.context, node, level, text);
}

static void pass_cycle(void *context)
{
    const Node *node = context;
    if (node->observer.cycle_ended != NULL) {
        node->observer.cycle_ended(node->observer.context, node);
    }
}

static bool check_config(const NodeConfig *config, bool has_curvature, Error *error)
{
    for (size_t i = 0; i <= config->neighbour_count; i++) {
        const char *name = i < config->neighbour_count ? config->neighbours[i] : config->name;
        if (name[0] == '\0' || strlen(name) > NODE_NAME_LIMIT) {
            return error_set(error, "a node's name must have 1 to %d bytes", NODE_NAME_LIMIT);
        }
        for (size_t earlier = 0; earlier < i; earlier++) {
            if (strcmp(name, config->neighbours[earlier]) == 0) {
                return error_set(error, "node %s: the name %s is used twice", config->name, name);
            }
        }
    }
    if (config->settings.step == STEP_NEWTON && !has_curvature) {
        return error_set(error,
                         "node %s: `step: newton` needs second derivatives and at most %d "
                         "variables, or %d if they are sparse; use `step: lbfgs`",
                         config->name, DENSE_SIZE_LIMIT, SYMMETRIC_SIZE_LIMIT);
    }
    return true;
}

Node *node_new(const NodeConfig *config, double now, Error *error)
{
    Model *model = config->model;
    size_t link_count = config->neighbour_count;
    Slice slice = slice_new(model, link_count);
    if (!check_config(config, slice.has_curvature, error)) {
        slice_free(&slice);
        return NULL;
    }
    Node *node = memory_new(1, sizeof *node);
    *node = (Node){
        .settings = config->settings,
        .observer = config->observer,
        .links = links_new(config->name, config->neighbours, link_count, now),
        .tree = {.link_count = link_count, .is_child = memory_new(link_count, sizeof(bool))},
        .slice = slice,
        .result = {snapshot_new(slice.model), snapshot_new(slice.model)},
        .solve = {&node->settings, &node->links, &node->tree, &node->supervisor.network,
                  &node->slice, &node->iterate, &node->result, &node->budget, pass_cycle, node},
        .supervisor = {.solve = &node->solve,
                       .leaves_when_done = config->leaves_when_done,
                       .stores_result = config->stores_result},
        .reason = memory_new(1, sizeof(Buffer))};
    node->links.incarnation = config->incarnation;
    node->links.notices = (Notices){config->observer.notice != NULL ? pass_notice : NULL, node};
    if (node->settings.blocks > model->size) {
        node->settings.blocks = model->size > 0 ? model->size : 1;
    }
    node->iterate = iterate_new(&node->slice);
    supervisor_start(&node->supervisor);
    return node;
}

void node_free(Node *node)
{
    if (node == NULL) {
        return;
    }
    supervisor_free(&node->supervisor);
    links_free(&node->links);
    free(node->tree.is_child);
    slice_free(&node->slice);
    iterate_free(&node->iterate);
    snapshot_free(&node->result.latest);
    snapshot_free(&node->result.best);
    uncertainty_free(&node->result.uncertainty);
    buffer_free(node->reason);
    free(node->reason);
    free(node);
}

/* Events */

void node_receive(Node *node, size_t link, const void *frame, size_t size, double now)
{
    node->links.now = now;
    reception_receive(&node->supervisor, node->links.place[link], frame, size);
}

void node_link_connected(Node *node, size_t link, double now)
{
    node->links.now = now;
    link_connected(&node->links, node->links.place[link]);
}

void node_advance(Node *node, double now)
{
    node->links.now = now;
    watch_advance(&node->supervisor);
}

double node_deadline(const Node *node)
{
    return watch_deadline(&node->supervisor);
}

bool node_next_frame(Node *node, Buffer *frame, size_t *link, double now)
{
    const Supervisor *supervisor = &node->supervisor;
    node->links.now = now;
    bool has_frame = links_next_frame(&node->links, supervisor->epoch,
                                      ending_banner(&supervisor->ending), frame, link);
    if (has_frame) {
        *link = node->links.link[*link].index;
    }
    if (has_frame && !node_is_done(node)) {
        node->budget.counters.messages++;
        node->budget.counters.bytes += frame->size;
    }
    return has_frame;
}

void node_write_heartbeat(const Node *node, size_t link, Buffer *frame)
{
    link_write_heartbeat(&node->links, node->links.place[link], node->supervisor.epoch,
                         ending_banner(&node->supervisor.ending), frame);
}

void node_set_paused(Node *node, bool paused, double now)
{
    budget_set_paused(&node->budget, paused, now);
    node->links.has_news = true;
}

void node_abort(Node *node, const char *reason, double now)
{
    node->links.now = now;
    supervisor_abort(&node->supervisor, reason);
}

/* Checkpoints */

static double seconds_spent(const Node *node, double now)
{
    double until = node_is_done(node) ? node->supervisor.ending.finished_at : now;
    return isnan(node->budget.met_at) ? node->budget.earlier_seconds : until - node->budget.met_at;
}

void node_save(const Node *node, Buffer *state)
{
    const Supervisor *supervisor = &node->supervisor;
    StoredSolve stored = {
        .epoch = supervisor->epoch,
        .method = supervisor->method,
        .identity = supervisor->identity,
        .tree = supervisor->kept_tree,
        .seconds_spent = node_is_done(node) ? supervisor->ending.seconds_spent
                                            : budget_seconds_spent(&node->budget, node->links.now),
        /* Who was missing may be back by the time that it is read. */
        .has_result =
            node_is_done(node) && !supervisor->network.has_gaps && !supervisor->ending.is_deserted,
        .verdict = supervisor->ending.announcement.verdict,
        .readout = supervisor->ending.readout,
        .seconds = seconds_spent(node, node->links.now),
        .network_size = node->tree.shape.size,
        .choice_reason = supervisor->choice_reason,
        .untried = supervisor->ending.untried,
        .is_point_agreed = supervisor->ending.is_point_agreed};
    error_set(&stored.finding, "%s", ending_finding(&supervisor->ending));
    state_save(&node->solve, supervisor->memories, &stored, state);
}

bool node_restore(Node *node, const void *state, size_t size, RestoreMode mode, Error *error)
{
    StoredSolve stored = {0};
    if (!state_load(&node->solve, node->supervisor.memories, wire_reader(state, size), mode,
                    &stored, error)) {
        return false;
    }
    supervisor_resume(&node->supervisor, &stored, mode == RESTORE_CHANGED_IN_EPOCH);
    return true;
}

void node_note_revision(Node *node)
{
    supervisor_note_revision(&node->supervisor);
}

void node_set_start(Node *node, size_t variable, const double *values)
{
    Model *user = node->slice.user;
    Iterate *iterate = &node->iterate;
    const Variable *given = &user->variables[variable];
    assert(node->supervisor.phase == PHASE_MEETING && variable < user->variable_count);
    for (size_t i = 0, j = given->offset; i < shape_size(given->shape); i++, j++) {
        iterate->x[j] = clamp(values[i], user->lower[j], user->upper[j]);
    }
    model_settle(user, iterate->x, SETTLE_START);
    iterate->is_given[variable] = true;
    if (iterate->warm_start == START_COLD) {
        iterate->warm_start = START_MIDWAY;
    }
    solve_take_snapshot(&node->solve, NAN, NULL);
    node->result.latest.iteration = 0; /* which all nodes count alike */
}

void node_solve_again(Node *node, double now)
{
    node->links.now = now;
    supervisor_solve_again(&node->supervisor);
}

void node_result_stored(Node *node, uint64_t epoch)
{
    supervisor_result_stored(&node->supervisor, epoch);
}

/* Reports */

static const char *phase_name(const Supervisor *supervisor)
{
    static const char *const NAMES[] = {"meeting", "discovery", "discovery", "discovery",
                                        NULL,      "tally",     "done"};
    if (supervisor->phase != PHASE_SOLVING) {
        return NAMES[supervisor->phase];
    }
    const Method *method = method_at(supervisor->method);
    return method->stage_name != NULL ? method->stage_name(supervisor->run) : method->name;
}

NodeReport node_report(const Node *node, double now)
{
    const Supervisor *supervisor = &node->supervisor;
    const Verdict *verdict = &supervisor->ending.announcement.verdict;
    const Snapshot *latest = &node->result.latest;
    const Counters *counters = &node->budget.counters;
    bool is_done = node_is_done(node);
    /* It is about the neighbours' points too, and so is the stationarity. */
    double disagreement = !is_done || ending_shares_point(&supervisor->ending, &node->links)
                              ? latest->disagreement
                              : INFINITY;
    buffer_clear(node->reason);
    if (is_done) {
        verdict_explain(verdict, supervisor->ending.untried, ending_finding(&supervisor->ending),
                        node->reason);
    } else {
        reason_for_waiting(&node->solve, supervisor->phase >= PHASE_SOLVING, now, node->reason);
    }
    Status at_work = node->reason->size > 0 ? STATUS_WAITING : STATUS_RUNNING;
    return (NodeReport){
        .name = node->links.name,
        .status = is_done ? outcome_status(verdict->outcome) : at_work,
        .reason = node->reason->size > 0 ? node->reason->data : "",
        .finding = ending_finding(&supervisor->ending),
        .cause = reason_is_own_failure(&node->solve, verdict) ? node->slice.failure : NULL,
        .phase = phase_name(supervisor),
        .method = supervisor->method,
        .method_reason = choice_explain(supervisor->choice_reason),
        .is_feasible = supervisor->ending.is_feasible || verdict->outcome == OUTCOME_CONVERGED,
        .paused = node->budget.is_paused,
        .epoch = supervisor->epoch,
        .network_size = node->tree.shape.size,
        .diameter = node->tree.shape.diameter,
        .objective = latest->objective,
        .violation = latest->violation,
        .disagreement = disagreement,
        .stationarity = isfinite(disagreement) ? latest->stationarity : INFINITY,
        .cycles = counters->cycles,
        .newton_iterations = counters->newton_iterations,
        .wakeups = counters->wakeups,
        .messages = counters->messages,
        .bytes = counters->bytes,
        .met_at = node->budget.met_at,
        .finished_at = is_done ? supervisor->ending.finished_at : NAN,
        .seconds = seconds_spent(node, now),
        .model = node->slice.user,
        .point = latest->x,
        .multipliers = latest->multiplier,
        .edition = latest->edition,
        .has_gaps = is_done && supervisor->network.has_gaps,
        .missing = supervisor->ending.missing.data,
        .missing_count = supervisor->ending.missing_count,
        .readout = supervisor->ending.readout,
        .has_sums = is_done && supervisor->ending.is_point_agreed &&
                    verdict->outcome != OUTCOME_BOUNDS_CONFLICT && isfinite(latest->objective) &&
                    outcome_status(verdict->outcome) != STATUS_FAILED,
    };
}

bool node_is_done(const Node *node)
{
    return node->supervisor.phase == PHASE_DONE;
}

bool node_all_have_result(const Node *node)
{
    return node_is_done(node) && logic_and_has_fired(&node->supervisor.ending.all_stored);
}

uint64_t node_epoch(const Node *node)
{
    return node->supervisor.epoch;
}

uint64_t node_wakeups(const Node *node)
{
    return node->budget.counters.wakeups;
}

void node_mark_shared(const Node *node, bool *is_shared)
{
    for (size_t link = 0; link < node->links.count; link++) {
        const Border *border = &node->slice.borders[link];
        for (size_t i = 0; i < border->variable_count; i++) {
            if (border->variables[i] < node->slice.user->variable_count) {
                is_shared[border->variables[i]] = true;
            }
        }
    }
}

size_t node_link_count(const Node *node)
{
    return node->links.known;
}

LinkReport node_link_report(const Node *node, size_t link, double now)
{
    link = node->links.place[link];
    const Link *self = &node->links.link[link];
    unsigned method = node->supervisor.method;
    const void *memory = node->supervisor.memories[method];
    LinkFigures figures = memory != NULL && node->result.latest.is_measured
                              ? method_at(method)->memory->link_figures(memory, link)
                              : (LinkFigures){node->result.latest.disagreement, 0};
    LinkState state = link_state(self, now);
    bool is_done = state == LINK_UP && self->peer.has_ended && node_is_done(node);
    return (LinkReport){.name = self->name,
                        .state = link >= node->links.count ? LINK_LEFT_OUT
                                 : is_done                 ? LINK_DONE
                                                           : state,
                        .problem = self->problem != NULL ? self->problem : "",
                        .warning = self->warning != NULL ? self->warning : "",
                        .silent_seconds = now - self->heard_at,
                        .shared = node->slice.borders[link].size,
                        .disagreement = figures.disagreement,
                        .penalty = figures.penalty,
                        .sent = self->sent,
                        .received = self->received,
                        .resent = self->resent,
                        .dropped = self->dropped};
}

bool node_may_leave(const Node *node, double now)
{
    return node_is_done(node) && ending_may_leave(&node->supervisor.ending, &node->links, now);
}

void node_check_invariants(const Node *node)
{
    const Supervisor *supervisor = &node->supervisor;
    Phase phase = supervisor->phase;
    assert((supervisor->roll_call != NULL) == (phase == PHASE_ROLL_CALL));
    assert((supervisor->discovery != NULL) == (phase == PHASE_DISCOVERY));
    assert((supervisor->preparation != NULL) == (phase == PHASE_TERMS));
    assert((supervisor->tally != NULL) == (phase == PHASE_TALLY));
    assert((supervisor->run != NULL) == (phase == PHASE_SOLVING));
    assert((supervisor->ending.banner.size > 0) == (phase == PHASE_DONE));
    assert((supervisor->ending.announcement.verdict.outcome != OUTCOME_NONE) ==
           (phase == PHASE_DONE));
    assert(node->links.count == node->links.known ||
           supervisor->ending.announcement.verdict.outcome != OUTCOME_CONVERGED);
    assert(phase != PHASE_SOLVING || node->iterate.warm_start == START_MIDWAY);
    for (size_t link = 0; link < node->links.count; link++) {
        const Link *self = &node->links.link[link];
        assert(phase == PHASE_MEETING || phase == PHASE_DONE || self->peer.is_greeted);
        assert(self->channel.acknowledged <= self->channel.transmitted);
        assert(self->channel.transmitted - self->channel.acknowledged <= CHANNEL_WINDOW);
    }
}

const Supervisor *node_supervisor(const Node *node)
{
    return &node->supervisor;
}
