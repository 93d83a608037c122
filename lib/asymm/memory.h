/* What ASYMM carries from one epoch to the next: its penalties, and the edges' multipliers. */
#ifndef ASYMM_ASYMM_MEMORY_H
#define ASYMM_ASYMM_MEMORY_H

#include "agree/method.h"
#include "asymm/lagrangian.h"

typedef struct {
    const Solve *solve;
    double *penalty; /* by row; 0 until chosen */
    Edge *edges;     /* by link */
} AsymmMemory;

extern const MethodMemory ASYMM_MEMORY;

#endif
