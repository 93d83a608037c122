#include "load/problem/model_file.h"

#include "base/memory.h"
#include "base/random.h"
#include "common/text.h"
#include "load/plugin/plugin.h"
#include "load/problem/declarations.h"
#include "load/problem/model_names.h"
#include "model/declaration.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char NL_EXTENSION[] = ".nl";

const Value *model_file_named(const Value *section)
{
    const Value *nl = map_find(section, "nl");
    return nl != NULL ? nl : map_find(section, "plugin");
}

char *model_file_companion(const char *path, const char *extension)
{
    Buffer companion = {0};
    buffer_append(&companion, path, strlen(path) - strlen(NL_EXTENSION));
    buffer_format(&companion, "%s", extension);
    return companion.data;
}

static bool check_name_list(const Value *list, const char *what, Error *error)
{
    bool ok = list == NULL || list->kind == VALUE_LIST;
    for (size_t i = 0; ok && i < value_count(list); i++) {
        ok = value_is_scalar(list->items[i]);
    }
    return ok || value_refuse(list, what, "a list of names such as [y, \"x[1]\"]", error);
}

bool model_file_check(const Value *section, Error *error)
{
    const Value *nl = map_find(section, "nl");
    const Value *plugin = map_find(section, "plugin");
    if ((nl != NULL && !value_check_text(nl, "`nl`", error)) ||
        (plugin != NULL && !value_check_text(plugin, "`plugin`", error))) {
        return false;
    }
    const char *extension = nl != NULL ? strrchr(nl->text, '.') : NL_EXTENSION;
    if (extension == NULL || strcmp(extension, NL_EXTENSION) != 0) {
        return value_refuse(nl, "`nl`", "a file whose name ends in .nl", error);
    }
    return check_name_list(map_find(section, "share"), "`share`", error) &&
           check_name_list(map_find(section, "arrays"), "`arrays`", error);
}

static bool is_one_of(const char *key, const char *const *keys)
{
    while (*keys != NULL && strcmp(key, *keys) != 0) {
        keys++;
    }
    return *keys != NULL;
}

bool model_file_check_company(const Value *section, Error *error)
{
    static const char *const WITH_NL[] = {"nl", "share", "arrays", NULL};
    static const char *const WITH_PLUGIN[] = {"plugin", "share", "parameters", NULL};
    bool is_nl = map_find(section, "nl") != NULL;
    bool is_file = model_file_named(section) != NULL;
    for (size_t i = 0; i < value_count(section); i++) {
        const char *key = map_key(section, i)->text;
        /* A merged map or list has no origin of its own. */
        Origin origin = (is_file ? model_file_named(section) : map_value(section, i))->origin;
        if (is_file && !is_one_of(key, is_nl ? WITH_NL : WITH_PLUGIN)) {
            return error_at(error, origin,
                            "`%s` is the node's whole problem, so it cannot also have `%s`; remove "
                            "that, or move it to the nodes that need it",
                            is_nl ? "nl" : "plugin", key);
        }
        if (!is_file && is_one_of(key, WITH_NL)) {
            return error_at(error, origin,
                            "`%s` is for a model in a file; among expressions, a variable has "
                            "`shape` and `private`",
                            key);
        }
    }
    return true;
}

static bool read_companion(const char *path, const char *extension, Buffer *text, NameList *names,
                           Error *error)
{
    char *companion = model_file_companion(path, extension);
    bool ok = access(companion, F_OK) != 0 || model_names_read(companion, text, names, error);
    free(companion);
    return ok;
}

static uint64_t hash_names(uint64_t hash, NameList names)
{
    for (size_t i = 0; i < names.count; i++) {
        hash = hash_text(hash, names.items[i]);
    }
    return hash;
}

