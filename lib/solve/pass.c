#include "solve/pass.h"

#include <string.h>

void tally_merge(Tally *into, const Tally *other)
{
    double merged[TALLY_COUNT];
    double others[TALLY_COUNT];
    memcpy(merged, into, sizeof merged);
    memcpy(others, other, sizeof others);
    for (size_t i = 0; i < TALLY_COUNT; i++) {
        merged[i] = i < TALLY_SUM_COUNT ? merged[i] + others[i] : larger(merged[i], others[i]);
    }
    memcpy(into, merged, sizeof merged);
}

bool tally_is_finite(const Tally *tally)
{
    double numbers[TALLY_COUNT];
    memcpy(numbers, tally, sizeof numbers);
    return vector_is_finite(numbers, TALLY_COUNT);
}
