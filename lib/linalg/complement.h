/* A Schur complement on its way from one matrix to another, in a form that follows its sparsity.
 *
 * It is a symmetric matrix: the entries of its lower triangle that can be other than 0, plus outer
 * products. Where eliminating them would fill it in, some pivots are delayed. They come first,
 * with a positive definite block and a right side of 0, for the receiver to eliminate. */
#ifndef ASYMM_LINALG_COMPLEMENT_H
#define ASYMM_LINALG_COMPLEMENT_H

#include <stddef.h>
#include <stdint.h>

typedef struct {
    uint32_t row;
    uint32_t column;
} EntryPlace;

/* A zeroed Complement is empty. */
typedef struct {
    size_t size; /* the delayed pivots, then the kept unknowns */
    size_t delayed;
    size_t count;
    EntryPlace *places; /* rising, row by row */
    double *values;
    size_t product_count;
    double *products; /* each w a a' as w, then the `size` elements of a */
    size_t place_capacity;
    size_t value_capacity;
    size_t product_capacity;
} Complement;

/* Leaves it without entries or products. */
void complement_reset(Complement *complement, size_t size, size_t delayed);
/* Keeps the entries that it has, as far as they fit. */
void complement_resize(Complement *complement, size_t count);
/* Returns the new product, to be filled in. */
double *complement_append_product(Complement *complement);
void complement_free(Complement *complement);

static inline double *complement_product(const Complement *complement, size_t index)
{
    return &complement->products[index * (complement->size + 1)];
}

static inline size_t complement_product_numbers(const Complement *complement)
{
    return complement->product_count * (complement->size + 1);
}

static inline uint64_t triangle_size(size_t size)
{
    return (uint64_t)size * (size + 1) / 2;
}

#endif
