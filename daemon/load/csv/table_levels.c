#include "load/csv/table_levels.h"

#include "base/memory.h"
#include "common/text.h"
#include "load/csv/cell.h"

#include <math.h>
#include <stdlib.h>

/* As many as keep an error to a line or two. */
enum { LISTED_WORDS = 6 };

static Buffer list_words(const Names *words)
{
    Buffer list = {0};
    for (size_t i = 0; i < words->count && i < LISTED_WORDS; i++) {
        buffer_format(&list, "%s%s", i > 0 ? ", " : "", excerpt(words->slots[i].name).text);
    }
    buffer_format(&list, "%s", words->count > LISTED_WORDS ? ", ..." : "");
    return list;
}

bool levels_read(const Layout *layout, size_t row, size_t column, double *place, Error *error)
{
    const Names *words = layout_levels(layout, column);
    const char *cell = layout_cell(layout, row, column);
    size_t position = 0;
    bool is_known = names_find(words, cell, &position);
    *place = is_known ? (double)position : NAN;
    if (is_known || (cell_is_missing(cell) && layout->options->fills_missing)) {
        return true;
    }
    if (cell_is_missing(cell)) {
        error_set(error, "the value is missing; fill it in, or add `missing: drop` beside `csv`");
    } else {
        Buffer list = list_words(words);
        error_set(error, "`%s` is not among the levels [%s]; correct it, or add it to `levels`",
                  excerpt(cell).text, list.data);
        buffer_free(&list);
    }
    return layout_locate(layout, layout->rows[row], column, error);
}

static size_t expanded_width(const Layout *layout, size_t choice)
{
    const Names *words = layout_levels(layout, layout->columns[choice]);
    return words == NULL || layout->options->is_vector ? 1 : words->count - 1;
}

static void expand_column(const Layout *layout, const DataTable *from, size_t choice,
                          const DataTable *to, size_t first)
{
    bool is_kept =
        layout->options->is_vector || layout_levels(layout, layout->columns[choice]) == NULL;
    for (size_t k = 0; k < expanded_width(layout, choice); k++) {
        to->names[first + k] = from->names[choice];
        for (size_t row = 0; row < from->row_count; row++) {
            double value = from->values[row * from->column_count + choice];
            double known = is_kept ? value : value == (double)(k + 1);
            to->values[row * to->column_count + first + k] =
                isnan(value) ? layout->options->missing : known;
        }
    }
}

bool levels_expand(const Layout *layout, DataTable *table, Error *error)
{
    DataTable wide = {.row_count = table->row_count, .warnings = table->warnings};
    for (size_t i = 0; i < layout->column_count; i++) {
        wide.column_count += expanded_width(layout, i);
    }
    if (wide.column_count > CSV_CELL_LIMIT / (wide.row_count > 0 ? wide.row_count : 1)) {
        return error_at(error, layout_origin(layout, NULL),
                        "with their levels, %zu rows of %zu columns are more than the limit of %d "
                        "cells; read the levels with `column`, and use them as indices",
                        wide.row_count, wide.column_count, CSV_CELL_LIMIT);
    }
    wide.values = memory_new(wide.row_count * wide.column_count, sizeof(double));
    wide.names = memory_new(wide.column_count, sizeof(char *));
    for (size_t i = 0, first = 0; i < layout->column_count; i++) {
        expand_column(layout, table, i, &wide, first);
        first += expanded_width(layout, i);
    }
    free(table->values);
    free(table->names);
    *table = wide;
    return true;
}

bool levels_suggest(const Layout *layout, size_t row, size_t column, Error *error)
{
    Names words = {0};
    bool is_text = cell_is_word(layout_cell(layout, row, column));
    for (size_t i = 0; is_text && i < layout->row_count; i++) {
        const char *cell = layout_cell(layout, i, column);
        is_text = !cell_is_number(cell);
        if (words.count <= LISTED_WORDS && !cell_is_missing(cell)) {
            names_put(&words, cell, 0);
        }
    }
    if (is_text) {
        Buffer list = list_words(&words);
        Error name;
        if (*layout_name(layout, column) != '\0') {
            error_set(&name, "%s", excerpt(layout_name(layout, column)).text);
        } else {
            error_set(&name, "%zu", column + 1);
        }
        error_set(error,
                  "`%s` is not a finite number, and the column holds only words; add `levels: {%s: "
                  "[%s]}` beside `csv`, with the same list at every node",
                  excerpt(layout_cell(layout, row, column)).text, name.text, list.data);
        buffer_free(&list);
    }
    names_free(&words);
    return is_text;
}
