/* The holders of a shared variable agree on its terms: the tightest bounds, the smallest `scale`,
 * and for a holder without a start that of the nearest which gives one. */
#ifndef ASYMM_AGREE_TERMS_H
#define ASYMM_AGREE_TERMS_H

#include "agree/solve.h"
#include "slice/view.h"

/* This node's part of a sum that is 0 over the network if all holders agree already. */
uint64_t terms_balance(const Solve *solve);

typedef struct Negotiation Negotiation;

/* Call after discovery. If the census found no difference, it is complete without a message. */
Negotiation *negotiation_new(const Solve *solve);
void negotiation_free(Negotiation *negotiation);
Reading negotiation_advance(Negotiation *negotiation);

/* Once it is complete. All nodes have the same conflict; with one, the terms are of no use. */
StopCause negotiation_conflict(const Negotiation *negotiation);
Terms *negotiation_terms(Negotiation *negotiation);

#endif
