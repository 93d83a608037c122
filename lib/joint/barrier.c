#include "joint/barrier.h"

#include "kkt/judge.h"

/* How far the point is from the minimum of the barrier problem, in the objective's units:
 * E_mu, in (5) of Waechter and Biegler. */
static double barrier_error(const Search *search, double barrier)
{
    const Reduction *point = &search->point;
    double unit = lesser(search_unit(search), search->broadcast.numbers.unit);
    double dilution =
        larger(1, search->residuals.multiplier_norm / (MULTIPLIER_DILUTION * search_unit(search)));
    double error = larger(search->residuals.gradient / dilution, point->maxima.slack_error * unit);
    if (point->sums.pairs > 0) {
        error = larger(error, (point->maxima.product - barrier) / dilution);
    }
    return error;
}

/* Low enough that the sum of all products passes the certificate. */
static double lowest_barrier(const Search *search)
{
    double unit = judge_unit(&search->residuals, search->measured_unit);
    double pairs = larger(1, search->point.sums.pairs);
    return FINAL_BARRIER_SHARE * search->tolerance *
           lesser(SLACKNESS_SHARE * unit, judge_value_unit(&search->residuals, unit) / pairs);
}

/* Their (7). */
static double next_barrier(const Search *search, double barrier)
{
    return barrier * lesser(BARRIER_DECREASE, pow(barrier / lesser(search_unit(search),
                                                                   search->broadcast.numbers.unit),
                                                  BARRIER_POWER));
}

/* Large multipliers dilute the error, so that a point far from the path can pass for centred. */
static bool is_struggling(const Search *search)
{
    return search->broadcast.entry == ENTRY_MOVE && search->broadcast.numbers.length < CUT_LENGTH &&
           search->residuals.infeasibility > FAR_INFEASIBILITY;
}

/* A warm solve's whole step shows that the right constraints bind, so no path need be followed. */
static bool has_won_warm_bet(const Search *search)
{
    return search->broadcast.is_warm && search->broadcast.entry == ENTRY_MOVE &&
           search->broadcast.numbers.length == 1 && search->point.maxima.regularization == 0;
}

void barrier_lower(Search *search)
{
    if (is_struggling(search)) {
        return;
    }
    double *barrier = &search->broadcast.numbers.barrier;
    double lowest = lowest_barrier(search);
    if (*barrier > lowest && has_won_warm_bet(search)) {
        *barrier = lowest;
        filter_clear(&search->filter);
    }
    bool is_forced = search->tiny_steps > 0 || search->is_centred;
    while (*barrier > lowest &&
           (is_forced || barrier_error(search, *barrier) <= BARRIER_ERROR_RATIO * *barrier)) {
        *barrier = larger(lowest, next_barrier(search, *barrier));
        filter_clear(&search->filter);
        is_forced = false;
    }
}

void barrier_reopen(Search *search, double gain)
{
    double *barrier = &search->broadcast.numbers.barrier;
    double cold = FIRST_BARRIERS[0] * search_unit(search);
    double least = LEAST_REOPENED_BARRIER * search_unit(search);
    *barrier = larger(*barrier, clamp(REOPENED_BARRIER_SHARE * fabs(gain), least, cold));
    filter_clear(&search->filter);
    search_linearize(search, ENTRY_WARM, 0);
}
