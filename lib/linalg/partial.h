/* L D L' of a sparse matrix plus outer products, as far as its first pivots. The unknowns after
 * them are its border. */
#ifndef ASYMM_LINALG_PARTIAL_H
#define ASYMM_LINALG_PARTIAL_H

#include "linalg/columns.h"
#include "linalg/complement.h"
#include "linalg/low_rank.h"

/* Arrays are by place in the order of elimination, unless they say otherwise. */
typedef struct {
    size_t size;
    size_t pivots;
    int *order;         /* the unknown in each place */
    int *slot;          /* in `upper`, by entry */
    int *diagonal_slot; /* in `upper`, by unknown */
    bool *is_pinned;    /* by unknown */
    Columns upper;
    Columns lower; /* L, without its unit diagonal */
    double *diagonal;
    Complement border;      /* the sparse part's Schur complement; a row ends with its diagonal */
    LowRank *low_rank;      /* borrowed */
    double *whole_diagonal; /* with the outer products */
    double cost;            /* multiplications in one factorization; it may be infinite */
    double *solution;
    int *parent; /* these five are as LDL uses them */
    int *filled;
    int *pattern;
    int *flag;
    double *work;
} Partial;

/* No two entries are in one place, and the whole diagonal is among them. Takes `order` over.
 * Nothing large is allocated before the first factorization. */
Partial *partial_new(EntryList list, int *order, size_t pivots, LowRank *low_rank);
/* Leaves the later pivots to the border. Only before the first factorization. */
void partial_shorten(Partial *factor, size_t pivots);
void partial_free(Partial *factor);

/* Takes the same entries with new values, and a shift for every unknown, as symmetric_factor. The
 * cost must be finite. */
bool partial_factor(Partial *factor, EntryList list, const double *shift);

/* Eliminates the pivots from a right side that is by unknown. Returns the border's part of the
 * result, which the caller replaces by the border's solution before it goes backward. */
double *partial_forward(Partial *factor, const double *vector);
/* Writes the whole solution, by unknown. */
void partial_backward(Partial *factor, double *vector);

/* In partial_border.c */

/* Once LDL has factored the pivots, finds the border's rows of L, its diagonal, and `border`. */
void partial_factor_border(Partial *factor);
/* The whole Schur complement on the border, in which nothing is delayed. */
void partial_complement(const Partial *factor, Complement *complement);

#endif
