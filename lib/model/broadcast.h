/* Finds a slip that is valid NumPy: a one-column table against a vector, which makes a square. */
#ifndef ASYMM_MODEL_BROADCAST_H
#define ASYMM_MODEL_BROADCAST_H

#include "model/graph.h"

/* Returns whether there is one, and then describes the first in `warning`. */
bool broadcast_find_slip(const Graph *graph, Error *warning);

#endif
