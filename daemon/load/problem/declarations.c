#include "load/problem/declarations.h"

#include "base/memory.h"
#include "common/text.h"
#include "model/shape.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static bool find_array_shape(const Value *value, const char *what, Shape *shape, Error *error)
{
    *shape = (Shape){0, 1, 1};
    if (value->kind != VALUE_LIST) {
        return true;
    }
    *shape = (Shape){1, value->count, 1};
    if (value->count == 0 || value->items[0]->kind != VALUE_LIST) {
        return true;
    }
    *shape = (Shape){2, value->count, value->items[0]->count};
    for (size_t i = 1; i < value->count; i++) {
        const Value *row = value->items[i];
        if (row->kind != VALUE_LIST || row->count != shape->columns) {
            return error_at(error, row->origin,
                            "row %zu of %s is not a list of %zu like the first; give every row the "
                            "same length",
                            i + 1, what, shape->columns);
        }
    }
    return true;
}

static bool is_expression(const Value *value)
{
    double number = 0;
    Error unused;
    return value->kind == VALUE_TEXT && value->text[0] != '\0' &&
           !value_number(value, "", &number, &unused);
}

bool variable_has_expression(const Value *entry)
{
    bool found = is_expression(entry);
    for (size_t i = 0; !found && !npy_is_named(entry) && i < entry->count; i++) {
        found = variable_has_expression(entry->kind == VALUE_MAP ? map_value(entry, i)
                                                                 : entry->items[i]);
    }
    return found;
}

static bool evaluate(Problem *names, const Value *value, const char *what, Array *array,
                     Error *error)
{
    return problem_evaluate(names, value->text, value->origin, array, error) &&
           (array->values != NULL ||
            error_at(error, value->origin,
                     "%s may use only numbers and parameters, but `%s` depends on a variable; "
                     "write it as a constraint under `subject_to`",
                     what, excerpt(value->text).text));
}

/* `names` is NULL where only numbers may stand, here and below. */
static bool read_number(const Value *value, const char *what, Problem *names, double *number,
                        Error *error)
{
    if (names == NULL || !is_expression(value)) {
        return value_number(value, what, number, error);
    }
    Array array;
    if (!evaluate(names, value, what, &array, error)) {
        return false;
    }
    if (array.shape.rank != 0) {
        return error_at(error, value->origin, "%s must be one number, but `%s` is %s", what,
                        excerpt(value->text).text, shape_describe(array.shape).text);
    }
    *number = array.values[0];
    return true;
}

/* The array points into `files` or to *storage, which the caller releases even after a failure. */
static bool read_array(const Value *value, const char *what, Problem *names, DataFiles *files,
                       Array *array, double **storage, Error *error)
{
    if (value == NULL) {
        return true;
    }
    if (npy_is_named(value)) {
        return npy_read(&files->arrays, files->folder, value, array, error);
    }
    if (names != NULL && is_expression(value)) {
        if (!evaluate(names, value, what, array, error)) {
            return false;
        }
        array->values = *storage = vector_clone(array->values, shape_size(array->shape));
        return true;
    }
    if (!find_array_shape(value, what, &array->shape, error)) {
        return false;
    }
    Shape shape = array->shape;
    array->values = *storage = memory_new(shape_size(shape), sizeof(double));
    Error element;
    error_set(&element, "%s%s", shape.rank > 0 ? "each element of " : "", what);
    for (size_t i = 0; i < shape_size(shape); i++) {
        const Value *row = shape.rank > 0 ? value->items[i / shape.columns] : value;
        const Value *item = shape.rank > 1 ? row->items[i % shape.columns] : row;
        if (!read_number(item, element.text, names, &(*storage)[i], error)) {
            return false;
        }
    }
    return true;
}

static bool read_shape(const Value *value, Shape *shape, Error *error)
{
    *shape = (Shape){0, 1, 1};
    if (value == NULL) {
        return true;
    }
    bool is_list = value->kind == VALUE_LIST;
    if (value->count > 2 || (!is_list && value_kind_of(value->text) != VALUE_NUMBER)) {
        return value_refuse(value, "`shape`", "a length or [rows, columns]", error);
    }
    shape->rank = is_list ? (unsigned)value->count : 1;
    for (size_t i = 0; i < shape->rank; i++) {
        if (!value_whole(is_list ? value->items[i] : value, "`shape`", 1, TENSOR_SIZE_LIMIT,
                         i == 0 ? &shape->rows : &shape->columns, error)) {
            return false;
        }
    }
    return true;
}

static bool read_seed(const Value *value, uint64_t *seed, Error *error)
{
    if (value == NULL) {
        return true;
    }
    char *end = NULL;
    errno = 0;
    *seed = strtoull(value->text, &end, 10);
    return (errno == 0 && end != value->text && *end == '\0' && value->text[0] != '-') ||
           value_refuse(value, "`seed`", "a whole number from 0 to 2^64 - 1", error);
}

