/* Steers the joint step from the root of the tree: reads each pass's Tally and writes the next
 * Order. It sees only sums and maxima over the network. */
#ifndef ASYMM_SOLVE_SEARCH_H
#define ASYMM_SOLVE_SEARCH_H

#include "solve/filter.h"
#include "solve/pass.h"

/* The best point so far: the most feasible, and among feasible ones the lowest. */
typedef struct {
    double infeasibility;
    double objective;
} Record;

typedef struct {
    double tolerance;
    double objective_scale;
    Order order; /* the last one given */
    unsigned iterations;

    /* The point last linearized. */
    Tally point;
    Residuals residuals;
    bool is_certified;
    Record record; /* may be carried over from an earlier search */
    unsigned attempt;

    /* The line search from it. */
    Filter filter;
    double slope;
    double longest;      /* of the plain step */
    double dual_longest; /* likewise */
    double last_violation;
    unsigned corrections;
    bool is_shaking;
    unsigned short_steps; /* in a row */
    unsigned tiny_steps;

    /* Restoration. */
    bool is_restoring;
    unsigned restorations;
    unsigned shakes;
    double restoration_goal;
    double resume_barrier;
} Search;

/* The first order is search.order. A warm search starts at the solution of a nearby problem. An
 * attempt after the first begins with a random move. */
Search search_new(double tolerance, double objective_scale, bool is_warm, unsigned attempt);

/* How far a start is moved off its bounds. */
double search_start_margin(bool is_warm);

/* Reads the answer to search->order, and replaces that by the next one. */
void search_advance(Search *search, const Tally *tally);

/* In place of search_advance, when a node's numbers were not finite. */
void search_break_down(Search *search);

/* Ends the search from outside. */
void search_end(Search *search, Outcome outcome);

#endif
