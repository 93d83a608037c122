#include "load/csv/csv.h"

#include "base/memory.h"
#include "common/text.h"

#include <stdlib.h>
#include <string.h>

/* Cuts csv->text into cells in place: a cell is never longer than its source. */
typedef struct {
    Csv *csv;
    char *at;
    Origin origin;
    size_t cell_count;
    size_t cell_capacity;
    size_t row_capacity;
    unsigned last_row_end; /* the line */
} Cutter;

static bool ends_cell(const Csv *csv, char c)
{
    return c == '\0' || c == '\n' || csv_is_separator(csv, c);
}

static inline size_t blank_size(const char *text)
{
    if (*text == ' ' || *text == '\t') {
        return 1;
    }
    return text[0] == NO_BREAK_SPACE[0] && text[1] == NO_BREAK_SPACE[1] ? 2 : 0;
}

static char *skip_padding(const Csv *csv, char *text)
{
    while (blank_size(text) > 0 && !csv_is_separator(csv, *text)) {
        text += blank_size(text);
    }
    return text;
}

/* Ends the cell with a NUL after its last character that is not blank, and returns its first. */
static char *trim(char *start, char *end)
{
    *end = '\0';
    while (blank_size(start) > 0) {
        start += blank_size(start);
    }
    while (end > start &&
           (blank_size(end - 1) == 1 || (end - start > 1 && blank_size(end - 2) == 2))) {
        end -= blank_size(end - 1) == 1 ? 1 : 2;
        *end = '\0';
    }
    return start;
}

static char *closing_quote(char *opening)
{
    char *quote = strchr(opening + 1, '"');
    while (quote != NULL && quote[1] == '"') {
        quote = strchr(quote + 2, '"');
    }
    return quote;
}

/* Makes doubled quotes single, and returns the text's new end. */
static char *unquote(Cutter *cutter, char *start, const char *closing)
{
    char *out = start;
    for (const char *in = start; in < closing; in += *in == '"' ? 2 : 1) {
        cutter->origin.line += *in == '\n';
        *out++ = *in;
    }
    return out;
}

static inline void store_cell(Cutter *cutter, const char *start, char *stop, char ending)
{
    Csv *csv = cutter->csv;
    if (cutter->cell_count == cutter->cell_capacity) {
        csv->cells = memory_grow(csv->cells, &cutter->cell_capacity, cutter->cell_count + 1,
                                 sizeof(uint32_t));
    }
    csv->cells[cutter->cell_count++] = (uint32_t)(start - csv->text);
    cutter->at = ending != '\0' ? stop + 1 : stop;
}

/* Most cells have no quotes and no padding. False if this one may have. */
static bool cut_plain_cell(Cutter *cutter, char *ending)
{
    char separator = cutter->csv->separator;
    char *stop = cutter->at;
    while (*stop > '"' && *stop <= '~' && *stop != separator) {
        stop++;
    }
    if (*stop != separator && *stop != '\n') {
        return false;
    }
    *ending = *stop;
    *stop = '\0';
    store_cell(cutter, cutter->at, stop, *ending);
    return true;
}

/* Stores the next cell, and gives the character that ended it. */
static bool cut_cell(Cutter *cutter, char *ending, Error *error)
{
    Csv *csv = cutter->csv;
    char *start = skip_padding(csv, cutter->at);
    char *closing = *start == '"' ? closing_quote(start) : NULL;
    if (*start == '"' && closing == NULL) {
        return error_at(error, cutter->origin, "a quote opens here and never closes; close it");
    }
    /* With more text after the closing quote, the quotes are part of the cell. */
    char *stop = closing != NULL ? skip_padding(csv, closing + 1) : start;
    char *end = NULL;
    if (closing != NULL && ends_cell(csv, *stop)) {
        start++; /* the opening quote stays, for csv_starts_with_quote */
        end = unquote(cutter, start, closing);
    } else {
        for (stop = start; !ends_cell(csv, *stop);) {
            stop++;
        }
        end = stop;
    }
    *ending = *stop;
    store_cell(cutter, trim(start, end), stop, *ending);
    return true;
}

bool csv_refuse_width(Origin origin, Error *error)
{
    return error_at(
        error, origin,
        "the row has more than the limit of %d cells; put each record on a line of its own",
        CSV_COLUMN_LIMIT);
}

static bool cut_row(Cutter *cutter, Error *error)
{
    Csv *csv = cutter->csv;
    CsvRow row = {.line = cutter->origin.line, .first_cell = (uint32_t)cutter->cell_count};
    /* This is how pandas writes a gap in a table of one column. */
    bool is_gap = *cutter->at == '"' && text_starts_with(cutter->at, "\"\"\n");
    for (char ending = csv->separator; csv_is_separator(csv, ending); row.width++) {
        if (row.width == CSV_COLUMN_LIMIT) {
            return csv_refuse_width(cutter->origin, error);
        }
        cutter->at += csv->separator == ' ' ? strspn(cutter->at, " \t") : 0;
        if (!cut_plain_cell(cutter, &ending) && !cut_cell(cutter, &ending, error)) {
            return false;
        }
    }
    cutter->origin.line++;
    if (csv_filled_width(csv, &row) == 0 && !is_gap) {
        cutter->cell_count = row.first_cell;
        return true;
    }
    row.empty_above = row.line - cutter->last_row_end - 1;
    cutter->last_row_end = cutter->origin.line - 1;
    csv->rows = memory_grow(csv->rows, &cutter->row_capacity, csv->row_count + 1, sizeof row);
    csv->rows[csv->row_count++] = row;
    return true;
}

bool csv_cut(Csv *csv, Error *error)
{
    Cutter cutter = {.csv = csv, .at = csv->text, .origin = {.file = csv->file, .line = 1}};
    while (*cutter.at != '\0') {
        if (!cut_row(&cutter, error)) {
            return false;
        }
    }
    return true;
}

size_t csv_filled_width(const Csv *csv, const CsvRow *row)
{
    size_t width = row->width;
    while (width > 0 && csv_cell(csv, row, width - 1)[0] == '\0') {
        width--;
    }
    return width;
}

bool csv_starts_with_quote(const Csv *csv, const CsvRow *row)
{
    uint32_t start = csv->cells[row->first_cell];
    return start > 0 && csv->text[start - 1] == '"';
}

Csv *csv_sample(const char *text, size_t size, char separator)
{
    Buffer copy = {0};
    buffer_append(&copy, text, size);
    Csv *csv = memory_new(1, sizeof *csv);
    *csv = (Csv){.separator = separator, .text = copy.data};
    Error ignored;
    csv_cut(csv, &ignored);
    return csv;
}

void csv_free(Csv *csv)
{
    if (csv != NULL) {
        free(csv->file);
        free(csv->text);
        free(csv->cells);
        free(csv->rows);
        free(csv);
    }
}
