/* The barrier parameter mu. */
#ifndef ASYMM_JOINT_BARRIER_H
#define ASYMM_JOINT_BARRIER_H

#include "joint/search.h"

/* Lowers it while the point solves the barrier problem well enough. */
void barrier_lower(Search *search);
/* Short steps far from feasibility are a sign that the path hugs the bounds: the barrier is too low
 * for the forces at work, which the start could not show. */
void barrier_raise(Search *search);

#endif
