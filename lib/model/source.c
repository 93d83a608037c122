#include "model/source.h"

#include <string.h>

enum { EXCERPT_WIDTH = 80, MOST_BEFORE = 50 };

static bool continues_character(char byte)
{
    return ((unsigned char)byte & 0xC0U) == 0x80U;
}

Excerpt source_excerpt(const Source *source, size_t position)
{
    const char *text = source->text;
    size_t size = strlen(text);
    while (size > position && (unsigned char)text[size - 1] <= ' ') {
        size--;
    }
    size_t begin = size > EXCERPT_WIDTH && position > MOST_BEFORE ? position - MOST_BEFORE : 0;
    size_t end = size - begin > EXCERPT_WIDTH ? begin + EXCERPT_WIDTH : size;
    while (begin < position && continues_character(text[begin])) {
        begin++;
    }
    while (end > position && continues_character(text[end])) {
        end--;
    }

    Excerpt excerpt = {"...", begin > 0 ? strlen("...") : 0};
    char *out = excerpt.text + excerpt.column;
    for (size_t i = begin; i < end; i++) {
        *out = text[i];
        if ((unsigned char)*out < ' ' || *out == '\x7F') {
            *out = ' ';
        }
        out++;
        excerpt.column += i < position && !continues_character(text[i]);
    }
    const char *tail = end < size ? "..." : "";
    memcpy(out, tail, strlen(tail) + 1);
    return excerpt;
}

bool source_blame(const Source *source, size_t position, Error *error)
{
    Excerpt excerpt = source_excerpt(source, position);
    return error_at(error, source_origin(source), "%s\n    %s\n    %*s^", error->text, excerpt.text,
                    (int)excerpt.column, "");
}