static bool read_uniform(const Value *start, Problem *names, VariableDeclaration *variable,
                         Error *error)
{
    static const char *const KEYS[] = {"uniform", "seed", NULL};
    if (!value_check_map(start, "`start`", KEYS, error)) {
        return false;
    }
    const Value *range = map_get(start, "uniform");
    if (range == NULL || range->kind != VALUE_LIST || range->count != 2) {
        return error_at(error, start->origin,
                        "write a random start as {uniform: [low, high], seed: 1}");
    }
    variable->start_is_uniform = true;
    return read_number(range->items[0], "`uniform`", names, &variable->uniform_low, error) &&
           read_number(range->items[1], "`uniform`", names, &variable->uniform_high, error) &&
           read_seed(map_get(start, "seed"), &variable->uniform_seed, error);
}

bool declare_shape(Problem *problem, const Value *name, const Value *entry, Error *error)
{
    VariableDeclaration variable = {.name = name->text};
    return read_shape(map_get(entry, "shape"), &variable.shape, error) &&
           problem_add_variable(problem, &variable, name->origin, error);
}

static bool read_alone(const Value *value, Problem *names, DataFiles *files, Array *alone,
                       double **storage, Error *error)
{
    static const double FREE = INFINITY;
    if (value != NULL && value_is_scalar(value) && strcmp(value->text, "free") == 0) {
        *alone = (Array){{0, 1, 1}, &FREE};
        return true;
    }
    return read_array(value, "`alone`", names, files, alone, storage, error) &&
           (alone->values == NULL || vector_is_finite(alone->values, shape_size(alone->shape)) ||
            value_refuse(value, "`alone`", "finite numbers, or `free`", error));
}

bool declare_variable(Problem *problem, const Value *name, const Value *entry, Problem *names,
                      DataFiles *files, Error *error)
{
    static const char *const KEYS[] = {"shape",   "start", "lower",       "upper", "scale",
                                       "private", "alone", "uncertainty", NULL};
    Error what;
    error_set(&what, "variable `%s`", excerpt(name->text).text);
    if (entry->kind != VALUE_MAP && entry->kind != VALUE_NULL) {
        return value_refuse(entry, what.text, "a map such as {shape: 2, start: 0}", error);
    }
    VariableDeclaration variable = {.name = name->text};
    const Value *start = map_get(entry, "start");
    const Value *privacy = map_find(entry, "private");
    const Value *uncertainty = map_find(entry, "uncertainty");
    double *storage[5] = {NULL};
    bool ok =
        value_check_map(entry, what.text, KEYS, error) &&
        read_shape(map_get(entry, "shape"), &variable.shape, error) &&
        (start != NULL && start->kind == VALUE_MAP && !npy_is_named(start)
             ? read_uniform(start, names, &variable, error)
             : read_array(start, "`start`", names, files, &variable.start, &storage[0], error)) &&
        read_array(map_get(entry, "lower"), "`lower`", names, files, &variable.lower, &storage[1],
                   error) &&
        read_array(map_get(entry, "upper"), "`upper`", names, files, &variable.upper, &storage[2],
                   error) &&
        read_array(map_get(entry, "scale"), "`scale`", names, files, &variable.scale, &storage[3],
                   error) &&
        read_alone(map_get(entry, "alone"), names, files, &variable.alone, &storage[4], error) &&
        (privacy == NULL || value_flag(privacy, "`private`", &variable.is_private, error)) &&
        (uncertainty == NULL ||
         value_flag(uncertainty, "`uncertainty`", &variable.has_uncertainty, error)) &&
        problem_add_variable(problem, &variable, name->origin, error);
    for (size_t i = 0; i < sizeof storage / sizeof storage[0]; i++) {
        free(storage[i]);
    }
    return ok;
}

bool read_parameter(const Value *name, const Value *entry, DataFiles *files, Shape *shape,
                    double **values, Error *error)
{
    if (entry->kind != VALUE_MAP || npy_is_named(entry)) {
        Error what;
        error_set(&what, "parameter `%s`", excerpt(name->text).text);
        Array array = {0};
        bool ok = read_array(entry, what.text, NULL, files, &array, values, error);
        if (ok && npy_is_named(entry)) {
            *values = vector_clone(array.values, shape_size(array.shape));
        }
        *shape = array.shape;
        return ok;
    }
    DataTable table;
    if (!data_read(files, entry, &table, error)) {
        return false;
    }
    *shape = (Shape){map_get(entry, "column") != NULL ? 1 : 2, table.row_count, table.column_count};
    *values = table.values;
    table.values = NULL;
    data_table_free(&table);
    return true;
}

bool declare_parameter(Problem *problem, const Value *name, const Value *entry, DataFiles *files,
                       Error *error)
{
    if (npy_is_named(entry)) { /* spares a large array one copy */
        Array array;
        return npy_read(&files->arrays, files->folder, entry, &array, error) &&
               problem_add_parameter(problem, name->text, array, name->origin, error);
    }
    Shape shape;
    double *values = NULL;
    bool ok =
        read_parameter(name, entry, files, &shape, &values, error) &&
        problem_add_parameter(problem, name->text, (Array){shape, values}, name->origin, error);
    free(values);
    return ok;
}
