/* Reads the chosen cells as numbers, with the decimal mark that the file shows. */
#include "load/csv/table.h"

#include "base/memory.h"
#include "common/text.h"
#include "load/csv/cell.h"
#include "load/csv/table_levels.h"
#include "load/csv/table_review.h"

#include <stdlib.h>
#include <string.h>

/* How many cells of the whole table are searched for a decimal mark. */
enum { SURVEYED_CELLS = 10000 };

/* What cells show about how their numbers are written. */
typedef struct {
    size_t points;
    size_t commas;
    size_t ambiguous;
    bool groups_thousands;
    bool has_small_whole; /* such as 950 */
    bool has_large_whole; /* such as 1250, which grouping would have marked */
} Evidence;

typedef struct {
    char decimal; /* 0 if nothing shows it */
    bool groups_thousands;
    bool is_ambiguous; /* 1.234 is read as a decimal only because that is more common */
    bool takes_flags;  /* TRUE and FALSE */
} Style;

static void observe(Evidence *evidence, const char *cell)
{
    CellKind kind = cell_kind(cell);
    evidence->points += kind == CELL_POINT;
    evidence->commas += kind == CELL_COMMA;
    evidence->ambiguous += kind == CELL_AMBIGUOUS;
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

/* For a column whose only marked numbers are like 1.234 or 1,234. */
static Style infer_style(const Layout *layout, const Evidence *own, const Evidence *table)
{
    char separator = layout->csv->separator;
    if (table->points > 0) {
        return (Style){.decimal = table->commas > 0 && separator != ',' ? '\0' : '.'};
    }
    if (table->commas > 0) {
        return (Style){.decimal = ',', .groups_thousands = table->groups_thousands};
    }
    if (own->has_large_whole) {
        return (Style){.decimal = '.'};
    }
    /* Semicolons come from places that write 1.250 beside 950 for a number above a thousand. */
    if (separator == ';' && own->has_small_whole) {
        return (Style){0};
    }
    bool may_be_from_there = separator == ';' || separator == '\t' || layout->width == 1;
    return (Style){.decimal = '.', .is_ambiguous = may_be_from_there || own->has_small_whole};
}

static bool needs_survey(const Layout *layout, const Evidence *own)
{
    return layout->options->decimal == '\0' && own->points + own->commas == 0 && own->ambiguous > 0;
}

static Style find_style(const Layout *layout, const Evidence *own, const Evidence *table)
{
    if (needs_survey(layout, own)) {
        return infer_style(layout, own, table);
    }
    if (layout->options->decimal != '\0') {
        return (Style){.decimal = layout->options->decimal, .groups_thousands = true};
    }
    return (Style){.decimal = own->points >= own->commas ? '.' : ',',
                   .groups_thousands = own->groups_thousands};
}

static void warn_of_decimal(const Layout *layout, size_t column)
{
    size_t row = 0;
    while (cell_kind(layout_cell(layout, row, column)) != CELL_AMBIGUOUS) {
        row++;
    }
    Error warning;
    error_set(&warning,
              "`%s` is read with a decimal point, but the point may group thousands; add `decimal: "
              "point` or `decimal: comma` beside `csv`",
              layout_cell(layout, row, column));
    layout_locate(layout, layout->rows[row], column, &warning);
    warning_list_add(layout->warnings, &warning);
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
                  "the value is missing; fill it in, or add `missing: drop`, `missing: NUMBER` or "
                  "`ignore_lines: "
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
    } else if (!levels_suggest(layout, row, column, error)) {
        error_set(error,
                  "`%s` is not a finite number such as -1234.5; correct it, or add `ignore_lines: "
                  "[%u]` beside `csv`",
                  shown.text, line);
    }
    return layout_locate(layout, layout->rows[row], column, error);
}

