/* Allocation that cannot return NULL. Input is checked against limits before it is allocated, so
 * running out of memory is the machine's fault, and aborts with errno at ENOMEM. */
#ifndef ASYMM_BASE_MEMORY_H
#define ASYMM_BASE_MEMORY_H

#include <stddef.h>

/* Zeroed; release with free(). A count of 0 is valid. */
void *memory_new(size_t count, size_t size) __attribute__((returns_nonnull));
void *memory_resize(void *items, size_t count, size_t size) __attribute__((returns_nonnull));
void *memory_clone(const void *items, size_t count, size_t size) __attribute__((returns_nonnull));

/* Makes room for `needed` items, doubling so that appending is linear. New items are not zeroed. */
void *memory_grow(void *items, size_t *capacity, size_t needed, size_t size)
    __attribute__((returns_nonnull));

char *text_clone(const char *text) __attribute__((returns_nonnull));

#endif
