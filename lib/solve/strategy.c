#include "solve/strategy.h"

/* `auto` gives ASYMM this many sweeps a node before the joint step takes over. */
enum { SWEEPS_BEFORE_JOINING = 200 };
enum { CYCLES_WITHOUT_PROGRESS = 500, CYCLES_STUCK_INFEASIBLE = 10 };
static const double FIRST_PATIENCE = 50;
static const double LONGEST_PATIENCE = 2000;
static const double HIGHEST_BOOST = 1e8;

Strategy strategy_new(double tolerance, double objective_scale, bool may_join)
{
    return (Strategy){.tolerance = tolerance,
                      .objective_scale = objective_scale,
                      .may_join = may_join,
                      .gradient_unit = objective_scale,
                      .inner_tolerance = 0.1,
                      .balance = {.tolerance = 0.01 * tolerance, .easing = 1},
                      .patience = FIRST_PATIENCE,
                      .boost = 1,
                      .lowest_error = INFINITY,
                      .milestone_error = INFINITY};
}

bool strategy_is_urgent(const Standing *standing)
{
    return standing->ran_away || standing->alarm != OUTCOME_NONE;
}

/* Ranks the point among the earlier ones, and notes progress. A later point wins unless it is much
 * worse, since it has usually descended further. */
static bool rank_point(Strategy *strategy, const Residuals *residuals)
{
    double error =
        larger(residuals->infeasibility, residuals->gradient / strategy->objective_scale);
    bool is_best = error <= 10 * strategy->lowest_error;
    if (strategy->cycle == 0) { /* the start often looks good only because nodes agree on it */
        return isinf(strategy->lowest_error);
    }
    strategy->lowest_error = lesser(strategy->lowest_error, error);
    if (error < 0.5 * strategy->milestone_error) {
        strategy->milestone_error = error;
        strategy->milestone_cycle = strategy->cycle;
    }
    return is_best;
}

/* The multipliers dwarf the objective and balance each other, yet the residual will not shrink:
 * the point minimizes the violation. */
static bool is_stuck_infeasible(Strategy *strategy, const Residuals *residuals)
{
    double change = fabs(residuals->infeasibility - strategy->last_infeasibility);
    bool is_stuck = residuals->infeasibility > 10 * strategy->tolerance &&
                    change <= 4e-3 * residuals->infeasibility &&
                    residuals->force >= 1e6 * larger(residuals->slope, strategy->objective_scale) &&
                    residuals->gradient <= 1e-4 * residuals->force;
    strategy->last_infeasibility = residuals->infeasibility;
    strategy->stuck_cycles = is_stuck ? strategy->stuck_cycles + 1 : 0;
    return strategy->stuck_cycles >= CYCLES_STUCK_INFEASIBLE;
}

static Outcome diagnose(Strategy *strategy, const Standing *standing)
{
    const Residuals *residuals = &standing->residuals;
    if (standing->ran_away) {
        return strategy->boost >= HIGHEST_BOOST ? OUTCOME_STALLED : OUTCOME_NONE;
    }
    if (residuals->reach > UNBOUNDED_REACH) {
        return OUTCOME_UNBOUNDED;
    }
    if (is_stuck_infeasible(strategy, residuals)) {
        return OUTCOME_INFEASIBLE;
    }
    uint64_t idle = strategy->cycle - strategy->milestone_cycle;
    return idle > CYCLES_WITHOUT_PROGRESS + strategy->milestone_cycle ? OUTCOME_STALLED
                                                                      : OUTCOME_NONE;
}

/* The next cycle minimizes about as exactly as the constraints now hold. */
static void plan_next_cycle(Strategy *strategy, const Standing *standing)
{
    const Residuals *residuals = &standing->residuals;
    double unit = residuals_gradient_unit(residuals, strategy->objective_scale);
    strategy->gradient_unit = larger(larger(unit, residuals->slope), residuals->force);
    double stationarity = residuals->gradient / strategy->gradient_unit;
    double finest = 0.3 * strategy->tolerance * unit / strategy->gradient_unit;
    if (strategy->cycle > 0) {
        double wanted = 0.5 * larger(residuals->infeasibility, 0.1 * stationarity);
        strategy->inner_tolerance = clamp(wanted, finest, 0.1);
    }
    strategy->balance.stationarity = strategy->cycle > 0 ? stationarity : 0;
    bool is_stiff = strategy->cycle > 0 && stationarity > 10 * residuals->infeasibility &&
                    stationarity > finest;
    strategy->balance.easing = is_stiff ? 0.7 : 1;
    /* Multiplier steps from unfinished minimizations can cycle for ever. */
    double growth = standing->ran_long && !is_stiff ? 1.5 : 0.9;
    strategy->patience = clamp(growth * strategy->patience, FIRST_PATIENCE, LONGEST_PATIENCE);
}

/* Low penalties can lead into a dead end that higher ones avoid. */
static bool deserves_retreat(const Strategy *strategy, Outcome outcome)
{
    return outcome != OUTCOME_UNBOUNDED && strategy->boost < 100;
}

static void retreat(Strategy *strategy)
{
    Strategy fresh =
        strategy_new(strategy->tolerance, strategy->objective_scale, strategy->may_join);
    fresh.boost = 10 * strategy->boost;
    fresh.lowest_error = strategy->lowest_error;
    *strategy = fresh;
}

Decision strategy_decide(Strategy *strategy, const Standing *standing)
{
    const Residuals *residuals = &standing->residuals;
    if (residuals_certify(residuals, strategy->objective_scale, strategy->tolerance)) {
        return (Decision){ACTION_FINISH, OUTCOME_CONVERGED, .is_best = true};
    }
    Decision decision = {.is_best = !standing->ran_away && rank_point(strategy, residuals)};
    if (standing->alarm != OUTCOME_NONE) {
        decision.action = ACTION_FINISH;
        decision.outcome = standing->alarm;
        return decision;
    }
    decision.outcome = diagnose(strategy, standing);
    bool is_in_trouble = standing->ran_away || decision.outcome != OUTCOME_NONE;
    bool is_crawling = standing->ran_long || standing->sweeps >= SWEEPS_BEFORE_JOINING;
    if (strategy->may_join && (is_in_trouble || is_crawling)) {
        decision.action = ACTION_JOIN;
        decision.is_close =
            !is_in_trouble && !standing->ran_long && residuals->infeasibility < 1e-2;
    } else if (decision.outcome != OUTCOME_NONE && !deserves_retreat(strategy, decision.outcome)) {
        decision.action = ACTION_FINISH;
        decision.is_best = decision.is_best || decision.outcome != OUTCOME_STALLED;
    } else if (is_in_trouble) {
        decision.action = ACTION_RETREAT;
        retreat(strategy);
    } else {
        plan_next_cycle(strategy, standing);
        strategy->cycle++;
    }
    return decision;
}
