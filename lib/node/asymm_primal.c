/* A wake-up in the primal stage: task T1 of the paper's Algorithm 2. */
#include "node/asymm.h"

static const double RUNAWAY_REACH = 100;

void asymm_wind_timer(Node *node)
{
    const double *interval = node->settings.wake_ms;
    node->asymm->wake_at =
        node->now + 1e-3 * random_uniform(&node->asymm->timer, interval[0], interval[1]);
}

static bool is_due(const Node *node)
{
    if (node->settings.schedule == SCHEDULE_TIMER) {
        return node->now >= asymm_deadline(node);
    }
    for (size_t link = 0; link < node->link_count; link++) {
        if (!node->asymm->partners[link].token_is_ours) {
            return false;
        }
    }
    return true;
}

double asymm_deadline(const Node *node)
{
    if (node->settings.schedule != SCHEDULE_TIMER || node->asymm->stage != STAGE_PRIMAL) {
        return INFINITY;
    }
    for (size_t link = 0; link < node->link_count; link++) {
        if (link_is_silent(&node->links[link], node->now)) {
            return INFINITY;
        }
    }
    return node->asymm->wake_at;
}

/* Far from the start, and leaving its neighbours or its own constraints behind. */
static bool has_run_away(const Node *node, Range block)
{
    const Lagrangian *lagrangian = &node->asymm->lagrangian;
    const Model *model = node->model;
    double reach = 0;
    for (size_t j = block.begin; j < block.end; j++) {
        reach = larger(reach, fabs(node->x[j]) / magnitude(model->start[j]));
    }
    double allowed = larger(0.03 * reach, 10) * larger(1, node->asymm->first_infeasibility);
    for (size_t r = 0; r < model->row_count; r++) {
        if (row_violation(model, lagrangian->rows, r) / node->scaling.row[r] > allowed) {
            return true;
        }
    }
    for (size_t link = 0; reach > RUNAWAY_REACH && link < node->link_count; link++) {
        const Edge *edge = &node->edges[link];
        Range positions = edge_positions(edge, block);
        for (size_t k = positions.begin; k < positions.end; k++) {
            size_t j = edge->element[k];
            double size = larger(fabs(node->x[j]), RUNAWAY_REACH * magnitude(model->start[j]));
            if (fabs(node->x[j] - edge->their_value[k]) > 0.7 * size) {
                return true;
            }
        }
    }
    return false;
}

static double cycle_sweeps(const Node *node)
{
    return (double)node->asymm->cycle_steps / (double)node->settings.blocks;
}

/* Neighbours that step at once must hold back. Those that take turns can overshoot, and the more
 * so the longer a cycle lasts, since only slow, network-wide motion is then left. */
static double relaxation(const Node *node)
{
    const Settings *settings = &node->settings;
    if (!settings->safeguards) {
        return 1;
    }
    if (settings->schedule == SCHEDULE_TIMER) {
        return 0.8;
    }
    return lesser(1.95, 2 - 0.5 / (1 + 0.1 * cycle_sweeps(node)));
}

static void step(Node *node)
{
    Asymm *asymm = node->asymm;
    const Settings *settings = &node->settings;
    Lagrangian *lagrangian = &asymm->lagrangian;
    size_t index = (size_t)(asymm->steps % settings->blocks);
    Range block = block_range(node->model->size, settings->blocks, index);
    double tolerance = asymm->strategy.inner_tolerance * asymm->strategy.gradient_unit;

    /* The gradient that the step finds is what the neighbours' moves have left to do. The one after
     * it, which the paper tests, is nearly zero once steps are any good. */
    double gradient = INFINITY;
    if (lagrangian_differentiate(lagrangian, block)) {
        gradient = lagrangian_gradient_size(lagrangian, block);
        stepper_step(asymm->stepper, index, 0.3 * tolerance, relaxation(node));
    }
    if (!settings->safeguards && lagrangian_differentiate(lagrangian, block)) {
        gradient = lagrangian_gradient_size(lagrangian, block);
    }
    asymm->recent_gradient = index == 0 ? gradient : larger(asymm->recent_gradient, gradient);
    asymm->calm_steps = gradient <= tolerance ? asymm->calm_steps + 1 : 0;
    asymm->steps++;
    asymm->cycle_steps++;
    asymm->has_news = false;
    node->counters.wakeups++;

    if (asymm->calm_steps >= settings->blocks) {
        asymm->gate.flag = true;
    } else if (settings->safeguards && !asymm->gate.flag &&
               cycle_sweeps(node) >= asymm->strategy.patience) {
        asymm->gate.flag = true;
        asymm->ran_long = true;
    }
    if (settings->safeguards && has_run_away(node, block)) {
        asymm->ran_away = true;
        asymm->is_hurried = true;
    }
}

/* On the timer, a node that waits for a slow neighbour would only spend its wake-ups. */
static bool is_idle(const Node *node)
{
    const Asymm *asymm = node->asymm;
    return node->settings.schedule == SCHEDULE_TIMER && node->settings.safeguards &&
           asymm->gate.flag && !asymm->has_news;
}

static void tell_neighbours(Node *node, bool has_risen)
{
    Asymm *asymm = node->asymm;
    for (size_t link = 0; link < node->link_count; link++) {
        Partner *partner = &asymm->partners[link];
        partner->knows_level = partner->knows_level && !has_risen;
        partner->token_is_ours = false;
        bool is_behind =
            partner->told_steps < asymm->steps || !partner->knows_level || !partner->knows_standing;
        if (node->settings.schedule == SCHEDULE_TURNS ||
            (is_behind && channel_has_room(&node->links[link].channel))) {
            asymm_send_primal(node, link);
        }
    }
}

bool asymm_wake(Node *node)
{
    Asymm *asymm = node->asymm;
    if (!is_due(node)) {
        return false;
    }
    asymm_wind_timer(node);
    bool has_risen = logic_and_update(&asymm->gate);
    if (logic_and_has_fired(&asymm->gate)) {
        return true;
    }
    if (node_limit(node) != OUTCOME_NONE || strategy_is_urgent(&asymm->standing)) {
        asymm->is_hurried = true;
    }
    if (!asymm->is_hurried && !is_idle(node)) {
        step(node);
    }
    asymm->gate.flag = asymm->gate.flag || asymm->is_hurried;
    has_risen = logic_and_update(&asymm->gate) || has_risen;
    if (!logic_and_has_fired(&asymm->gate)) {
        tell_neighbours(node, has_risen);
    }
    return true;
}
