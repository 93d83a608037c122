#include "config/table_layout.h"

#include "base/memory.h"
#include "base/suggest.h"
#include "config/cell.h"
#include "config/names.h"
#include "config/text.h"

#include <stdlib.h>
#include <string.h>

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
        if (text_equal_ignoring_case(layout_name(layout, i), name)) {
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

static bool find_chosen_columns(Layout *layout, Error *error)
{
    Names exact = {0};
    for (size_t i = 0; layout->header != NULL && i < layout->width; i++) {
        const char *name = layout_name(layout, i);
        names_put(&exact, name, names_find(&exact, name, NULL) ? REPEATED : i);
    }
    layout->column_count = layout->options->column_count;
    layout->columns = memory_new(layout->column_count, sizeof(size_t));
    bool ok = true;
    for (size_t i = 0; ok && i < layout->column_count; i++) {
        ok = find_choice(layout, &exact, &layout->options->columns[i], &layout->columns[i], error);
    }
    names_free(&exact);
    return ok;
}

/* "$12", "5 %" and "1 234" are meant as numbers, so their column must not be left out as text. */
static bool is_amount(const char *cell)
{
    static const char AMOUNT[] = "0123456789.,+-() %$\u20ac\u00a3\u00a5" NO_BREAK_SPACE;
    return cell[strspn(cell, AMOUNT)] == '\0' && strpbrk(cell, "0123456789") != NULL &&
           strchr(cell + 1, '-') == NULL && strpbrk(cell, "%$( \u20ac\u00a3\u00a5") != NULL;
}

static bool is_data_column(const Layout *layout, size_t column)
{
    const char *name = layout_name(layout, column);
    bool is_index = column == 0 && layout->header != NULL && layout->width > 1 &&
                    (name[0] == '\0' || strcmp(name, "Unnamed: 0") == 0);
    bool has_text = false;
    for (size_t row = 0; row < layout->row_count && !is_index; row++) {
        const char *cell = layout_cell(layout, row, column);
        if (cell_is_number(cell) || is_amount(cell)) {
            return true;
        }
        has_text = has_text || !cell_is_missing(cell);
    }
    return !is_index && !has_text && name[0] != '\0';
}

static bool find_all_columns(Layout *layout, Error *error)
{
    layout->columns = memory_new(layout->width, sizeof(size_t));
    for (size_t column = 0; column < layout->width; column++) {
        if (is_data_column(layout, column)) {
            layout->columns[layout->column_count++] = column;
        }
    }
    return layout->column_count > 0 ||
           error_at(error, layout_origin(layout, layout->rows[0]),
                    "no column holds numbers; check the file, or set `separator` beside `csv`");
}

static bool check_size(const Layout *layout, size_t columns, Error *error)
{
    return columns <= CSV_CELL_LIMIT / layout->row_count ||
           error_at(error, layout_origin(layout, NULL),
                    "%zu rows of %zu columns are more than the limit of %d cells; choose fewer "
                    "columns",
                    layout->row_count, columns, CSV_CELL_LIMIT);
}

bool layout_find(Layout *layout, const Csv *csv, const TableOptions *options, Error *error)
{
    *layout = (Layout){.csv = csv, .options = options};
    collect_rows(layout);
    if (layout->row_count > 0 && !layout_find_header(layout, error)) {
        return false;
    }
    if (layout->row_count == 0) {
        return error_at(error, layout_origin(layout, layout->header),
                        "the file has no rows of data; export it again");
    }
    /* One cell above a wider table is a title, unless a column is sought in it by name. */
    bool by_name = options->column_count > 0 && options->columns[0].number == 0;
    if (layout->header != NULL && layout->header->width == 1 && layout->rows[0]->width > 1 &&
        options->header == HEADER_FOUND && !by_name) {
        layout->header = NULL;
    }
    const CsvRow *model = layout->header != NULL ? layout->header : layout->rows[0];
    layout->width = model->width;
    bool takes_all = options->column_count == 0;
    return check_size(layout, takes_all ? layout->width : options->column_count, error) &&
           (takes_all ? find_all_columns(layout, error) : find_chosen_columns(layout, error)) &&
           check_widths(layout, model, error);
}

void layout_free(Layout *layout)
{
    free(layout->rows);
    free(layout->columns);
    *layout = (Layout){0};
}
