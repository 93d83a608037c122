/* The pass over the tree between short cycles. The residuals and Anderson's sums go up; the
 * network's residuals and the mixture come down. The cycles then need no logic-AND. */
#ifndef ASYMM_ASYMM_MIXING_H
#define ASYMM_ASYMM_MIXING_H

#include "asymm/state.h"

/* After a pass: how many short cycles come before the next. */
size_t mixing_interval(const Asymm *asymm);

/* After a measurement. */
void mixing_begin(Asymm *asymm);
/* Once it is complete, `network` and `mixture` are the same at every node. */
Reading mixing_advance(Asymm *asymm);

#endif
