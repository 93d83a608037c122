#include "load/node_source.h"

#include "base/suggest.h"
#include "common/text.h"
#include "load/problem/declarations.h"
#include "load/problem/problem_section.h"
#include "model/shape.h"

#include <stdlib.h>

static bool refuse_name(const Value *problem, const char *name, Error *error)
{
    const Value *parameters = map_get(problem, "parameters");
    if (map_find(map_get(problem, "variables"), name) != NULL) {
        return error_set(error, "`%s` is a variable, and only a parameter can be set", name);
    }
    Suggestion suggestion = {.typed = name};
    Buffer names = {0};
    for (size_t i = 0; i < value_count(parameters); i++) {
        suggestion_offer(&suggestion, map_key(parameters, i)->text);
        buffer_format(&names, "%s%s", i > 0 ? ", " : "", map_key(parameters, i)->text);
    }
    Error remedy;
    if (suggestion.best != NULL) {
        error_set(&remedy, "did you mean `%s`?", suggestion.best);
    } else if (names.size > 0) {
        error_set(&remedy, "its parameters are %s", names.data);
    } else {
        error_set(&remedy, "it has none");
    }
    buffer_free(&names);
    return error_set(error, "this node has no parameter `%s`; %s", excerpt(name).text, remedy.text);
}

static bool find_shape(DataFiles *files, const Value *name, const Value *entry, Shape *shape,
                       Error *error)
{
    double *values = NULL;
    bool ok = read_parameter(name, entry, files, shape, &values, error);
    free(values);
    return ok;
}

bool parameter_check_change(DataFiles *files, const Value *problem, const Value *name,
                            const Value *value, Error *error)
{
    const Value *entry = map_find(map_get(problem, "parameters"), name->text);
    if (entry == NULL) {
        return refuse_name(problem, name->text, error);
    }
    Shape own;
    Shape given;
    return data_find_gaps(files, map_get(problem, "parameters"), error) &&
           find_shape(files, name, entry, &own, error) &&
           find_shape(files, name, value, &given, error) &&
           (shape_equal(own, given) ||
            error_set(error,
                      "parameter `%s` is %s, but the new value is %s; to change its shape, edit "
                      "the node's file and reload",
                      name->text, shape_describe(own).text, shape_describe(given).text));
}

Model *node_source_compile(NodeSource *kept, const Value *changes, Error *error)
{
    const Value *problem = map_get(kept->source.root, "problem");
    for (size_t i = 0; i < changes->count; i++) {
        if (!parameter_check_change(&kept->files, problem, map_key(changes, i),
                                    map_value(changes, i), error)) {
            return NULL;
        }
    }
    Pool pool = {0};
    const Value *parameters = map_merge(&pool, map_get(problem, "parameters"), changes);
    problem = map_with(&pool, problem, "parameters", parameters);
    Model *model = problem_section_compile(problem, &kept->files, error);
    pool_free(&pool);
    return model;
}
