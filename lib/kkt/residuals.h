/* How far a point and its multipliers are from the KKT conditions: the evidence for judge.h. */
#ifndef ASYMM_KKT_RESIDUALS_H
#define ASYMM_KKT_RESIDUALS_H

#include "kkt/scaling.h"

typedef struct {
    double violation;       /* of a row, in the user's units */
    double disagreement;    /* over an edge, in the user's units */
    double infeasibility;   /* both of those, relative to the row's or the variable's size */
    double gradient;        /* of the Lagrangian, times the variable's size */
    double complementarity; /* sum of |multiplier * residual|: what the objective may be off by */
    double objective_size;
    double gradient_norm;   /* the objective's gradient, times the variable's size */
    double multiplier_norm; /* the largest, in the units of gradient_norm */
    double iterate_growth;  /* the largest variable, relative to its start */
} Residuals;

/* Their offsets, in the order in which they travel. */
enum { RESIDUAL_COUNT = 9 };
extern const size_t RESIDUAL_FIELDS[RESIDUAL_COUNT];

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

#endif
