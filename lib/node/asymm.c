/* ASYMM's cycles (the paper's Algorithm 2): freezing, the multiplier step, and what comes next. */
#include "node/asymm.h"

#include "base/memory.h"
#include "solve/curvature.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* `step: auto` factors a slice up to this size, even a dense one. */
enum { NEWTON_SIZE_LIMIT = 400 };

static void freeze(Node *node)
{
    node->asymm->stage = STAGE_FROZEN;
    for (size_t link = 0; link < node->link_count; link++) {
        asymm_send_freeze(node, link);
    }
}

/* Starts from x as if a cycle had just frozen there, so that one path serves both. */
static void open_from_point(Node *node)
{
    Asymm *asymm = node->asymm;
    Range all = {0, node->model->size};
    if (!lagrangian_evaluate(&asymm->lagrangian, all)) { /* a warm point of a changed problem */
        start_restore(node);
        lagrangian_evaluate(&asymm->lagrangian, all);
    }
    asymm->is_opening = true;
    for (size_t link = 0; link < node->link_count; link++) {
        asymm->partners[link] = (Partner){.told_steps = asymm->steps, .knows_standing = true};
        asymm_send_values(node, link);
    }
    freeze(node);
}

static bool is_cheap_to_factor(const Node *node)
{
    const Model *model = node->model;
    return node->is_prepared && (model->size <= NEWTON_SIZE_LIMIT ||
                                 (model->size <= DENSE_SIZE_LIMIT && node->settings.blocks == 1 &&
                                  curvature_is_sparse(model)));
}

static StepOptions step_options(const Node *node)
{
    const Settings *settings = &node->settings;
    StepOptions options = {settings->step, settings->blocks, node->plan.objective_scale,
                           settings->safeguards};
    if (options.kind == STEP_AUTO) {
        options.kind = is_cheap_to_factor(node) ? STEP_NEWTON : STEP_LBFGS;
    }
    return options;
}

void asymm_begin(Node *node, bool may_join)
{
    node_stop_methods(node);
    const Plan *plan = &node->plan;
    Asymm *asymm = memory_new(1, sizeof *asymm);
    asymm->lagrangian = (Lagrangian){.model = node->model,
                                     .scaling = &node->scaling,
                                     .x = node->x,
                                     .multiplier = node->multiplier,
                                     .penalty = node->penalty,
                                     .edges = node->edges,
                                     .edge_count = node->link_count};
    lagrangian_init(&asymm->lagrangian);
    StepOptions options = step_options(node);
    Settings settings = node->settings;
    settings.step = options.kind;
    asymm->stepper = stepper_new(&asymm->lagrangian, options);
    asymm->rule = penalty_rule_new(&settings, plan->objective_scale, node->model->row_count);
    asymm->strategy = strategy_new(plan->tolerance, plan->objective_scale, may_join);
    asymm->partners = memory_new(node->link_count, sizeof(Partner));
    asymm->gate = logic_and_new(node->link_count, plan->diameter);
    asymm->timer = (Random){node->incarnation};
    node->asymm = asymm;
    node->phase = PHASE_ASYMM;
    node->method = METHOD_ASYMM;
    node->warmth = WARMTH_MIDWAY;
    open_from_point(node);
}

void asymm_free(Asymm *asymm)
{
    if (asymm != NULL) {
        lagrangian_free(&asymm->lagrangian);
        penalty_rule_free(&asymm->rule);
        stepper_free(asymm->stepper);
        logic_and_free(&asymm->gate);
        free(asymm->partners);
        free(asymm);
    }
}

bool asymm_is_stepping_multipliers(const Asymm *asymm)
{
    return asymm->stage != STAGE_PRIMAL;
}

/* Task T2. */
static void step_multipliers(Node *node)
{
    Asymm *asymm = node->asymm;
    Balance balance = asymm->strategy.balance;
    balance.stationarity =
        larger(balance.stationarity, asymm->recent_gradient / asymm->strategy.gradient_unit);
    multipliers_step(&asymm->lagrangian, &asymm->rule, balance);
    node->counters.wakeups += !asymm->is_hurried;
    node->counters.cycles++;
    asymm->stage = STAGE_STEPPED;
}

static void retreat(Node *node)
{
    Asymm *asymm = node->asymm;
    node_notice(node, NOTICE_INFO, "a node ran away; starting again with higher penalties");
    start_restore(node);
    multipliers_reset(&asymm->lagrangian, &asymm->rule, asymm->strategy.boost);
    stepper_forget(asymm->stepper);
    asymm->cycle++;
    open_from_point(node);
}

