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
/* The objective can lead them all to where the rows cannot be met. So before a problem is called
 * infeasible, one more attempt sets the objective aside until it has a feasible point. */
enum { FEASIBILITY_ATTEMPT = ATTEMPTS_FROM_START };
/* Newton's method can cross a ridge in the violation that no line search would. So the last of the
 * three begins with whole steps, for so many iterations, where no bound is in their way. */
enum { UNGUARDED_ATTEMPT = ATTEMPTS_FROM_START - 1, UNGUARDED_ITERATIONS = 20 };
enum { MOST_ITERATIONS = 1000 }; /* of one attempt; with three, as many as Ipopt allows */
/* In the common start, a node that has worked on the problem outweighs one that has just joined. */
static const double WARM_WEIGHT = 1e9;
static const double GIVEN_WEIGHT = 1e27; /* and a start that a user has just given outweighs both */
/* How far a start is moved off its bounds: kappa_1 (3.6), and as little as is safe when warm. */
static const double COLD_MARGIN = 1e-2;
static const double WARM_MARGIN = 1e-5;
/* A first slack is at least this share of its row's scale, or so many barriers if that is less. */
static const double FIRST_SLACK = 0.01;
static const double FIRST_SLACK_BARRIERS = 10;

/* The barrier parameter mu, relative to the objective's unit, which is this share of its scale. */
static const double UNIT_PER_SCALE = 0.1;
/* By attempt: W&B's mu_0, then one that stays nearer the start, then one that goes further. */
static const double FIRST_BARRIERS[FEASIBILITY_ATTEMPT + 1] = {0.1, 1e-3, 1, 1e-3};
/* A warm solve bets that the same constraints bind, and so begins nearly where the last one ended.
 */
static const double WARM_BARRIER = 1e-9;
/* It prices only bounds within this share of a length: elsewhere a gradient shows the change. */
static const double WARM_BOUND_REACH = 1e-2;
/* For so many iterations it changes which constraints bind as an active-set method does. A step
 * stops at the first slack that it would use up, and whatever is left with less than a share of its
 * slack gets a price, in units over its scale. A row with over the least price binds, and stops no
 * step. A price that would fall below 0 keeps a share. Each of the last four may be ten times less
 * or more, for about the same number of passes. */
enum { WARM_ITERATIONS = 9 };
static const double WARM_LANDING = 1e-2;
static const double WARM_PRICE = 10;
static const double LEAST_WARM_PRICE = 1e-3;
static const double KEPT_WARM_PRICE = 1e-4;
/* A row that binds, and that its curvature has left slack by less than this share of its scale, is
 * stepped as an equality. Otherwise each change of its price would leave some of the slack. */
static const double WARM_CLOSED_SLACK = 3e-3;
/* A stop counts if the step would use up the slack so many times. Each costs two passes, so after a
 * few, or one that leaves next to nothing of the step, the barrier rises instead, to a share of the
 * step's gain. From 0.01 to 0.3 all save a quarter of the iterations. */
static const double NEW_ACTIVE_BLOCK = 1.1;
enum { MOST_WARM_STOPS = 3 };
static const double MOST_WARM_BLOCK = 500;
static const double REOPENED_BARRIER_SHARE = 0.03;
static const double LEAST_REOPENED_BARRIER = 1e-5;
/* Equation (7): kappa_epsilon, kappa_mu, and theta_mu less 1. The first is three times theirs,
 * which saves an iteration in ten; ten times theirs leaves the central path for other minima. */
static const double BARRIER_ERROR_RATIO = 30;
static const double BARRIER_DECREASE = 0.2;
static const double BARRIER_POWER = 0.5;
static const double MULTIPLIER_DILUTION = 1000; /* s_max, in (5), for a unit a tenth of theirs */
/* The products end at this share of what the certificate allows. */
static const double FINAL_BARRIER_SHARE = 0.03;
/* A step that gains less than this share of mu shows that the barrier problem is solved. */
static const double CENTRED_GAIN = 0.1;
/* It is not, while steps are halved or worse and a row is off by this share of its scale. */
static const double CUT_LENGTH = 0.6;
static const double FAR_INFEASIBILITY = 1e-2;

/* The Newton system */

/* The rows are scaled anew, which empties the filter, when one is off by this factor. One point can
 * lower a scale by the second. */
static const double SCALE_DRIFT_LIMIT = 10;
static const double ROW_SCALE_FALL = 10;
/* x resolves a distance to a bound above this share of itself, to three digits. */
static const double RESOLVED_DISTANCE = 1e3 * DBL_EPSILON;

