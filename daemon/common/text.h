/* The one place where a user's bytes become text. */
#ifndef ASYMM_COMMON_TEXT_H
#define ASYMM_COMMON_TEXT_H

#include "base/buffer.h"
#include "base/error.h"

#define NO_BREAK_SPACE "\u00a0"

/* Appends UTF-8 with "\n" line ends, no byte-order mark and no NUL. The bytes may be UTF-8, UTF-16
 * or UTF-32; one that is not valid UTF-8 is taken as Windows-1252. `file` is for errors. Text
 * with a secret key in it is refused. */
bool text_decode(const char *bytes, size_t size, const char *file, Buffer *text, Error *error);

/* A bound on the lines that decoding would give, found in a fraction of its time. */
size_t text_least_lines(const char *bytes, size_t size);

/* The line, from 1, of a place in the text. */
unsigned text_line_of(const char *text, const char *place);
bool text_starts_with(const char *text, const char *prefix);
/* Whether valid UTF-8 has a control character. */
bool text_has_control(const char *text);
/* Compares UTF-8, ignoring the case of Latin-1, Greek and Cyrillic letters. */
bool text_equal_ignoring_case(const char *a, const char *b);

/* The start of a user's text for an error: one line, cut between characters. Use the result as
 * `excerpt(text).text`, within the expression that calls. */
typedef struct {
    char text[96];
} Excerpt;

Excerpt excerpt(const char *text);

#endif
