#include "load/csv/csv_read.h"

#include "base/memory.h"
#include "common/text.h"
#include "load/csv/csv_separator.h"

#include <string.h>
#include <strings.h>

/* Blanks out Excel's first line `sep=;`, and returns its separator, or 0. */
static char take_declared_separator(char *text)
{
    const char *line = text + (*text == '"');
    if (strncasecmp(line, "sep=", 4) != 0 || strspn(line + 4, ",;\t|: ") == 0) {
        return '\0';
    }
    char separator = line[4];
    memset(text, ' ', strcspn(text, "\n"));
    return separator;
}

static bool too_large(const char *file, int limit, const char *things, Error *error)
{
    return error_at(error, (Origin){.file = file},
                    "the table has more than the limit of %d %s; divide it among more nodes", limit,
                    things);
}

/* Moves past the line, and counts its cells as if it had no quotes. */
static size_t pass_line(const Csv *csv, const char **text)
{
    const char *line = *text;
    const char *end = strchrnul(line, '\n');
    size_t cells = 1;
    if (csv->separator == ' ') {
        for (const char *at = line; at < end; at++) {
            cells += csv_is_separator(csv, at[0]) && !csv_is_separator(csv, at[1]);
        }
    } else {
        for (const char *at = line; at < end; at++) {
            cells += *at == csv->separator;
        }
    }
    *text = *end != '\0' ? end + 1 : end;
    return cells;
}

static bool check_limits(const Csv *csv, Error *error)
{
    size_t cells = 0;
    const char *at = csv->text;
    for (unsigned line = 1; *at != '\0'; line++) {
        size_t width = pass_line(csv, &at);
        cells += width;
        if (width > CSV_COLUMN_LIMIT) {
            return csv_refuse_width((Origin){.file = csv->file, .line = line}, error);
        }
        if (line > CSV_LINE_LIMIT) {
            return too_large(csv->file, CSV_LINE_LIMIT, "lines", error);
        }
        if (cells > CSV_CELL_LIMIT) {
            return too_large(csv->file, CSV_CELL_LIMIT, "cells", error);
        }
    }
    return true;
}

Csv *csv_parse(const char *bytes, size_t size, const char *file, char separator, Error *error)
{
    if (size > CSV_LINE_LIMIT && text_least_lines(bytes, size) > CSV_LINE_LIMIT) {
        too_large(file, CSV_LINE_LIMIT, "lines", error);
        return NULL;
    }
    Buffer text = {0};
    if (!text_decode(bytes, size, file, &text, error)) {
        buffer_free(&text);
        return NULL;
    }
    Csv *csv = memory_new(1, sizeof *csv);
    *csv = (Csv){.file = text_clone(file), .text = text.data};
    csv->separator = take_declared_separator(csv->text);
    if (separator != '\0') {
        csv->separator = separator;
    } else if (csv->separator == '\0') {
        csv->separator = separator_guess(csv->text);
        csv->is_guessed = true;
    }
    if (!check_limits(csv, error) || !csv_cut(csv, error)) {
        csv_free(csv);
        return NULL;
    }
    return csv;
}

Csv *csv_read(const char *path, char separator, Error *error)
{
    Buffer bytes = {0};
    Csv *csv = NULL;
    if (file_read(path, CSV_SIZE_LIMIT, &bytes, error)) {
        csv = csv_parse(bytes.data, bytes.size, path, separator, error);
    }
    buffer_free(&bytes);
    return csv;
}