/* So small that rows are all but exact, yet rounding in them leaves the Hessian visible. */
static const double DUAL_REGULARIZATION = 1e-9;
/* When whole steps leave this share of a small violation, it is what holds them back, and falls. */
static const double SLOW_ROWS = 0.5;
static const double SOFT_INFEASIBILITY = 1e-4;
static const double DUAL_REGULARIZATION_DECREASE = 0.1;
static const double LEAST_DUAL_REGULARIZATION = 1e-13;
/* It rises again if a step gains this share of the last one's gain; Newton's gain far less. */
static const double CREEPING_GAIN = 0.5;
/* The unit includes the rows' curvature, and so their multipliers, which it raises in turn. It
 * stays within so many times the objective's scale. */
static const double UNIT_LIMIT = 10;
/* Penalties follow the multipliers up to so many times the objective's scale. */
static const double MULTIPLIER_UNIT_LIMIT = 1e4;
static const double FIRST_PRIMAL_REGULARIZATION = 1e-4; /* delta_w^0 (3.1) */
/* The search for a regularization begins at no more than so many units. */
static const double HIGHEST_GUESS = 10;
/* A node's regularization is lopsided at so many times the unit, the damping or this share of the
 * multipliers; the damping of all then rises by the factor. */
static const double LOPSIDED_RATIO = 1e3;
static const double EXPECTED_MULTIPLIER_SHARE = 0.01;
static const double UNIFORM_DAMPING_INCREASE = 30;
/* A variable is restrained if the forces on it are within so many barriers, or if it is not in the
 * objective and has come so many lengths. It then drifts by about a length over the third number.
 */
static const double UNDRIVEN_BARRIERS = 100;
static const double RESTRAINED_GROWTH = 1e4;
static const double RESTRAINT = 0.1;
/* A multiplier may stray this far from mu / slack: kappa_Sigma, in (16). */
static const double CENTRALITY = 1e10;
/* A step cut to this share came from a model that was too flat. The next is damped, by a factor
 * more than the last and from a least share of the unit; whole steps undo that. */
static const double FLAT_MODEL_LENGTH = 0.05;
static const double DAMPING_INCREASE = 10;
static const double DAMPING_DECREASE = 0.1;
static const double LEAST_DAMPING = 1e-6;
static const double NEGLIGIBLE_DAMPING = 1e-10;

/* Gauss-Newton gives way to the Hessian once a step changes the objective by less than this share,
 * which is Fletcher and Xu's. It comes back so often where the Hessian is not definite. */
static const double GAUSS_NEWTON_GAIN = 0.2;
enum { MOST_GAUSS_NEWTON_RETURNS = 10 };
/* With fewer unknowns than this, a fit behind a barrier keeps the Hessian: there Gauss-Newton's
 * long steps reached worse minima on CUTEst's curve fits, and saved little. */
enum { SMALL_BOUNDED_FIT = 50 };

/* The line search */

/* The fraction to the boundary: tau_min in (8), and a cap that rounding cannot make 1. */
static const double LEAST_BOUNDARY_FRACTION = 0.99;
static const double MOST_BOUNDARY_FRACTION = 1 - 1e-6;
/* Among many inequalities, nearly every step would use up some slack many times over, and steps cut
 * to suit them all would crawl. So a slack can halve the step, but no more. One that asks for more
 * keeps a share of itself, and the line search sees the rest as violation. */
static const double MOST_SLACK_BLOCK = 1.97;
static const double KEPT_SLACK_SHARE = 0.3;
/* Its multiplier's step answers a fall that the slack did not make, and is held to this factor. */
static const double OVERRUN_MULTIPLIER_GROWTH = 2;
/* The same for a variable at its bound, and for a multiplier at 0. */
static const double KEPT_DISTANCE_SHARE = 0.1;
static const double KEPT_MULTIPLIER_SHARE = 0.1;
static const double NEARLY_HALF = 0.51; /* just above a step that only slacks have cut */
/* Norms of a step, relative to the variables' sizes. That of a regularized one says little,
 * but a limit of 1 cuts most steps short, since lengths are chosen on the short side. */
static const double LONGEST_STEP = 10;
static const double LONGEST_REGULARIZED_STEP = 3;
/* As with a trust region, the limit grows by this factor after a step that it had cut to below the
 * share has succeeded, and shrinks back after one that failed. */
static const double TRUST_GROWTH = 3;
static const double THROTTLED_LENGTH = 0.1;
/* Where that limit leaves less than this share of a step, the whole is tried first. It must deliver
 * the second share of what it predicts, and add next to no violation. */
