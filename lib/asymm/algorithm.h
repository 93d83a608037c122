/* The paper's Algorithm 2, for one node. */
#ifndef ASYMM_ASYMM_ALGORITHM_H
#define ASYMM_ASYMM_ALGORITHM_H

#include "asymm/state.h"

/* Initialization, from the iterate. */
void algorithm_open(Asymm *asymm);
Next algorithm_advance(Asymm *asymm, Conclusion *conclusion);
/* When the node's timer next fires. */
double algorithm_deadline(const Asymm *asymm);

#endif
