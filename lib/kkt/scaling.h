/* The natural sizes of a slice's variables and rows. The solver works in the user's units
 * throughout, and uses these wherever it would otherwise need a constant. They change with the
 * user's units as the things that they measure do. */
#ifndef ASYMM_KKT_SCALING_H
#define ASYMM_KKT_SCALING_H

#include "kkt/parameters.h"
#include "model/model.h"

#include <math.h>

typedef struct {
    double *length; /* by element: over which something changes, as seen from the start */
    double *weight; /* of the clues to that length, beside a neighbour's */
    double *slope;  /* the objective's gradient and curvature there, without their signs */
    double *curve;
    double *row; /* how much a row changes when one variable moves by its scale; positive */
} Scaling;

/* A variable's scale at `x`: its length, or the way that it has come if that is more. */
static inline double scale_at(double length, double start, double x)
{
    return larger(length, fabs(x - start));
}

/* How much the objective changes over a variable's length. */
static inline double objective_stake(double slope, double curve, double length)
{
    return lesser(length * larger(slope, curve * length), OBJECTIVE_SCALE_RANGE);
}

/* Merges a neighbour's length into this one: the mean of their logarithms, by weight. */
static inline double length_merged(double length, double weight, double other, double other_weight)
{
    return length * pow(other / length, other_weight / (weight + other_weight));
}

/* Measures at and near x. False if the model cannot be evaluated or differentiated at x; then
 * `error` says why. `is_prepared` allows second derivatives. Overwrites the model's point. */
bool scaling_measure(Scaling *scaling, Model *model, bool is_prepared, const double *x,
                     Error *error);
/* Measures the rows again at the same x, after the lengths have changed. */
void scaling_measure_rows(Scaling *scaling, Model *model, bool is_prepared, const double *x);
void scaling_free(Scaling *scaling);

/* A seeded random point within the bounds, about `distance` scales from x in each variable. */
void probe_point(const Model *model, const double *x, const double *scale, double distance,
                 uint64_t seed, double *probe);

/* A row's scale, from its value and from how much it changes. `last` serves if both are 0. */
double row_scale(double value, double change, double last);

/* Moves x off its bounds by `margin` times its length, or that share of the room between them. */
double move_inside(double x, double lower, double upper, double length, double margin);

#endif