static const double BOLD_SHARE = 0.1;
static const double BOLD_AGREEMENT = 0.25;
static const double BOLD_VIOLATION = 1e-6;
static const double TINY_STEP = 100 * DBL_EPSILON; /* as in 3.9 */
enum { MOST_TINY_STEPS = 5 };
/* The search gives up below these shares of the longest length, and sooner where restoration can
 * help; they stand for alpha_min in (23). */
static const double SHORTEST_FEASIBLE_LENGTH = 1e-12;
static const double SHORTEST_INFEASIBLE_LENGTH = 1e-4;
/* So many steps in a row below this length also call for restoration. */
static const double SHORT_LENGTH = 0.02;
enum { MOST_SHORT_STEPS = 15 };
/* And so do points in a row at which the multipliers dwarf the objective, yet the violation keeps
 * this share: the rows are giving way by their regularization. */
static const double STRAINED_MULTIPLIER = 1e8;
static const double STRAINED_PROGRESS = 0.9;
enum { MOST_STRAINED_POINTS = 3 };
/* Second-order corrections (2.4): p_max, halved as each costs three passes, and kappa_soc. */
enum { MOST_CORRECTIONS = 2 };
static const double CORRECTION_GAIN = 0.99;

/* After a step above this length the next is likely to be whole, and the network looks ahead. That
 * takes a second matrix, so not where one has more unknowns than this: arithmetic then outweighs
 * the round trip. */
static const double LOOKAHEAD_LENGTH = 0.6;
enum { LOOKAHEAD_SIZE_LIMIT = 500 };

/* The filter (2.3) */

enum { FILTER_CAPACITY = 64 }; /* it is cleared with each barrier, and seldom holds a tenth */
static const double VIOLATION_MARGIN = 1e-5;       /* gamma_theta, in (18) */
static const double MERIT_MARGIN = 1e-8;           /* gamma_phi */
static const double SWITCH_MERIT_POWER = 2.3;      /* s_phi, in (19) */
static const double SWITCH_VIOLATION_POWER = 1.1;  /* s_theta */
static const double ARMIJO_SHARE = 1e-8;           /* eta_phi, in (20) */
static const double HIGHEST_VIOLATION_RATIO = 100; /* theta_max; lower, as rescaling renews it */
static const double SMALL_VIOLATION_RATIO = 1e-4;  /* theta_min */
static const double MERIT_EXPLOSION = 100; /* as Ipopt's `obj_max_inc`, and lower likewise */
/* A merit is a sum of many terms, and is trusted to so many roundings of their size (3.10). */
static const double MERIT_NOISE = 16 * DBL_EPSILON;

/* Stopping */

/* While the barrier or the gradient is above this share of the unit, rounding cannot matter. */
static const double ROUGH_SHARE = 1e-3;
/* So many acceptable points in a row show that no step gets further: Ipopt's `acceptable_iter`. */
enum { ACCEPTABLE_POINTS = 15 };
/* A step that lowers the objective by this share of itself did get further: they count anew. */
static const double ACCEPTABLE_GAIN = 1e-3;
enum { MOST_POLISHES = 3 }; /* each squares the error, if it helps at all */
/* The nudge off a possible saddle, in scales, and the barrier that it goes on with: enough to leave
 * a bound that holds by no force. The search gives up on a lower point after so many iterations,
 * and a point is lower by so many tolerances. */
static const double ESCAPE_SIZE = 0.01;
static const double ESCAPE_BARRIER = 1e-8;
enum { MOST_ESCAPE_ITERATIONS = 30, MOST_ESCAPES = 20 };
static const double ESCAPE_GAIN = 10;
/* The least shift that works is found to within a fifth, in this range below the one in use. Each
 * inverse iteration then gains a factor of 5 or more on the directions of positive curvature. */
static const double ESCAPE_SHIFT_RANGE = 1e-10;
enum { ESCAPE_BISECTIONS = 7, ESCAPE_ITERATIONS = 10 };

/* Restoration (3.3) */

/* The barrier, or a step's gain, no longer matters below this share of the violation's penalty. */
static const double NEGLIGIBLE_PENALTY_SHARE = 1e-6;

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
/* A bound's multiplier stays within this factor above mu / distance: what the objective had made it
 * no longer holds, and with less the barrier would push a variable far at one step. */
static const double RESTORING_CENTRALITY = 100;
/* A stationary violation may be a saddle or a plateau, so it is perturbed, each time further. */
enum { MOST_PERTURBATIONS = 3 };
static const double PERTURBATION_SIZE = 0.1;

#endif
