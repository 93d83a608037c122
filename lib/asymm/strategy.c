#include "asymm/strategy.h"

#include "kkt/judge.h"

bool network_residuals_merge(NetworkResiduals *into, const NetworkResiduals *other)
{
    bool has_changed = other->sweeps > into->sweeps || other->ran_away > into->ran_away ||
                       other->ran_long > into->ran_long || other->is_unnudged > into->is_unnudged ||
                       other->cannot_mix > into->cannot_mix;
    has_changed = residuals_merge(&into->residuals, &other->residuals) || has_changed;
    has_changed = stop_cause_merge(&into->cause, &other->cause) || has_changed;
    into->sweeps = other->sweeps > into->sweeps ? other->sweeps : into->sweeps;
    into->ran_away = into->ran_away || other->ran_away;
    into->ran_long = into->ran_long || other->ran_long;
    into->is_unnudged = into->is_unnudged || other->is_unnudged;
    into->cannot_mix = into->cannot_mix || other->cannot_mix;
    return has_changed;
}

Strategy strategy_new(Result *result, double tolerance, double objective_scale, MethodStart start)
{
    return (Strategy){
        .result = result,
        .tolerance = tolerance,
        .judged_unit = FINEST_LENGTH_SHARE * objective_scale,
        .objective_scale = objective_scale,
        .start = start,
        .gradient_unit = objective_scale,
        .inner_tolerance = LOOSEST_INNER_TOLERANCE,
        .balance = {.tolerance = SETTLED_RESIDUAL_SHARE * tolerance, .easing = 1, .lift = 1},
        .sweep_limit = FIRST_SWEEP_LIMIT,
        .boost = 1,
        .short_below = SHORT_CYCLE_ERROR,
        .milestone_error = INFINITY};
}

bool strategy_is_urgent(const NetworkResiduals *network)
{
    return network->ran_away || network->cause.outcome != OUTCOME_NONE;
}

static bool is_certified(const Strategy *strategy, const NetworkResiduals *network)
{
    Yardstick yardstick = {strategy->tolerance, strategy->judged_unit};
    return !network->is_unnudged && !strategy->seeks_feasibility &&
           judge_converged(&network->residuals, yardstick);
}

/* Ranks the point among the earlier ones, and notes progress. */
static bool rank_point(Strategy *strategy, const Residuals *residuals)
{
    if (strategy->cycle == 0) { /* the start often looks good only because nodes agree on it */
        return !strategy->result->rank.is_set;
    }
    double error =
        larger(residuals->infeasibility, residuals->gradient / strategy->objective_scale);
    if (error < MILESTONE_FACTOR * strategy->milestone_error) {
        strategy->milestone_error = error;
        strategy->milestone_cycle = strategy->cycle;
    }
    return best_rank(&strategy->result->rank, residuals, NAN, strategy->tolerance);
}

static bool is_stuck_infeasible(Strategy *strategy, const Residuals *residuals)
{
    bool is_stuck =
        judge_infeasible(&strategy->result->history, residuals, strategy->tolerance) &&
        judge_is_stuck(residuals, strategy->last_infeasibility, strategy->objective_scale);
    strategy->last_infeasibility = residuals->infeasibility;
    strategy->stuck_cycles = is_stuck ? strategy->stuck_cycles + 1 : 0;
    return strategy->stuck_cycles >= CYCLES_STUCK_INFEASIBLE;
}

static Outcome diagnose(Strategy *strategy, const NetworkResiduals *network)
{
    const Residuals *residuals = &network->residuals;
    if (network->ran_away) {
        return strategy->boost >= HIGHEST_BOOST ? OUTCOME_STALLED : OUTCOME_NONE;
    }
    Ray ray = judge_ray(&strategy->result->history, residuals, strategy->tolerance);
    if (ray != RAY_NONE) {
        return ray == RAY_UNBOUNDED ? OUTCOME_UNBOUNDED : OUTCOME_STALLED;
    }
    if (is_stuck_infeasible(strategy, residuals)) {
        return OUTCOME_INFEASIBLE;
    }
    uint64_t idle = strategy->cycle - strategy->milestone_cycle;
    return idle > CYCLES_WITHOUT_PROGRESS + strategy->milestone_cycle ? OUTCOME_STALLED
                                                                      : OUTCOME_NONE;
}

