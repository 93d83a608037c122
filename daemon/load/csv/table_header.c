/* Tells a table's header from the titles above it and the data below. */
#include "load/csv/table_layout.h"

#include "base/memory.h"
#include "load/csv/cell.h"
#include "load/csv/table_series.h"

#include <stdlib.h>
#include <string.h>

/* Titles and notes are taken to end within SEARCHED_ROWS. The last few of those rows vote on which
 * columns hold numbers, so that one gap or footnote decides nothing. */
enum { SEARCHED_ROWS = 200, VOTING_ROWS = 9 };

static const size_t NOWHERE = SIZE_MAX;

static size_t searched_rows(const Layout *layout)
{
    return layout->row_count < SEARCHED_ROWS ? layout->row_count : SEARCHED_ROWS;
}

static size_t widest(const Layout *layout, size_t first, size_t end)
{
    size_t width = 0;
    for (size_t row = first; row < end; row++) {
        width = layout->rows[row]->width > width ? layout->rows[row]->width : width;
    }
    return width;
}

static size_t count_all_numbers(const Layout *layout, size_t row)
{
    size_t count = 0;
    for (size_t column = 0; column < layout->rows[row]->width; column++) {
        count += cell_is_number(layout_cell(layout, row, column));
    }
    return count;
}

static bool is_level(const TableOptions *options, const char *cell)
{
    for (size_t i = 0; i < options->level_count; i++) {
        if (names_find(&options->levels[i].words, cell, NULL)) {
            return true;
        }
    }
    return false;
}

/* The last row to have the name before numbers or levels start below it. */
static size_t find_by_name(const Layout *layout, const char *name)
{
    size_t header = NOWHERE;
    size_t column = 0;
    for (size_t row = 0; row < searched_rows(layout); row++) {
        const char *below = layout_cell(layout, row, column);
        if (header != NOWHERE && (cell_is_number(below) || is_level(layout->options, below))) {
            break;
        }
        for (size_t i = 0; i < layout->rows[row]->width; i++) {
            if (cell_has_name(layout_cell(layout, row, i), name)) {
                header = row;
                column = i;
                break;
            }
        }
    }
    return header;
}

/* The columns that hold numbers, going by the last of the searched rows. */
typedef struct {
    size_t *columns;
    size_t count;
} Numeric;

static Numeric find_numeric(const Layout *layout)
{
    size_t end = searched_rows(layout);
    size_t first = end > 2 * (size_t)VOTING_ROWS ? end - VOTING_ROWS : end / 2;
    size_t width = widest(layout, first, end);
    Numeric numeric = {memory_new(width, sizeof(size_t)), 0};
    for (size_t column = 0; column < width; column++) {
        size_t votes = 0;
        for (size_t row = first; row < end; row++) {
            votes += cell_is_number(layout_cell(layout, row, column));
        }
        if (2 * votes >= end - first) {
            numeric.columns[numeric.count++] = column;
        }
    }
    return numeric;
}

static size_t count_numbers(const Layout *layout, size_t row, Numeric numeric)
{
    size_t count = 0;
    for (size_t i = 0; i < numeric.count && numeric.columns[i] < layout->rows[row]->width; i++) {
        count += cell_is_number(layout_cell(layout, row, numeric.columns[i]));
    }
    return count;
}

static bool is_heading(const Layout *layout, size_t row, Numeric numeric)
{
    size_t width = layout->rows[row]->width;
    bool has_word = width == 1 && cell_is_word(layout_cell(layout, row, 0));
    for (size_t i = 0; i < numeric.count && numeric.columns[i] < width; i++) {
        has_word = has_word || cell_is_word(layout_cell(layout, row, numeric.columns[i]));
    }
    return has_word && count_numbers(layout, row, numeric) == 0;
}

/* What the top of the table looks like. */
typedef struct {
    size_t words;   /* the last row of words before `numbers`, or NOWHERE */
    size_t numbers; /* the first row that is mostly numbers */
} Look;

static Look find_look(const Layout *layout)
{
    Numeric numeric = find_numeric(layout);
    Look look = {NOWHERE, 0};
    if (numeric.count == 0) {
        /* With mostly gaps or text below, only the first row can be judged. */
        look.words = count_all_numbers(layout, 0) > 0 ? NOWHERE : 0;
    }
    while (numeric.count > 0 && look.numbers + 1 < searched_rows(layout) &&
           2 * count_numbers(layout, look.numbers, numeric) <= numeric.count) {
        look.words = is_heading(layout, look.numbers, numeric) ? look.numbers : look.words;
        look.numbers++;
    }
    free(numeric.columns);
    return look;
}

/* Whether the row of words names every column, so that it is no mere title. */
static bool has_full_header(const Layout *layout, Look look)
{
    return look.words != NOWHERE && csv_filled_width(layout->csv, layout->rows[look.words]) >=
                                        csv_filled_width(layout->csv, layout->rows[look.numbers]);
}

static void warn_of_header(const Layout *layout, size_t row, bool is_taken)
{
    Error warning;
    error_at(&warning, layout_origin(layout, layout->rows[row]),
             "this row of numbers is read as %s; add `header: %u` beside `csv` if it names the "
             "columns, or `header: false` if it is data",
             is_taken ? "the header" : "data", layout->rows[row]->line);
    warning_list_add(layout->warnings, &warning);
}

/* A name that is a number may also turn up among the data, and `0` may be meant as a position. */
static bool confirm_numeric_name(const Layout *layout, const char *name, size_t row, Look look)
{
    if (row == look.words) {
        return true;
    }
    if (row > look.numbers) {
        return false;
    }
    SeriesVerdict verdict = series_judge(layout, row);
    bool is_zero = strcmp(name, "0") == 0;
    bool is_weak = verdict == SERIES_DATA || (is_zero && verdict != SERIES_HEADER);
    if (is_weak && (has_full_header(layout, look) || (is_zero && verdict == SERIES_DATA))) {
        return false;
    }
    if (is_weak) {
        warn_of_header(layout, row, true);
    }
    return true;
}

