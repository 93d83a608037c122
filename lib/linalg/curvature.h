/* The Newton matrix of a node's own terms, H + J' W J, for both kinds of Newton step. */
#ifndef ASYMM_LINALG_CURVATURE_H
#define ASYMM_LINALG_CURVATURE_H

#include "linalg/symmetric.h"
#include "model/model.h"

/* In a `position` array: this element of x is not in the matrix. */
static const uint32_t NO_POSITION = UINT32_MAX;

typedef struct {
    Model *model; /* prepared */
    double *jacobian;
    double *hessian;
    size_t longest_inner_row; /* longer ones stay beside the matrix, as outer products */
    bool is_gauss_newton;     /* the next evaluation takes that matrix, if the model has one */
    double regularization;    /* the last that was needed, as the next one's first guess */
} Curvature;

/* Prepares the model, if it has second derivatives and its Newton matrix is not too large. */
bool curvature_prepare(Model *model);

Curvature curvature_new(Model *model);
void curvature_free(Curvature *curvature);

/* Differentiates at the model's last point; false if a derivative is not finite. */
bool curvature_evaluate(Curvature *curvature, double objective_weight, const double *multipliers);
/* The same for the Jacobian alone; the Hessian stays as it was. */
bool curvature_evaluate_jacobian(Curvature *curvature);

/* Adds H + J' diag(row_weights) J, with element j of x at position[j]. */
void curvature_add(const Curvature *curvature, const double *row_weights, const uint32_t *position,
                   Symmetric *matrix);

/* Factors with just this multiple; see below. */
bool curvature_factor_with(Symmetric *matrix, const double *metric, size_t pivots, double multiple,
                           double *shift);

/* Factors with the smallest multiple of `metric` on the diagonal that works, from `least` up.
 * An infinite metric pins its unknown. Returns the multiple, or INFINITY if none works.
 * `shift` is scratch space; both have `pivots` elements. */
double curvature_factor(Curvature *curvature, Symmetric *matrix, const double *metric,
                        size_t pivots, double least, double *shift);

#endif
