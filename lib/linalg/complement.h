/* A Schur complement: the entries of its lower triangle that can be other than 0, row by row. */
#ifndef ASYMM_LINALG_COMPLEMENT_H
#define ASYMM_LINALG_COMPLEMENT_H

#include <stddef.h>
#include <stdint.h>

/* A zeroed Complement is empty. */
typedef struct {
    size_t count;
    uint32_t *places; /* rising; that of (row, column) is triangle_size(row) + column */
    double *values;
    size_t place_capacity;
    size_t value_capacity;
} Complement;

/* Keeps the entries that it has, as far as they fit. */
void complement_resize(Complement *complement, size_t count);
void complement_free(Complement *complement);

static inline size_t triangle_size(size_t size)
{
    return size * (size + 1) / 2;
}

#endif
