#include "split/split_data.h"

#include "base/memory.h"
#include "common/text.h"
#include "load/csv/cell.h"
#include "load/problem/model_file.h"

#include <ctype.h>
#include <float.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Well within a file system's 255 bytes, with a number and an extension added. */
enum { LONGEST_NAME = 80 };

typedef struct {
    const char *name;
    double *values;
} Column;

/* One file to write: columns of equal length from one source. */
typedef struct {
    const char *source;
    const char *name;
    size_t row_count;
    Column *columns;
    size_t count;
    size_t capacity;
    Names by_heading; /* from a heading of the source to its column here */
    Names taken;
} Extract;

typedef struct {
    Pool *pool;
    Extract *extracts;
    size_t count;
    Names taken;
} Extracts;

/* Whether the name needs no quotes in a header, and any system takes it for a file. */
static bool is_plain(const char *name)
{
    return name[0] != '\0' && name[0] != '.' && strlen(name) <= LONGEST_NAME &&
           strpbrk(name, ",;|\"=\\:*?<>") == NULL && !text_has_control(name) &&
           !cell_is_number(name);
}

/* Unique whatever the case, which some file systems and our own headers ignore. */
static const char *unique_name(Pool *pool, Names *taken, const char *wish, const char *suffix)
{
    Buffer name = {0};
    buffer_format(&name, "%s%s", wish, suffix);
    for (size_t attempt = taken->count + 1;; attempt++) {
        const char *result = pool_text(pool, name.data);
        for (char *at = name.data; *at != '\0'; at++) {
            *at = (char)tolower((unsigned char)*at);
        }
        if (!names_find(taken, name.data, NULL)) {
            names_put(taken, pool_text(pool, name.data), 0);
            buffer_free(&name);
            return result;
        }
        buffer_clear(&name);
        buffer_format(&name, "%s-%zu%s", wish, attempt, suffix);
    }
}

static Extract *find_extract(Extracts *all, const char *source, size_t row_count)
{
    for (size_t i = 0; i < all->count; i++) {
        if (all->extracts[i].row_count == row_count &&
            strcmp(all->extracts[i].source, source) == 0) {
            return &all->extracts[i];
        }
    }
    char *stem = path_stem(source);
    const char *name = unique_name(all->pool, &all->taken, is_plain(stem) ? stem : "data", ".csv");
    free(stem);
    all->extracts[all->count] = (Extract){.source = source, .name = name, .row_count = row_count};
    return &all->extracts[all->count++];
}

/* Returns the column's name in the extract. */
static const char *add_column(Pool *pool, Extract *extract, const DataTable *table, size_t column)
{
    double *values = memory_new(table->row_count, sizeof *values);
    for (size_t row = 0; row < table->row_count; row++) {
        values[row] = table->values[row * table->column_count + column];
    }
    /* Other options can give the same heading other numbers. */
    const char *heading = table->names[column];
    size_t known = 0;
    if (extract->columns != NULL && names_find(&extract->by_heading, heading, &known) &&
        memcmp(extract->columns[known].values, values, table->row_count * sizeof *values) == 0) {
        free(values);
        return extract->columns[known].name;
    }
    const char *name =
        unique_name(pool, &extract->taken, is_plain(heading) ? heading : "column", "");
    extract->columns =
        memory_grow(extract->columns, &extract->capacity, extract->count + 1, sizeof(Column));
    names_put(&extract->by_heading, heading, extract->count);
    extract->columns[extract->count++] = (Column){name, values};
    return name;
}

static const Value *add_parameter(Extracts *all, const Value *parameter, const DataTable *table)
{
    Pool *pool = all->pool;
    Extract *extract = find_extract(all, map_get(parameter, "csv")->text, table->row_count);
    Value *names = value_new_collection(pool, VALUE_LIST, table->column_count);
    for (size_t i = 0; i < table->column_count; i++) {
        list_append(names, value_new_scalar(pool, VALUE_TEXT, add_column(pool, extract, table, i)));
    }
    bool is_vector = map_get(parameter, "column") != NULL;
    Value *rewritten = value_new_collection(pool, VALUE_MAP, 3);
    map_add_text(pool, rewritten, "csv", extract->name);
    map_add(pool, rewritten, is_vector ? "column" : "columns", is_vector ? names->items[0] : names);
    map_add_text(pool, rewritten, "decimal", "point");
    return rewritten;
}

