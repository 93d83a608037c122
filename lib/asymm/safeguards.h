/* What keeps a primal step useful where the paper's assumptions do not hold. */
#ifndef ASYMM_ASYMM_SAFEGUARDS_H
#define ASYMM_ASYMM_SAFEGUARDS_H

#include "asymm/state.h"

/* A timer without `wake_ms`: the node takes turns while its neighbours keep up, and steps without
 * those that do not. */
static inline bool safeguard_is_self_paced(const Settings *settings)
{
    return settings->schedule == SCHEDULE_TIMER && settings->wake_ms[1] == 0 &&
           settings->safeguards;
}

/* Whether it takes turns, and holds every token, so that no neighbour is stepping. */
bool safeguard_has_turn(const Asymm *asymm);
/* Sweeps over all blocks in this cycle. */
double safeguard_cycle_sweeps(const Asymm *asymm);
/* After a measurement. */
void safeguard_lower_radius_floor(Asymm *asymm, const Residuals *own);
/* Whether the gradient that this step found is small enough to end the cycle. */
bool safeguard_is_calm(Asymm *asymm, double gradient, double tolerance);
double safeguard_relaxation(const Asymm *asymm);
/* Far from the start, and leaving its neighbours or its own constraints behind. */
bool safeguard_has_run_away(const Asymm *asymm, Range block);
/* Moves the block by about `size` lengths, at random but the same way at every holder of a
 * variable, unless that leaves the domain. A saddle does not draw such a point back. */
void safeguard_nudge(Asymm *asymm, Range block, double size, uint64_t seed);
/* On the timer, a node that waits for a slow neighbour would only spend its wake-ups. */
bool safeguard_is_idle(const Asymm *asymm);
/* Whether it has stepped so often since a neighbour last spoke that it should wait. Its own silence
 * then stops its other neighbours in turn. */
bool safeguard_is_far_ahead(const Asymm *asymm);

#endif
