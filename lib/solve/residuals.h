/* How far a point and its multipliers are from the KKT conditions. Both methods claim `converged`
 * through residuals_certify and in no other way. */
#ifndef ASYMM_SOLVE_RESIDUALS_H
#define ASYMM_SOLVE_RESIDUALS_H

#include "solve/scaling.h"

/* Only doubles, so that it can be merged and sent as an array. */
typedef struct {
    double violation;       /* of a row, in the user's units */
    double disagreement;    /* over an edge, in the user's units */
    double infeasibility;   /* both of those, relative to the row's or the variable's size */
    double gradient;        /* of the Lagrangian, times the variable's size */
    double complementarity; /* sum of |multiplier * residual|: what the objective may be off by */
    double objective_size;
    double slope; /* the objective's gradient, times the variable's size */
    double force; /* the largest multiplier, in the units of `slope` */
    double reach; /* the largest variable, relative to its start */
} Residuals;

enum { RESIDUAL_COUNT = sizeof(Residuals) / sizeof(double) };

/* Past this, a variable or the objective is taken to be on its way to infinity. */
static const double UNBOUNDED_REACH = 1e20;

static inline double row_violation(const Model *model, const double *rows, size_t r)
{
    return model->is_equality[r] ? fabs(rows[r]) : larger(0, rows[r]);
}

/* The residuals that need no derivatives and no neighbours; the others are 0. */
Residuals residuals_of_rows(const Model *model, const Scaling *scaling, const double *x,
                            double objective, const double *rows, const double *multipliers);

/* To three digits, which is all that other nodes need, and never in the certificate's favour. */
Residuals residuals_blurred(Residuals exact);

/* Takes the larger of each, which makes repeats and order harmless. Returns whether any rose. */
bool residuals_merge(Residuals *into, const Residuals *other);

/* Replaces what is not finite by the largest number, which can be sent and certifies nothing. */
void residuals_make_finite(Residuals *residuals);

/* In what follows the residuals are the network's, and `objective_scale` is its largest
 * Scaling.objective. */

/* What `gradient` is small against. */
double residuals_gradient_unit(const Residuals *residuals, double objective_scale);
/* What an error in the objective is small against. */
double residuals_objective_unit(const Residuals *residuals, double objective_scale);

bool residuals_are_feasible(const Residuals *residuals, double tolerance);
bool residuals_certify(const Residuals *residuals, double objective_scale, double tolerance);

#endif
