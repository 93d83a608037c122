#include "load/csv/table_layout.h"

#include "base/memory.h"
#include "base/suggest.h"
#include "common/names.h"
#include "common/text.h"
#include "load/csv/cell.h"

#include <stdlib.h>
#include <string.h>

/* As many names as keep an error to a line or two. */
enum { LISTED_COLUMNS = 8 };

static const size_t REPEATED = SIZE_MAX;

static void collect_rows(Layout *layout)
{
    const TableOptions *options = layout->options;
    layout->rows = memory_new(layout->csv->row_count, sizeof(CsvRow *));
    size_t next = 0;
    for (size_t i = 0; i < layout->csv->row_count; i++) {
        const CsvRow *row = &layout->csv->rows[i];
        while (next < options->ignored_count && options->ignored_lines[next] < row->line) {
            next++;
        }
        if (next == options->ignored_count || options->ignored_lines[next] != row->line) {
            layout->rows[layout->row_count++] = row;
        }
    }
}

/* A row with a cell too many has a stray separator, which moves the numbers after it. */
static bool check_widths(const Layout *layout, const CsvRow *model, Error *error)
{
    bool last_may_be_empty = false;
    for (size_t i = 0; i < layout->row_count; i++) {
        last_may_be_empty |= layout->rows[i]->width == layout->width &&
                             csv_filled_width(layout->csv, layout->rows[i]) < layout->width;
    }
    bool commas_may_stray = layout->csv->separator == ',' && last_may_be_empty;
    for (size_t i = 0; i < layout->row_count; i++) {
        const CsvRow *row = layout->rows[i];
        size_t width = commas_may_stray ? row->width : csv_filled_width(layout->csv, row);
        if (width > layout->width) {
            return error_at(error, layout_origin(layout, row),
                            "the row has %zu cells, but line %u has %zu; quote a cell that has the "
                            "separator in it, or set `separator` or `header` beside `csv`",
                            width, model->line, layout->width);
        }
    }
    return true;
}

static bool refuse_choice(const Layout *layout, const ColumnChoice *choice, Error *error)
{
    Buffer remedy = {0};
    Suggestion suggestion = {.typed = choice->name};
    for (size_t i = 0; i < layout->width; i++) {
        suggestion_offer(&suggestion, layout_name(layout, i));
    }
    if (layout->header == NULL || choice->number > 0 || strcmp(choice->name, "0") == 0) {
        buffer_format(&remedy, "%schoose a number from 1 to %zu",
                      layout->header == NULL ? "the file has no header, so " : "", layout->width);
    } else if (suggestion.best != NULL) {
        buffer_format(&remedy, "did you mean `%s`?", excerpt(suggestion.best).text);
    } else {
        for (size_t i = 0; i < layout->width && i < LISTED_COLUMNS; i++) {
            buffer_format(&remedy, "%s`%s`", i > 0 ? ", " : "the columns are ",
                          excerpt(layout_name(layout, i)).text);
        }
        buffer_format(&remedy, "%s", layout->width > LISTED_COLUMNS ? " and more" : "");
    }
    error_at(error, layout_origin(layout, layout->header), "there is no column `%s`; %s",
             excerpt(choice->name).text, remedy.data);
    buffer_free(&remedy);
    return false;
}

/* An exact name wins over one in another case. */
static bool find_name(const Layout *layout, const Names *exact, const char *name, size_t *column)
{
    if (names_find(exact, name, column)) {
        return true;
    }
    bool found = false;
    for (size_t i = 0; i < layout->width && !cell_is_number(name); i++) {
        if (cell_has_name(layout_name(layout, i), name)) {
            *column = found ? REPEATED : i;
            found = true;
        }
    }
    return found;
}

static bool find_choice(const Layout *layout, const Names *exact, const ColumnChoice *choice,
                        size_t *column, Error *error)
{
    if (!find_name(layout, exact, choice->name, column)) {
        *column = choice->number - 1;
        return (choice->number >= 1 && choice->number <= layout->width) ||
               refuse_choice(layout, choice, error);
    }
    return *column != REPEATED ||
           error_at(error, layout_origin(layout, layout->header),
                    "several columns are named `%s`; rename one, or choose by number",
                    excerpt(choice->name).text);
}

