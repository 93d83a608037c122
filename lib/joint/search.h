/* The root's state: it reads each pass's Reduction and writes the next Broadcast, and sees only
 * sums and maxima over the network. iteration.c works on it, and so do the files it calls on. */
#ifndef ASYMM_JOINT_SEARCH_H
#define ASYMM_JOINT_SEARCH_H

#include "joint/filter.h"
#include "joint/pass.h"
#include "kkt/best.h"

typedef struct {
    Result *result;
    double tolerance;
    double objective_scale; /* the objective's largest stake at the start */
    bool has_objective;
    bool is_least_squares; /* nonlinear, so that Gauss-Newton has a matrix of its own */
    bool was_gauss_newton; /* at the point last linearized */
    Broadcast broadcast;   /* the last one given */
    unsigned iterations;

    /* The point last linearized. */
    Reduction point;
    Residuals residuals;
    double measured_unit; /* of the yardstick that it was measured with */
    bool is_certified;    /* to first order, so that only the step's gain is left to test */
    unsigned polishes;
    unsigned returns;           /* to Gauss-Newton */
    bool is_settled;            /* it is acceptable, and so is the gain */
    unsigned acceptable_points; /* in a row */
    unsigned attempt;
    unsigned warm_stops; /* steps of a warm solve that a constraint has cut short */

    /* The line search from it. */
    Filter filter;
    double derivative;
    double earlier_derivative; /* along the step before */
    double longest;            /* of the plain step */
    double dual_longest;       /* likewise */
    double last_violation;
    double last_length; /* of the step that led here */
    unsigned corrections;
    double trust; /* multiplies the limit on a step's norm, while steps at that limit succeed */
    bool is_capped;
    bool is_perturbing;
    bool is_bold;         /* the trial is longer than the scales allow */
    bool is_centred;      /* the last step had little to gain on the barrier problem */
    unsigned short_steps; /* in a row */
    unsigned tiny_steps;
    unsigned strained_points;

    /* The nudges off a point that passed every test but for its curvature. */
    unsigned escapes;
    bool is_escaping;
    bool has_candidate;         /* it is the best snapshot, and nothing lower has been found */
    double candidate_objective; /* less what counts as lower */
    unsigned candidate_iteration;

    /* Restoration. */
    bool is_restoring;
    unsigned restorations;
    unsigned perturbations;
    double restoration_goal;
    double resume_barrier;
    bool is_stuck; /* the violation is proven stationary here */
} Search;

/* The change in the objective that counts as 1. */
static inline double search_unit(const Search *search)
{
    return UNIT_PER_SCALE * search->objective_scale;
}

static inline Yardstick search_yardstick(const Search *search)
{
    return (Yardstick){search->tolerance, search->measured_unit};
}

/* Each of these sets the next broadcast. */

static inline void search_end(Search *search, Outcome outcome)
{
    search->broadcast.pass = PASS_END;
    search->broadcast.outcome = search->has_candidate ? OUTCOME_CONVERGED : outcome;
}

/* Ends at the point last linearized, which is what the verdict is about. */
static inline void search_end_here(Search *search, Outcome outcome)
{
    search->broadcast.is_best = !search->has_candidate;
    search_end(search, outcome);
}

/* Most steps are taken whole or halved, so trying those two at once often saves a pass. */
static inline void search_direct(Search *search)
{
    search->broadcast.pass = PASS_DIRECTION;
    search->broadcast.numbers.length = 1;
    search->broadcast.trials = search->broadcast.is_corrected ? 0 : 2;
}

static inline void search_nudge(Search *search, PassKind pass, double size)
{
    search->broadcast.trials = 0;
    search->is_perturbing = true;
    search->broadcast.pass = pass;
    search->broadcast.numbers.length = size;
}

static inline void search_linearize(Search *search, Entry entry, double length)
{
    search->broadcast.pass = PASS_LINEARIZE;
    search->broadcast.is_warm &= entry == ENTRY_MOVE;
    search->broadcast.entry = entry;
    search->broadcast.numbers.length = length;
}

#endif