static bool read_cell(const char *cell, Style style, const TableOptions *options, double *number)
{
    /* To take 1,234 for a thousand needs proof that this file groups thousands. */
    bool has_other_mark = (style.decimal != '.' && strchr(cell, '.') != NULL) ||
                          (style.decimal != ',' && strchr(cell, ',') != NULL);
    if (has_other_mark && !style.groups_thousands) {
        return cell_read_infinity(cell, number);
    }
    if (cell_read(cell, style.decimal == ',' ? ',' : '.', number) ||
        cell_read_infinity(cell, number) || (style.takes_flags && cell_read_flag(cell, number))) {
        return true;
    }
    *number = options->missing;
    return options->fills_missing && cell_is_missing(cell);
}

/* Only a name shows that a column of words is wanted. Among numbers, a flag is a fault. */
static bool takes_flags(const Layout *layout, size_t choice, const Evidence *own)
{
    bool has_number = own->points + own->commas + own->ambiguous > 0 || own->has_small_whole ||
                      own->has_large_whole;
    return !has_number && choice < layout->options->column_count &&
           layout->options->columns[choice].number == 0;
}

static Style *find_styles(const Layout *layout)
{
    Evidence *evidence = memory_new(layout->column_count, sizeof *evidence);
    for (size_t row = 0; row < layout->row_count; row++) {
        for (size_t i = 0; i < layout->column_count; i++) {
            if (layout_levels(layout, layout->columns[i]) == NULL) {
                observe(&evidence[i], layout_cell(layout, row, layout->columns[i]));
            }
        }
    }
    bool any_needs_survey = false;
    for (size_t i = 0; i < layout->column_count; i++) {
        any_needs_survey |= needs_survey(layout, &evidence[i]);
    }
    Evidence table = any_needs_survey ? survey_table(layout) : (Evidence){0};
    Style *styles = memory_new(layout->column_count, sizeof *styles);
    bool has_warned = false; /* one option settles all columns */
    for (size_t i = 0; i < layout->column_count; i++) {
        styles[i] = find_style(layout, &evidence[i], &table);
        styles[i].takes_flags = takes_flags(layout, i, &evidence[i]);
        if (styles[i].is_ambiguous && !has_warned) {
            warn_of_decimal(layout, layout->columns[i]);
            has_warned = true;
        }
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
            ok = layout_levels(layout, column) != NULL
                     ? levels_read(layout, row, column, values++, error)
                     : read_cell(layout_cell(layout, row, column), styles[i], layout->options,
                                 values++) ||
                           refuse_cell(layout, row, column, error);
        }
    }
    free(styles);
    return ok;
}

bool data_table_take(const Csv *csv, const TableOptions *options, DataTable *table, Error *error)
{
    *table = (DataTable){0};
    Layout layout = {.csv = csv, .options = options, .warnings = &table->warnings};
    bool ok = layout_find(&layout, error);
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
    if (ok) {
        table_review(&layout, table->values);
        ok = options->level_count == 0 || levels_expand(&layout, table, error);
    }
    layout_free(&layout);
    if (!ok) {
        data_table_free(table);
    }
    return ok;
}

bool data_table_mark_gaps(const Csv *csv, const TableOptions *options, bool *has_gap, Error *error)
{
    WarningList warnings = {0}; /* they come again when the table is taken */
    Layout layout = {.csv = csv, .options = options, .warnings = &warnings};
    bool ok = layout_find(&layout, error);
    size_t whole = 0;
    for (size_t row = 0; ok && row < layout.row_count; row++) {
        bool *mark = &has_gap[layout.rows[row] - csv->rows];
        for (size_t i = 0; !options->fills_missing && !*mark && i < layout.column_count; i++) {
            const Names *words = layout_levels(&layout, layout.columns[i]);
            const char *cell = layout_cell(&layout, row, layout.columns[i]);
            *mark = cell_is_missing(cell) && (words == NULL || !names_find(words, cell, NULL));
        }
        whole += !*mark;
    }
    if (ok && whole == 0 && layout.row_count > 0) {
        ok = error_at(error, layout_origin(&layout, layout.rows[0]),
                      "every record has a gap, so `missing: drop` leaves none; read fewer columns, "
                      "or fill the gaps");
    }
    layout_free(&layout);
    warning_list_free(&warnings);
    return ok;
}

void data_table_free(DataTable *table)
{
    free(table->values);
    free(table->names);
    warning_list_free(&table->warnings);
    *table = (DataTable){0};
}
