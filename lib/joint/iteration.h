/* The interior-point iteration, as the root of the tree steers it. */
#ifndef ASYMM_JOINT_ITERATION_H
#define ASYMM_JOINT_ITERATION_H

#include "joint/search.h"

/* The first pass is search.broadcast. A warm search starts at the solution of a nearby problem. An
 * attempt after the first begins with a random move. */
Search iteration_begin(Result *result, double tolerance, double objective_scale, bool is_warm,
                       unsigned attempt);

/* Reads the reduction that answers search->broadcast, and replaces that by the next one. */
void iteration_advance(Search *search, const Reduction *reduction);

/* Whether the first length that search->broadcast tries will probably be taken, and the broadcast
 * that would then follow. */
bool iteration_expects_acceptance(const Search *search);
Broadcast iteration_after_acceptance(const Search *search);

/* In place of iteration_advance, when a node's numbers were not finite. */
void iteration_break_down(Search *search);

#endif
