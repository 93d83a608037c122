/* A node's local augmented Lagrangian: its objective, its rows and its edges, with the neighbours'
 * values held fixed. It is the paper's (14), with q from its (3). */
#ifndef ASYMM_ASYMM_LAGRANGIAN_H
#define ASYMM_ASYMM_LAGRANGIAN_H

#include "asymm/parameters.h"
#include "kkt/residuals.h"

/* The elements shared with one neighbour. Each end owns a multiplier and a penalty. */
typedef struct {
    size_t size;
    const uint32_t *element;  /* of x, rising; borrowed from the border */
    double *their_value;      /* x_j */
    double *multiplier;       /* nu_ij */
    double *their_multiplier; /* nu_ji */
    double *penalty;          /* rho_ij; 0 until chosen */
    double *their_penalty;    /* rho_ji */
    double last_gap;          /* at the last multiplier step */
    double disagreement;      /* when the residuals were last measured */
} Edge;

Edge edge_new(const uint32_t *element, size_t size);
void edge_free(Edge *edge);
/* The positions whose elements are in `elements`. */
Range edge_positions(const Edge *edge, Range elements);

typedef struct {
    /* Borrowed. */
    Model *model;
    Scaling *scaling;
    double *x;
    double *multiplier; /* lambda and mu, by row */
    double *penalty;    /* varrho and zeta, by row; 0 until chosen */
    Edge *edges;
    size_t edge_count;

    /* Adds `proximal_weight` times the edges' penalties, as a pull towards `anchor`, the start of
     * the block being stepped. That relaxes the coupling alone, where stretching a finished step
     * would also push it through the node's own constraints. */
    double proximal_weight;
    const double *anchor;

    double objective_weight; /* 0 while the network looks for any feasible point */

    /* At x. */
    double objective;
    double *rows;
    double *row_weight;   /* what the multipliers would become */
    double *own_gradient; /* without the edges */
    Range own_gradient_is_current;
    double *gradient;

    /* From the last measurement. */
    Gauge gauge;
    Curvature curvature; /* zeroed if second derivatives are too dear for that */
    double rounding;     /* of the objective and the rows, beyond that of their values */
    double *settled;     /* by element: a gradient that needs no step */
} Lagrangian;

static inline double lagrangian_scale(const Lagrangian *lagrangian, size_t j)
{
    return scale_at(lagrangian->scaling->length[j], lagrangian->model->start[j], lagrangian->x[j]);
}

/* Allocates what is not borrowed. */
void lagrangian_init(Lagrangian *lagrangian, bool uses_curvature);
void lagrangian_free(Lagrangian *lagrangian);

/* Call after x changed in `changed`. False if x is outside the model's domain. */
bool lagrangian_evaluate(Lagrangian *lagrangian, Range changed);
/* Call after the rows' multipliers or penalties changed. */
void lagrangian_reweigh(Lagrangian *lagrangian);

typedef struct {
    double value;
    double noise; /* differences below this are rounding */
} Merit;

/* The value, up to terms that do not depend on `block`. */
Merit lagrangian_merit(const Lagrangian *lagrangian, Range block);

/* Writes gradient[block]; false if it is not finite. */
bool lagrangian_differentiate(Lagrangian *lagrangian, Range block);

/* Adds the edges' curvature, which is diagonal, to `diagonal`, indexed from block.begin. */
void lagrangian_add_stiffness(const Lagrangian *lagrangian, Range block, double *diagonal);

/* Whether a bound stops element j from following `gradient` downhill. */
static inline bool lagrangian_is_held(const Lagrangian *lagrangian, size_t j)
{
    const Model *model = lagrangian->model;
    return (lagrangian->x[j] <= model->lower[j] && lagrangian->gradient[j] >= 0) ||
           (lagrangian->x[j] >= model->upper[j] && lagrangian->gradient[j] <= 0);
}

/* The size of gradient[block], as in Residuals.gradient. */
double lagrangian_gradient_size(const Lagrangian *lagrangian, Range block);

/* The KKT residuals of x with the present multipliers. Penalties play no part, so the answer is
 * right however they were chosen. Overwrites `gradient`. */
Residuals lagrangian_residuals(Lagrangian *lagrangian, Yardstick yardstick);

#endif
