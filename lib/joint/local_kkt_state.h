/* Private to the files that work on the local KKT system.
 *
 * With slacks s and multipliers y, rows are c(x) = 0 or c(x) + s = 0 with s y = mu. Each is
 * regularized by sigma, the inverse of its penalty, so that its multiplier's step can be eliminated
 * on the spot:
 *
 *     dy = w (J dx + c + mu / y),   w = 1 / (sigma + s / y)     (no s or mu terms in an equality).
 *
 * What is left, (H + J' W J + bound terms) dx = rhs, is positive definite near a minimum. */
#ifndef ASYMM_JOINT_LOCAL_KKT_STATE_H
#define ASYMM_JOINT_LOCAL_KKT_STATE_H

#include "joint/local_kkt.h"
#include "linalg/curvature.h"

/* Vectors over the front. The right side is in two parts, so that the root can choose mu after it
 * has seen the residuals. */
enum {
    GRADIENT,
    ALLOWANCE,
    RIGHT_SIDE,
    RIGHT_SIDE_PER_MU,
    SENT_VECTORS,
    CORRECTION = SENT_VECTORS,
    VECTORS
};

enum { LOWER, UPPER, SIDES };

typedef struct {
    double *x;          /* over the front */
    double *multiplier; /* by row */
    double *slack;
    double *target; /* the value of c that it was solved for */
} Direction;

struct LocalKkt {
    Model *model;
    Scaling *scaling;
    double tolerance;
    Front *front;
    Curvature curvature;
    Complement complement; /* a child's while it is absorbed, and then the node's own */
    Symmetric *matrix;

    double *x;
    double objective;
    Gauge gauge;
    double *rows;
    double *multiplier;
    double *slack;
    double *weight;
    double *row_regularization;      /* sigma */
    double *bound_multiplier[SIDES]; /* by pivot */
    /* Kept beside x, since a steep price may ask for less than x can resolve. */
    double *distance[SIDES];
    double regularization; /* of the pivots, in the last factorization */

    double *vectors[VECTORS];
    Direction directions[2]; /* plain and corrected */
    StepNumbers linearized;  /* the numbers that the matrix was made with */
    bool is_restoring;
    bool is_warm;

    double *trial_x;
    double trial_objective;
    double *trial_rows;
    bool trial_is_evaluated;

    double *reach;  /* by pivot: its largest scale so far */
    double *metric; /* by pivot */
    double *scratch;
};

static inline double front_scale(const Front *front, size_t p)
{
    return scale_at(front->length[p], front->origin[p], front->x[p]);
}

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

/* The nearest number that lies strictly within the bounds. */
static inline double front_inside(const Front *front, size_t p, double x)
{
    if (front_is_fixed(front, p) || (x > front->lower[p] && x < front->upper[p])) {
        return x;
    }
    return x <= front->lower[p] ? nextafter(front->lower[p], INFINITY)
                                : nextafter(front->upper[p], -INFINITY);
}

/* In a warm solve: whether a slack or a distance with that scale has a price that holds it. */
static inline bool local_kkt_is_binding(const LocalKkt *kkt, double price, double scale)
{
    return price * scale > LEAST_WARM_PRICE * kkt->linearized.unit;
}

/* local_kkt.c */
bool local_kkt_evaluate_trial(LocalKkt *kkt);
/* Adds factor times row r of the Jacobian to a vector over the front. */
void local_kkt_add_row(const LocalKkt *kkt, size_t r, double factor, double *vector);

/* linearize.c */
bool local_kkt_linearize_rows(LocalKkt *kkt, const Broadcast *broadcast, Reduction *reduction);
bool local_kkt_eliminate(LocalKkt *kkt, const Broadcast *broadcast, Reduction *reduction,
                         double *payload);

/* escape.c: writes the pivots' part of a step, in which the largest move is `size` scales. */
void local_kkt_escape(LocalKkt *kkt, double size, double *step);

/* direction.c */
void local_kkt_move(LocalKkt *kkt, const Broadcast *broadcast);
void local_kkt_solve(LocalKkt *kkt, const Broadcast *broadcast, const double *kept);
void local_kkt_measure_direction(LocalKkt *kkt, const Broadcast *broadcast, Reduction *reduction);
void local_kkt_try(LocalKkt *kkt, const Broadcast *broadcast, Reduction *reduction);
void local_kkt_correct(LocalKkt *kkt, const Broadcast *broadcast);
/* The worth of the point `length` along a direction, where the model has these values. */
FilterMeasures local_kkt_measures(const LocalKkt *kkt, const Direction *direction, double length,
                                  double objective, const double *rows);
/* While restoring, a row's multiplier is a function of its value. */
double local_kkt_restoring_multiplier(const LocalKkt *kkt, size_t r, double row);

#endif
