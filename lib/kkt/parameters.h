/* The tuned numbers of the scales and the verdicts. */
#ifndef ASYMM_KKT_PARAMETERS_H
#define ASYMM_KKT_PARAMETERS_H

/* Scales */

/* Derivatives can vanish at the start by accident, so they are also taken this far from it. */
static const double PROBE_DISTANCE = 0.01;
/* On a plateau a row's value says more than its slope: its scale is at least this share of it. */
static const double PLATEAU_SHARE = 1e-4;
/* Scales are squared and divided by each other, which must not overflow. */
static const double ROW_SCALE_RANGE = 1e50;
static const double OBJECTIVE_SCALE_RANGE = 1e100;
/* A variable in a narrow box has this many widths of it for its scale, and at least the second. */
static const double BOX_WIDTHS = 10;
static const double LEAST_VARIABLE_SCALE = 1e-8;

/* Units of the certificate */

/* The objective's size counts down to this share of its slope, so that it may pass through 0. */
static const double LEAST_SIZE_PER_SLOPE = 1e-3;
static const double LEAST_GAP_PER_SLOPE = 1e-6;
/* Floors for where the objective and its slope both vanish, as shares of its scale at the start. */
static const double GRADIENT_UNIT_FLOOR = 0.1;
static const double OBJECTIVE_UNIT_FLOOR = 1e-3;

/* Unbounded: past this, a variable is on its way to infinity. Ipopt's `diverging_iterates_tol`. */
static const double DIVERGED_GROWTH = 1e20;

/* Infeasible, by the method of multipliers: the violation is well above the tolerance and changes
 * by less than a share of itself, while the multipliers dwarf the objective and balance. */
static const double STUCK_VIOLATION_MARGIN = 10;
static const double STUCK_VIOLATION_CHANGE = 4e-3;
static const double STUCK_MULTIPLIER_RATIO = 1e6;
static const double STUCK_BALANCE = 1e-4;

/* Infeasible, by restoration: its gradient is within so many barriers (kappa_epsilon in Waechter
 * and Biegler) or lost in its multipliers' rounding, and the barrier adds a negligible share. */
static const double RESTORED_BARRIERS = 10;
static const double RESTORED_BALANCE = 1e-7;
static const double NEGLIGIBLE_BARRIER_SHARE = 1e-6;

/* A later point has usually descended further, so it wins unless its error is so many times worse.
 */
static const double LATER_POINT_ALLOWANCE = 10;

#endif
