/* Which way a problem pushes each of its terms. A kink can be replaced by a variable above it only
 * if the objective and every constraint push that variable down, and likewise for one below. */
#ifndef ASYMM_MODEL_MONOTONE_H
#define ASYMM_MODEL_MONOTONE_H

#include "model/graph.h"

/* Holds every element of a term, also when its kinks have been replaced by such variables. */
typedef struct {
    double low;
    double high;
} Interval;

/* By term. The model has the bounds of the variables that have a place in x so far. Returns NULL
 * if constants could not be computed. */
Interval *monotone_intervals(Graph *graph, const Model *model, Error *error);

/* Adds to `pushes` what keeps the arguments of live functions within their domains. */
void monotone_push_domains(const Graph *graph, const Interval *intervals, uint8_t *pushes);

/* `pushes` is by term, and has the outputs' Push. Passes those on to all terms that go into them.
 */
void monotone_spread(const Graph *graph, const Interval *intervals, uint8_t *pushes);

/* How a term must be pushed to be replaced, or 0 if it is no kink. That of a norm is optional. */
Push monotone_need(const Term *term);

#endif
