/* Decides whether a trial point is progress, by the filter method of Waechter and Biegler
 * (section 2.3): it must lower the violation or the merit, and not return to where earlier points
 * were. */
#ifndef ASYMM_JOINT_FILTER_H
#define ASYMM_JOINT_FILTER_H

#include "joint/parameters.h"

#include <stdbool.h>
#include <stddef.h>

/* Merits are in units that make the objective's slope about 1. */
typedef struct {
    double violation;
    double merit;
} FilterPoint;

typedef struct {
    FilterPoint entries[FILTER_CAPACITY];
    size_t count; /* ever added since it was cleared; the oldest are overwritten */
    double highest_violation;
    double small_violation; /* below this, a descent step must lower the merit */
} Filter;

typedef struct {
    FilterPoint from;
    double derivative;           /* of the merit, along the step */
    double noise;                /* in the merit */
    double negligible_violation; /* rounding alone makes this much */
    double length;               /* of the plain step, also when a corrected one is judged */
} FilterStep;

Filter filter_new(double first_violation);
void filter_clear(Filter *filter);

/* If it accepts the point, it also remembers what must not be returned to. */
bool filter_accept(Filter *filter, const FilterStep *step, FilterPoint trial);

#endif
