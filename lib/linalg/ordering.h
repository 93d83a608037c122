/* The order in which a sparse matrix's pivots are eliminated, and which of them are delayed. */
#ifndef ASYMM_LINALG_ORDERING_H
#define ASYMM_LINALG_ORDERING_H

#include "linalg/columns.h"

typedef struct {
    int *order; /* the unknown in each place: early pivots, delayed ones, then the kept unknowns */
    size_t early;
    size_t delayed;
    double delayed_cost; /* multiplications to factor the delayed pivots' own block */
    double sent;         /* about how many entries the Schur complement has */
} Ordering;

/* All are pivots but the `kept` unknowns from `first_kept` on, which stay in their order. Nothing
 * is delayed. The caller frees `order`. */
Ordering ordering_new(EntryList list, size_t first_kept, size_t kept);

/* Delays the pivots whose elimination would fill the Schur complement in, if that pays. */
void ordering_delay(Ordering *ordering, EntryList list);

#endif
