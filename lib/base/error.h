/* An error is a sentence for the user that gains context on its way up. */
#ifndef ASYMM_BASE_ERROR_H
#define ASYMM_BASE_ERROR_H

#include <stdbool.h>

enum { ERROR_CAPACITY = 1024 };

typedef struct {
    char text[ERROR_CAPACITY];
} Error;

/* Where the user wrote something. `file` may be NULL, and `line` 0, when it came from no file. */
typedef struct {
    const char *file;
    unsigned line;
} Origin;

/* These return false, so that a failing function can `return error_set(...)`. */
bool error_set(Error *error, const char *format, ...) __attribute__((format(printf, 2, 3)));
/* As error_set, after "FILE:LINE: ". */
bool error_at(Error *error, Origin origin, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
/* Puts "CONTEXT: " before the text that is there. */
bool error_wrap(Error *error, const char *format, ...) __attribute__((format(printf, 2, 3)));

#endif
