/* A node's part of the last cycles' points and of their KKT residuals, for anderson.h. */
#ifndef ASYMM_ASYMM_TRAIL_H
#define ASYMM_ASYMM_TRAIL_H

#include "asymm/anderson.h"
#include "asymm/lagrangian.h"

/* A point is x, the rows' multipliers, the edges' net multipliers and the neighbours' values. The
 * first three have residuals: the gradient, the rows that bind, and the gaps. Start it zeroed. */
typedef struct {
    size_t count;
    bool is_broken; /* the next point comes after a jump that no mixture may take back */
    double *points[ANDERSON_DEPTH + 1]; /* the latest first */
    double *residuals[ANDERSON_DEPTH + 1];
} Trail;

/* How many numbers each cycle adds. */
size_t trail_width(const Lagrangian *lagrangian);
/* Leaves it empty, and ready for use. */
void trail_clear(Trail *trail);

/* Needs the gradient that lagrangian_residuals leaves. */
void trail_record(Trail *trail, const Lagrangian *lagrangian);
/* This node's terms. */
AndersonSums trail_sums(const Trail *trail, const Lagrangian *lagrangian, double objective_scale);
/* Moves the Lagrangian from the latest point, within the bounds and the multipliers' signs. Its
 * neighbours' values move as they do themselves. x stays if it would leave the model's domain. */
void trail_mix(const Trail *trail, const Mixture *mixture, Lagrangian *lagrangian);

#endif
