/* Joining, reshaping, running sums and sums by group, written as terms of a graph. Each costs in
 * proportion to its input. NO_TERM is passed on as in algebra.h. */
#ifndef ASYMM_MODEL_ARRANGE_H
#define ASYMM_MODEL_ARRANGE_H

#include "model/algebra.h"

/* A scalar counts as a vector of one. AXIS_ALL is the first axis. */
TermId arrange_concatenate(Graph *graph, const TermId *items, size_t count, Axis axis,
                           Error *error);
/* One of the `extents` may be -1, for what is left. */
TermId arrange_reshape(Graph *graph, TermId a, TermId extents, Error *error);

TermId arrange_cumsum(Graph *graph, TermId a, Axis axis, Error *error);
TermId arrange_group_sum(Graph *graph, TermId a, TermId group, Error *error);
TermId arrange_logsumexp(Graph *graph, TermId a, Axis axis, Error *error);

#endif
