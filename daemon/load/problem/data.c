#include "load/problem/data.h"

#include "base/memory.h"
#include "common/text.h"
#include "load/csv/csv_read.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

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

static ColumnChoice choice_of(const Value *column)
{
    bool is_whole =
        column->kind == VALUE_NUMBER && column->text[strspn(column->text, "0123456789")] == '\0';
    return (ColumnChoice){column->text, is_whole ? strtoul(column->text, NULL, 10) : 0};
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
    options->is_vector = one != NULL;
    options->column_count = one != NULL ? 1 : value_count(several);
    options->columns = memory_new(options->column_count, sizeof *options->columns);
    for (size_t i = 0; i < options->column_count; i++) {
        const Value *column = several != NULL ? several->items[i] : one;
        if (column->text[0] == '\0') {
            return value_refuse(column, "a column", "one name or number (`columns` takes several)",
                                error);
        }
        options->columns[i] = choice_of(column);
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

static bool read_words(const Value *list, Names *words, Error *error)
{
    if (list->kind != VALUE_LIST || list->count < 2) {
        return value_refuse(list, "a column's levels", "a list of two words or more, as [F, M]",
                            error);
    }
    for (size_t i = 0; i < list->count; i++) {
        const Value *word = list->items[i];
        if (!value_is_scalar(word)) {
            return value_refuse(word, "a level", "one word", error);
        }
        if (names_find(words, word->text, NULL)) {
            return error_at(error, word->origin, "the level `%s` is listed twice; keep one",
                            excerpt(word->text).text);
        }
        names_put(words, word->text, i);
    }
    return true;
}

static bool read_levels(const Value *levels, TableOptions *options, Error *error)
{
    if (levels != NULL && levels->kind != VALUE_MAP) {
        return value_refuse(levels, "`levels`", "each column's words, as {sex: [F, M]}", error);
    }
    options->level_count = value_count(levels);
    options->levels = memory_new(options->level_count, sizeof *options->levels);
    for (size_t i = 0; levels != NULL && i < value_count(levels); i++) {
        options->levels[i].column = choice_of(map_key(levels, i));
        if (!read_words(map_value(levels, i), &options->levels[i].words, error)) {
            return false;
        }
    }
    return true;
}

static bool says_drop(const Value *parameter)
{
    const Value *missing = map_get(parameter, "missing");
    return missing != NULL && strcasecmp(missing->text, "drop") == 0;
}

static bool read_options(const Value *parameter, TableOptions *options, Error *error)
{
    const Value *decimal = map_get(parameter, "decimal");
    const Value *missing = says_drop(parameter) ? NULL : map_get(parameter, "missing");
    options->fills_missing = missing != NULL;
    if (!read_mark(decimal, DECIMALS, &options->decimal)) {
        return value_refuse(decimal, "`decimal`", "point or comma", error);
    }
    if (missing != NULL && !(value_number(missing, "`missing`", &options->missing, error) &&
                             isfinite(options->missing))) {
        return value_refuse(missing, "`missing`", "drop, or the finite number that fills each gap",
                            error);
    }
    return read_columns(parameter, options, error) &&
           read_levels(map_get(parameter, "levels"), options, error) &&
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

/* NULL after an error. Release the options either way. */
static const Csv *open_table(DataFiles *files, const Value *parameter, TableOptions *options,
                             Error *error)
{
    static const char *const KEYS[] = {"csv",     "column",  "columns",      "header", "separator",
                                       "decimal", "missing", "ignore_lines", "levels", NULL};
    if (!value_check_map(parameter, "a parameter", KEYS, error) ||
        !check_marks_given(parameter, error)) {
        return NULL;
    }
    const Value *file = map_get(parameter, "csv");
    if (file == NULL) {
        error_at(error, parameter->origin, "the parameter names no file; add `csv: FILE`");
        return NULL;
    }
    const Value *named_separator = map_get(parameter, "separator");
    char separator = '\0';
    if (!read_mark(named_separator, SEPARATORS, &separator)) {
        value_refuse(named_separator, "`separator`", "comma, semicolon, tab, bar or space", error);
        return NULL;
    }
    if (!value_check_text(file, "`csv`", error) || !read_options(parameter, options, error)) {
        return NULL;
    }
    const Csv *csv = find_or_read(files, file->text, separator, error);
    if (csv == NULL) {
        error_locate(error, file->origin);
    }
    return csv;
}

static void options_free(TableOptions *options)
{
    for (size_t i = 0; i < options->level_count; i++) {
        names_free(&options->levels[i].words);
    }
    free(options->levels);
    free(options->columns);
    free(options->ignored_lines);
}

/* One file can have several paths, and be cut by a separator that is named or guessed. */
static bool is_same_table(const Csv *a, const Csv *b)
{
    struct stat first;
    struct stat second;
    return a == b || (a->row_count == b->row_count && stat(a->file, &first) == 0 &&
                      stat(b->file, &second) == 0 && first.st_dev == second.st_dev &&
                      first.st_ino == second.st_ino);
}

/* NULL unless the node drops records of this file. */
static bool *find_dropped(const DataFiles *files, const Csv *csv)
{
    for (size_t i = 0; i < files->gap_count; i++) {
        if (is_same_table(files->gaps[i].csv, csv)) {
            return files->gaps[i].is_dropped;
        }
    }
    return NULL;
}

static void forget_gaps(DataFiles *files)
{
    for (size_t i = 0; i < files->gap_count; i++) {
        free(files->gaps[i].is_dropped);
    }
    free(files->gaps);
    files->gaps = NULL;
    files->gap_count = 0;
}

static bool mark_gaps(DataFiles *files, const Value *parameter, Error *error)
{
    TableOptions options = {0};
    const Csv *csv = open_table(files, parameter, &options, error);
    bool *is_dropped = csv != NULL ? find_dropped(files, csv) : NULL;
    if (csv != NULL && is_dropped == NULL && says_drop(parameter)) {
        is_dropped = memory_new(csv->row_count, sizeof *is_dropped);
        files->gaps = memory_resize(files->gaps, files->gap_count + 1, sizeof(Gaps));
        files->gaps[files->gap_count++] = (Gaps){csv, is_dropped};
    }
    bool ok = csv != NULL &&
              (is_dropped == NULL || data_table_mark_gaps(csv, &options, is_dropped, error) ||
               error_locate(error, map_get(parameter, "csv")->origin));
    options_free(&options);
    return ok;
}

static void report_gaps(Gaps gaps, WarningList *warnings)
{
    size_t count = 0;
    Origin first = {.file = gaps.csv->file};
    for (size_t row = 0; row < gaps.csv->row_count; row++) {
        if (gaps.is_dropped[row] && count++ == 0) {
            first.line = gaps.csv->rows[row].line;
        }
    }
    if (count > 0) {
        Error warning;
        error_at(&warning, first, "`missing: drop` leaves out %zu %s", count,
                 count == 1 ? "record with a gap, this one" : "records with a gap, this one first");
        warning_list_add(warnings, &warning);
    }
}

bool data_find_gaps(DataFiles *files, const Value *parameters, Error *error)
{
    forget_gaps(files);
    bool ok = true;
    for (size_t i = 0; ok && i < value_count(parameters); i++) {
        const Value *parameter = map_value(parameters, i);
        ok = map_get(parameter, "csv") == NULL || !says_drop(parameter) ||
             mark_gaps(files, parameter, error);
    }
    for (size_t i = 0; ok && files->gap_count > 0 && i < value_count(parameters); i++) {
        const Value *parameter = map_value(parameters, i);
        ok = map_get(parameter, "csv") == NULL || says_drop(parameter) ||
             mark_gaps(files, parameter, error);
    }
    for (size_t i = 0; ok && i < files->gap_count; i++) {
        report_gaps(files->gaps[i], &files->warnings);
    }
    return ok;
}

bool data_read(DataFiles *files, const Value *parameter, DataTable *table, Error *error)
{
    TableOptions options = {0};
    const Csv *csv = open_table(files, parameter, &options, error);
    const Value *file = map_get(parameter, "csv");
    options.is_dropped = csv != NULL ? find_dropped(files, csv) : NULL;
    bool ok = csv != NULL &&
              (data_table_take(csv, &options, table, error) || error_locate(error, file->origin));
    if (ok && options.column_count == 0) {
        column_orders_review(&files->orders, csv, table);
    }
    for (size_t i = 0; ok && i < table->warnings.count; i++) {
        Error warning = table->warnings.items[i];
        error_locate(&warning, file->origin);
        warning_list_add(&files->warnings, &warning);
    }
    options_free(&options);
    return ok;
}

void data_files_free(DataFiles *files)
{
    for (size_t i = 0; i < files->count; i++) {
        csv_free(files->files[i]);
    }
    free(files->files);
    forget_gaps(files);
    names_free(&files->index);
    pool_free(&files->keys);
    npy_files_free(&files->arrays);
    column_orders_free(&files->orders);
    warning_list_free(&files->warnings);
    *files = (DataFiles){0};
}
