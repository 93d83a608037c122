#include "load/csv/csv_separator.h"

#include "load/csv/cell.h"
#include "load/csv/csv.h"

#include <string.h>

/* Enough to get past titles and notes, and cheap to cut once for each candidate. */
enum { SAMPLE_LINES = 200, SAMPLE_SIZE = 4 * MEBIBYTE };

/* What cutting the sample with one separator gives. */
typedef struct {
    size_t digits; /* in cells that are numbers */
    /* False if it cuts the first numbers apart, but not the header above them. */
    bool fits_header;
    bool ends_in_numbers;
} Trial;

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

/* Several numbers and nothing else. "1 234,5" does not count, since it may be one. */
static bool is_row_of_numbers(const Csv *csv, const CsvRow *row)
{
    size_t width = csv_filled_width(csv, row);
    CellKind previous = CELL_NOT_A_NUMBER;
    for (size_t column = 0; column < width; column++) {
        const char *cell = csv_cell(csv, row, column);
        bool may_be_group =
            previous == CELL_PLAIN && strspn(cell, "0123456789") == 3 && cell[3] == ',';
        previous = cell_kind(cell);
        if (previous == CELL_NOT_A_NUMBER || may_be_group) {
            return false;
        }
    }
    return width > 1;
}

static Trial try_separator(const char *text, size_t size, char separator)
{
    Csv *csv = csv_sample(text, size, separator);
    Trial trial = {.fits_header = true};
    for (size_t i = 0; i < csv->row_count; i++) {
        if (trial.digits == 0 && i > 0) {
            trial.fits_header = csv->rows[i - 1].width > 1 || csv->rows[i].width == 1;
        }
        trial.digits += digits_in_numbers(csv, &csv->rows[i]);
    }
    trial.ends_in_numbers =
        csv->row_count > 0 && is_row_of_numbers(csv, &csv->rows[csv->row_count - 1]);
    csv_free(csv);
    return trial;
}

static bool is_better(Trial trial, Trial best)
{
    if (trial.digits == 0 || best.digits == 0 || trial.fits_header == best.fits_header) {
        return trial.digits > best.digits;
    }
    return trial.fits_header;
}

char separator_guess(const char *text)
{
    static const char CANDIDATES[] = ",;\t|";
    size_t size = 0;
    for (size_t lines = 0; text[size] != '\0' && lines < SAMPLE_LINES && size < SAMPLE_SIZE;) {
        lines += text[size++] == '\n';
    }
    const char *first = strpbrk(text, CANDIDATES);
    const char *choice = first != NULL ? first : CANDIDATES;
    Trial best = {0};
    for (const char *candidate = CANDIDATES; *candidate != '\0'; candidate++) {
        Trial trial = try_separator(text, size, *candidate);
        if (is_better(trial, best)) {
            choice = candidate;
            best = trial;
        }
    }
    if (best.digits > 0 && *choice != ',') {
        return *choice;
    }
    /* Text is full of blanks, so they win only over commas that are in titles or mark decimals. */
    Trial blanks = try_separator(text, size, ' ');
    if (blanks.digits > best.digits && (best.digits == 0 || blanks.ends_in_numbers)) {
        return ' ';
    }
    return *choice;
}
