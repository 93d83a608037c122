#include "config/csv.h"

#include "base/memory.h"
#include "config/cell.h"
#include "config/text.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* How much of the file the separator is guessed from. */
enum { SAMPLE_LINES = 200, SAMPLE_SIZE = 4 * MEBIBYTE };

/* Cuts csv->text into cells in place: a cell is never longer than its source. */
typedef struct {
    Csv *csv;
    char *at;
    Origin origin;
    size_t cell_count;
    size_t cell_capacity;
    size_t row_capacity;
} Cutter;

static bool is_separator(const Csv *csv, char c)
{
    return c == csv->separator || (csv->separator == ' ' && c == '\t');
}

static bool ends_cell(const Csv *csv, char c)
{
    return c == '\0' || c == '\n' || is_separator(csv, c);
}

static size_t blank_size(const char *text)
{
    if (*text == ' ' || *text == '\t') {
        return 1;
    }
    return text[0] == NO_BREAK_SPACE[0] && text[1] == NO_BREAK_SPACE[1] ? 2 : 0;
}

static char *skip_padding(const Csv *csv, char *text)
{
    while (blank_size(text) > 0 && !is_separator(csv, *text)) {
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

/* Moves the text between the quotes to `opening`, and returns its end. */
static char *unquote(Cutter *cutter, char *opening, const char *closing)
{
    char *out = opening;
    for (const char *in = opening + 1; in < closing; in += *in == '"' ? 2 : 1) {
        cutter->origin.line += *in == '\n';
        *out++ = *in;
    }
    return out;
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
        end = unquote(cutter, start, closing);
    } else {
        for (stop = start; !ends_cell(csv, *stop);) {
            stop++;
        }
        end = stop;
    }
    *ending = *stop;
    cutter->at = *stop != '\0' ? stop + 1 : stop;
    csv->cells =
        memory_grow(csv->cells, &cutter->cell_capacity, cutter->cell_count + 1, sizeof(uint32_t));
    csv->cells[cutter->cell_count++] = (uint32_t)(trim(start, end) - csv->text);
    return true;
}

static bool cut_row(Cutter *cutter, Error *error)
{
    Csv *csv = cutter->csv;
    CsvRow row = {.line = cutter->origin.line, .first_cell = (uint32_t)cutter->cell_count};
    /* This is how pandas writes a gap in a table of one column. */
    bool is_gap = text_starts_with(cutter->at, "\"\"\n");
    for (char ending = csv->separator; is_separator(csv, ending); row.width++) {
        if (row.width == CSV_COLUMN_LIMIT) {
            return error_at(
                error, cutter->origin,
                "the row has more than the limit of %d cells; put each record on a line of its own",
                CSV_COLUMN_LIMIT);
        }
        cutter->at += csv->separator == ' ' ? strspn(cutter->at, " \t") : 0;
        if (!cut_cell(cutter, &ending, error)) {
            return false;
        }
    }
    cutter->origin.line++;
    if (csv_filled_width(csv, &row) == 0 && !is_gap) {
        cutter->cell_count = row.first_cell;
        return true;
    }
    csv->rows = memory_grow(csv->rows, &cutter->row_capacity, csv->row_count + 1, sizeof row);
    csv->rows[csv->row_count++] = row;
    return true;
}

static bool cut(Csv *csv, Error *error)
{
    Cutter cutter = {.csv = csv, .at = csv->text, .origin = {csv->file, 1}};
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

static size_t digits_in_numbers(const Csv *csv, const CsvRow *row)
{
    size_t digits = 0;
    for (size_t column = 0; column < row->width; column++) {
        const char *cell = csv_cell(csv, row, column);
        for (cell = cell_is_number(cell) ? cell : ""; *cell != '\0'; cell++) {
            digits += *cell >= '0' && *cell <= '9';
        }
    }
    return digits;
}

/* The right separator leaves the most digits in cells that are numbers. One that cuts the first
 * numbers apart, but not the header above them, comes after all that do not. */
static size_t score_separator(const char *text, size_t size, char separator)
{
    Buffer sample = {0};
    buffer_append(&sample, text, size);
    Csv csv = {.separator = separator, .text = sample.data};
    Error ignored; /* The sample may end within quotes, and the rows before them are enough. */
    cut(&csv, &ignored);
    size_t digits = 0;
    bool fits_header = true;
    for (size_t i = 0; i < csv.row_count; i++) {
        if (digits == 0 && i > 0) {
            fits_header = csv.rows[i - 1].width > 1 || csv.rows[i].width == 1;
        }
        digits += digits_in_numbers(&csv, &csv.rows[i]);
    }
    free(csv.cells);
    free(csv.rows);
    buffer_free(&sample);
    return digits > 0 && fits_header ? digits + SAMPLE_SIZE : digits;
}

static char guess_separator(const char *text)
{
    static const char CANDIDATES[] = ",;\t|";
    size_t size = 0;
    for (size_t lines = 0; text[size] != '\0' && lines < SAMPLE_LINES && size < SAMPLE_SIZE;) {
        lines += text[size++] == '\n';
    }
    const char *best = NULL;
    size_t best_score = 0;
    for (const char *candidate = CANDIDATES; *candidate != '\0'; candidate++) {
        size_t score = score_separator(text, size, *candidate);
        if (score > best_score) {
            best = candidate;
            best_score = score;
        }
    }
    if (best != NULL) {
        return *best;
    }
    /* Blanks come last, because text is full of them. */
    if (score_separator(text, size, ' ') > 0) {
        return ' ';
    }
    const char *first = strpbrk(text, CANDIDATES);
    return *(first != NULL ? first : CANDIDATES);
}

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

static bool check_limits(const Csv *csv, Error *error)
{
    size_t lines = 0;
    size_t cells = 0;
    bool after_blank = false;
    for (const char *at = csv->text; *at != '\0'; at++) {
        bool separates = is_separator(csv, *at);
        lines += *at == '\n';
        cells += *at == '\n' || (separates && !after_blank);
        after_blank = separates && csv->separator == ' ';
    }
    if (lines > CSV_LINE_LIMIT || cells > CSV_CELL_LIMIT) {
        return error_at(error, (Origin){csv->file, 0},
                        "the table has more than the limit of %d %s; divide it among more nodes",
                        lines > CSV_LINE_LIMIT ? CSV_LINE_LIMIT : CSV_CELL_LIMIT,
                        lines > CSV_LINE_LIMIT ? "lines" : "cells");
    }
    return true;
}

Csv *csv_parse(const char *bytes, size_t size, const char *file, char separator, Error *error)
{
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
        csv->separator = guess_separator(csv->text);
        csv->is_guessed = true;
    }
    if (!check_limits(csv, error) || !cut(csv, error)) {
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
