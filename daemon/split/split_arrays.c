#include "split/split_arrays.h"

#include <stdio.h>

typedef struct {
    Pool *pool;
    DataFiles *files;
    Bundle *bundle;
    Names numbers; /* from a file's name, as written, to the number of its copy */
    Error *error;
} Copier;

static const Value *copy_array(Copier *copier, const Value *value)
{
    Array array;
    if (!npy_read(&copier->files->arrays, copier->files->folder, value, &array, copier->error)) {
        return NULL;
    }
    const char *source = map_find(value, "npy")->text;
    size_t number = 0;
    bool is_new = !names_find(&copier->numbers, source, &number);
    number = is_new ? copier->numbers.count + 1 : number;
    char name[48];
    (void)snprintf(name, sizeof name, "array-%zu.npy", number);
    if (is_new) {
        names_put(&copier->numbers, source, number);
        bundle_add(copier->bundle, name, npy_format(array));
    }
    return map_with(copier->pool, value, "npy", value_new_scalar(copier->pool, VALUE_TEXT, name));
}

/* Arrays stand `depth` maps further down. Above them, `npy` may be a name of the user's. */
static const Value *copy_below(Copier *copier, const Value *value, unsigned depth)
{
    if (depth == 0 || value->kind != VALUE_MAP) {
        return npy_is_named(value) ? copy_array(copier, value) : value;
    }
    Value *copy = value_new_collection(copier->pool, VALUE_MAP, value->count);
    for (size_t i = 0; i < value->count; i++) {
        const Value *item = copy_below(copier, map_value(value, i), depth - 1);
        if (item == NULL) {
            return NULL;
        }
        map_append(copy, map_key(value, i), item);
    }
    return copy;
}

static const Value *copy_section(Copier *copier, const Value *problem, const char *key,
                                 unsigned depth)
{
    const Value *section = map_get(problem, key);
    if (section == NULL) {
        return problem;
    }
    section = copy_below(copier, section, depth);
    return section != NULL ? map_with(copier->pool, problem, key, section) : NULL;
}

const Value *split_arrays(Pool *pool, const Value *problem, DataFiles *files, Bundle *bundle,
                          Error *error)
{
    Copier copier = {.pool = pool, .files = files, .bundle = bundle, .error = error};
    problem = copy_section(&copier, problem, "parameters", 1);
    problem = copy_section(&copier, problem, "variables", 2);
    names_free(&copier.numbers);
    return problem;
}
