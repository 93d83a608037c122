#include "linalg/complement.h"

#include "base/memory.h"

#include <stdlib.h>

void complement_resize(Complement *complement, size_t count)
{
    complement->count = count;
    complement->places =
        memory_grow(complement->places, &complement->place_capacity, count, sizeof(uint32_t));
    complement->values =
        memory_grow(complement->values, &complement->value_capacity, count, sizeof(double));
}

void complement_free(Complement *complement)
{
    free(complement->places);
    free(complement->values);
}
