/* ASYMM's tuned numbers. "The paper" is Farina, Garulli, Giannitrapani and Notarstefano; "N&W" is
 * Nocedal and Wright, Numerical Optimization, 2nd edition. The others have their reason here, and
 * are checked by the problem sets of docs/method.md. */
#ifndef ASYMM_ASYMM_PARAMETERS_H
#define ASYMM_ASYMM_PARAMETERS_H

/* Penalties, in units of the objective's scale over the square of their residual's. */

static const double FIRST_EDGE_PENALTY = 1;
/* Among thousands of variables the largest stake over a short length overshoots by about this. */
static const double SOFTEST_EDGE_PENALTY = 0.03;
/* From a start that is so many scales from feasible, the multipliers must grow to about as many
 * times the objective's scale. The first multiplier step raises the edges' penalties by that, up to
 * this. */
static const double MOST_FIRST_LIFT = 10;
/* Only for a Newton step on all of a node's variables, which stiff rows do not slow. */
static const double FIRST_ROW_PENALTY = 100;
/* Above the first, rounding in the penalty terms hides the objective. */
static const double HIGHEST_PENALTY = 1e10;
static const double LOWEST_PENALTY = 1e-50;
/* Only to keep the numbers finite when the safeguards are off. */
static const double OVERFLOW_GUARD = 1e100;
/* The paper's beta and gamma, for its (9) to (11), and gentler ones, since a raised penalty slows
 * every later cycle. */
static const double PAPER_BETA = 4;
static const double PAPER_GAMMA = 0.25;
static const double SAFEGUARDED_BETA = 2;
static const double SAFEGUARDED_GAMMA = 0.5;
/* A residual that grows so much shows a penalty too low to make the problem convex, which is then
 * raised already at this share of the stationarity. */
static const double GROWING_RESIDUAL = 1.2;
static const double GROWING_RESIDUAL_SHARE = 0.3;
/* An element whose gap is below this share of its edge's worst needs no more stiffness. */
static const double SPARED_GAP_SHARE = 0.1;
/* A residual below this share of the tolerance raises no penalty. */
static const double SETTLED_RESIDUAL_SHARE = 0.01;
/* With the stationarity so many times the infeasibility, stiffness holds the steps back, and the
 * penalties ease by the factor. */
static const double STIFF_RATIO = 10;
static const double PENALTY_EASING = 0.7;
/* Below this error, what is left of the gradient is a penalty times the rounding of x. If that
 * still fails the test, as where all forces vanish, every penalty eases by the factor. */
static const double ROUNDED_ERROR = 1e-13;
static const double ROUNDED_EASING = 0.3;

/* A cycle's tolerance, the paper's epsilon_i. Exact early cycles are wasted work, so it is a share
 * of the infeasibility, or of a share of the stationarity; the last cycles aim below the user's. */
static const double LOOSEST_INNER_TOLERANCE = 0.1;
static const double INNER_TOLERANCE_SHARE = 0.5;
static const double STATIONARITY_SHARE = 0.1;
static const double FINEST_TOLERANCE_SHARE = 0.3;
/* That tolerance is a cycle out of date, and by turns too tight and too loose. So a gradient that
 * has fallen to this share of the cycle's first will do too: the residuals fall by less a cycle. */
static const double ENOUGH_GRADIENT_FALL = 0.12;
/* Where all forces vanish, a gradient is compared with this share of the objective's scale. */
static const double LEAST_GRADIENT_UNIT = 1e-2;
/* A node gives up on that tolerance after so many sweeps. The limit grows when it was reached, as
 * multiplier steps from unfinished minimizations can cycle for ever, and otherwise decays. */
static const double FIRST_SWEEP_LIMIT = 50;
static const double LONGEST_SWEEP_LIMIT = 2000;
static const double SWEEP_LIMIT_GROWTH = 1.5;
static const double SWEEP_LIMIT_DECAY = 0.9;

/* Short cycles */

/* They begin below this error. Further out the residual is far from linear, and cheap cycles raise
 * the penalties faster than the point can follow. After a restart they wait for the second. */
static const double SHORT_CYCLE_ERROR = 3;
static const double RESTARTED_SHORT_CYCLE_ERROR = 1e-2;
/* A point that has come so many lengths may be on a ray, and only full cycles can follow one. There
 * they take over above this error. */
