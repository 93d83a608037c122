/* The paper's Algorithm 2, in the order of one cycle: IDLE, task T1, task T2, and the reset.
 *
 * Two things are added. Messages take time here, so between T1 and T2 neighbours exchange their
 * final values. And the paper never stops: here a node measures each cycle's final point, the next
 * cycle's logic-AND spreads the maxima of those measures, and when it fires all decide alike.
 *
 * Once the nodes are near each other the safeguards make cycles short: T1 is two sweeps, and every
 * few cycles a pass over the tree stands in for the logic-AND and mixes the last points. See
 * mixing.h. */
#include "asymm/algorithm.h"

#include "asymm/messages.h"
#include "asymm/mixing.h"
#include "asymm/radii.h"
#include "asymm/safeguards.h"

#include <assert.h>
#include <string.h>

/* IDLE: take in x_j, S_j[:, d_j], nu_ji and rho_ji. */

static bool pass_is_next(const Asymm *asymm)
{
    return asymm->strategy.is_short && asymm->cycles_to_pass == 0;
}

/* A multiplier step is the same sum at both ends. So where they agree on its terms, the pass need
 * not wait for the neighbour's, which is then read later. */
static bool needs_multipliers(const Asymm *asymm, const Partner *partner)
{
    return !partner->has_stepped &&
           !(asymm->stage == STAGE_STEPPED && partner->is_foreseen && pass_is_next(asymm));
}

static bool wants_message(const Asymm *asymm, const Partner *partner)
{
    if (asymm->stage >= STAGE_STEPPED) {
        return needs_multipliers(asymm, partner);
    }
    /* Reading past a token would let timing decide what the next step sees. */
    bool has_turn = asymm->stage == STAGE_PRIMAL &&
                    asymm->solve->settings->schedule == SCHEDULE_TURNS && partner->token_is_ours;
    return !partner->is_frozen && !has_turn;
}

/* The tree's odd levels go first and then its even ones, so that half of the nodes step at once.
 * The deepest level is even: it hears of a mixture last, and can then be the first to finish.
 * Within those a hash decides, because in the order of names they would run one at a time. */
static bool goes_first(const Asymm *asymm, size_t link)
{
    const Links *links = asymm->solve->links;
    if (asymm->is_odd != asymm->partners[link].is_odd) {
        return asymm->is_odd;
    }
    const char *theirs = links->link[link].name;
    uint64_t own_hash = hash_text(0, links->name);
    uint64_t their_hash = hash_text(0, theirs);
    return own_hash != their_hash ? own_hash < their_hash : strcmp(links->name, theirs) < 0;
}

/* On the timer two steps may cross, and the end that goes first then has the token. */
static void take_token(Asymm *asymm, size_t link, const Heard *heard)
{
    Partner *partner = &asymm->partners[link];
    const Links *links = asymm->solve->links;
    bool is_answer = heard->primals_heard == partner->primals_sent;
    if (is_answer && partner->primals_sent > 0) {
        double seconds = larger(links->now - partner->sent_at, SHORTEST_TURN_SECONDS);
        asymm->turn_seconds = larger(TURN_DECAY * asymm->turn_seconds, seconds);
    }
    partner->primals_heard += heard->kind == MESSAGE_PRIMAL;
    asymm->has_crossed = asymm->has_crossed || (!is_answer && heard->kind == MESSAGE_PRIMAL);
    partner->is_frozen = heard->kind == MESSAGE_FREEZE; /* the STOP of Algorithm 1 */
    partner->token_is_ours = is_answer || partner->is_frozen || partner->we_go_first;
    partner->is_odd = heard->is_odd;
    partner->is_foreseen = heard->is_foreseen;
}

