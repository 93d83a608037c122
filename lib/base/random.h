/* Seeded random numbers and hashes. Both are the same on every host; neither is cryptographic. */
#ifndef ASYMM_BASE_RANDOM_H
#define ASYMM_BASE_RANDOM_H

#include <stddef.h>
#include <stdint.h>

/* Initialise with the seed: `Random random = {seed};`. */
typedef struct {
    uint64_t state;
} Random;

uint64_t random_next(Random *random);
double random_uniform(Random *random, double low, double high);
/* One of 0 .. count - 1; count must not be 0. */
size_t random_below(Random *random, size_t count);

/* Chain calls through `seed` to hash several things. */
uint64_t hash_bytes(uint64_t seed, const void *bytes, size_t size);
uint64_t hash_text(uint64_t seed, const char *text);
uint64_t hash_count(uint64_t seed, uint64_t count);
uint64_t hash_number(uint64_t seed, double number);

#endif
