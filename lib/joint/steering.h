/* The numbers that shape the next Newton step, other than the barrier: the objective's unit, the
 * rows' penalties, the damping and the limit on a step's norm. */
#ifndef ASYMM_JOINT_STEERING_H
#define ASYMM_JOINT_STEERING_H

#include "joint/search.h"

/* The units and penalties follow the point, for the next linearization. */
void steering_follow_point(Search *search, double last_infeasibility);
/* The damping and the limit follow the length that the line search accepted. */
void steering_follow_step(Search *search, double length);

/* Each node regularizes its own block, which saves passes. But a block that is barely definite
 * hands its parent a Schur complement that is hugely negative, and the parent's regularization
 * would wreck the multipliers. Then all nodes are damped alike, as in Algorithm IC. */
bool steering_is_lopsided(const Search *search);
void steering_damp_all(Search *search);

/* Chooses between Gauss-Newton's matrix and the Hessian for the next point, as Fletcher and Xu do:
 * the first while the objective falls fast. Returns whether this point needs the other one too. */
bool steering_changes_matrix(Search *search, double last_objective);

#endif