static Model *load_nl(const Value *section, const char *path, const Buffer *bytes, Error *error)
{
    const Value *arrays = map_get(section, "arrays");
    NlFile file = {.path = path, .bytes = bytes->data, .size = bytes->size};
    file.arrays = (NameList){memory_new(value_count(arrays), sizeof(char *)), value_count(arrays)};
    for (size_t i = 0; i < file.arrays.count; i++) {
        file.arrays.items[i] = arrays->items[i]->text;
    }
    Buffer texts[2] = {{0}};
    bool ok = read_companion(path, ".col", &texts[0], &file.columns, error) &&
              read_companion(path, ".row", &texts[1], &file.rows, error);
    if (ok && file.columns.items == NULL) {
        ok = error_set(error, "there is no .col file beside it to name its variables; export one "
                              "(Pyomo: `symbolic_solver_labels`; AMPL: `option auxfiles rc`), or "
                              "write one name a line");
    }
    Model *model = ok ? nl_load(&file, error) : NULL;
    if (model != NULL) {
        model->fingerprint = hash_names(model->fingerprint, file.columns);
    }
    free(file.arrays.items);
    free(file.columns.items);
    free(file.rows.items);
    buffer_free(&texts[0]);
    buffer_free(&texts[1]);
    return model;
}

/* The caller frees the values, also after a failure. */
static bool read_plugin_parameter(const Value *name, const Value *entry, DataFiles *files,
                                  asymm_parameter *parameter, uint64_t *hash, Error *error)
{
    Shape shape = {0};
    double *values = NULL;
    bool ok = read_parameter(name, entry, files, &shape, &values, error);
    *parameter = (asymm_parameter){name->text, shape.rank > 0 ? shape.rows : 0,
                                   shape.rank > 1 ? shape.columns : 0, values};
    if (ok && shape_size(shape) == 0) {
        return error_at(error, name->origin, "parameter `%s` is empty; give it numbers",
                        excerpt(name->text).text);
    }
    if (ok) {
        *hash = declaration_hash_array(hash_text(*hash, name->text), (Array){shape, values});
    }
    return ok;
}

static bool blame_file(const Value *section, Error *error)
{
    const Value *name = model_file_named(section);
    Error cause = *error;
    return error_at(error, name->origin, "%s: %s", excerpt(name->text).text, cause.text);
}

static Model *load_plugin(const Value *section, const PluginFile *file, DataFiles *files,
                          Error *error)
{
    const Value *entries = map_get(section, "parameters");
    size_t count = value_count(entries);
    asymm_parameter *parameters = memory_new(count, sizeof *parameters);
    uint64_t hash = 0;
    bool ok = data_find_gaps(files, entries, error);
    for (size_t i = 0; ok && i < count; i++) {
        ok = read_plugin_parameter(map_key(entries, i), map_value(entries, i), files,
                                   &parameters[i], &hash, error);
    }
    Model *model = ok ? plugin_load(file, parameters, count, error) : NULL;
    if (model != NULL) {
        model->fingerprint = hash_bytes(model->fingerprint, &hash, sizeof hash);
    } else if (ok) {
        blame_file(section, error);
    }
    for (size_t i = 0; i < count; i++) {
        free((void *)parameters[i].values); /* const for the plugin, but allocated above */
    }
    free(parameters);
    return model;
}

static Model *load_path(const Value *section, const char *path, DataFiles *files, Error *error)
{
    Buffer bytes = {0};
    bool ok = file_read(path, MODEL_FILE_LIMIT, &bytes, error);
    PluginFile file = {path, bytes.size, hash_bytes(0, bytes.data, bytes.size)};
    Model *model = NULL;
    if (!ok) {
        Error cause = *error;
        error_at(error, model_file_named(section)->origin, "%s", cause.text);
    } else if (map_find(section, "nl") == NULL) {
        model = load_plugin(section, &file, files, error);
    } else if ((model = load_nl(section, path, &bytes, error)) == NULL) {
        blame_file(section, error);
    }
    buffer_free(&bytes);
    if (model != NULL) {
        model->fingerprint = hash_bytes(model->fingerprint, &file.content, sizeof file.content);
    }
    return model;
}

Model *model_file_load(const Value *section, DataFiles *files, Error *error)
{
    char *path = path_join(files->folder, model_file_named(section)->text);
    Model *model = load_path(section, path, files, error);
    free(path);
    const Value *share = map_get(section, "share");
    if (model != NULL && share != NULL && !model_names_share(model, share, error)) {
        model_free(model);
        return NULL;
    }
    return model;
}