static const double FAR_GROWTH = 50;
static const double FAR_SHORT_CYCLE_ERROR = 0.3;
/* So they do if the infeasibility stays above it, and has not halved, for more than so many passes:
 * the penalties would double at each short cycle, long after the point had ceased to follow. */
enum { FAR_PASSES_WITHOUT_PROGRESS = 2 };
/* They end when the error has not halved for so many passes, until full cycles have cut it to the
 * share. */
enum { SHORT_PASSES_WITHOUT_PROGRESS = 80 };
static const double SHORT_CYCLE_RETURN = 0.1;
/* One sweep leaves too many slow errors for the mixture, and a third gains less than it costs. */
enum { SHORT_CYCLE_SWEEPS = 2 };
/* With more between passes the penalties go too long on old news. Within so many tolerances of the
 * verdict, each cycle has its pass. */
enum { MOST_CYCLES_PER_PASS = 3 };
static const double NEARLY_DONE = 100;
/* Mixing removes a few slow errors, and not the many quick ones that strong relaxation leaves. */
static const double SHORT_CYCLE_RELAXATION = 1.25;
/* A mixture or a nudge can raise the stationarity for a few passes, which is not stiffness. */
enum { SHORT_PASSES_BEFORE_EASING = 10 };
/* Past cycles that are mixed. The sums grow with its square, and beyond it little is gained. */
enum { ANDERSON_DEPTH = 20 };
/* Late moves are all but parallel. This share of the diagonal keeps the weights moderate. */
static const double ANDERSON_DAMPING = 1e-4;
/* A move of a tenth of a scale costs as much as the whole squared residual. From 1 up, the cycles
 * are about as many. */
static const double DISTANCE_COST = 100;
/* A mixture may take back more than the first share of the last move only if it takes the second
 * share off the squared residual. With less gain than that, the residual stands still. */
static const double MOST_IDLE_PAST_SHARE = 0.75;
static const double WORTHWHILE_GAIN = 0.3;
/* Releasing a row may add so many times the squared residual. From 1 to 10 all save about a tenth
 * of the cycles. */
static const double RELEASE_COST = 3;
/* Penalties too low to make the problem convex leave it circling its solution. The edges' then rise
 * by this at each pass: gently, since the way off a saddle can look the same. */
static const double CONCAVE_LIFT = 1.4;
/* Of a gradient beside a gap of the same energy: the slowest errors show only in the gradient. */
static const double GRADIENT_WEIGHT = 3;
/* The numbers that a node may keep of each cycle: 17 MB in all. Up to the second they also go into
 * its stored state, and add 320 kB. */
enum { WIDEST_TRAIL = 100000, WIDEST_STORED_TRAIL = 2000 };

/* Scales */

/* The objective's scale is its largest stake, but at most so many times its least, or one steep
 * term would stiffen every edge. */
static const double STAKE_SPREAD = 1e3;
static const double START_STAKE_SPREAD =
    1e6; /* at the start the least is often small by accident */
/* A row takes a new scale once it is off by this factor, and falls by no more at once. */
static const double ROW_DRIFT_LIMIT = 10;

/* The floor under a norm's radius, in lengths: a share of the cycle's tolerance, so that it costs
 * less than the certificate allows. It falls by at most a factor a cycle, which a Newton step can
 * follow, and stays well above the rounding of x. */
static const double RADIUS_FLOOR_SHARE = 0.01;
static const double RADIUS_FLOOR_FALL = 0.3;
static const double LOWEST_RADIUS_FLOOR = 1e-12;

/* With the edges' forces, an imbalance is measured against at most so many times the node's own.
 * Multipliers of any size can circle a loop of the graph and cancel at every node on it. */
static const double EDGE_FORCE_RATIO = 100;

/* Progress */

/* Once the error is below the first, the point is nudged by the second, in lengths. That costs
 * little then, and a saddle cannot pass the tolerance afterwards. */
static const double NUDGE_ERROR = 1e-3;
static const double NUDGE_SIZE = 3e-3;
/* A restart begins so many lengths from the start, which may itself be the dead end. */
static const double RESTART_NUDGE_SIZE = 0.1;

/* It has stalled if its error has not fallen by the factor for so many cycles, and as many again as
 * it took to get there. */