/* Returns false if a message was malformed. */
static bool listen_to(Asymm *asymm, size_t link)
{
    Partner *partner = &asymm->partners[link];
    while (wants_message(asymm, partner)) {
        Heard heard = {0};
        Reading reading = asymm_read(asymm, link, &heard);
        if (reading != READING_COMPLETE) {
            return reading == READING_WAITS;
        }
        partner->heard_at_step = asymm->cycle_steps;
        asymm->heard_at = asymm->solve->links->now;
        asymm->is_resting = false;
        if (heard.kind == MESSAGE_PRIMAL || heard.kind == MESSAGE_FREEZE) {
            take_token(asymm, link, &heard);
            logic_and_hear(&asymm->gate, link,
                           partner->is_frozen ? logic_and_top(&asymm->gate) : heard.level);
            asymm->is_hurried = asymm->is_hurried || heard.is_hurried;
        }
        if (heard.has_residuals && network_residuals_merge(&asymm->network, &heard.residuals)) {
            for (size_t other = 0; other < asymm->solve->links->count; other++) {
                asymm->partners[other].knows_residuals &= other == link;
            }
        }
    }
    return true;
}

/* AWAKE, task T1: while (13) does not hold, descend on (14), update S_i and broadcast. */

/* Without an interval of the user's, a node waits a few of its recent turns for a neighbour. */
static void wind_timer(Asymm *asymm)
{
    const double *interval = asymm->solve->settings->wake_ms;
    double seconds = AWAITED_TURNS * asymm->turn_seconds;
    if (!safeguard_is_self_paced(asymm->solve->settings)) {
        interval = interval[1] > 0 ? interval : PAPER_WAKE_MS;
        seconds = 1e-3 * random_uniform(&asymm->timer, interval[0], interval[1]);
    }
    asymm->wake_at = asymm->solve->links->now + seconds;
}

double algorithm_deadline(const Asymm *asymm)
{
    const Links *links = asymm->solve->links;
    if (asymm->solve->settings->schedule != SCHEDULE_TIMER || asymm->stage != STAGE_PRIMAL ||
        asymm->is_resting) {
        return INFINITY;
    }
    for (size_t link = 0; link < links->count; link++) {
        if (link_is_silent(&links->link[link], links->now)) {
            return INFINITY;
        }
    }
    return asymm->wake_at;
}

static bool is_awake(const Asymm *asymm)
{
    return safeguard_has_turn(asymm) || asymm->solve->links->now >= algorithm_deadline(asymm);
}

/* One block of x_i moves, and S_i[1, d_i] is set once the gradient is within epsilon_i. */
static void step_primal(Asymm *asymm)
{
    const Settings *settings = asymm->solve->settings;
    Lagrangian *lagrangian = &asymm->lagrangian;
    size_t index = (size_t)(asymm->steps % settings->blocks);
    Range block = block_range(lagrangian->model->size, settings->blocks, index);
    double tolerance = asymm->strategy.inner_tolerance * asymm->strategy.gradient_unit;

    /* The gradient that the step finds is what the neighbours' moves have left to do. The one after
     * it, which the paper tests, is nearly zero once steps are any good. */
    double gradient = INFINITY;
    if (lagrangian_differentiate(lagrangian, block)) {
        gradient = lagrangian_gradient_size(lagrangian, block);
        stepper_step(asymm->stepper, index, STEP_TOLERANCE_SHARE * tolerance,
                     safeguard_relaxation(asymm));
    }
    if (!settings->safeguards && lagrangian_differentiate(lagrangian, block)) {
        gradient = lagrangian_gradient_size(lagrangian, block);
    }
    if (asymm->blocks_to_nudge > 0) {
        safeguard_nudge(asymm, block, NUDGE_SIZE, 0);
        asymm->has_nudged = --asymm->blocks_to_nudge == 0;
        asymm->calm_steps = 0;
        gradient = larger(gradient, 2 * tolerance);
    }
    asymm->recent_gradient = index == 0 ? gradient : larger(asymm->recent_gradient, gradient);
    asymm->calm_steps = safeguard_is_calm(asymm, gradient, tolerance) ? asymm->calm_steps + 1 : 0;
    asymm->steps++;
    asymm->cycle_steps++;
    asymm->has_news = false;
    asymm->has_crossed = false;
    asymm->solve->budget->counters.wakeups++;

    if (asymm->calm_steps >= settings->blocks) {
        asymm->gate.flag = true;
    } else if (settings->safeguards && !asymm->gate.flag &&
               safeguard_cycle_sweeps(asymm) >= asymm->strategy.sweep_limit) {
        asymm->gate.flag = true;
        asymm->ran_long = true;
    }
    if (settings->safeguards && safeguard_has_run_away(asymm, block)) {
        asymm->ran_away = true;
        asymm->is_hurried = true;
    }
}

