/* Saves a round trip in each iteration whose first trial is accepted.
 *
 * When the root expects that, it sends the broadcast that would follow straight after the one with
 * the trial. The nodes move and eliminate on a copy of their state, and both reductions come up
 * together. If the root then asks for just that broadcast, the copy is adopted; otherwise it is
 * dropped. So the iterates are those of a search that never looks ahead. */
#ifndef ASYMM_JOINT_LOOKAHEAD_H
#define ASYMM_JOINT_LOOKAHEAD_H

#include "joint/state.h"

/* Once the main lane has its direction, readies the other to move along it. */
void lookahead_fork(Joint *joint);
/* At the root, which has read the main lane's reduction. */
bool lookahead_has_come_true(const Joint *joint);
void lookahead_adopt(Joint *joint);
void lookahead_free(Joint *joint);

#endif