enum { CYCLES_WITHOUT_PROGRESS = 500 };
static const double MILESTONE_FACTOR = 0.5;
enum { LEAST_POLISHING_CYCLES = 30 }; /* at a third a cycle, ten powers of ten */
/* In a row, since one stuck cycle may be a turning point. */
enum { CYCLES_STUCK_INFEASIBLE = 10 };
/* Below this infeasibility its point is a better start for another method than the user's. */
static const double CLOSE_INFEASIBILITY = 1e-2;
/* A restart multiplies the first penalties. Dead ends get two; run-aways get eight. */
static const double RESTART_BOOST = 10;
static const double DEAD_END_BOOST = 100;
static const double HIGHEST_BOOST = 1e8;

/* A node has run away if its rows are violated so many times more than at the start, or by a share
 * of its growth; or if it has grown so much and left a neighbour behind by most of its size. */
static const double RUNAWAY_VIOLATION = 10;
static const double RUNAWAY_VIOLATION_PER_GROWTH = 0.03;
static const double RUNAWAY_GROWTH = 100;
static const double RUNAWAY_GAP = 0.7;

/* The timer */

/* A step that does not wait crosses the neighbour's and must be damped, which costs more than a
 * wait. So, like TCP's retransmission timer, the wait follows slow turns at once and quick ones
 * gradually, and doubles when it runs out. */
static const double AWAITED_TURNS = 3;
static const double TURN_DECAY = 0.95;

/* Until a turn is measured; and the least, below which a host's scheduling is what is measured. */
static const double LONGEST_TURN_SECONDS = 1;
static const double SHORTEST_TURN_SECONDS = 5e-4;
/* Sweeps that a node may take without a word from a neighbour. More would only polish its answer to
 * stale values, and would spend `max_wakeups` while a node somewhere is paused or down. */
enum { LONGEST_LEAD = 20 };
/* The interval of the timer without safeguards, when the user gives none. */
static const double PAPER_WAKE_MS[2] = {0.5, 1.5};

/* The primal step */

/* Neighbours that step at once must hold back, as in damped Jacobi. Those that take turns can
 * overshoot as in SOR, which diverges from 2; the margin below 2 shrinks as a cycle lasts. */
static const double TIMER_RELAXATION = 0.8;
static const double MOST_RELAXATION = 1.95;
static const double FIRST_RELAXATION_MARGIN = 0.5;
static const double RELAXATION_PER_SWEEP = 0.1;
/* A message costs more than a small local iteration, so a wake-up may take several. It stops at a
 * share of the cycle's tolerance or of the gradient that it found. */
enum { MOST_NEWTON_ITERATIONS = 4, MOST_LBFGS_ITERATIONS = 6 };
static const double STEP_TOLERANCE_SHARE = 0.3;
static const double STEP_GRADIENT_SHARE = 0.2;
/* `step: auto` factors a slice up to this size, even a dense one: that takes about a millisecond.
 */
enum { NEWTON_SIZE_LIMIT = 400 };
enum { MOST_ACTIVE_SET_ROUNDS = 4 }; /* each costs a factorization */
/* A Hessian serves again after a whole step that cut the gradient to this share. */
static const double HESSIAN_REUSE_GAIN = 0.1;
/* N&W, section 7.2, advise 3 to 20 pairs; a large slice keeps the fewest, for its memory. */
enum { MOST_PAIRS = 8, FEWEST_PAIRS = 3, LARGE_SIZE = 250000 };
/* The estimate of the paper's L_i decays, so that a steep start does not slow the whole solve. */
static const double LIPSCHITZ_DECAY = 0.95;
static const double LIPSCHITZ_GROWTH = 1.5;
enum { MOST_LIPSCHITZ_RAISES = 200 }; /* 35 powers of ten */

/* The line search: Armijo's constant and the safeguards of interpolation (N&W, 3.1 and 3.5). */
static const double SUFFICIENT_DECREASE = 1e-4;
static const double SHORTEST_BACKTRACK = 0.1;
static const double LONGEST_BACKTRACK = 0.5;
enum { MOST_BACKTRACKS = 40 };
/* A step to a bound goes this share further, so that rounding cannot leave it just short. */
static const double BOUND_OVERSHOOT = 1e-12;
/* A merit is a sum of many terms, and is trusted to so many roundings of their size. */
static const double MERIT_ROUNDINGS = 16;

#endif
