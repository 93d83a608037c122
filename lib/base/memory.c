#include "base/memory.h"

#include <errno.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

static void *or_abort(void *memory)
{
    if (memory == NULL) {
        errno = ENOMEM;
        abort();
    }
    return memory;
}

void *memory_new(size_t count, size_t size)
{
    return or_abort(calloc(count > 0 ? count : 1, size));
}

void *memory_resize(void *items, size_t count, size_t size)
{
    if (count > SIZE_MAX / size) {
        return or_abort(NULL);
    }
    return or_abort(realloc(items, (count > 0 ? count : 1) * size));
}

void *memory_clone(const void *items, size_t count, size_t size)
{
    void *clone = memory_resize(NULL, count, size);
    if (count > 0) {
        memcpy(clone, items, count * size);
    }
    return clone;
}

void *memory_grow(void *items, size_t *capacity, size_t needed, size_t size)
{
    if (items != NULL && needed <= *capacity) {
        return items;
    }
    *capacity = needed > 2 * *capacity ? needed : 2 * *capacity;
    return memory_resize(items, *capacity, size);
}

char *text_clone(const char *text)
{
    return memory_clone(text, strlen(text) + 1, 1);
}
