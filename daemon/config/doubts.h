/* Warnings about input that was read in its likeliest way, but may have been meant in another. */
#ifndef ASYMM_CONFIG_DOUBTS_H
#define ASYMM_CONFIG_DOUBTS_H

#include "base/error.h"

#include <stddef.h>

enum { DOUBT_LIMIT = 100 };

/* A zeroed Doubts is empty. */
typedef struct {
    Error *items;
    size_t count;
    size_t capacity;
} Doubts;

/* Keeps each text once. Past DOUBT_LIMIT, one last item says that there are more. */
void doubts_add(Doubts *doubts, const Error *doubt);
Doubts doubts_clone(const Doubts *doubts);
void doubts_free(Doubts *doubts);

#endif