static void join(Node *node, bool is_close)
{
    node_notice(node, NOTICE_INFO, "going on with the joint step after %" PRIu64 " cycles",
                node->counters.cycles);
    joint_begin(node, is_close ? WARMTH_MIDWAY : WARMTH_COLD);
}

/* Every neighbour is frozen, and the Standing is the whole network's. */
static void decide(Node *node)
{
    Asymm *asymm = node->asymm;
    const Residuals *network = &asymm->standing.residuals;
    node->latest.stationarity =
        asymm->measured_gradient / residuals_gradient_unit(network, node->plan.objective_scale);
    Decision decision = strategy_decide(&asymm->strategy, &asymm->standing);
    if (decision.action == ACTION_FINISH) {
        Blame blame = asymm->blame;
        ending_begin(node, decision.outcome, &blame, decision.is_best);
        return;
    }
    if (decision.is_best) {
        snapshot_copy(&node->best, &node->latest, node->model);
    }
    if (decision.action == ACTION_JOIN) {
        join(node, decision.is_close);
    } else if (decision.action == ACTION_RETREAT) {
        retreat(node);
    } else {
        step_multipliers(node);
    }
}

static void measure(Node *node)
{
    Asymm *asymm = node->asymm;
    Residuals residuals = lagrangian_residuals(&asymm->lagrangian);
    snapshot_take(node, asymm->lagrangian.objective, &residuals, asymm->strategy.gradient_unit);
    asymm->measured_gradient = residuals.gradient;
    residuals = residuals_blurred(residuals);
    asymm->blame = blame_new(node_limit(node), residuals.infeasibility, node->name);
    asymm->standing = (Standing){residuals, asymm->steps / node->settings.blocks, asymm->ran_away,
                                 asymm->ran_long, asymm->blame.alarm};
    if (asymm->is_opening) {
        asymm->first_infeasibility = residuals.infeasibility;
    }
    if (node->observer.cycle_ended != NULL) {
        node->observer.cycle_ended(node->observer.context, node);
    }
}

/* By a hash, because in the order of names a ring would run one node at a time. */
static bool goes_first(const Node *node, size_t link)
{
    const char *theirs = node->links[link].name;
    uint64_t own_hash = hash_text(0, node->name);
    uint64_t their_hash = hash_text(0, theirs);
    return own_hash != their_hash ? own_hash < their_hash : strcmp(node->name, theirs) < 0;
}

static void begin_cycle(Node *node)
{
    Asymm *asymm = node->asymm;
    asymm->stage = STAGE_PRIMAL;
    asymm->cycle++;
    asymm->cycle_steps = 0;
    asymm->calm_steps = 0;
    asymm->is_opening = false;
    asymm->is_hurried = false;
    asymm->ran_away = false;
    asymm->ran_long = false;
    logic_and_reset(&asymm->gate);
    for (size_t link = 0; link < node->link_count; link++) {
        asymm->partners[link] =
            (Partner){.token_is_ours = goes_first(node, link), .told_steps = asymm->steps};
    }
    if (asymm->wake_at <= node->now) {
        asymm_wind_timer(node);
    }
}

static bool exchange_is_complete(Node *node)
{
    const Asymm *asymm = node->asymm;
    bool is_complete = true;
    for (size_t link = 0; link < node->link_count; link++) {
        const Partner *partner = &asymm->partners[link];
        bool is_done = asymm->stage == STAGE_FROZEN
                           ? partner->is_frozen
                           : asymm_send_multipliers(node, link) && partner->has_stepped;
        is_complete = is_complete && is_done;
    }
    return is_complete;
}

bool asymm_advance(Node *node)
{
    Asymm *asymm = node->asymm;
    for (size_t link = 0; link < node->link_count; link++) {
        if (!asymm_read(node, link)) {
            return true;
        }
    }
    if (asymm->stage == STAGE_PRIMAL) {
        bool has_woken = asymm_wake(node);
        if (logic_and_has_fired(&asymm->gate)) {
            freeze(node);
        }
        return has_woken;
    }
    if (!exchange_is_complete(node)) {
        return false;
    }
    if (asymm->stage == STAGE_STEPPED) {
        measure(node);
        begin_cycle(node);
    } else if (asymm->is_opening) {
        multipliers_begin(&asymm->lagrangian, &asymm->rule);
        asymm->stage = STAGE_STEPPED;
    } else {
        decide(node);
    }
    return true;
}
