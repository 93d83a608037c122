#include "common/escape.h"

#include <stdbool.h>
#include <stdint.h>

/* Returns the length of the well-formed character at `text`, or 0. */
static size_t decode(const char *text, size_t size, uint32_t *code)
{
    static const uint32_t SMALLEST[] = {0, 0, 0x80, 0x800, 0x10000};
    uint8_t lead = (uint8_t)text[0];
    *code = lead;
    if (lead < 0x80) {
        return 1;
    }
    size_t length = 2U + (lead >= 0xe0) + (lead >= 0xf0);
    if (lead < 0xc0 || lead > 0xf4 || length > size) {
        return 0;
    }
    *code = lead & (0x7fU >> length);
    for (size_t i = 1; i < length; i++) {
        uint8_t next = (uint8_t)text[i];
        if ((next & 0xc0) != 0x80) {
            return 0;
        }
        *code = *code << 6 | (next & 0x3fU);
    }
    bool is_surrogate = *code >= 0xd800 && *code <= 0xdfff;
    return *code < SMALLEST[length] || *code > 0x10ffff || is_surrogate ? 0 : length;
}

/* C0, DEL and C1, and the characters that break a line or turn its direction. */
static bool is_control(uint32_t code)
{
    return code < 0x20 || (code >= 0x7f && code < 0xa0) || (code >= 0x2028 && code <= 0x202e) ||
           (code >= 0x2066 && code <= 0x2069);
}

/* Returns false if the character needs no escape. */
static bool append_escape(Buffer *out, uint32_t code, EscapeStyle style)
{
    if (style == ESCAPE_JSON && (code == '"' || code == '\\')) {
        buffer_format(out, "\\%c", (char)code);
        return true;
    }
    if (style == ESCAPE_UTF8 || !is_control(code) || (style == ESCAPE_PARAGRAPH && code == '\n')) {
        return false;
    }
    if (code == '\n') {
        buffer_format(out, "\\n");
    } else if (style == ESCAPE_JSON || code >= 0x80) {
        buffer_format(out, "\\u%04x", code);
    } else {
        buffer_format(out, "\\x%02x", code);
    }
    return true;
}

void escape_append(Buffer *out, const char *text, size_t size, EscapeStyle style)
{
    buffer_append(out, "", 0);
    for (size_t at = 0; at < size;) {
        uint32_t code = 0;
        size_t length = decode(text + at, size - at, &code);
        if (length == 0 && (style == ESCAPE_UTF8 || style == ESCAPE_JSON)) {
            buffer_format(out, "\xef\xbf\xbd");
        } else if (length == 0) {
            buffer_format(out, "\\x%02x", (uint8_t)text[at]);
        } else if (!append_escape(out, code, style)) {
            buffer_append(out, text + at, length);
        }
        at += length > 0 ? length : 1;
    }
}
