/* An error is a sentence for the user that gains context on its way up. */
#ifndef ASYMM_BASE_ERROR_H
#define ASYMM_BASE_ERROR_H

#include <stdbool.h>

enum {
    ERROR_CAPACITY = 1024,     /* a few lines: a path, an excerpt and a remedy */
    ERROR_NAME_CAPACITY = 128, /* holds any node's or variable's name */
};

/* The fields after `text` tell a program what it would otherwise have to parse. Each is empty, or
 * 0, where it is not known. They are copies, since an error outlives what it is about. */
typedef struct {
    char text[ERROR_CAPACITY]; /* the whole sentence, with its place */
    char file[ERROR_CAPACITY]; /* with `line` and `key`: the first place that the text cites */
    unsigned line;
    char key[ERROR_NAME_CAPACITY];
    char node[ERROR_NAME_CAPACITY];
} Error;

/* Where the user wrote something. Each field may be NULL or 0. */
typedef struct {
    const char *file;
    unsigned line;
    const char *key; /* the nearest key of a map that it stands under */
} Origin;

/* These return false, so that a failing function can `return error_set(...)`. */

/* Starts an error that has no place. */
bool error_set(Error *error, const char *format, ...) __attribute__((format(printf, 2, 3)));
/* As error_set and then error_locate. Its arguments may point to the error's old text. */
bool error_at(Error *error, Origin origin, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
/* Puts "FILE:LINE: " before the text, and makes that the error's place. */
bool error_locate(Error *error, Origin origin);
/* Puts "CONTEXT: " before the text, and keeps the other fields. */
bool error_wrap(Error *error, const char *format, ...) __attribute__((format(printf, 2, 3)));
/* Fills `node`, and leaves the text as it is. */
bool error_set_node(Error *error, const char *node);

#endif
