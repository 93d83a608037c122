/* A node's terms of Anderson's sums. */
#ifndef ASYMM_ASYMM_TRAIL_SUMS_H
#define ASYMM_ASYMM_TRAIL_SUMS_H

#include "asymm/trail.h"

/* The trail's latest entry must be the Lagrangian's. */
AndersonSums trail_sums(const Trail *trail, const Lagrangian *lagrangian, double objective_scale);

#endif
