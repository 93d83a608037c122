#include "load/csv/table_review.h"

#include "common/text.h"

#include <math.h>
#include <string.h>

/* With fewer, a row is too often the sum of those above by chance, as in 1, 2, 3. */
enum { FEWEST_SUMMED_ROWS = 3 };

/* Relative. It allows for the rounding of a sum, and is too small to be met by chance. */
static const double SUM_TOLERANCE = 1e-9;

static bool is_labelled_total(const Layout *layout, size_t row)
{
    static const char *const LABELS[] = {"total", "totals", "total:", "grand total", "sum",
                                         "summe", "gesamt", "somme",  "totale",      "totaal",
                                         "summa", "suma",   "mean",   "average"};
    for (size_t i = 0; i < sizeof LABELS / sizeof LABELS[0]; i++) {
        if (text_equal_ignoring_case(layout_cell(layout, row, 0), LABELS[i])) {
            return true;
        }
    }
    return false;
}

static bool sums_rows_above(const Layout *layout, const double *values, size_t last)
{
    bool has_sum = false;
    for (size_t i = 0; i < layout->column_count; i++) {
        double sum = 0;
        size_t terms = 0;
        for (size_t row = 0; row < last; row++) {
            sum += values[row * layout->column_count + i];
            terms += values[row * layout->column_count + i] != 0;
        }
        if (!isfinite(sum) ||
            fabs(values[last * layout->column_count + i] - sum) > SUM_TOLERANCE * fabs(sum)) {
            return false;
        }
        has_sum = has_sum || (terms >= FEWEST_SUMMED_ROWS && fabs(sum) > 1);
    }
    return has_sum;
}

static void review_last_row(const Layout *layout, const double *values)
{
    size_t last = layout->row_count - 1;
    if (last > 0 && (is_labelled_total(layout, last) || sums_rows_above(layout, values, last))) {
        Error warning;
        error_at(&warning, layout_origin(layout, layout->rows[last]),
                 "this row is read as data, but looks like a total; if it is, add `ignore_lines: "
                 "[%u]` beside `csv`",
                 layout->rows[last]->line);
        warning_list_add(layout->warnings, &warning);
    }
}

static bool is_digits(const char *cell)
{
    return *cell != '\0' && cell[strspn(cell, "0123456789")] == '\0';
}

/* Without a header, one column with decimal commas looks like two of whole numbers. */
static void review_pairs(const Layout *layout)
{
    if (layout->header != NULL || layout->width != 2 || layout->options->decimal == '.') {
        return;
    }
    for (size_t row = 0; row < layout->row_count; row++) {
        const char *whole = layout_cell(layout, row, 0);
        if (!is_digits(whole + (*whole == '-')) ||
            (layout->rows[row]->width > 1 && !is_digits(layout_cell(layout, row, 1)))) {
            return;
        }
    }
    Error warning;
    error_at(&warning, layout_origin(layout, layout->rows[0]),
             "the commas are read as separating two columns, but may mark decimals in one; add "
             "`separator: comma` or, for one column, `separator: semicolon` beside `csv`");
    warning_list_add(layout->warnings, &warning);
}

/* Blanks leave no trace of an empty cell, so those after it move to the left. */
static void review_short_rows(const Layout *layout)
{
    size_t width = layout->width;
    while (layout->header != NULL && width > 0 && layout_name(layout, width - 1)[0] == '\0') {
        width--;
    }
    width = layout->header != NULL ? width : csv_filled_width(layout->csv, layout->rows[0]);
    for (size_t row = 0; row < layout->row_count; row++) {
        if (csv_filled_width(layout->csv, layout->rows[row]) < width) {
            Error warning;
            error_at(&warning, layout_origin(layout, layout->rows[row]),
                     "the row is short, and is read as lacking its last cells; write NA in each "
                     "gap or, if that is right, add `separator: space` beside `csv`");
            warning_list_add(layout->warnings, &warning);
            return;
        }
    }
}

/* Python's csv module writes that on Windows, unless the file is opened with newline="". */
static bool is_double_spaced(const CsvRow *top, const CsvRow *last)
{
    for (const CsvRow *row = top + 1; row <= last; row++) {
        if (row->empty_above != 1) {
            return false;
        }
    }
    return last - top > 1;
}

/* Leaving out a record moves those below it against the rows of any other table. */
static void review_empty_records(const Layout *layout)
{
    const TableOptions *options = layout->options;
    const CsvRow *top = layout->header != NULL ? layout->header : layout->rows[0];
    const CsvRow *last = layout->rows[layout->row_count - 1];
    size_t next = 0;
    size_t count = 0;
    unsigned first = 0;
    for (const CsvRow *row = top + 1; row <= last; row++) {
        for (unsigned line = row->line - row->empty_above; line < row->line; line++) {
            while (next < options->ignored_count && options->ignored_lines[next] < line) {
                next++;
            }
            if (next == options->ignored_count || options->ignored_lines[next] != line) {
                first = count++ == 0 ? line : first;
            }
        }
    }
    if (count == 0 || is_double_spaced(top, last)) {
        return;
    }
    Error others = {0};
    if (count > 1) {
        error_set(&others, ", like %zu more below", count - 1);
    }
    Error warning;
    error_at(&warning, (Origin){.file = layout->csv->file, .line = first},
             "this record is empty, and is left out%s; write NA in it for `missing` to fill, or "
             "add `ignore_lines: [%u]` beside `csv`",
             others.text, first);
    warning_list_add(layout->warnings, &warning);
}

void table_review(const Layout *layout, const double *values)
{
    if (layout->row_count == 0) {
        Error warning;
        error_at(&warning, layout_origin(layout, layout->header),
                 "the table has a header and no records, and is read as empty; if it should have "
                 "some, export it again");
        warning_list_add(layout->warnings, &warning);
        return;
    }
    review_empty_records(layout);
    if (layout->csv->is_guessed && layout->csv->separator == ',') {
        review_pairs(layout);
    }
    if (layout->csv->is_guessed && layout->csv->separator == ' ') {
        review_short_rows(layout);
    }
    review_last_row(layout, values);
}
