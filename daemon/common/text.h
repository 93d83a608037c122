/* Makes anybody's bytes safe to show. The output is always valid UTF-8. */
#ifndef ASYMM_COMMON_TEXT_H
#define ASYMM_COMMON_TEXT_H

#include "base/buffer.h"

typedef enum {
    TEXT_UTF8,      /* only replaces invalid bytes, by U+FFFD */
    TEXT_JSON,      /* the inside of a JSON string */
    TEXT_LINE,      /* for a log or a terminal: control characters and invalid bytes as \xNN */
    TEXT_PARAGRAPH, /* the same, but keeps line ends */
} TextStyle;

void text_append(Buffer *out, const char *text, size_t size, TextStyle style);

#endif
