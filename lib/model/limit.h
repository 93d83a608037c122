/* Infinite limits in a comparison. An element of `a <= b` that holds whatever x is, because b is
 * infinite or a is minus that, is no constraint. Its row stays, so that results keep their shapes,
 * but is the constant -1. */
#ifndef ASYMM_MODEL_LIMIT_H
#define ASYMM_MODEL_LIMIT_H

#include "model/graph.h"

/* `residual` is the term a - b of an inequality. Returns it with those elements replaced. */
TermId limit_lift_infinite(Graph *graph, TermId residual, Error *error);

/* Whether that was done to the element of a residual, or of a broadcast of one. */
bool limit_is_lifted(const Graph *graph, TermId residual, size_t index);

#endif
