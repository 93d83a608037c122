/* A node's life: set-up, epochs, and handing each event to the present phase. */
#include "base/memory.h"
#include "node/internal.h"
#include "solve/curvature.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Sweeps over all blocks; with this the defaults always end. */
static const uint64_t DEFAULT_SWEEP_LIMIT = 100000;
/* Past its time limit a node waits this long for the network to agree to stop. */
static const double TIME_LIMIT_GRACE = 5;
static const double REMINDER_SECONDS = 30;
static const double FIRST_REMINDER_SECONDS = 2;

void node_notice(const Node *node, NoticeLevel level, const char *format, ...)
{
    if (node->observer.notice == NULL) {
        return;
    }
    char text[2 * ERROR_CAPACITY];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    node->observer.notice(node->observer.context, node, level, text);
}

static bool check_config(const NodeConfig *config, bool is_prepared, Error *error)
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
    if (config->settings.step == STEP_NEWTON && !is_prepared) {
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
    bool is_prepared = curvature_prepare(model);
    if (!check_config(config, is_prepared, error)) {
        return NULL;
    }
    Node *node = memory_new(1, sizeof *node);
    *node = (Node){.settings = config->settings,
                   .model = model,
                   .observer = config->observer,
                   .incarnation = config->incarnation,
                   .leaves_when_done = config->leaves_when_done,
                   .stores_result = config->stores_result,
                   .is_prepared = is_prepared,
                   .links = memory_new(config->neighbour_count, sizeof(Link)),
                   .edges = memory_new(config->neighbour_count, sizeof(Edge)),
                   .link_count = config->neighbour_count,
                   .x = vector_new(model->size, 0),
                   .multiplier = vector_new(model->row_count, 0),
                   .penalty = vector_new(model->row_count, 0),
                   .method = config->settings.method == METHOD_JOINT ? METHOD_JOINT : METHOD_ASYMM,
                   .latest = snapshot_new(model),
                   .best = snapshot_new(model),
                   .now = now,
                   .reason = memory_new(1, sizeof(Buffer))};
    snprintf(node->name, sizeof node->name, "%s", config->name);
    if (node->settings.blocks > model->size) {
        node->settings.blocks = model->size > 0 ? model->size : 1;
    }
    for (size_t i = 0; i < node->link_count; i++) {
        Link *link = &node->links[i];
        *link = (Link){
            .heard_at = now, .sent_at = now, .warned_at = -INFINITY, .stranger_at = -INFINITY};
        snprintf(link->name, sizeof link->name, "%s", config->neighbours[i]);
    }
    start_survey(node);
    node_begin_epoch(node, 1);
    return node;
}

void node_stop_methods(Node *node)
{
    discovery_free(node->discovery);
    asymm_free(node->asymm);
    joint_free(node->joint);
    node->discovery = NULL;
    node->asymm = NULL;
    node->joint = NULL;
}

void node_free(Node *node)
{
    if (node == NULL) {
        return;
    }
    node_stop_methods(node);
    for (size_t i = 0; i < node->link_count; i++) {
        channel_free(&node->links[i].channel);
        free(node->links[i].shared);
        free(node->links[i].their_order);
        edge_free(&node->edges[i]);
    }
    free(node->links);
    free(node->edges);
    free(node->x);
    free(node->multiplier);
    free(node->penalty);
    scaling_free(&node->scaling);
    snapshot_free(&node->latest);
    snapshot_free(&node->best);
    logic_and_free(&node->all_stored);
    buffer_free(&node->message);
    buffer_free(node->reason);
    free(node->reason);
    free(node);
}

static void forget_progress(Node *node)
{
    start_restore(node);
    vector_fill(node->multiplier, 0, node->model->row_count);
    vector_fill(node->penalty, 0, node->model->row_count);
    for (size_t i = 0; i < node->link_count; i++) {
        edge_free(&node->edges[i]);
    }
}

void node_begin_epoch(Node *node, uint64_t epoch)
{
    node_stop_methods(node);
    if (node->warmth == WARMTH_COLD) {
        forget_progress(node);
    }
    node->epoch = epoch;
    node->phase = PHASE_MEETING;
    node->plan = (Plan){0};
    node->counters = (Counters){0};
    node->met_at = NAN;
    node->finished_at = NAN;
    node->paused_seconds = 0;
    node->reminded_at = node->now + FIRST_REMINDER_SECONDS - REMINDER_SECONDS;
    node->result_is_restored = false;
    node->has_work = true;
    node->best.is_measured = false;
    snapshot_take(node, NAN, NULL, 1);
    for (size_t i = 0; i < node->link_count; i++) {
        channel_free(&node->links[i].channel);
        node->links[i].peer = (Acquaintance){0};
    }
    greeting_begin(node);
}

static double seconds_left(const Node *node)
{
    if (node->settings.time_limit == 0 || isnan(node->met_at) || node->is_paused) {
        return INFINITY;
    }
    return node->met_at + node->paused_seconds + node->settings.time_limit - node->now;
}

Outcome node_limit(const Node *node)
{
    const Settings *settings = &node->settings;
    uint64_t most =
        settings->max_wakeups > 0 ? settings->max_wakeups : DEFAULT_SWEEP_LIMIT * settings->blocks;
    if (node->counters.wakeups >= most) {
        return OUTCOME_WAKEUP_LIMIT;
    }
    return seconds_left(node) <= 0 ? OUTCOME_TIME_LIMIT : OUTCOME_NONE;
}

static bool advance_phase(Node *node)
{
    switch (node->phase) {
    case PHASE_MEETING:
        return greeting_advance(node);
    case PHASE_DISCOVERY:
        return discovery_advance(node);
    case PHASE_ASYMM:
        return asymm_advance(node);
    case PHASE_JOINT:
        return joint_advance(node);
    default:
        return false;
    }
}

static void remind_of_waiting(Node *node)
{
    if (node->now < node->reminded_at + REMINDER_SECONDS) {
        return;
    }
    NodeReport report = node_report(node, node->now);
    if (report.status == STATUS_WAITING) {
        node->reminded_at = node->now;
        node_notice(node, NOTICE_INFO, "%s", report.reason);
    }
}

void node_advance(Node *node, double now)
{
    node->now = now;
    for (size_t i = 0; i < node->link_count; i++) {
        link_watch(node, i);
    }
    node->has_work = !node->is_paused && advance_phase(node);
    if (node->phase != PHASE_DONE && seconds_left(node) <= -TIME_LIMIT_GRACE) {
        ending_force(node, OUTCOME_TIME_LIMIT);
    }
    if (node->phase == PHASE_DONE) {
        ending_advance(node);
    } else if (!node->has_work) {
        remind_of_waiting(node);
    }
}

/* Slower timers need no entry here: heartbeats wake the node every second. */
double node_deadline(const Node *node)
{
    if (node->has_work) {
        return -INFINITY;
    }
    double deadline =
        node->phase == PHASE_ASYMM && !node->is_paused ? asymm_deadline(node) : INFINITY;
    for (size_t i = 0; i < node->link_count; i++) {
        deadline = lesser(deadline, link_deadline(&node->links[i], node->now));
    }
    return deadline;
}

void node_set_paused(Node *node, bool paused, double now)
{
    if (paused && !node->is_paused) {
        node->paused_at = now;
    } else if (!paused && node->is_paused && !isnan(node->met_at)) {
        node->paused_seconds += now - node->paused_at;
    }
    node->is_paused = paused;
    node->has_work = true;
}