/* Returns whether every neighbour is up to date. */
static bool broadcast_primal(Asymm *asymm, bool has_risen, bool is_far_ahead)
{
    const Solve *solve = asymm->solve;
    bool has_told_all = true;
    for (size_t link = 0; link < solve->links->count; link++) {
        Partner *partner = &asymm->partners[link];
        partner->knows_level = partner->knows_level && !has_risen;
        bool had_token = partner->token_is_ours;
        partner->token_is_ours = partner->is_frozen; /* it would never come back */
        bool is_behind = partner->told_steps < asymm->steps || !partner->knows_level ||
                         !partner->knows_residuals;
        bool passes_token = had_token && !is_far_ahead && safeguard_is_self_paced(solve->settings);
        if (solve->settings->schedule == SCHEDULE_TURNS ||
            ((is_behind || passes_token) && link_has_room(solve->links, link))) {
            asymm_send_primal(asymm, link);
        } else if (is_behind) {
            has_told_all = false;
        }
    }
    return has_told_all;
}

/* Turns keep a node's sweeps in step with its neighbours', so that in a short cycle it need not
 * wait for their flags. A timer of the user's does not. */
static bool steps_are_over(const Asymm *asymm)
{
    bool goes_alone = asymm->is_short && safeguard_takes_turns(asymm->solve->settings);
    return goes_alone ? asymm->gate.flag : logic_and_has_fired(&asymm->gate);
}

static void freeze(Asymm *asymm)
{
    assert(asymm->is_opening || steps_are_over(asymm));
    asymm->stage = STAGE_FROZEN;
    for (size_t link = 0; link < asymm->solve->links->count; link++) {
        if (asymm->is_short && asymm->cycle_steps == 0) {
            asymm_send_values(asymm, link); /* the neighbour has only its guess at the mixture */
        }
        asymm_send_freeze(asymm, link);
    }
}

static void wake(Asymm *asymm)
{
    if (!safeguard_has_turn(asymm)) { /* its wait was too short, and will yield no measure */
        asymm->turn_seconds = lesser(2 * asymm->turn_seconds, LONGEST_TURN_SECONDS);
    }
    wind_timer(asymm);
    bool has_risen = logic_and_update(&asymm->gate);
    bool is_far_ahead = safeguard_is_far_ahead(asymm);
    bool is_idle = is_far_ahead || safeguard_is_idle(asymm);
    if (!steps_are_over(asymm)) {
        if (solve_limit(asymm->solve) != OUTCOME_NONE || strategy_is_urgent(&asymm->network)) {
            asymm->is_hurried = true;
        }
        if (!asymm->is_hurried && !is_idle) {
            step_primal(asymm);
        }
        asymm->gate.flag = asymm->gate.flag || asymm->is_hurried;
        has_risen = logic_and_update(&asymm->gate) || has_risen;
    }
    if (steps_are_over(asymm)) {
        freeze(asymm);
    } else if (broadcast_primal(asymm, has_risen, is_far_ahead) && is_idle) {
        asymm->is_resting =
            is_far_ahead || asymm->solve->links->now - asymm->heard_at > LONGEST_TURN_SECONDS;
    }
}

/* Initialization. It starts as if a cycle had just frozen at x, so that one path serves both. */
void algorithm_open(Asymm *asymm)
{
    Lagrangian *lagrangian = &asymm->lagrangian;
    Range all = {0, lagrangian->model->size};
    asymm->radius_floor = RADIUS_FLOOR_SHARE * LOOSEST_INNER_TOLERANCE;
    radii_set_floor(lagrangian, asymm->radius_floor);
    if (!lagrangian_evaluate(lagrangian, all)) { /* a warm point of a changed problem */
        slice_start(asymm->solve->slice, lagrangian->x);
        lagrangian_evaluate(lagrangian, all);
    }
    asymm->is_opening = true;
    asymm->is_short = false;
    for (size_t link = 0; link < lagrangian->edge_count; link++) {
        asymm->partners[link] = (Partner){.told_steps = asymm->steps, .knows_residuals = true};
        asymm_send_values(asymm, link);
    }
    freeze(asymm);
}

