#include "config/names.h"

#include "base/memory.h"
#include "base/random.h"

#include <stdlib.h>
#include <string.h>

static NameSlot *slot_for(const Names *names, const char *name)
{
    size_t mask = names->capacity - 1;
    size_t at = hash_text(0, name) & mask;
    while (names->slots[at].name != NULL && strcmp(names->slots[at].name, name) != 0) {
        at = (at + 1) & mask;
    }
    return &names->slots[at];
}

static void grow(Names *names)
{
    Names old = *names;
    names->capacity = old.capacity > 0 ? 2 * old.capacity : 16;
    names->slots = memory_new(names->capacity, sizeof *names->slots);
    for (size_t i = 0; i < old.capacity; i++) {
        if (old.slots[i].name != NULL) {
            *slot_for(names, old.slots[i].name) = old.slots[i];
        }
    }
    free(old.slots);
}

bool names_find(const Names *names, const char *name, size_t *position)
{
    if (names->count == 0) {
        return false;
    }
    const NameSlot *slot = slot_for(names, name);
    if (slot->name != NULL && position != NULL) {
        *position = slot->position;
    }
    return slot->name != NULL;
}

void names_put(Names *names, const char *name, size_t position)
{
    if (2 * names->count >= names->capacity) {
        grow(names);
    }
    NameSlot *slot = slot_for(names, name);
    names->count += slot->name == NULL;
    *slot = (NameSlot){name, position};
}

void names_free(Names *names)
{
    free(names->slots);
    *names = (Names){0};
}
