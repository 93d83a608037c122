/* A CSV file cut into rows of trimmed cells. Rows with nothing in them are left out. */
#ifndef ASYMM_LOAD_CSV_CSV_H
#define ASYMM_LOAD_CSV_CSV_H

#include "common/files.h"

#include <stdint.h>

enum {
    CSV_SIZE_LIMIT = 128 * MEBIBYTE,
    CSV_LINE_LIMIT = 10 * 1000 * 1000,
    CSV_COLUMN_LIMIT = 1000 * 1000,
    CSV_CELL_LIMIT = 50 * 1000 * 1000,
};

typedef struct {
    uint32_t line;
    uint32_t first_cell;
    uint32_t width;
    uint32_t empty_above; /* how many lines right above it were left out */
} CsvRow;

typedef struct {
    char *file;
    char separator;  /* ' ' stands for any run of blanks */
    bool is_guessed; /* neither the caller nor the file named the separator */
    char *text;
    uint32_t *cells; /* offsets in `text` */
    CsvRow *rows;
    size_t row_count;
} Csv;

/* Fills the cells and rows, given `file`, `separator` and a decoded `text`. */
bool csv_cut(Csv *csv, Error *error);
/* Fails, for a row of more than CSV_COLUMN_LIMIT cells. */
bool csv_refuse_width(Origin origin, Error *error);
/* Cuts the start of a decoded text, as far as it can: it may end within quotes. */
Csv *csv_sample(const char *text, size_t size, char separator);
void csv_free(Csv *csv);

static inline bool csv_is_separator(const Csv *csv, char c)
{
    return c == csv->separator || (csv->separator == ' ' && c == '\t');
}

/* "" past the end of the row. */
static inline const char *csv_cell(const Csv *csv, const CsvRow *row, size_t column)
{
    return column < row->width ? csv->text + csv->cells[row->first_cell + column] : "";
}

/* The row's width without the empty cells at its end. */
size_t csv_filled_width(const Csv *csv, const CsvRow *row);
bool csv_starts_with_quote(const Csv *csv, const CsvRow *row);

#endif