/* AWAKE, task T2: once (13) holds, the multiplier step (6) to (8) and the penalties (9) to (11). */

static void step_multipliers(Asymm *asymm)
{
    Balance balance = asymm->strategy.balance;
    balance.stationarity =
        larger(balance.stationarity, asymm->recent_gradient / asymm->strategy.gradient_unit);
    if (asymm->mixture.is_too_soft) {
        balance.lift = CONCAVE_LIFT;
        asymm->mixture.is_too_soft = false;
    }
    multipliers_step(&asymm->lagrangian, &asymm->rule, balance);
    asymm->solve->budget->counters.wakeups += !asymm->is_hurried;
    asymm->solve->budget->counters.cycles++;
    asymm->stage = STAGE_STEPPED;
}

static void restart(Asymm *asymm)
{
    notice(&asymm->solve->links->notices, NOTICE_INFO,
           "no solution this way; starting again with higher penalties");
    slice_start(asymm->solve->slice, asymm->lagrangian.x);
    Range all = {0, asymm->lagrangian.model->size};
    lagrangian_evaluate(&asymm->lagrangian, all);
    safeguard_nudge(asymm, all, RESTART_NUDGE_SIZE, asymm->cycle);
    asymm->lagrangian.objective_weight = asymm->strategy.seeks_feasibility ? 0 : 1;
    asymm->has_nudged = false;
    asymm->blocks_to_nudge = 0;
    multipliers_reset(&asymm->lagrangian, &asymm->rule, asymm->strategy.boost);
    stepper_forget(asymm->stepper);
    trail_clear(&asymm->trail);
    asymm->cycles_to_pass = 0;
    asymm->cycle++;
    algorithm_open(asymm);
}

/* The residuals are the whole network's. If it is to continue, calls `go_on`. */
static Next decide(Asymm *asymm, Conclusion *conclusion, void (*go_on)(Asymm *))
{
    const Solve *solve = asymm->solve;
    Decision decision = strategy_decide(&asymm->strategy, &asymm->network);
    *conclusion = (Conclusion){decision.outcome, asymm->network.cause, decision.is_best,
                               decision.is_close ? START_MIDWAY : START_COLD};
    asymm->is_undecided = false;
    if (decision.action == ACTION_FINISH) {
        return NEXT_FINISHED;
    }
    if (decision.is_best) {
        solve_keep_as_best(solve);
    }
    if (decision.action == ACTION_RESTART) {
        restart(asymm);
    } else if (decision.action == ACTION_CONTINUE) {
        asymm->rule.heaviest = asymm->network.residuals.gradient_norm;
        if (asymm->strategy.nudges && solve->settings->safeguards && !asymm->has_nudged) {
            asymm->blocks_to_nudge = solve->settings->blocks;
        }
        go_on(asymm);
    }
    return decision.action == ACTION_HAND_OVER ? NEXT_HAND_OVER : NEXT_GO_ON;
}

/* With M_done, and nu_ji from every neighbour: clear M_done and S_i, and go round again. */

static void measure(Asymm *asymm)
{
    const Solve *solve = asymm->solve;
    Yardstick yardstick = {asymm->strategy.tolerance, asymm->strategy.judged_unit};
    Residuals residuals = lagrangian_residuals(&asymm->lagrangian, yardstick);
    radii_add_residuals(&asymm->lagrangian, yardstick.tolerance, &residuals);
    if (asymm->strategy.is_short) {
        trail_record(&asymm->trail, &asymm->lagrangian);
    } else {
        trail_clear(&asymm->trail);
    }
    safeguard_lower_radius_floor(asymm, &residuals);
    multipliers_rescale(&asymm->lagrangian, &asymm->rule);
    solve_take_snapshot(solve, asymm->lagrangian.objective, &residuals);
    residuals = residuals_blurred(residuals);
    asymm->network = (NetworkResiduals){
        .residuals = residuals,
        .sweeps = asymm->steps / solve->settings->blocks,
        .ran_away = asymm->ran_away,
        .ran_long = asymm->ran_long,
        .is_unnudged = solve->settings->safeguards && !asymm->has_nudged,
        .cannot_mix = !safeguard_can_mix(asymm),
        .cause = stop_cause_new(solve_limit(solve), residuals.infeasibility, solve->links->name)};
    asymm->is_undecided = !asymm->strategy.is_short || pass_is_next(asymm);
    if (asymm->is_undecided) { /* otherwise they wait for the next pass */
        asymm->ran_away = asymm->ran_long = false;
    }
    if (asymm->is_opening) {
        asymm->first_infeasibility = residuals.infeasibility;
    }
    solve->cycle_ended(solve->context);
}

