/* A table from 64-bit hashes to numbers. A zeroed one is empty. */
#ifndef ASYMM_TESTS_EXPLORE_SEEN_H
#define ASYMM_TESTS_EXPLORE_SEEN_H

#include <stddef.h>
#include <stdint.h>

typedef struct {
    uint64_t *keys;
    uint32_t *values;
    size_t count;
    size_t capacity;
} Seen;

/* A new key has the value 0. The pointer lasts until the next call. */
uint32_t *seen_at(Seen *seen, uint64_t key);
void seen_free(Seen *seen);

/* For a fixed `hash` this is one to one in `value`, and the other way round. */
static inline uint64_t mix(uint64_t hash, uint64_t value)
{
    hash = (hash ^ value) + UINT64_C(0x9e3779b97f4a7c15);
    hash = (hash ^ (hash >> 30U)) * UINT64_C(0xbf58476d1ce4e5b9);
    hash = (hash ^ (hash >> 27U)) * UINT64_C(0x94d049bb133111eb);
    return hash ^ (hash >> 31U);
}

uint64_t mix_bytes(uint64_t hash, const void *bytes, size_t size);

#endif
