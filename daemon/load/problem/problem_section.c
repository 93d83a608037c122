#include "load/problem/problem_section.h"

#include "common/text.h"
#include "load/problem/declarations.h"
#include "load/problem/model_file.h"
#include "load/problem/slips.h"

bool problem_section_check(const Value *section, Error *error)
{
    static const char *const KEYS[] = {"variables", "parameters", "let",    "minimize",
                                       "maximize",  "subject_to", "nl",     "plugin",
                                       "share",     "arrays",     "totals", NULL};
    if (!value_check_map(section, "`problem`", KEYS, error) || !model_file_check(section, error) ||
        !value_check_map(map_get(section, "variables"), "`variables`", NULL, error) ||
        !value_check_map(map_get(section, "parameters"), "`parameters`", NULL, error) ||
        !value_check_map(map_get(section, "let"), "`let`", NULL, error) ||
        !value_check_map(map_get(section, "totals"), "`totals`", NULL, error)) {
        return false;
    }
    const Value *maximize = map_find(section, "maximize");
    if (maximize != NULL && map_find(section, "minimize") != NULL) {
        return error_at(error, maximize->origin,
                        "a problem has one objective; keep `minimize` or `maximize`");
    }
    const Value *constraints = map_get(section, "subject_to");
    return constraints == NULL || constraints->kind == VALUE_LIST ||
           value_refuse(constraints, "`subject_to`", "a list, with `- ` before each constraint",
                        error);
}

static const char *objective_key(const Value *section)
{
    return map_find(section, "maximize") != NULL ? "maximize" : "minimize";
}

/* The node's own file replaces the common one, of either kind. */
static void merge_model_file(Pool *pool, const Value *common, const Value *own, Value *merged)
{
    static const char *const KEYS[] = {"nl", "plugin", "share", "arrays"};
    for (size_t i = 0; i < sizeof KEYS / sizeof KEYS[0]; i++) {
        bool is_own = (i < 2 ? model_file_named(own) : map_find(own, KEYS[i])) != NULL;
        const Value *value = map_find(is_own ? own : common, KEYS[i]);
        if (value != NULL) {
            map_add(pool, merged, KEYS[i], value);
        }
    }
}

const Value *problem_section_merge(Pool *pool, const Value *common, const Value *own)
{
    static const char *const NAMED[] = {"variables", "parameters", "let", "totals"};
    Value *merged = value_new_collection(pool, VALUE_MAP, value_count(common) + value_count(own));
    merge_model_file(pool, common, own, merged);
    for (size_t i = 0; i < sizeof NAMED / sizeof NAMED[0]; i++) {
        const Value *part = map_merge(pool, map_get(common, NAMED[i]), map_get(own, NAMED[i]));
        if (value_count(part) > 0) {
            map_add(pool, merged, NAMED[i], part);
        }
    }
    const Value *goal = map_find(own, objective_key(own)) != NULL ? own : common;
    const Value *objective = map_find(goal, objective_key(goal));
    if (objective != NULL) {
        map_add(pool, merged, objective_key(goal), objective);
    }
    const Value *lists[] = {map_get(common, "subject_to"), map_get(own, "subject_to")};
    Value *constraints =
        value_new_collection(pool, VALUE_LIST, value_count(lists[0]) + value_count(lists[1]));
    for (size_t list = 0; list < 2; list++) {
        for (size_t i = 0; i < value_count(lists[list]); i++) {
            list_append(constraints, lists[list]->items[i]);
        }
    }
    if (constraints->count > 0) {
        map_add(pool, merged, "subject_to", constraints);
    }
    return merged;
}

/* Adds each entry of `let` or `totals`. */
static bool add_named(Problem *problem, const Value *section, const char *key,
                      bool (*add)(Problem *, const char *, const char *, Origin, Error *),
                      Error *error)
{
    const Value *entries = map_get(section, key);
    bool ok = true;
    for (size_t i = 0; ok && i < value_count(entries); i++) {
        const char *name = map_key(entries, i)->text;
        const Value *value = map_value(entries, i);
        Error what;
        error_set(&what, "`%s` in `%s`", excerpt(name).text, key);
        Buffer text = {0};
        ok = value_spell(value, what.text, &text, error) &&
             add(problem, name, text.data, value->origin, error);
        buffer_free(&text);
    }
    return ok;
}

static bool add_objective(Problem *problem, const Value *section, Error *error)
{
    const Value *objective = map_find(section, objective_key(section));
    if (objective == NULL) {
        return true;
    }
    /* Read as a list of one, `- x` would lose its sign. */
    if (objective->kind == VALUE_LIST) {
        return error_at(error, objective->origin,
                        "YAML read the objective as a list; write one sum, and if it starts with "
                        "`[` or `- `, quote this expression");
    }
    Buffer text = {0};
    bool ok = value_spell(objective, "the objective", &text, error) &&
              problem_set_objective(problem, text.data, map_find(section, "maximize") != NULL,
                                    objective->origin, error);
    buffer_free(&text);
    return ok;
}

