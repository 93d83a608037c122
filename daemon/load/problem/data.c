#include "load/problem/data.h"

#include "base/memory.h"
#include "load/csv/csv_read.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

typedef struct {
    const char *name;
    char character;
} Mark;

static const Mark SEPARATORS[] = {{"comma", ','}, {"semicolon", ';'}, {"tab", '\t'},
                                  {"bar", '|'},   {"space", ' '},     {NULL, '\0'}};
static const Mark DECIMALS[] = {{"point", '.'}, {"comma", ','}, {NULL, '\0'}};

static bool read_mark(const Value *value, const Mark *marks, char *character)
{
    for (; value != NULL && marks->name != NULL; marks++) {
        if (strcasecmp(value->text, marks->name) == 0 ||
            (value->text[0] == marks->character && value->text[1] == '\0')) {
            *character = marks->character;
            return true;
        }
    }
    return value == NULL;
}

static bool read_columns(const Value *parameter, TableOptions *options, Error *error)
{
    const Value *one = map_find(parameter, "column");
    const Value *several = map_find(parameter, "columns");
    if (one != NULL && several != NULL) {
        return error_at(error, several->origin,
                        "keep either `column`, for a vector, or `columns`, for a matrix");
    }
    if (several != NULL && (several->kind != VALUE_LIST || several->count == 0)) {
        return value_refuse(several, "`columns`", "a list of one column or more, as [a, b]", error);
    }
    options->column_count = one != NULL ? 1 : value_count(several);
    options->columns = memory_new(options->column_count, sizeof *options->columns);
    for (size_t i = 0; i < options->column_count; i++) {
        const Value *column = several != NULL ? several->items[i] : one;
        if (column->text[0] == '\0') {
            return value_refuse(column, "a column", "one name or number (`columns` takes several)",
                                error);
        }
        bool is_whole = column->kind == VALUE_NUMBER &&
                        column->text[strspn(column->text, "0123456789")] == '\0';
        options->columns[i] =
            (ColumnChoice){column->text, is_whole ? strtoul(column->text, NULL, 10) : 0};
    }
    return true;
}

static bool read_header(const Value *header, TableOptions *options, Error *error)
{
    if (header == NULL) {
        return true;
    }
    bool is_present = true;
    bool ok = header->kind == VALUE_NUMBER
                  ? value_whole(header, "`header`", 1, CSV_LINE_LIMIT, &options->header_line, error)
                  : value_flag(header, "`header`", &is_present, error);
    options->header = is_present ? HEADER_PRESENT : HEADER_ABSENT;
    return ok || value_refuse(header, "`header`", "true, false or a line number from 1", error);
}

static int compare_lines(const void *left, const void *right)
{
    const size_t *a = left;
    const size_t *b = right;
    return (*a > *b) - (*a < *b);
}

static bool read_ignored_lines(const Value *lines, TableOptions *options, Error *error)
{
    if (lines != NULL && lines->kind != VALUE_LIST) {
        return value_refuse(lines, "`ignore_lines`", "a list of line numbers, as [2, 17]", error);
    }
    options->ignored_count = value_count(lines);
    options->ignored_lines = memory_new(options->ignored_count, sizeof(size_t));
    for (size_t i = 0; i < value_count(lines); i++) {
        if (!value_whole(lines->items[i], "a line to ignore", 1, CSV_LINE_LIMIT,
                         &options->ignored_lines[i], error)) {
            return false;
        }
    }
    qsort(options->ignored_lines, options->ignored_count, sizeof(size_t), compare_lines);
    return true;
}

static bool read_options(const Value *parameter, TableOptions *options, Error *error)
{
    const Value *decimal = map_get(parameter, "decimal");
    const Value *missing = map_get(parameter, "missing");
    options->fills_missing = missing != NULL;
    if (!read_mark(decimal, DECIMALS, &options->decimal)) {
        return value_refuse(decimal, "`decimal`", "point or comma", error);
    }
    if (missing != NULL && !(value_number(missing, "`missing`", &options->missing, error) &&
                             isfinite(options->missing))) {
        return value_refuse(missing, "`missing`", "the finite number that fills each gap", error);
    }
    return read_columns(parameter, options, error) &&
           read_header(map_get(parameter, "header"), options, error) &&
           read_ignored_lines(map_get(parameter, "ignore_lines"), options, error);
}

static const Csv *find_or_read(DataFiles *files, const char *name, char separator, Error *error)
{
    char *path = path_join(files->folder, name);
    Buffer key = {0};
    buffer_format(&key, "%d %s", separator, path);
    size_t position = 0;
    bool is_known = names_find(&files->index, key.data, &position);
    Csv *csv = is_known ? files->files[position] : csv_read(path, separator, error);
    if (!is_known && csv != NULL) {
        files->files = memory_grow(files->files, &files->capacity, files->count + 1, sizeof(Csv *));
        names_put(&files->index, pool_text(&files->keys, key.data), files->count);
        files->files[files->count++] = csv;
    }
    buffer_free(&key);
    free(path);
    return csv;
}

/* The keys that a bare `separator: ,` leaves empty within braces would be taken as absent. */
static bool check_marks_given(const Value *parameter, Error *error)
{
    static const char *const KEYS[] = {"separator", "decimal"};
    for (size_t i = 0; i < sizeof KEYS / sizeof KEYS[0]; i++) {
        const Value *value = map_find(parameter, KEYS[i]);
        if (value != NULL && value->kind == VALUE_NULL) {
            return error_at(error, value->origin, "`%s` is empty; for a comma, write `%s: comma`",
                            KEYS[i], KEYS[i]);
        }
    }
    return true;
}

bool data_read(DataFiles *files, const Value *parameter, DataTable *table, Error *error)
{
    static const char *const KEYS[] = {"csv",     "column",  "columns",      "header", "separator",
                                       "decimal", "missing", "ignore_lines", NULL};
    if (!value_check_map(parameter, "a parameter", KEYS, error) ||
        !check_marks_given(parameter, error)) {
        return false;
    }
    const Value *file = map_get(parameter, "csv");
    if (file == NULL) {
        return error_at(error, parameter->origin,
                        "the parameter names no file; add `csv: FILE` or `npy: FILE`");
    }
    const Value *named_separator = map_get(parameter, "separator");
    char separator = '\0';
    if (!read_mark(named_separator, SEPARATORS, &separator)) {
        return value_refuse(named_separator, "`separator`", "comma, semicolon, tab, bar or space",
                            error);
    }
    TableOptions options = {0};
    bool ok = value_check_text(file, "`csv`", error) && read_options(parameter, &options, error);
    if (ok) {
        const Csv *csv = find_or_read(files, file->text, separator, error);
        ok = (csv != NULL && data_table_take(csv, &options, table, error)) ||
             error_locate(error, file->origin);
        if (ok && options.column_count == 0) {
            column_orders_review(&files->orders, csv, table);
        }
    }
    for (size_t i = 0; ok && i < table->warnings.count; i++) {
        Error warning = table->warnings.items[i];
        error_locate(&warning, file->origin);
        warning_list_add(&files->warnings, &warning);
    }
    free(options.columns);
    free(options.ignored_lines);
    return ok;
}

void data_files_free(DataFiles *files)
{
    for (size_t i = 0; i < files->count; i++) {
        csv_free(files->files[i]);
    }
    free(files->files);
    names_free(&files->index);
    pool_free(&files->keys);
    npy_files_free(&files->arrays);
    column_orders_free(&files->orders);
    warning_list_free(&files->warnings);
    *files = (DataFiles){0};
}
