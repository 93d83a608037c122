#include "linalg/complement.h"

#include "base/memory.h"

#include <stdlib.h>

void complement_reset(Complement *complement, size_t size, size_t delayed)
{
    complement->size = size;
    complement->delayed = delayed;
    complement->count = 0;
    complement->product_count = 0;
}

void complement_resize(Complement *complement, size_t count)
{
    complement->count = count;
    complement->places =
        memory_grow(complement->places, &complement->place_capacity, count, sizeof(EntryPlace));
    complement->values =
        memory_grow(complement->values, &complement->value_capacity, count, sizeof(double));
}

double *complement_append_product(Complement *complement)
{
    size_t index = complement->product_count++;
    complement->products = memory_grow(complement->products, &complement->product_capacity,
                                       complement_product_numbers(complement), sizeof(double));
    return complement_product(complement, index);
}

void complement_free(Complement *complement)
{
    free(complement->places);
    free(complement->values);
    free(complement->products);
}
