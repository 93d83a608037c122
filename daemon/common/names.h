/* A hash table from names to positions. A zeroed Names is empty. Names are borrowed, not copied. */
#ifndef ASYMM_COMMON_NAMES_H
#define ASYMM_COMMON_NAMES_H

#include "base/table.h"

typedef struct {
    const char *name;
    size_t position;
} NameSlot;

typedef struct {
    Table by_hash; /* to an index of `slots` */
    NameSlot *slots;
    size_t capacity;
    size_t count;
} Names;

/* `position` may be NULL. */
bool names_find(const Names *names, const char *name, size_t *position);
/* Adds the name, or gives it a new position. */
void names_put(Names *names, const char *name, size_t position);
void names_free(Names *names);

#endif
