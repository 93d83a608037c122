/* The barrier parameter mu. */
#ifndef ASYMM_JOINT_BARRIER_H
#define ASYMM_JOINT_BARRIER_H

#include "joint/search.h"

/* Lowers it while the point solves the barrier problem well enough. */
void barrier_lower(Search *search);

#endif