static void begin_cycle(Asymm *asymm)
{
    const Links *links = asymm->solve->links;
    asymm->stage = STAGE_PRIMAL;
    asymm->cycle++;
    asymm->cycle_steps = 0;
    asymm->first_gradient = 0;
    asymm->calm_steps = 0;
    asymm->is_opening = false;
    asymm->is_short = asymm->strategy.is_short;
    asymm->is_resting = false;
    asymm->is_hurried = false;
    asymm->cycles_to_pass -= asymm->is_short;
    logic_and_reset(&asymm->gate);
    for (size_t link = 0; link < links->count; link++) {
        assert(asymm->partners[link].is_frozen && asymm->partners[link].has_stepped);
        bool is_first = goes_first(asymm, link);
        asymm->partners[link] = (Partner){.token_is_ours = is_first,
                                          .we_go_first = is_first,
                                          .told_steps = asymm->steps,
                                          .knows_residuals = !asymm->is_undecided};
    }
    if (asymm->wake_at <= links->now || safeguard_is_self_paced(asymm->solve->settings)) {
        wind_timer(asymm);
    }
}

static void begin_cycle_after_pass(Asymm *asymm)
{
    if (asymm->strategy.is_short) {
        trail_mix(&asymm->trail, &asymm->mixture, &asymm->lagrangian);
        asymm->cycles_to_pass = mixing_interval(asymm);
    }
    if (asymm->strategy.is_short && asymm->blocks_to_nudge > 0) {
        safeguard_nudge_all(asymm);
        trail_break(&asymm->trail);
        asymm->blocks_to_nudge = 0;
        asymm->has_nudged = true;
    }
    begin_cycle(asymm);
}

static Next advance_pass(Asymm *asymm, Conclusion *conclusion)
{
    Reading reading = mixing_advance(asymm);
    if (reading != READING_COMPLETE) {
        return reading == READING_WAITS ? NEXT_WAIT : NEXT_MALFORMED;
    }
    return decide(asymm, conclusion, begin_cycle_after_pass);
}

/* While frozen, of the final values; after the multiplier step, of nu and rho, which it sends. */
static bool exchange_is_complete(Asymm *asymm)
{
    bool is_complete = true;
    for (size_t link = 0; link < asymm->solve->links->count; link++) {
        const Partner *partner = &asymm->partners[link];
        bool is_done = asymm->stage == STAGE_FROZEN ? partner->is_frozen
                                                    : asymm_send_multipliers(asymm, link) &&
                                                          !needs_multipliers(asymm, partner);
        is_complete = is_complete && is_done;
    }
    return is_complete;
}

Next algorithm_advance(Asymm *asymm, Conclusion *conclusion)
{
    for (size_t link = 0; link < asymm->solve->links->count; link++) {
        if (!listen_to(asymm, link)) {
            return NEXT_MALFORMED;
        }
    }
    if (asymm->stage == STAGE_SUMMING || asymm->stage == STAGE_MIXING) {
        return advance_pass(asymm, conclusion);
    }
    if (asymm->stage == STAGE_PRIMAL ? !is_awake(asymm) : !exchange_is_complete(asymm)) {
        return NEXT_WAIT;
    }
    if (asymm->stage == STAGE_PRIMAL) {
        wake(asymm);
    } else if (asymm->stage == STAGE_STEPPED) {
        measure(asymm);
        if (pass_is_next(asymm)) {
            mixing_begin(asymm);
        } else {
            begin_cycle(asymm);
        }
    } else if (asymm->is_opening) {
        multipliers_begin(&asymm->lagrangian, &asymm->rule);
        asymm->stage = STAGE_STEPPED;
    } else if (asymm->is_undecided) {
        return decide(asymm, conclusion, step_multipliers);
    } else {
        step_multipliers(asymm);
    }
    return NEXT_GO_ON;
}
