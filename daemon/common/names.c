#include "common/names.h"

#include "base/memory.h"
#include "base/random.h"

#include <stdlib.h>
#include <string.h>

static NameSlot *find_slot(const Names *names, const char *name)
{
    uint64_t hash = hash_text(0, name);
    uint32_t index = 0;
    for (size_t probe = 0; table_next(&names->by_hash, hash, &probe, &index);) {
        if (strcmp(names->slots[index].name, name) == 0) {
            return &names->slots[index];
        }
    }
    return NULL;
}

bool names_find(const Names *names, const char *name, size_t *position)
{
    const NameSlot *slot = find_slot(names, name);
    if (slot != NULL && position != NULL) {
        *position = slot->position;
    }
    return slot != NULL;
}

void names_put(Names *names, const char *name, size_t position)
{
    NameSlot *slot = find_slot(names, name);
    if (slot == NULL) {
        table_insert(&names->by_hash, hash_text(0, name), (uint32_t)names->count);
        names->slots = memory_grow(names->slots, &names->capacity, names->count + 1, sizeof *slot);
        slot = &names->slots[names->count++];
    }
    *slot = (NameSlot){name, position};
}

void names_free(Names *names)
{
    table_free(&names->by_hash);
    free(names->slots);
    *names = (Names){0};
}
