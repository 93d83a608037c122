/* Makes anybody's bytes safe to show. The output is always valid UTF-8. */
#ifndef ASYMM_COMMON_ESCAPE_H
#define ASYMM_COMMON_ESCAPE_H

#include "base/buffer.h"

typedef enum {
    ESCAPE_UTF8,      /* only replaces invalid bytes, by U+FFFD */
    ESCAPE_JSON,      /* the inside of a JSON string */
    ESCAPE_LINE,      /* for a log or a terminal: control characters and invalid bytes as \xNN */
    ESCAPE_PARAGRAPH, /* the same, but keeps line ends */
} EscapeStyle;

void escape_append(Buffer *out, const char *text, size_t size, EscapeStyle style);

#endif
