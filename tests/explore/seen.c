#include "explore/seen.h"

#include "base/memory.h"

#include <stdlib.h>
#include <string.h>

static size_t slot_of(const Seen *seen, uint64_t key)
{
    size_t slot = key & (seen->capacity - 1);
    while (seen->keys[slot] != 0 && seen->keys[slot] != key) {
        slot = (slot + 1) & (seen->capacity - 1);
    }
    return slot;
}

static void grow(Seen *seen)
{
    Seen old = *seen;
    seen->capacity = old.capacity > 0 ? 2 * old.capacity : 256;
    seen->keys = memory_new(seen->capacity, sizeof *seen->keys);
    seen->values = memory_new(seen->capacity, sizeof *seen->values);
    for (size_t i = 0; i < old.capacity; i++) {
        if (old.keys[i] != 0) {
            size_t slot = slot_of(seen, old.keys[i]);
            seen->keys[slot] = old.keys[i];
            seen->values[slot] = old.values[i];
        }
    }
    seen_free(&old);
}

uint32_t *seen_at(Seen *seen, uint64_t key)
{
    if (4 * seen->count >= 3 * seen->capacity) {
        grow(seen);
    }
    key += key == 0; /* which marks a free slot */
    size_t slot = slot_of(seen, key);
    seen->count += seen->keys[slot] == 0;
    seen->keys[slot] = key;
    return &seen->values[slot];
}

void seen_free(Seen *seen)
{
    free(seen->keys);
    free(seen->values);
    *seen = (Seen){0};
}

uint64_t mix_bytes(uint64_t hash, const void *bytes, size_t size)
{
    for (size_t done = 0; done < size; done += sizeof(uint64_t)) {
        uint64_t word = 0;
        memcpy(&word, (const char *)bytes + done,
               size - done < sizeof word ? size - done : sizeof word);
        hash = mix(hash, word);
    }
    return mix(hash, size);
}
