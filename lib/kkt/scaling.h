/* The natural sizes of a slice's variables, rows and objective. The solver works in the user's
 * units throughout, and uses these wherever it would otherwise need a constant. */
#ifndef ASYMM_KKT_SCALING_H
#define ASYMM_KKT_SCALING_H

#include "kkt/parameters.h"
#include "model/model.h"

#include <math.h>

typedef struct {
    double *row;      /* how much a row changes when one variable moves by its size; positive */
    double objective; /* the same for the objective; 0 if it is constant */
} Scaling;

/* The size of a variable at `x`. */
static inline double magnitude(double x)
{
    return larger(1, fabs(x));
}

/* The distance over which a variable that starts at `start` can be expected to move. */
static inline double variable_scale(double start, double lower, double upper)
{
    return upper > lower ? lesser(magnitude(start),
                                  larger(BOX_WIDTHS * (upper - lower), LEAST_VARIABLE_SCALE))
                         : 1;
}

static inline double element_scale(const Model *model, size_t j)
{
    return variable_scale(model->start[j], model->lower[j], model->upper[j]);
}

/* Measures at and near x. False if the model cannot be evaluated or differentiated at x; then
 * `error` says why. `is_prepared` allows the Jacobian to be used. Overwrites the model's point. */
bool scaling_measure(Scaling *scaling, Model *model, bool is_prepared, const double *x,
                     Error *error);
void scaling_free(Scaling *scaling);

/* Moves x off its bounds by `margin` times its size, or that share of the room between them. */
double move_inside(double x, double lower, double upper, double margin);

#endif
