/* The interior-point method's tuned numbers. "W&B" is Waechter and Biegler, On the implementation
 * of an interior-point filter line-search algorithm for large-scale nonlinear programming,
 * Mathematical Programming 106 (2006), and the symbols are theirs. The others have their reason
 * here, and are checked by the problem sets of docs/method.md. */
#ifndef ASYMM_JOINT_PARAMETERS_H
#define ASYMM_JOINT_PARAMETERS_H

#include <float.h>

/* Attempts */

/* A failure from one start says little about a nonconvex problem, so a few are tried. */
enum { ATTEMPTS_FROM_START = 3 };
enum { MOST_ITERATIONS = 1000 }; /* of one attempt; with three, as many as Ipopt allows */
/* In the common start, a node that has worked on the problem outweighs one that has just joined. */
static const double WARM_WEIGHT = 1e9;
/* How far a start is moved off its bounds: kappa_1 (3.6), and as little as is safe when warm. */
static const double COLD_MARGIN = 1e-2;
static const double WARM_MARGIN = 1e-5;
/* A first slack is at least this share of its row's scale, or so many barriers if that is less. */
static const double FIRST_SLACK = 0.01;
static const double FIRST_SLACK_BARRIERS = 10;

/* The barrier parameter mu, relative to the objective's unit, which is this share of its scale. */
static const double UNIT_PER_SCALE = 0.1;
static const double FIRST_BARRIER = 0.1; /* mu_0 */
static const double WARM_BARRIER = 1e-5;
/* Equation (7): kappa_epsilon, kappa_mu, and theta_mu less 1. */
static const double BARRIER_ERROR_RATIO = 10;
static const double BARRIER_DECREASE = 0.2;
static const double BARRIER_POWER = 0.5;
static const double MULTIPLIER_DILUTION = 100; /* s_max, in (5) */
/* The products end at this share of what the certificate allows, and their unit is at most so many
 * times the gradient's, or they would hold the point off its bounds. */
static const double FINAL_BARRIER_SHARE = 0.03;
static const double BARRIER_UNIT_LIMIT = 1e3;
/* After a step shorter than this it rises by the factor, unless its cap leaves less than a gain. */
static const double BLOCKED_LENGTH = 0.1;
static const double BARRIER_INCREASE = 5;
static const double LEAST_BARRIER_INCREASE = 2;

/* The Newton system */

/* So small that rows are all but exact, yet rounding in them leaves the Hessian visible. */
static const double DUAL_REGULARIZATION = 1e-9;
/* Penalties follow the multipliers up to so many times the objective's scale. */
static const double MULTIPLIER_UNIT_LIMIT = 1e4;
static const double FIRST_PRIMAL_REGULARIZATION = 1e-4; /* delta_w^0 (3.1) */
/* A multiplier may stray this far from mu / slack: kappa_Sigma, in (16). */
static const double CENTRALITY = 1e10;
/* A variable with one bound would be pushed to infinity by the barrier alone: kappa_d (3.7). */
static const double ONE_SIDED_PULL = 1e-5;
/* A step cut to this share came from a model that was too flat. The next is damped, by a factor
 * more than the last and from a least share of the unit; whole steps undo that. */
static const double FLAT_MODEL_LENGTH = 0.05;
static const double DAMPING_INCREASE = 10;
static const double DAMPING_DECREASE = 0.1;
static const double LEAST_DAMPING = 1e-6;
static const double NEGLIGIBLE_DAMPING = 1e-10;

/* The line search */

/* The fraction to the boundary: tau_min in (8), and a cap that rounding cannot make 1. */
static const double LEAST_BOUNDARY_FRACTION = 0.99;
static const double MOST_BOUNDARY_FRACTION = 1 - 1e-6;
/* Among many inequalities, nearly every step would use up some slack many times over, and steps cut
 * to suit them all would crawl. So a slack can halve the step, but no more. One that asks for more
 * keeps a share of itself, and the line search sees the rest as violation. */
static const double MOST_SLACK_BLOCK = 1.97;
static const double KEPT_SLACK_SHARE = 0.3;
static const double NEARLY_HALF = 0.51; /* just above a step that only slacks have cut */
/* Norms of a step, relative to the variables' sizes. That of a regularized one says little. */
static const double LONGEST_STEP = 10;
static const double LONGEST_REGULARIZED_STEP = 1;
static const double TINY_STEP = 100 * DBL_EPSILON; /* as in 3.9 */
enum { MOST_TINY_STEPS = 5 };
/* The search gives up below these shares of the longest length, and sooner where restoration can
 * help; they stand for alpha_min in (23). */
static const double SHORTEST_FEASIBLE_LENGTH = 1e-12;
static const double SHORTEST_INFEASIBLE_LENGTH = 1e-4;
/* So many steps in a row below this length also call for restoration. */
static const double SHORT_LENGTH = 0.02;
enum { MOST_SHORT_STEPS = 15 };
/* Second-order corrections (2.4): p_max, halved as each costs three passes, and kappa_soc. */
enum { MOST_CORRECTIONS = 2 };
static const double CORRECTION_GAIN = 0.99;

/* The filter (2.3) */

enum { FILTER_CAPACITY = 64 }; /* it is cleared with each barrier, and seldom holds a tenth */
static const double VIOLATION_MARGIN = 1e-5;       /* gamma_theta, in (18) */
static const double MERIT_MARGIN = 1e-8;           /* gamma_phi */
static const double SWITCH_MERIT_POWER = 2.3;      /* s_phi, in (19) */
static const double SWITCH_VIOLATION_POWER = 1.1;  /* s_theta */
static const double ARMIJO_SHARE = 1e-8;           /* eta_phi, in (20) */
static const double HIGHEST_VIOLATION_RATIO = 1e4; /* theta_max */
static const double SMALL_VIOLATION_RATIO = 1e-4;  /* theta_min */
static const double MERIT_EXPLOSION = 1e5;         /* Ipopt's `obj_max_inc` */
/* Rows that hold this well, relative to their scale, differ only by rounding. */
static const double NEGLIGIBLE_VIOLATION = 1e-13;
/* A merit is a sum of many terms, and is trusted to so many roundings of their size (3.10). */
static const double MERIT_NOISE = 16 * DBL_EPSILON;

/* Restoration (3.3) */

enum { MOST_RESTORATIONS = 20 }; /* past this it is going round in circles */
/* It ends at this share of the violation. W&B return sooner, but here returning costs the
 * multipliers. */
static const double RESTORATION_GOAL = 0.1;
/* Its barrier starts at a share of the violation's penalty, and the method resumes with at least
 * the last. */
static const double RESTORATION_BARRIER = 0.01;
static const double RESTORATION_BARRIER_DECREASE = 0.1;
static const double RESUMED_BARRIER = 1e-4;
static const double RESTORATION_ARMIJO_SHARE = 1e-4; /* the usual one, as it has no filter */
/* A stationary violation may be a saddle or a plateau, so it is perturbed, each time further. */
enum { MOST_PERTURBATIONS = 3 };
static const double PERTURBATION_SIZE = 0.1;

#endif