static Names index_headings(const Layout *layout)
{
    Names exact = {0};
    for (size_t i = 0; layout->header != NULL && i < layout->width; i++) {
        const char *name = layout_name(layout, i);
        names_put(&exact, name, names_find(&exact, name, NULL) ? REPEATED : i);
    }
    return exact;
}

static bool find_levels(Layout *layout, Error *error)
{
    const TableOptions *options = layout->options;
    if (options->level_count == 0) {
        return true;
    }
    Names exact = index_headings(layout);
    layout->levels = memory_new(layout->width, sizeof(Names *));
    bool ok = true;
    for (size_t i = 0; ok && i < options->level_count; i++) {
        size_t column = 0;
        ok = find_choice(layout, &exact, &options->levels[i].column, &column, error);
        if (ok && layout->levels[column] != NULL) {
            error_set(error, "`levels` names it twice; keep one list");
            ok = layout_locate(layout, layout->header, column, error);
        } else if (ok) {
            layout->levels[column] = &options->levels[i].words;
        }
    }
    names_free(&exact);
    return ok;
}

static bool find_chosen_columns(Layout *layout, Error *error)
{
    Names exact = index_headings(layout);
    layout->column_count = layout->options->column_count;
    layout->columns = memory_new(layout->column_count, sizeof(size_t));
    bool ok = true;
    for (size_t i = 0; ok && i < layout->column_count; i++) {
        ok = find_choice(layout, &exact, &layout->options->columns[i], &layout->columns[i], error);
    }
    names_free(&exact);
    return ok;
}

static void warn_of_empty_column(const Layout *layout, size_t column)
{
    Error warning;
    error_set(&warning, "the column is empty, and is left out; choose `columns`, or add `missing: "
                        "NUMBER` beside `csv` to fill it");
    layout_locate(layout, layout->header, column, &warning);
    warning_list_add(layout->warnings, &warning);
}

/* A column of amounts or of NA counts, so that it is refused and not left out in silence. */
static bool is_data_column(const Layout *layout, size_t column)
{
    const char *name = layout_name(layout, column);
    if (column == 0 && layout->header != NULL && layout->width > 1 &&
        (name[0] == '\0' || strcmp(name, "Unnamed: 0") == 0)) {
        return false;
    }
    if (layout->row_count == 0) {
        return name[0] != '\0';
    }
    bool has_text = false;
    bool is_empty = true;
    for (size_t row = 0; row < layout->row_count; row++) {
        const char *cell = layout_cell(layout, row, column);
        if (cell_is_number(cell) || cell_is_amount(cell)) {
            return true;
        }
        has_text = has_text || !cell_is_missing(cell);
        is_empty = is_empty && cell[0] == '\0';
    }
    if (is_empty && name[0] != '\0' && !layout->options->fills_missing) {
        warn_of_empty_column(layout, column);
        return false;
    }
    return !has_text && name[0] != '\0';
}

static bool find_all_columns(Layout *layout, Error *error)
{
    layout->columns = memory_new(layout->width, sizeof(size_t));
    for (size_t column = 0; column < layout->width; column++) {
        if (layout_levels(layout, column) != NULL || is_data_column(layout, column)) {
            layout->columns[layout->column_count++] = column;
        }
    }
    return layout->column_count > 0 ||
           error_at(error, layout_origin(layout, layout->row_count > 0 ? layout->rows[0] : NULL),
                    "no column holds numbers; check the file, or set `separator` beside `csv`");
}

static bool check_size(const Layout *layout, size_t columns, Error *error)
{
    return layout->row_count == 0 || columns <= CSV_CELL_LIMIT / layout->row_count ||
           error_at(error, layout_origin(layout, NULL),
                    "%zu rows of %zu columns are more than the limit of %d cells; choose fewer "
                    "columns",
                    layout->row_count, columns, CSV_CELL_LIMIT);
}

