/* The barrier parameter mu. */
#ifndef ASYMM_JOINT_BARRIER_H
#define ASYMM_JOINT_BARRIER_H

#include "joint/search.h"

/* Lowers it while the point solves the barrier problem well enough. */
void barrier_lower(Search *search);

/* A warm step has run into a constraint that did not bind. With a tiny barrier its multiplier would
 * take many steps to grow, so the point is centred anew, for a barrier that suits the step's gain.
 */
void barrier_reopen(Search *search, double gain);

#endif
