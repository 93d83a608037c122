/* The tuned numbers of the scales and the verdicts. */
#ifndef ASYMM_KKT_PARAMETERS_H
#define ASYMM_KKT_PARAMETERS_H

#include <float.h>

/* Scales */

/* Derivatives can vanish at the start by accident, so they are also taken this far from it. */
static const double PROBE_DISTANCE = 0.01;
/* For differences of derivatives, well above their rounding and well below their change. */
static const double GAUGE_PROBE_DISTANCE = 1e-6;
/* On a plateau a row's value says more than its slope: its scale is at least this share of it. */
static const double PLATEAU_SHARE = 1e-4;
/* Scales are squared and divided by each other, which must not overflow. */
static const double LENGTH_RANGE = 1e60;
static const double ROW_SCALE_RANGE = 1e80;
static const double OBJECTIVE_SCALE_RANGE = 1e100;
/* What a length counts for beside a neighbour's, where each clue counts 1: a hint overrules, the
 * start's distance from 0 yields to any clue, and a mere guess yields to that. */
static const double HINT_WEIGHT = 1e9;
static const double START_WEIGHT = 1e-3;
static const double GUESS_WEIGHT = 1e-6;
/* The search for where a curvature changes covers this range each way, to a factor of 2; it runs on
 * many variables at once, so that it yields to any clue. */
static const double FLAT_SEARCH_RANGE = 1e16;
enum { FLAT_SEARCH_ROUNDS = 7 };
static const double SEARCHED_WEIGHT = 0.1;
/* Two clues further apart than this are not averaged: the second is taken to be this far. */
static const double CLUE_SPREAD = 100;
/* A length is at least this share of the one that would give its variable the median stake. */
static const double LEAST_TYPICAL_SHARE = 1e-3;
/* A value within so many roundings of its terms is 0, and no clue to a length. */
static const double CLUE_ROUNDINGS = 1e4;

/* Of passing lengths along rows. A long chain is left to grow its own as it moves. */
enum { SURVEY_ROUNDS = 4 };

/* The certificate */

/* A variable's scale can be as large as its start was far. So what counts as resolved is the length
 * over which the forces on it change, but at least this share of its scale: where the forces vanish
 * at the solution, nothing else is left to measure by. */
static const double FINEST_LENGTH_SHARE = 1e-3;
/* A row is resolved on at most this share, since users check rows by eye, in their own units. */
static const double ROW_LENGTH_SHARE = 1e-2;
/* An imbalance within this share of what the certificate allows needs no more steering. */
static const double SETTLED_SHARE = 0.1;
/* A row within this share holds exactly. Rows that repeat each other may agree no better, and their
 * multipliers then mean nothing. */
static const double EXACT_SHARE = 1e-3;
/* Beside an inequality that barely binds, the point's error is the square root of multiplier times
 * slack. So that product is held to this share of the tolerance. */
static const double SLACKNESS_SHARE = 0.01;
/* Estimates of rounding are trusted to within this factor. */
static const double ROUNDING_MARGIN = 4;
/* The objective's unit is its lightest variable's, unless that is lost in the heaviest's rounding.
 */
static const double LIGHTEST_SHARE = 1e-12;
/* When no step gets further, the unit may be this share of the heaviest's. */
static const double ACCEPTABLE_SHARE = 1e-4;
/* Where the objective passes through 0, its value is wanted to this share of its unit. */
static const double VALUE_FLOOR_SHARE = 1e-8;
static const double ACCEPTABLE_VALUE_SHARE = 1e-2;
/* Curvature that changed by less than this since the last point shows that the point is near on the
 * problem's own scale, however far the start was. */
static const double STEADY_BEND_SHARE = 1e-2;

/* Unbounded: a variable has moved so many scales (Ipopt's `diverging_iterates_tol`), and since the
 * second number the objective's pull on the moving ones has kept this share. */
static const double DIVERGED_GROWTH = 1e20;
static const double RECEDING_GROWTH = 1e8;
static const double KEPT_PULL = 0.5;
/* Further out than this, rows are resolved too coarsely to show that a problem is feasible. */
static const double RESOLVED_GROWTH = 1e5;

/* Infeasible: the violation is so many times the tolerance, and the rows' pulls on each variable
 * cancel to within the share. */
static const double INFEASIBLE_MARGIN = 10;
static const double INFEASIBLE_BALANCE = 1e-4;
/* For the method of multipliers, which has no Newton step to show that nothing is left to gain: the
 * violation changes by less than a share of itself, while the multipliers dwarf the objective. */
static const double STUCK_VIOLATION_CHANGE = 4e-3;
static const double STUCK_MULTIPLIER_RATIO = 1e6;

/* A later point has usually descended further, so it wins unless it is so many times more violated.
 */
static const double LATER_POINT_ALLOWANCE = 10;

#endif
