/* One node's part of the information matrix: the Hessian of the Lagrangian on the active rows and
 * bounds, at a solution. The network factors it in three rounds.
 *
 * Active rows enter as penalties so stiff that they are exact, which wide arithmetic allows. */
#ifndef ASYMM_JOINT_INFORMATION_H
#define ASYMM_JOINT_INFORMATION_H

#include "joint/local_kkt.h"
#include "kkt/best.h"
#include "linalg/curvature.h"
#include "linalg/semidefinite.h"

typedef enum {
    /* A Newton step without the barrier uses up the slack of just the active inequalities and
     * bounds (Tapia's indicator), whatever their units. */
    ROUND_ACTIVE_SET,
    /* Variances, and a Newton step on the active set. */
    ROUND_FIRST,
    /* The same after that step. A variance that it changes came from the distance to the solution,
     * as along a curved valley of minima, or where an estimate runs off to infinity. */
    ROUND_FINAL,
    ROUND_COUNT,
} Round;

typedef struct {
    Model *model;
    const Model *user;
    const Front *front;
    double unit; /* the objective's typical stake */
    uint64_t seed;
    Round round;
    Obstacle obstacle; /* once there is one, the rest means nothing */

    Semidefinite *matrix; /* over the front; the children's parts are added to these four */
    bool is_stiff;        /* it holds penalties, so its entries travel wide */
    double *gradient;     /* of the Lagrangian, for ROUND_ACTIVE_SET */
    double *solution;

    Curvature curvature;
    double *x;
    double *rows;
    double *multiplier;
    double *weight;
    bool *is_active;        /* by row */
    bool *is_pinned;        /* by pivot */
    double *first_variance; /* by element */
} Information;

/* Borrows the models and the front. `model` is the methods' view of `user`. */
Information information_new(Model *model, const Model *user, const Front *front,
                            const Snapshot *point, double unit, uint64_t seed);
void information_free(Information *information);

/* A round: the node's own terms, the children's, and the factorization. Once the parent's answer
 * has been solved for, the last of these takes the round's lesson. */
void information_assemble(Information *information);
void information_factor(Information *information);
void information_learn(Information *information);

/* After ROUND_FINAL. */
Uncertainty information_uncertainty(const Information *information);

#endif
