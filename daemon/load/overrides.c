#include "load/overrides.h"

#include "base/memory.h"
#include "base/suggest.h"
#include "common/text.h"
#include "load/node_source.h"
#include "load/solver_section.h"
#include "load/yaml/document.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *node; /* NULL if the item has another form */
    const char *name;
    const char *value;
} Assignment;

/* From the right, since a node's name may hold `.` and `=`. */
static Assignment take_apart(Pool *pool, const char *item)
{
    Assignment assignment = {0};
    char *copy = text_clone(item);
    char *equals = strrchr(copy, '=');
    if (equals != NULL) {
        *equals = '\0';
        char *dot = strrchr(copy, '.');
        if (dot != NULL && dot != copy && dot[1] != '\0') {
            *dot = '\0';
            assignment = (Assignment){pool_text(pool, copy), pool_text(pool, dot + 1),
                                      pool_text(pool, equals + 1)};
        }
    }
    free(copy);
    return assignment;
}

/* A node may be called `solver`. The keys of the settings then win over its parameters. */
static bool is_setting(Source *file, const char *item)
{
    if (!text_starts_with(item, "solver.")) {
        return false;
    }
    Assignment assignment = take_apart(&file->pool, item);
    if (assignment.node == NULL ||
        map_find(map_get(file->root, "nodes"), assignment.node) == NULL) {
        return true;
    }
    const char *key = NULL;
    const char *meaning = NULL;
    for (size_t i = 0; settings_describe(i, &key, &meaning); i++) {
        if (strcmp(key, assignment.name) == 0) {
            return strcmp(assignment.node, "solver") == 0;
        }
    }
    return false;
}

const Value *overrides_solver_section(Source *file, Overrides overrides, Error *error)
{
    const char **items = memory_new(overrides.count, sizeof *items);
    size_t count = 0;
    for (size_t i = 0; i < overrides.count; i++) {
        if (is_setting(file, overrides.items[i])) {
            items[count++] = overrides.items[i];
        }
    }
    const Value *section =
        solver_section_from_overrides(&file->pool, (Overrides){items, count}, error);
    free(items);
    return section;
}

static bool refuse_node(const Value *nodes, const char *name, Error *error)
{
    Suggestion suggestion = {.typed = name};
    for (size_t i = 0; i < nodes->count; i++) {
        suggestion_offer(&suggestion, map_key(nodes, i)->text);
    }
    suggestion_offer(&suggestion, "solver");
    if (suggestion.best != NULL) {
        return error_set(error, "there is no node `%s`; did you mean `%s`?", excerpt(name).text,
                         suggestion.best);
    }
    return error_set(error, "there is no node `%s`; use a name under `nodes`, such as `%s`",
                     excerpt(name).text, map_key(nodes, 0)->text);
}

/* A copy without line numbers, which mean nothing in an argument. */
static const Value *unplaced(Pool *pool, const Value *value)
{
    if (value->kind == VALUE_LIST) {
        Value *list = value_new_collection(pool, VALUE_LIST, value->count);
        for (size_t i = 0; i < value->count; i++) {
            list_append(list, unplaced(pool, value->items[i]));
        }
        return list;
    }
    if (value->kind == VALUE_MAP) {
        return value_new_collection(pool, VALUE_MAP, 0);
    }
    Value *scalar = value_new_scalar(pool, value->kind, value->text);
    scalar->is_glued = value->is_glued;
    return scalar;
}

static const Value *read_value(Pool *pool, const char *text, Error *error)
{
    if (bracket_balance(text) != 0) {
        error_set(error, "its brackets do not match; quote a list: 'north.c=[1, 2]'");
        return NULL;
    }
    const Value *value = document_parse(pool, text, strlen(text), "the value", error);
    if (value != NULL && value->kind == VALUE_MAP) {
        error_set(error, "the value must be a number or a list; name a table in the file itself");
        return NULL;
    }
    return value != NULL ? unplaced(pool, value) : NULL;
}

static bool set_parameter(ClusterSource *source, const char *item, DataFiles *files, Error *error)
{
    Pool *pool = &source->file.pool;
    Assignment assignment = take_apart(pool, item);
    size_t position = 0;
    if (assignment.node == NULL) {
        return error_set(error, "write it as solver.KEY=VALUE or NODE.NAME=VALUE");
    }
    if (!names_find(&source->positions, assignment.node, &position)) {
        return refuse_node(map_get(source->file.root, "nodes"), assignment.node, error);
    }
    Member *member = &source->members[position];
    const Value *name = value_new_scalar(pool, VALUE_TEXT, assignment.name);
    const Value *value = read_value(pool, assignment.value, error);
    if (value == NULL || !parameter_check_change(files, member->problem, name, value, error)) {
        return false;
    }
    const Value *parameters = map_get(member->problem, "parameters");
    member->problem = map_with(pool, member->problem, "parameters",
                               map_with(pool, parameters, assignment.name, value));
    return true;
}

bool overrides_set_parameters(ClusterSource *source, Overrides overrides, DataFiles *files,
                              Error *error)
{
    for (size_t i = 0; i < overrides.count; i++) {
        const char *item = overrides.items[i];
        if (!is_setting(&source->file, item) && !set_parameter(source, item, files, error)) {
            return error_wrap(error, "--set %s", excerpt(item).text);
        }
    }
    return true;
}