/* With no more digits than it takes to read back the same number. */
static void append_number(Buffer *text, double number, char ending)
{
    char digits[32];
    int size = 0;
    int precision = DBL_DIG;
    do {
        size = snprintf(digits, sizeof digits, "%.*g%c", precision, number, ending);
    } while (++precision <= DBL_DECIMAL_DIG && strtod(digits, NULL) != number);
    buffer_append(text, digits, (size_t)size);
}

static Buffer format_extract(const Extract *extract)
{
    Buffer text = {0};
    for (size_t i = 0; i < extract->count; i++) {
        buffer_format(&text, "%s%c", extract->columns[i].name, i + 1 < extract->count ? ',' : '\n');
    }
    for (size_t row = 0; row < extract->row_count; row++) {
        for (size_t i = 0; i < extract->count; i++) {
            append_number(&text, extract->columns[i].values[row],
                          i + 1 < extract->count ? ',' : '\n');
        }
    }
    return text;
}

static void extracts_free(Extracts *all)
{
    for (size_t i = 0; i < all->count; i++) {
        Extract *extract = &all->extracts[i];
        for (size_t column = 0; column < extract->count; column++) {
            free(extract->columns[column].values);
        }
        free(extract->columns);
        names_free(&extract->by_heading);
        names_free(&extract->taken);
    }
    free(all->extracts);
    names_free(&all->taken);
}

const Value *split_data(Pool *pool, const Value *parameters, DataFiles *files, Bundle *bundle,
                        Error *error)
{
    Extracts all = {.pool = pool, .extracts = memory_new(parameters->count, sizeof(Extract))};
    Value *rewritten = value_new_collection(pool, VALUE_MAP, parameters->count);
    bool ok = data_find_gaps(files, parameters, error);
    for (size_t i = 0; ok && i < parameters->count; i++) {
        const Value *parameter = map_value(parameters, i);
        if (parameter->kind == VALUE_MAP && !npy_is_named(parameter)) {
            DataTable table = {0};
            ok = data_read(files, parameter, &table, error);
            parameter = ok ? add_parameter(&all, parameter, &table) : parameter;
            data_table_free(&table);
        }
        map_append(rewritten, map_key(parameters, i), parameter);
    }
    for (size_t i = 0; ok && i < all.count; i++) {
        bundle_add(bundle, all.extracts[i].name, format_extract(&all.extracts[i]));
    }
    extracts_free(&all);
    return ok ? rewritten : NULL;
}

/* Returns the copy's name, or NULL. */
static const char *copy_file(Pool *pool, const char *path, const char *extension, Bundle *bundle,
                             Error *error)
{
    Buffer content = {0};
    if (!file_read(path, MODEL_FILE_LIMIT, &content, error)) {
        buffer_free(&content);
        return NULL;
    }
    char *stem = path_stem(path);
    Buffer name = {0};
    buffer_format(&name, "%s%s", is_plain(stem) ? stem : "model", extension);
    const char *kept = pool_text(pool, name.data);
    bundle_add(bundle, kept, content);
    buffer_free(&name);
    free(stem);
    return kept;
}

static bool copy_companion(Pool *pool, const char *path, const char *extension, Bundle *bundle,
                           Error *error)
{
    char *companion = model_file_companion(path, extension);
    bool ok = access(companion, F_OK) != 0 ||
              copy_file(pool, companion, extension, bundle, error) != NULL;
    free(companion);
    return ok;
}

const Value *split_model_file(Pool *pool, const Value *problem, const char *folder, Bundle *bundle,
                              Error *error)
{
    const Value *file = model_file_named(problem);
    if (file == NULL) {
        return problem;
    }
    bool is_nl = map_find(problem, "nl") != NULL;
    char *path = path_join(folder, file->text);
    const char *name = copy_file(pool, path, is_nl ? ".nl" : ".so", bundle, error);
    bool ok = name != NULL && (!is_nl || (copy_companion(pool, path, ".col", bundle, error) &&
                                          copy_companion(pool, path, ".row", bundle, error)));
    free(path);
    if (!ok) {
        return NULL;
    }
    return map_with(pool, problem, is_nl ? "nl" : "plugin",
                    value_new_scalar(pool, VALUE_TEXT, name));
}
