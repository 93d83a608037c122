/* Growable bytes. A zeroed Buffer is empty; one that was written to ends in an uncounted NUL. */
#ifndef ASYMM_BASE_BUFFER_H
#define ASYMM_BASE_BUFFER_H

#include <stddef.h>

typedef struct {
    char *data;
    size_t size;
    size_t capacity;
} Buffer;

void buffer_append(Buffer *buffer, const void *bytes, size_t size);
void buffer_format(Buffer *buffer, const char *format, ...) __attribute__((format(printf, 2, 3)));
/* Empties the buffer and keeps its memory. */
void buffer_clear(Buffer *buffer);
void buffer_free(Buffer *buffer);

#endif