/* Short cycles have no guarantee of their own, so they last only while they make progress. */
static void choose_length(Strategy *strategy, const NetworkResiduals *network, double error)
{
    uint64_t idle = strategy->cycle - strategy->short_cycle;
    strategy->is_short = strategy->is_short && strategy->cycle > 0; /* a warm start is on trial */
    if (network->residuals.iterate_growth > FAR_GROWTH && error > FAR_SHORT_CYCLE_ERROR) {
        strategy->is_short = false;
    } else if (strategy->is_short ? error < MILESTONE_FACTOR * strategy->short_error
                                  : !network->cannot_mix && error < strategy->short_below) {
        strategy->is_short = true;
        strategy->short_error = error;
        strategy->short_cycle = strategy->cycle;
    } else if (strategy->is_short && network->residuals.infeasibility > FAR_SHORT_CYCLE_ERROR &&
               idle > FAR_PASSES_WITHOUT_PROGRESS) {
        strategy->is_short = false;
        strategy->short_below = lesser(strategy->short_below, FAR_SHORT_CYCLE_ERROR);
    } else if (strategy->is_short && idle > SHORT_PASSES_WITHOUT_PROGRESS) {
        strategy->is_short = false;
        strategy->short_below = SHORT_CYCLE_RETURN * strategy->short_error;
    }
}

/* The next cycle minimizes about as exactly as the constraints now hold. */
static void plan_next_cycle(Strategy *strategy, const NetworkResiduals *network)
{
    const Residuals *residuals = &network->residuals;
    double unit = judge_unit(residuals, strategy->judged_unit);
    double slope =
        lesser(residuals->heaviness, STAKE_SPREAD * larger(unit, strategy->objective_scale));
    bool is_dwarfed =
        judge_is_stuck(residuals, residuals->infeasibility, strategy->objective_scale);
    strategy->judged_unit = is_dwarfed ? FINEST_LENGTH_SHARE * residuals->multiplier_norm : unit;
    strategy->gradient_unit =
        larger(larger(unit, slope),
               larger(residuals->multiplier_norm, LEAST_GRADIENT_UNIT * strategy->objective_scale));
    double stationarity = residuals->gradient / strategy->gradient_unit;
    double finest = FINEST_TOLERANCE_SHARE * strategy->tolerance * unit / strategy->gradient_unit;
    if (strategy->cycle > 0) {
        double wanted = INNER_TOLERANCE_SHARE *
                        larger(residuals->infeasibility, STATIONARITY_SHARE * stationarity);
        wanted =
            is_dwarfed ? FINEST_TOLERANCE_SHARE * INFEASIBLE_BALANCE * FINEST_LENGTH_SHARE : wanted;
        strategy->inner_tolerance = clamp(wanted, finest, LOOSEST_INNER_TOLERANCE);
    }
    double error = larger(residuals->infeasibility, stationarity);
    choose_length(strategy, network, error);
    /* A start can be far from the solution with a small error, as when a constraint has eased. */
    strategy->nudges = network->is_unnudged && strategy->cycle > 0 && error < NUDGE_ERROR;
    strategy->balance.stationarity = strategy->cycle > 0 ? stationarity : 0;
    bool is_stiff = strategy->cycle > 0 && stationarity > STIFF_RATIO * residuals->infeasibility &&
                    stationarity > finest;
    strategy->stiff_cycles = is_stiff ? strategy->stiff_cycles + 1 : 0;
    bool eases = strategy->stiff_cycles >= (strategy->is_short ? SHORT_PASSES_BEFORE_EASING : 1);
    strategy->balance.easing = eases ? PENALTY_EASING : 1;
    strategy->balance.is_rounded = !network->is_unnudged && error < ROUNDED_ERROR &&
                                   residuals->stationarity > strategy->tolerance;
    if (strategy->balance.is_rounded) {
        strategy->balance.easing = ROUNDED_EASING;
    }
    bool is_first =
        strategy->cycle == 0 && strategy->boost == 1 && strategy->start.warm_start == START_COLD;
    strategy->balance.lift = is_first ? clamp(residuals->infeasibility, 1, MOST_FIRST_LIFT) : 1;
    double growth = network->ran_long && !is_stiff ? SWEEP_LIMIT_GROWTH : SWEEP_LIMIT_DECAY;
    strategy->sweep_limit =
        clamp(growth * strategy->sweep_limit, FIRST_SWEEP_LIMIT, LONGEST_SWEEP_LIMIT);
}