/* Below the true header, a record with a word in place of each number looks like one too. */
static void warn_of_second_header(const Layout *layout, size_t row)
{
    const CsvRow *above = layout->rows[row - 1];
    const CsvRow *header = layout->rows[row];
    if (above->line + 1 == header->line && layout_cell(layout, row - 1, 0)[0] != '#' &&
        csv_filled_width(layout->csv, above) == csv_filled_width(layout->csv, header) &&
        count_all_numbers(layout, row - 1) == 0) {
        Error warning;
        error_at(&warning, layout_origin(layout, header),
                 "this row is read as the header; add `header: %u` beside `csv` if it is, or "
                 "`header: %u` if it is a record",
                 header->line, above->line);
        warning_list_add(layout->warnings, &warning);
    }
}

/* A row of words or, where there is none but a title, one of numbers. */
static bool find_by_look(const Layout *layout, Look look, size_t *header, Error *error)
{
    *header = look.words;
    if (has_full_header(layout, look)) {
        if (look.words > 0) {
            warn_of_second_header(layout, look.words);
        }
        return true;
    }
    for (size_t row = look.words != NOWHERE ? look.words + 1 : 0; row <= look.numbers; row++) {
        SeriesVerdict verdict = series_judge(layout, row);
        if (verdict == SERIES_UNDECIDED) {
            return error_at(error, layout_origin(layout, layout->rows[row]),
                            "this row may be data or the names of the columns; add `header: false` "
                            "or `header: %u` beside `csv`",
                            layout->rows[row]->line);
        }
        if (verdict == SERIES_LIKELY_DATA || verdict == SERIES_LIKELY_HEADER) {
            warn_of_header(layout, row, verdict == SERIES_LIKELY_HEADER);
        }
        if (verdict != SERIES_DATA) {
            *header = verdict == SERIES_LIKELY_DATA ? look.words : row;
            break;
        }
    }
    return true;
}

/* The first choice that cannot be a column's number, or NULL. */
static const char *wanted_name(const Layout *layout)
{
    size_t width = widest(layout, 0, searched_rows(layout));
    for (size_t i = 0; i < layout->options->column_count; i++) {
        const ColumnChoice *choice = &layout->options->columns[i];
        if (choice->number == 0 || choice->number > width) {
            return choice->name;
        }
    }
    for (size_t i = 0; i < layout->options->level_count; i++) {
        if (layout->options->levels[i].column.number == 0) {
            return layout->options->levels[i].column.name;
        }
    }
    return NULL;
}

static bool is_one_column_with_commas(const Layout *layout)
{
    bool has_comma = false;
    for (size_t row = 0; row < searched_rows(layout); row++) {
        if (layout->rows[row]->width > 1) {
            return false;
        }
        const char *cell = layout_cell(layout, row, 0);
        has_comma = has_comma || (strchr(cell, ',') != NULL && cell_is_number(cell));
    }
    return has_comma;
}

static bool guess_header(const Layout *layout, size_t *header, Error *error)
{
    const char *name = wanted_name(layout);
    *header = name != NULL ? find_by_name(layout, name) : NOWHERE;
    if (*header != NOWHERE && !cell_is_number(name)) {
        return true;
    }
    Look look = find_look(layout);
    if (*header != NOWHERE && confirm_numeric_name(layout, name, *header, look)) {
        return true;
    }
    if (name == NULL && layout->csv->is_guessed && layout->csv->separator != ',' &&
        layout->options->decimal == '\0' && is_one_column_with_commas(layout)) {
        return error_at(error, layout_origin(layout, layout->rows[0]),
                        "the commas below may separate columns or mark decimals; add `separator: "
                        "comma` or `decimal: comma` beside `csv`");
    }
    return find_by_look(layout, look, header, error);
}

static bool check_titles(const Layout *layout, size_t header, Error *error)
{
    for (size_t row = 0; header != NOWHERE && row < header; row++) {
        if (layout->rows[row]->width == layout->rows[header]->width &&
            count_all_numbers(layout, row) == layout->rows[row]->width) {
            return error_at(error, layout_origin(layout, layout->rows[row]),
                            "this row of numbers is above the header on line %u; move it, or add "
                            "`header: %u` beside `csv` to skip it",
                            layout->rows[header]->line, layout->rows[header]->line);
        }
    }
    return true;
}

static bool find_stated_header(const Layout *layout, size_t *header, Error *error)
{
    size_t line = layout->options->header_line;
    for (*header = 0; *header < layout->row_count; ++*header) {
        if (line == 0 || layout->rows[*header]->line == line) {
            return true;
        }
    }
    return error_at(error, (Origin){.file = layout->csv->file, .line = (unsigned)line},
                    "`header` names this line, but no row starts on it; count lines from 1");
}

bool layout_find_header(Layout *layout, Error *error)
{
    size_t header = NOWHERE;
    HeaderChoice choice = layout->options->header;
    if (choice == HEADER_PRESENT && !find_stated_header(layout, &header, error)) {
        return false;
    }
    if (choice == HEADER_GUESSED &&
        !(guess_header(layout, &header, error) && check_titles(layout, header, error))) {
        return false;
    }
    if (header != NOWHERE) {
        layout->header = layout->rows[header];
        layout->row_count -= header + 1;
        memmove(layout->rows, layout->rows + header + 1, layout->row_count * sizeof(CsvRow *));
    }
    return true;
}