static size_t widest_filled(const Layout *layout)
{
    size_t widest = 0;
    for (size_t row = 0; row < layout->row_count; row++) {
        size_t width = csv_filled_width(layout->csv, layout->rows[row]);
        widest = width > widest ? width : widest;
    }
    return widest;
}

static bool chooses_by_name(const TableOptions *options)
{
    for (size_t i = 0; i < options->column_count; i++) {
        if (options->columns[i].number == 0) {
            return true;
        }
    }
    return false;
}

/* R's write.table gives its column of row names no heading, and quotes both. */
static bool has_row_names(const Layout *layout, size_t headings)
{
    const Csv *csv = layout->csv;
    bool has = csv->separator != ',' && csv_starts_with_quote(csv, layout->header);
    for (size_t row = 0; has && row < layout->row_count; row++) {
        has = csv_starts_with_quote(csv, layout->rows[row]) &&
              csv_filled_width(csv, layout->rows[row]) == headings + 1;
    }
    return has;
}

/* Puts each heading above its column, or drops a header that turns out to be a title. */
static bool align_header(Layout *layout, Error *error)
{
    const CsvRow *header = layout->header;
    const char *first = csv_cell(layout->csv, header, 0);
    size_t headings = csv_filled_width(layout->csv, header);
    size_t columns = layout->csv->separator == ' ' ? widest_filled(layout) : layout->rows[0]->width;
    bool is_too_wide = layout->csv->separator == ' ' && headings > columns;
    bool is_title = header->width < columns && (header->width == 1 || *first == '#');
    if (is_too_wide && headings == columns + 1 && strcmp(first, "#") == 0) {
        layout->first_heading = 1;
    } else if (has_row_names(layout, headings)) {
        layout->first_named = 1;
    } else if (!chooses_by_name(layout->options)) {
        bool is_stated = layout->options->header != HEADER_GUESSED;
        layout->header = is_too_wide || (is_title && !is_stated) ? NULL : header;
    } else if (is_too_wide) {
        return error_at(error, layout_origin(layout, header),
                        "blanks cut this header into %zu names, but the rows have %zu cells; "
                        "quote the names that have spaces, or choose columns by number",
                        headings, columns);
    }
    return true;
}

static void drop_rows(Layout *layout)
{
    const bool *is_dropped = layout->options->is_dropped;
    size_t kept = 0;
    for (size_t i = 0; i < layout->row_count; i++) {
        if (is_dropped == NULL || !is_dropped[layout->rows[i] - layout->csv->rows]) {
            layout->rows[kept++] = layout->rows[i];
        }
    }
    layout->row_count = kept;
}

bool layout_find(Layout *layout, Error *error)
{
    collect_rows(layout);
    if (layout->row_count > 0 && !layout_find_header(layout, error)) {
        return false;
    }
    if (layout->row_count == 0 && layout->header == NULL) {
        return error_at(error, layout_origin(layout, NULL),
                        "the file has no rows of data; export it again");
    }
    if (layout->header != NULL && layout->row_count > 0 && !align_header(layout, error)) {
        return false;
    }
    const TableOptions *options = layout->options;
    const CsvRow *model = layout->header != NULL ? layout->header : layout->rows[0];
    layout->width = model->width + layout->first_named - layout->first_heading;
    bool takes_all = options->column_count == 0;
    bool ok = check_size(layout, takes_all ? layout->width : options->column_count, error) &&
              find_levels(layout, error) &&
              (takes_all ? find_all_columns(layout, error) : find_chosen_columns(layout, error)) &&
              check_widths(layout, model, error);
    drop_rows(layout);
    return ok;
}

bool layout_locate(const Layout *layout, const CsvRow *row, size_t column, Error *message)
{
    const char *name = layout_name(layout, column);
    error_wrap(message, "column %zu%s%s%s", column + 1, *name != '\0' ? " (`" : "",
               excerpt(name).text, *name != '\0' ? "`)" : "");
    return error_locate(message, layout_origin(layout, row));
}

void layout_free(Layout *layout)
{
    free(layout->rows);
    free(layout->columns);
    free(layout->levels);
    *layout = (Layout){0};
}
