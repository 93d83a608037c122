/* The text of an expression, kept so that messages can point into it. */
#ifndef ASYMM_MODEL_SOURCE_H
#define ASYMM_MODEL_SOURCE_H

#include "base/error.h"

#include <stddef.h>

typedef struct {
    char *file; /* may be NULL */
    unsigned line;
    char *key; /* may be NULL */
    char *text;
} Source;

typedef struct {
    char text[96];
    size_t column; /* of the character asked for */
} Excerpt;

/* The text around the byte `position`, on one line. */
Excerpt source_excerpt(const Source *source, size_t position);

static inline Origin source_origin(const Source *source)
{
    return (Origin){source->file, source->line, source->key};
}

/* Puts the origin before the error, and an excerpt with a caret under it. Returns false. */
bool source_blame(const Source *source, size_t position, Error *error);

#endif
