#include "server/assignments.h"

#include "base/suggest.h"
#include "common/key.h"
#include "load/node_source.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { RANK_LIMIT = 2 };

static const char *name_of(Pool *pool, const Object *values, size_t index)
{
    msgpack_object_str text = object_text(&object_entry(values, index)->key);
    Buffer copy = {0};
    buffer_append(&copy, text.ptr, text.size);
    const char *name = pool_text(pool, copy.data);
    buffer_free(&copy);
    return name;
}

static bool is_array(const Object *value, unsigned rank_left)
{
    if (value->type != MSGPACK_OBJECT_ARRAY) {
        return !isnan(object_number(value));
    }
    bool is_valid = rank_left > 0;
    for (size_t i = 0; is_valid && i < object_size(value); i++) {
        is_valid = is_array(object_item(value, i), rank_left - 1);
    }
    return is_valid;
}

static bool check_entry(const msgpack_object_kv *entry, const char *name, bool is_start,
                        Names *seen, Error *error)
{
    size_t unused = 0;
    if (name[0] == '\0' || strlen(name) != object_text(&entry->key).size ||
        key_find_secret(name) != NULL) {
        return error_set(error, "each key of `%s` must be a %s's name",
                         is_start ? "start" : "parameters", is_start ? "variable" : "parameter");
    }
    if (names_find(seen, name, &unused)) {
        return error_set(error, "`%.60s` is given twice; keep one value", name);
    }
    names_put(seen, name, 0);
    return is_array(&entry->val, RANK_LIMIT) ||
           error_set(error,
                     "the value of `%.60s` must be a number, a list of numbers or a list of such "
                     "lists, without NaN",
                     name);
}

static bool check_map(const Object *values, bool is_start, Error *error)
{
    if (object_entry(values, 0) == NULL) {
        return error_set(error, "`%s` must be a map from one name or more to their values",
                         is_start ? "start" : "parameters");
    }
    Pool pool = {0};
    Names seen = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < object_size(values); i++) {
        ok =
            check_entry(object_entry(values, i), name_of(&pool, values, i), is_start, &seen, error);
    }
    names_free(&seen);
    pool_free(&pool);
    return ok;
}

bool assignments_check(const Object *values, Error *error)
{
    return check_map(values, false, error);
}

bool assignments_check_change(const Object *change, Error *error)
{
    const Object *values = object_field(change, "parameters");
    const Object *start = object_field(change, "start");
    return (start == NULL || check_map(start, true, error)) &&
           ((start != NULL && values == NULL) || check_map(values, false, error));
}

void assignments_merge(Writer *writer, const Object *older, const Object *newer)
{
    Pool pool = {0};
    Names replaced = {0};
    for (size_t i = 0; i < object_size(newer); i++) {
        names_put(&replaced, name_of(&pool, newer, i), i);
        writer_entry(writer, object_entry(newer, i));
    }
    for (size_t i = 0; i < object_size(older); i++) {
        size_t unused = 0;
        if (!names_find(&replaced, name_of(&pool, older, i), &unused)) {
            writer_entry(writer, object_entry(older, i));
        }
    }
    names_free(&replaced);
    pool_free(&pool);
}

/* As YAML would have given it. 17 digits read back exactly. */
static const Value *value_of(Pool *pool, const Object *array)
{
    if (array->type == MSGPACK_OBJECT_ARRAY) {
        Value *list = value_new_collection(pool, VALUE_LIST, object_size(array));
        for (size_t i = 0; i < object_size(array); i++) {
            list_append(list, value_of(pool, object_item(array, i)));
        }
        return list;
    }
    double number = object_number(array);
    if (isinf(number)) {
        return value_new_scalar(pool, VALUE_NUMBER, number > 0 ? ".inf" : "-.inf");
    }
    char text[32];
    snprintf(text, sizeof text, "%.17g", number);
    return value_new_scalar(pool, VALUE_NUMBER, text);
}

Model *assignments_compile(const NodeFile *file, const Object *values, Error *error)
{
    Pool pool = {0};
    Value *changes = value_new_collection(&pool, VALUE_MAP, object_size(values));
    for (size_t i = 0; i < object_size(values); i++) {
        map_add(&pool, changes, name_of(&pool, values, i),
                value_of(&pool, &object_entry(values, i)->val));
    }
    Model *model = node_source_compile(file->source, changes, error);
    pool_free(&pool);
    return model;
}

/* A number serves for every element of what is left of the shape. */
static bool flatten(const Object *value, Shape shape, double *out)
{
    if (value->type != MSGPACK_OBJECT_ARRAY) {
        vector_fill(out, object_number(value), shape_size(shape));
        return true;
    }
    bool fits = shape.rank > 0 && object_size(value) == shape.rows;
    for (size_t i = 0; fits && i < shape.rows; i++) {
        const Object *item = object_item(value, i);
        fits = (item->type == MSGPACK_OBJECT_ARRAY) == (shape.rank == RANK_LIMIT) &&
               flatten(item, (Shape){shape.rank - 1, shape.columns, 1}, out + i * shape.columns);
    }
    return fits;
}

static bool refuse_shape(const Variable *variable, Error *error)
{
    Shape shape = variable->shape;
    char other[80] = "";
    if (shape.rank == 1) {
        snprintf(other, sizeof other, " or a list of %zu", shape.rows);
    } else if (shape.rank == RANK_LIMIT) {
        snprintf(other, sizeof other, " or %zu rows of %zu", shape.rows, shape.columns);
    }
    return error_set(error, "the start of `%.60s` must be one finite number%s", variable->name,
                     other);
}

static bool start_variable(const char *name, const Object *value, const Model *model, Node *node,
                           Error *error)
{
    Suggestion suggestion = {.typed = name};
    for (size_t v = 0; v < model->variable_count; v++) {
        const Variable *variable = &model->variables[v];
        if (strcmp(name, variable->name) != 0) {
            suggestion_offer(&suggestion, variable->name);
            continue;
        }
        size_t size = shape_size(variable->shape);
        double *values = vector_new(size, 0);
        bool fits = flatten(value, variable->shape, values) && vector_is_finite(values, size);
        if (fits) {
            node_set_start(node, v, values);
        }
        free(values);
        return fits || refuse_shape(variable, error);
    }
    return suggestion.best != NULL
               ? error_set(error, "there is no variable `%.60s` to start; did you mean `%.60s`?",
                           name, suggestion.best)
               : error_set(error, "there is no variable `%.60s` to start; see `variables`", name);
}

bool assignments_start(const Object *start, const Model *model, Node *node, Error *error)
{
    Pool pool = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < object_size(start); i++) {
        ok = start_variable(name_of(&pool, start, i), &object_entry(start, i)->val, model, node,
                            error);
    }
    pool_free(&pool);
    return ok;
}
