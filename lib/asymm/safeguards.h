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

static inline bool safeguard_takes_turns(const Settings *settings)
{
    return settings->schedule == SCHEDULE_TURNS || safeguard_is_self_paced(settings);
}

/* Whether it takes turns, and holds every token, so that no neighbour is stepping. */
bool safeguard_has_turn(const Asymm *asymm);
/* Sweeps over all blocks in this cycle. */
double safeguard_cycle_sweeps(const Asymm *asymm);
/* After a measurement. */
void safeguard_lower_radius_floor(Asymm *asymm, const Residuals *own);
/* Whether the gradient that this step found is small enough to end the cycle; in a short one,
 * whether the step is the last. */
bool safeguard_is_calm(Asymm *asymm, double gradient, double tolerance);
double safeguard_relaxation(const Asymm *asymm);
/* Far from the start, and leaving its neighbours or its own constraints behind. */
bool safeguard_has_run_away(const Asymm *asymm, Range block);
/* Moves the block by about `size` lengths, at random but the same way at every holder of a
 * variable, unless that leaves the domain. A saddle does not draw such a point back. */
void safeguard_nudge(Asymm *asymm, Range block, double size, uint64_t seed);
/* For the start of a short cycle, which would end before the rows had recovered from a later nudge.
 * The neighbours' values move too, or the first step would take it back. */
void safeguard_nudge_all(Asymm *asymm);
/* Mixing moves all variables at once and keeps many points, which blocks are there to avoid. */
bool safeguard_can_mix(const Asymm *asymm);
/* On the timer, a node that waits for a slow neighbour would only spend its wake-ups. */
bool safeguard_is_idle(const Asymm *asymm);
/* Whether it has stepped so often since a neighbour last spoke that it should wait. Its own silence
 * then stops its other neighbours in turn. */
bool safeguard_is_far_ahead(const Asymm *asymm);

#endif
