/* Reads the chosen cells as numbers, with the decimal mark that the file shows. */
#include "config/table.h"

#include "base/memory.h"
#include "config/cell.h"
#include "config/table_layout.h"
#include "config/text.h"

#include <stdlib.h>
#include <string.h>

/* How many cells of the whole table are searched for a decimal mark. */
enum { SURVEYED_CELLS = 10000 };

/* What cells show about how their numbers are written. */
typedef struct {
    size_t points;
    size_t commas;
    bool groups_thousands;
    bool has_small_whole; /* such as 950 */
    bool has_large_whole; /* such as 1250, which grouping would have marked */
} Evidence;

typedef struct {
    char decimal; /* 0 if nothing shows it */
    bool groups_thousands;
} Style;

static void observe(Evidence *evidence, const char *cell)
{
    CellKind kind = cell_kind(cell);
    evidence->points += kind == CELL_POINT;
    evidence->commas += kind == CELL_COMMA;
    if (kind == CELL_POINT || kind == CELL_COMMA) {
        evidence->groups_thousands |= strchr(cell, kind == CELL_POINT ? ',' : '.') != NULL;
    } else if (kind == CELL_PLAIN) {
        bool is_small = strlen(cell + (*cell == '-')) <= 3;
        evidence->has_small_whole |= is_small;
        evidence->has_large_whole |= !is_small;
    }
}

static Evidence survey_table(const Layout *layout)
{
    Evidence evidence = {0};
    for (size_t i = 0; i < SURVEYED_CELLS && i / layout->width < layout->row_count; i++) {
        observe(&evidence, layout_cell(layout, i / layout->width, i % layout->width));
    }
    return evidence;
}

static Style find_style(const Layout *layout, const Evidence *own, const Evidence *table)
{
    if (layout->options->decimal != '\0') {
        return (Style){layout->options->decimal, true};
    }
    if (own->points + own->commas > 0) {
        return (Style){own->points >= own->commas ? '.' : ',', own->groups_thousands};
    }
    char separator = layout->csv->separator;
    if (separator != ',' && table->commas > 0) {
        return table->points == 0 ? (Style){',', table->groups_thousands} : (Style){0};
    }
    /* Semicolons come from places that write 1.250 beside 950 for a number above a thousand. */
    bool may_be_grouped = separator == ';' && own->has_small_whole && !own->has_large_whole;
    return may_be_grouped && table->points == 0 ? (Style){0} : (Style){'.', false};
}

static bool refuse_cell(const Layout *layout, size_t row, size_t column, Error *error)
{
    const char *cell = layout_cell(layout, row, column);
    Excerpt shown = excerpt(cell);
    unsigned line = layout->rows[row]->line;
    CellKind kind = cell_kind(cell);
    double number = 0;
    if (cell_is_missing(cell)) {
        error_set(error,
                  "the value is missing; fill it in, or add `missing: NUMBER` or `ignore_lines: "
                  "[%u]` beside `csv`",
                  line);
    } else if (kind == CELL_AMBIGUOUS) {
        error_set(error,
                  "the mark in `%s` may be for decimals or for thousands; add `decimal: comma` or "
                  "`decimal: point` beside `csv`",
                  shown.text);
    } else if (cell_read(cell, kind == CELL_COMMA ? ',' : '.', &number)) {
        error_set(error,
                  "`%s` is written with a decimal %s, unlike the rest of the column or the "
                  "`decimal` option; write them all one way",
                  shown.text, kind == CELL_COMMA ? "comma" : "point");
    } else {
        error_set(error,
                  "`%s` is not a finite number such as -1234.5; correct it, or add `ignore_lines: "
                  "[%u]` beside `csv`",
                  shown.text, line);
    }
    const char *name = layout_name(layout, column);
    return error_wrap(error, "%s:%u: column %zu%s%s%s", layout->csv->file, line, column + 1,
                      *name != '\0' ? " (`" : "", excerpt(name).text, *name != '\0' ? "`)" : "");
}

static bool read_cell(const char *cell, Style style, const TableOptions *options, double *number)
{
    /* To take 1,234 for a thousand needs proof that this file groups thousands. */
    bool has_other_mark = (style.decimal != '.' && strchr(cell, '.') != NULL) ||
                          (style.decimal != ',' && strchr(cell, ',') != NULL);
    if (has_other_mark && !style.groups_thousands) {
        return false;
    }
    if (cell_read(cell, style.decimal == ',' ? ',' : '.', number)) {
        return true;
    }
    *number = options->missing;
    return options->fills_missing && cell_is_missing(cell);
}

static Style *find_styles(const Layout *layout)
{
    Evidence *evidence = memory_new(layout->column_count, sizeof *evidence);
    for (size_t row = 0; row < layout->row_count; row++) {
        for (size_t i = 0; i < layout->column_count; i++) {
            observe(&evidence[i], layout_cell(layout, row, layout->columns[i]));
        }
    }
    Evidence table = survey_table(layout);
    Style *styles = memory_new(layout->column_count, sizeof *styles);
    for (size_t i = 0; i < layout->column_count; i++) {
        styles[i] = find_style(layout, &evidence[i], &table);
    }
    free(evidence);
    return styles;
}

static bool read_cells(const Layout *layout, double *values, Error *error)
{
    Style *styles = find_styles(layout);
    bool ok = true;
    for (size_t row = 0; ok && row < layout->row_count; row++) {
        for (size_t i = 0; ok && i < layout->column_count; i++) {
            size_t column = layout->columns[i];
            ok =
                read_cell(layout_cell(layout, row, column), styles[i], layout->options, values++) ||
                refuse_cell(layout, row, column, error);
        }
    }
    free(styles);
    return ok;
}

bool data_table_take(const Csv *csv, const TableOptions *options, DataTable *table, Error *error)
{
    *table = (DataTable){0};
    Layout layout;
    bool ok = layout_find(&layout, csv, options, error);
    if (ok) {
        table->row_count = layout.row_count;
        table->column_count = layout.column_count;
        table->values = memory_new(layout.row_count * layout.column_count, sizeof(double));
        table->names = memory_new(layout.column_count, sizeof(char *));
        for (size_t i = 0; i < layout.column_count; i++) {
            table->names[i] = layout_name(&layout, layout.columns[i]);
        }
        ok = read_cells(&layout, table->values, error);
    }
    layout_free(&layout);
    if (!ok) {
        data_table_free(table);
    }
    return ok;
}

void data_table_free(DataTable *table)
{
    free(table->values);
    free(table->names);
    *table = (DataTable){0};
}
