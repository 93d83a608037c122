/* All that comes between discovery and a method: the shared variables' terms, the totals' trees,
 * and a start that suits both. */
#ifndef ASYMM_AGREE_PREPARATION_H
#define ASYMM_AGREE_PREPARATION_H

#include "agree/solve.h"

typedef struct Preparation Preparation;

Preparation *preparation_new(const Solve *solve);
void preparation_free(Preparation *preparation);

/* When it is complete without a conflict, the slice is on the agreed terms and surveyed, and the
 * iterate is at the start or within the bounds. */
Reading preparation_advance(Preparation *preparation);
/* The same at every node. */
StopCause preparation_conflict(const Preparation *preparation);

/* Before the census: prepares the slice as it will be if all holders' terms agree and there are no
 * totals. Returns false, and does nothing, if this node can tell that to be unlikely. */
bool preparation_anticipate(const Solve *solve);

#endif
