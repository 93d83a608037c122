/* A sparse factorization, private to the two files that work on it. */
#ifndef ASYMM_LINALG_SPARSE_STATE_H
#define ASYMM_LINALG_SPARSE_STATE_H

#include "linalg/symmetric_forms.h"

/* Compressed columns. */
typedef struct {
    int *start;
    int *row;
    double *value;
} Columns;

struct SparseFactor {
    size_t size;
    size_t pivots;
    size_t entry_count;
    int *order; /* the unknown at each place */
    int *slot;  /* of each entry in `upper` */
    Columns upper;
    Columns lower; /* L, without its unit diagonal */
    double *diagonal;
    bool *is_pinned; /* by unknown */
    LowRank *low_rank;
    double *whole_diagonal; /* with the outer products */
    double cost;
    int *parent; /* these five are LDL's to use */
    int *filled;
    int *pattern;
    int *flag;
    double *work;
};

/* Rows rise, so a column's kept ones are at its end. */
static inline int first_kept(const SparseFactor *factor, size_t column)
{
    const Columns *lower = &factor->lower;
    int first = lower->start[column + 1];
    while (first > lower->start[column] && (size_t)lower->row[first - 1] >= factor->pivots) {
        first--;
    }
    return first;
}

#endif
