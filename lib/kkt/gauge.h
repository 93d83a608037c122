/* The forces at one point, and how well they can be known: what a residual there is small against.
 * A force is a term of the Lagrangian's gradient, without its sign. */
#ifndef ASYMM_KKT_GAUGE_H
#define ASYMM_KKT_GAUGE_H

#include "kkt/scaling.h"
#include "linalg/curvature.h"

typedef struct {
    Model *model;
    const Scaling *scaling;
    double *scale; /* by element; the caller's to fill */

    /* By element. */
    double *slope; /* the objective's gradient, with its sign */
    double *force; /* of the objective and the rows together */
    double *bend;  /* how much that changes when the variables move by their scales */

    double *last_bend; /* at the point before; 0 at first */

    /* By row. */
    double *row_change;     /* when one variable moves by its scale */
    double *row_resolution; /* when it moves by its resolution */
    double *row_approach;   /* due to the variables that have come very far; 0 if not known */

    Rounding rounding; /* with a margin */
} Gauge;

Gauge gauge_new(Model *model, const Scaling *scaling);
void gauge_free(Gauge *gauge);

typedef struct {
    const double *x;
    double objective;
    double objective_weight; /* 0 while the violation alone is minimized */
    const double *rows;
    const double *multipliers;
    bool is_rough; /* so far from a solution that the model need not be asked for its rounding */
} Point;

/* The model must be evaluated at the point, and stays so. With `curvature`, which must be that of
 * the Lagrangian there, it reads the derivatives; with NULL it probes for them. Returns false if
 * the objective's gradient is not finite. */
bool gauge_measure(Gauge *gauge, const Point *point, const Curvature *curvature);

/* The length over which these forces on element j change by their own size, within limits. */
double gauge_resolution(const Gauge *gauge, size_t j, double force);

/* Whether the objective presses element j against a bound, on the scale of the variable. */
static inline bool gauge_is_held(const Gauge *gauge, size_t j, double x)
{
    double bound = gauge->slope[j] > 0 ? gauge->model->lower[j] : gauge->model->upper[j];
    return fabs(x - bound) <= FINEST_LENGTH_SHARE * gauge->scale[j];
}

/* What this node's terms add to the force that element j's imbalance is small against. */
static inline double gauge_allowance(const Gauge *gauge, size_t j, double tolerance)
{
    return gauge->force[j] + FINEST_LENGTH_SHARE * gauge->bend[j] +
           gauge->rounding.gradient[j] / tolerance;
}

#endif
