/* A projected step can take a norm's radius all but to 0, from where no later step gets it back. So
 * the radii have a floor, which falls with the cycles' tolerance. The certificate knows only the
 * true bound of 0, and counts what the floor costs. */
#ifndef ASYMM_ASYMM_RADII_H
#define ASYMM_ASYMM_RADII_H

#include "asymm/lagrangian.h"

/* Makes `share` of its length each radius's lower bound. A higher one may move the point. */
void radii_set_floor(Lagrangian *lagrangian, double share);

/* Needs the gradient. */
void radii_add_residuals(const Lagrangian *lagrangian, double tolerance, Residuals *residuals);

#endif
