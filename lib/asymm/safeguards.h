/* What keeps a primal step useful where the paper's assumptions do not hold. */
#ifndef ASYMM_ASYMM_SAFEGUARDS_H
#define ASYMM_ASYMM_SAFEGUARDS_H

#include "asymm/state.h"

/* Sweeps over all blocks in this cycle. */
double safeguard_cycle_sweeps(const Asymm *asymm);
double safeguard_relaxation(const Asymm *asymm);
/* Far from the start, and leaving its neighbours or its own constraints behind. */
bool safeguard_has_run_away(const Asymm *asymm, Range block);
/* Moves the block by about `size` lengths, at random but the same way at every holder of a
 * variable, unless that leaves the domain. A saddle does not draw such a point back. */
void safeguard_nudge(Asymm *asymm, Range block, double size, uint64_t seed);
/* On the timer, a node that waits for a slow neighbour would only spend its wake-ups. */
bool safeguard_is_idle(const Asymm *asymm);

#endif
