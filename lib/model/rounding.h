/* A running analysis of a tape's rounding errors, to first order. Errors are taken as independent,
 * so they add as squares: the worst case of a long sum is never met. The errors of values that vary
 * are kept in place of their adjoints. */
#ifndef ASYMM_MODEL_ROUNDING_H
#define ASYMM_MODEL_ROUNDING_H

#include "model/tape.h"

/* Finds the error of every value at the last point. Spoils the adjoints. */
void rounding_propagate(Tape *tape);
/* After that: the error of the value in a slot, finite and not negative. Unless tape_store_all was
 * called, only those of the outputs are still there. */
double rounding_of_slot(const Tape *tape, Slot slot);

/* As ModelOperations.rounding. Spoils the adjoints. */
void rounding_estimate(Tape *tape, const double *row_weights, Rounding *rounding);

#endif