/* Takes apart `{name: NAME, constraint: TEXT}` or `NAME: TEXT`. */
static bool read_named(const Value *item, const Value **name, const Value **text, Error *error)
{
    static const char *const KEYS[] = {"name", "constraint", NULL};
    if (item->count == 1 && map_find(item, "constraint") == NULL) {
        *name = map_key(item, 0);
        *text = map_value(item, 0);
        if (bracket_balance((*name)->text) > 0) {
            return error_at(error, item->origin,
                            "YAML read `%s` as a name, because of the colon after it; quote this "
                            "expression",
                            excerpt((*name)->text).text);
        }
    } else if (value_check_map(item, "a constraint", KEYS, error)) {
        *name = map_get(item, "name");
        *text = map_get(item, "constraint");
    } else {
        return false;
    }
    if (*text == NULL) {
        return error_at(error, item->origin, "the item has no comparison; add `constraint: TEXT`");
    }
    if (*name != NULL && ((*name)->text[0] == '\0' || text_has_control((*name)->text))) {
        return value_refuse(*name, "a constraint's name", "one line of text", error);
    }
    return true;
}

static bool add_constraint(Problem *problem, const Value *item, Error *error)
{
    const Value *name = NULL;
    const Value *text = item;
    if (item->kind == VALUE_MAP && !read_named(item, &name, &text, error)) {
        return false;
    }
    if (!value_is_scalar(text)) {
        return error_at(error, text->origin,
                        "YAML read this constraint as a list or map; if it starts with `[` or "
                        "`- `, or has `: ` in it, quote this expression");
    }
    if (text->kind == VALUE_NULL) {
        return value_refuse(text, "a constraint", "a comparison such as `x <= 1`", error);
    }
    if (text->is_bare_in_brackets && bracket_balance(text->text) > 0) {
        return error_at(error, text->origin,
                        "`%s` leaves a bracket open, and within [ ] YAML ends it at a comma; quote "
                        "this expression",
                        excerpt(text->text).text);
    }
    return problem_add_constraint(problem, name != NULL ? name->text : NULL, text->text,
                                  text->origin, error);
}

/* All that has a name, after the variables. */
static bool add_definitions(Problem *problem, const Value *section, DataFiles *files, Error *error)
{
    const Value *parameters = map_get(section, "parameters");
    bool ok = data_find_gaps(files, parameters, error);
    for (size_t i = 0; ok && i < value_count(parameters); i++) {
        ok = declare_parameter(problem, map_key(parameters, i), map_value(parameters, i), files,
                               error);
    }
    return ok && add_named(problem, section, "totals", problem_add_total, error) &&
           add_named(problem, section, "let", problem_add_let, error);
}

static bool add_names(Problem *names, const Value *section, DataFiles *files, Error *error)
{
    const Value *variables = map_get(section, "variables");
    bool ok = true;
    for (size_t i = 0; ok && i < value_count(variables); i++) {
        ok = declare_shape(names, map_key(variables, i), map_value(variables, i), error);
    }
    return ok && add_definitions(names, section, files, error);
}

/* A problem takes its variables first, and its fingerprint depends on that order. So expressions in
 * their declarations are evaluated in a second problem, which holds only the names. */
static bool add_variables(Problem *problem, const Value *section, DataFiles *files, Error *error)
{
    const Value *variables = map_get(section, "variables");
    Problem *names = NULL;
    bool ok = true;
    for (size_t i = 0; ok && i < value_count(variables); i++) {
        const Value *entry = map_value(variables, i);
        if (names == NULL && entry->kind == VALUE_MAP && variable_has_expression(entry)) {
            names = problem_new();
            ok = add_names(names, section, files, error);
        }
        ok = ok && declare_variable(problem, map_key(variables, i), entry, names, files, error);
    }
    problem_free(names);
    return ok;
}

static Model *compile_expressions(const Value *section, DataFiles *files, Error *error)
{
    const Value *constraints = map_get(section, "subject_to");
    Problem *problem = problem_new();
    bool ok = add_variables(problem, section, files, error) &&
              add_definitions(problem, section, files, error) &&
              add_objective(problem, section, error);
    for (size_t i = 0; ok && i < value_count(constraints); i++) {
        ok = add_constraint(problem, constraints->items[i], error);
    }
    Error warning;
    if (problem_find_slip(problem, &warning)) {
        warning_list_add(&files->warnings, &warning);
    }
    if (!ok) {
        problem_free(problem);
        return NULL;
    }
    return problem_compile(problem, error);
}

Model *problem_section_compile(const Value *section, DataFiles *files, Error *error)
{
    if (!model_file_check_company(section, error)) {
        return NULL;
    }
    slips_find_misread(section, &files->warnings);
    return model_file_named(section) != NULL ? model_file_load(section, files, error)
                                             : compile_expressions(section, files, error);
}
