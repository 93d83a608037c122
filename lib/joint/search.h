/* The root's state: it reads each pass's Reduction and writes the next Broadcast, and sees only
 * sums and maxima over the network. iteration.c, barrier.c and restoration.c work on it. */
#ifndef ASYMM_JOINT_SEARCH_H
#define ASYMM_JOINT_SEARCH_H

#include "joint/filter.h"
#include "joint/pass.h"
#include "kkt/best.h"

typedef struct {
    double tolerance;
    double objective_scale;
    Broadcast broadcast; /* the last one given */
    unsigned iterations;

    /* The point last linearized. */
    Reduction point;
    Residuals residuals;
    bool is_certified;
    BestRank best; /* may be carried over from an earlier search */
    unsigned attempt;

    /* The line search from it. */
    Filter filter;
    double derivative;
    double longest;      /* of the plain step */
    double dual_longest; /* likewise */
    double last_violation;
    unsigned corrections;
    bool is_perturbing;
    unsigned short_steps; /* in a row */
    unsigned tiny_steps;

    /* Restoration. */
    bool is_restoring;
    unsigned restorations;
    unsigned perturbations;
    double restoration_goal;
    double resume_barrier;
} Search;

/* The change in the objective that counts as 1. */
static inline double search_unit(const Search *search)
{
    return UNIT_PER_SCALE * search->objective_scale;
}

/* Each of these sets the next broadcast. */

static inline void search_end(Search *search, Outcome outcome)
{
    search->broadcast.pass = PASS_END;
    search->broadcast.outcome = outcome;
}

/* Ends at the point last linearized, which is what the verdict is about. */
static inline void search_end_here(Search *search, Outcome outcome)
{
    search->broadcast.is_best = true;
    search_end(search, outcome);
}

/* Most steps are taken whole or halved, so trying those two at once often saves a pass. */
static inline void search_direct(Search *search)
{
    search->broadcast.pass = PASS_DIRECTION;
    search->broadcast.numbers.length = 1;
    search->broadcast.trials = search->broadcast.is_corrected ? 0 : 2;
}

static inline void search_perturb(Search *search, double size)
{
    search->broadcast.trials = 0;
    search->is_perturbing = true;
    search->broadcast.pass = PASS_PERTURB;
    search->broadcast.numbers.length = size;
}

static inline void search_linearize(Search *search, Entry entry, double length)
{
    search->broadcast.pass = PASS_LINEARIZE;
    search->broadcast.entry = entry;
    search->broadcast.numbers.length = length;
}

#endif