/* Low penalties can lead into a dead end that higher ones avoid. And the objective can lead onto a
 * plateau of the violation, so only a search without it may call a problem infeasible. */
static bool deserves_restart(const Strategy *strategy, Outcome outcome)
{
    return (outcome != OUTCOME_UNBOUNDED && strategy->boost < DEAD_END_BOOST) ||
           (outcome == OUTCOME_INFEASIBLE && !strategy->seeks_feasibility);
}

static void restart(Strategy *strategy, Outcome outcome)
{
    Strategy fresh = strategy_new(strategy->result, strategy->tolerance, strategy->objective_scale,
                                  strategy->start);
    fresh.boost = RESTART_BOOST * strategy->boost;
    fresh.short_below = RESTARTED_SHORT_CYCLE_ERROR; /* short cycles may have been the trouble */
    fresh.seeks_feasibility = strategy->result->history.needs_proof ||
                              (outcome == OUTCOME_INFEASIBLE && fresh.boost >= DEAD_END_BOOST);
    *strategy = fresh;
}

/* It takes at most as many cycles again as the solve did. */
static bool is_polishing(Strategy *strategy, const Residuals *residuals)
{
    if (strategy->polished_by == 0) {
        strategy->balance.polished = strategy->tolerance;
        strategy->polished_by = 2 * strategy->cycle + LEAST_POLISHING_CYCLES;
    }
    return judge_is_worth_polishing(residuals, strategy->tolerance) &&
           strategy->cycle < strategy->polished_by;
}

Decision strategy_decide(Strategy *strategy, const NetworkResiduals *network)
{
    const Residuals *residuals = &network->residuals;
    judge_observe(&strategy->result->history, residuals, strategy->tolerance);
    if (strategy->seeks_feasibility && strategy->result->history.was_feasible &&
        network->cause.outcome == OUTCOME_NONE) {
        strategy->boost /= RESTART_BOOST;
        restart(strategy, OUTCOME_NONE);
        return (Decision){.action = ACTION_RESTART};
    }
    if (is_certified(strategy, network) && !is_polishing(strategy, residuals)) {
        return (Decision){ACTION_FINISH, OUTCOME_CONVERGED, .is_best = true};
    }
    Decision decision = {.is_best = !network->ran_away && rank_point(strategy, residuals)};
    if (network->cause.outcome != OUTCOME_NONE) {
        decision.action = ACTION_FINISH;
        decision.outcome = network->cause.outcome;
        return decision;
    }
    decision.outcome = diagnose(strategy, network);
    bool is_in_trouble = network->ran_away || decision.outcome != OUTCOME_NONE;
    bool is_crawling = network->ran_long || network->sweeps >= strategy->start.sweep_budget;
    if (strategy->start.may_hand_over && (is_in_trouble || is_crawling)) {
        decision.action = ACTION_HAND_OVER;
        decision.is_close =
            !is_in_trouble && !network->ran_long && residuals->infeasibility < CLOSE_INFEASIBILITY;
    } else if (decision.outcome != OUTCOME_NONE && !deserves_restart(strategy, decision.outcome)) {
        decision.action = ACTION_FINISH;
        decision.is_best = decision.is_best || decision.outcome != OUTCOME_STALLED;
    } else if (is_in_trouble) {
        decision.action = ACTION_RESTART;
        restart(strategy, decision.outcome);
    } else {
        plan_next_cycle(strategy, network);
        strategy->cycle++;
    }
    return decision;
}
