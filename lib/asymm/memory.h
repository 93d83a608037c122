/* What ASYMM carries from one epoch to the next: its penalties, the edges' multipliers, and the
 * moves of a solve that converged. */
#ifndef ASYMM_ASYMM_MEMORY_H
#define ASYMM_ASYMM_MEMORY_H

#include "agree/method.h"
#include "asymm/trail.h"

typedef struct {
    const Solve *solve;
    double *penalty; /* by row; 0 until chosen */
    Edge *edges;     /* by link */
    Trail trail;
    uint64_t trail_mark; /* of the solve that left it, alike at all its nodes */
} AsymmMemory;

extern const MethodMemory ASYMM_MEMORY;

#endif
