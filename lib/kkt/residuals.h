/* How far a point and its multipliers are from the KKT conditions: the evidence that methods submit
 * to judge.h. A node measures its own, and residuals_merge makes the network's. */
#ifndef ASYMM_KKT_RESIDUALS_H
#define ASYMM_KKT_RESIDUALS_H

#include "kkt/gauge.h"

/* A "stake" is a force times its variable's scale: how much the objective has to gain or lose. */
typedef struct {
    /* In the user's units. */
    double violation;    /* of a row */
    double disagreement; /* over an edge */
    double objective_size;

    /* For the certificate, with rounding allowed for. The first two are pure numbers. */
    double primal_error;    /* of a row or an edge, over its resolution */
    double stationarity;    /* a variable's imbalance, over the forces on it */
    double slackness;       /* multiplier times slack, where the slack is resolved */
    double complementarity; /* multiplier times residual: what the objective may be off by */
    double bend_change;     /* of the curvature since the last point, as a share of the forces */
    double lightness;       /* 1 over the least stake of the objective in any variable */
    double heaviness;       /* its largest in one that no bound holds */

    /* For the other verdicts. */
    double iterate_growth; /* how many lengths a variable has come, where no bound lies ahead */
    double receding_pull;  /* the objective's stake in the variables that have come very far */
    double is_blocked;     /* 1 if they are heading for an inequality */

    /* For steering. */
    double infeasibility;   /* of a row or an edge, over its scale */
    double gradient;        /* the stake of a variable's imbalance */
    double gradient_norm;   /* the objective's largest stake */
    double multiplier_norm; /* a multiplier's */
} Residuals;

/* Their offsets, in the order in which they travel. */
enum { RESIDUAL_COUNT = 17 };
extern const size_t RESIDUAL_FIELDS[RESIDUAL_COUNT];

/* What the residuals are measured against; the same at every node. */
typedef struct {
    double tolerance;
    double unit; /* of the objective; see judge_unit */
} Yardstick;

static inline double row_violation(const Model *model, const double *rows, size_t r)
{
    return model->is_equality[r] ? fabs(rows[r]) : larger(0, rows[r]);
}

/* The largest violation, in the user's units. */
double rows_violation(const Model *model, const double *rows);

/* Of the node's own rows and objective. The next three add the rest. */
Residuals residuals_of_point(const Gauge *gauge, const Point *point, Yardstick yardstick);
/* `imbalance` is the Lagrangian's gradient, and `allowance` the gauge's, over all of the terms that
 * went into it. */
void residuals_add_variable(Residuals *residuals, double imbalance, double allowance, double scale,
                            Yardstick yardstick);
/* Two copies of a variable are `gap` apart, and `force` holds them together. */
void residuals_add_gap(Residuals *residuals, const Gauge *gauge, size_t j, double x, double gap,
                       double force);
/* A bound has a multiplier although the variable is `distance` from it. */
void residuals_add_bound(Residuals *residuals, double multiplier, double distance, double x,
                         double scale, double tolerance);

/* To three digits, which is all that other nodes need, and never in the certificate's favour. */
Residuals residuals_blurred(Residuals exact);

/* Takes the larger of each, which makes repeats and order harmless. Returns whether any rose. */
bool residuals_merge(Residuals *into, const Residuals *other);

/* Replaces what is not finite by the largest number, which can be sent and certifies nothing. */
void residuals_make_finite(Residuals *residuals);

#endif
