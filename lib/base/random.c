#include "base/random.h"

#include <string.h>

/* SplitMix64. */
uint64_t random_next(Random *random)
{
    random->state += 0x9e3779b97f4a7c15U;
    uint64_t bits = random->state;
    bits = (bits ^ (bits >> 30U)) * 0xbf58476d1ce4e5b9U;
    bits = (bits ^ (bits >> 27U)) * 0x94d049bb133111ebU;
    return bits ^ (bits >> 31U);
}

double random_uniform(Random *random, double low, double high)
{
    double unit = (double)(random_next(random) >> 11U) * 0x1p-53;
    return low + (high - low) * unit;
}

size_t random_below(Random *random, size_t count)
{
    return (size_t)(random_next(random) % count);
}

/* FNV-1a, then a round of SplitMix64 so that similar names land far apart. */
uint64_t hash_bytes(uint64_t seed, const void *bytes, size_t size)
{
    const unsigned char *octets = bytes;
    Random mixer = {seed ^ 0xcbf29ce484222325U};
    for (size_t i = 0; i < size; i++) {
        mixer.state = (mixer.state ^ octets[i]) * 0x100000001b3U;
    }
    return random_next(&mixer);
}

uint64_t hash_text(uint64_t seed, const char *text)
{
    return hash_bytes(seed, text, strlen(text));
}

uint64_t hash_count(uint64_t seed, uint64_t count)
{
    return random_next(&(Random){seed + count});
}

uint64_t hash_number(uint64_t seed, double number)
{
    uint64_t bits = 0;
    memcpy(&bits, &number, sizeof bits);
    return hash_count(seed, bits);
}
