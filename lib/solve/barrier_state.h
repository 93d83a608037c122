/* Private to barrier*.c, but for its size.
 *
 * With slacks s and multipliers y, rows are c(x) = 0 or c(x) + s = 0 with s y = mu. Each is
 * softened by sigma, the inverse of its penalty, so that its multiplier's step can be eliminated on
 * the spot:
 *
 *     dy = w (J dx + c + mu / y),   w = 1 / (sigma + s / y)     (no s or mu terms in an equality).
 *
 * What is left, (H + J' W J + bound terms) dx = rhs, is positive definite near a minimum. */
#ifndef ASYMM_SOLVE_BARRIER_STATE_H
#define ASYMM_SOLVE_BARRIER_STATE_H

#include "solve/barrier.h"
#include "solve/curvature.h"

/* Vectors over the front. The right side is in two parts, so that the root can choose mu after it
 * has seen the residuals. */
enum { GRADIENT, RIGHT_SIDE, RIGHT_SIDE_PER_MU, SENT_VECTORS, CORRECTION = SENT_VECTORS, VECTORS };

enum { LOWER, UPPER, SIDES };

typedef struct {
    double *x;          /* over the front */
    double *multiplier; /* by row */
    double *slack;
    double *target; /* the value of c that it was solved for */
} Direction;

struct Barrier {
    Model *model;
    const Scaling *scaling;
    Front *front;
    Curvature curvature;
    Symmetric *matrix;

    double *x;
    double objective;
    double *objective_gradient;
    double *rows;
    double *multiplier;
    double *slack;
    double *weight;
    double *bound_multiplier[SIDES]; /* by pivot */

    double *vectors[VECTORS];
    Direction directions[2]; /* plain and corrected */
    OrderNumbers linearized; /* the numbers that the matrix was made with */
    bool is_restoring;

    double *trial_x;
    double trial_objective;
    double *trial_rows;
    bool trial_is_evaluated;

    double *metric; /* by pivot */
    double *scratch;
};

/* A variable with one bound would be pushed to infinity by the barrier alone. */
static const double ONE_SIDED_PULL = 1e-5;

static inline bool front_is_fixed(const Front *front, size_t p)
{
    return front->lower[p] >= front->upper[p];
}

static inline bool front_has_bound(const Front *front, size_t p, int side)
{
    return isfinite(side == LOWER ? front->lower[p] : front->upper[p]) && !front_is_fixed(front, p);
}

/* How the distance to a bound changes with x. */
static inline double side_sign(int side)
{
    return side == LOWER ? 1 : -1;
}

static inline double bound_distance(const Front *front, size_t p, int side, double x)
{
    return side == LOWER ? x - front->lower[p] : front->upper[p] - x;
}

static inline double bound_pull(const Front *front, size_t p, int side)
{
    return front_has_bound(front, p, SIDES - 1 - side) ? 0 : ONE_SIDED_PULL / front->scale[p];
}

static inline double row_softness(const Barrier *barrier, size_t r)
{
    double scale = barrier->scaling->row[r];
    return barrier->linearized.softness * scale * scale / barrier->linearized.unit;
}

/* barrier.c */
bool barrier_evaluate_trial(Barrier *barrier);
/* Adds factor times row r of the Jacobian to a vector over the front. */
void barrier_add_row(const Barrier *barrier, size_t r, double factor, double *vector);

/* barrier_linearize.c */
bool barrier_linearize_rows(Barrier *barrier, const Order *order, Tally *tally);
bool barrier_eliminate(Barrier *barrier, const Order *order, Tally *tally, double *payload);

/* barrier_step.c */
void barrier_move(Barrier *barrier, const Order *order);
void barrier_solve(Barrier *barrier, const Order *order, const double *kept);
void barrier_measure_direction(Barrier *barrier, const Order *order, Tally *tally);
void barrier_try(Barrier *barrier, const Order *order, Tally *tally);
void barrier_correct(Barrier *barrier, const Order *order);
/* The worth of the point `length` along a direction, where the model has these values. */
Worth barrier_worth(const Barrier *barrier, const Direction *direction, double length,
                    double objective, const double *rows);
/* While restoring, a row's multiplier is a function of its value. */
double barrier_restoring_multiplier(const Barrier *barrier, size_t r, double row);

#endif
