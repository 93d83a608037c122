/* Reads a node file into a NodeFile. */
#include "load/config.h"

#include "base/memory.h"
#include "common/text.h"
#include "load/endpoint.h"
#include "load/environment.h"
#include "load/nl_sharing.h"
#include "load/node_source.h"
#include "load/problem/problem_section.h"
#include "load/security_section.h"
#include "load/solver_section.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

static const Value *require(const Source *source, const char *key, const char *example,
                            Error *error)
{
    const Value *value = map_get(source->root, key);
    if (value == NULL) {
        const Value *empty = map_find(source->root, key);
        error_at(error, (empty != NULL ? empty : source->root)->origin,
                 "a node file needs `%s`; write, for example, `%s: %s`", key, key, example);
    }
    return value;
}

static char *default_control(const Source *source, const char *state, Error *error)
{
    char *stem = path_stem(source->root->origin.file);
    Buffer name = {0};
    buffer_format(&name, "%s.sock", state != NULL ? "control" : stem);
    char *path = path_join(state != NULL ? state : source->folder, name.data);
    char *endpoint = endpoint_near(path, error);
    if (endpoint == NULL) {
        error_locate(error, (Origin){.file = source->root->origin.file});
    }
    free(path);
    buffer_free(&name);
    free(stem);
    return endpoint;
}

static bool read_state_and_control(const Source *source, NodeFile *file, Error *error)
{
    const Value *state = map_get(source->root, "state");
    if (state != NULL) {
        if (!value_check_text(state, "`state`", error)) {
            return false;
        }
        file->state = path_join(source->folder, state->text);
    }
    const Value *control = map_get(source->root, "control");
    file->control = control != NULL
                        ? endpoint_read(control, "`control`", ENDPOINT_BIND, source->folder, error)
                        : default_control(source, file->state, error);
    return file->control != NULL;
}

static bool read_identity(const Source *source, NodeFile *file, Error *error)
{
    const Value *name = require(source, "node", "north", error);
    if (name == NULL || !node_name_check(name, error)) {
        return false;
    }
    file->name = text_clone(name->text);
    if (map_find(source->root, "listen") == NULL) {
        return read_state_and_control(source, file, error); /* it only dials out */
    }
    const Value *listen = require(source, "listen", "tcp://127.0.0.1:7401", error);
    if (listen == NULL) {
        return false;
    }
    file->listen = endpoint_read(listen, "`listen`", ENDPOINT_BIND, source->folder, error);
    if (file->listen == NULL || !read_state_and_control(source, file, error)) {
        return false;
    }
    return strcmp(file->listen, file->control) != 0 ||
           error_at(error, listen->origin,
                    "`listen` and `control` are the same endpoint; give each its own");
}

/* For a neighbour that only dials out. */
static bool read_neighbour_listen(const Source *source, const Value *entry, const NodeFile *file,
                                  Neighbour *neighbour, Error *error)
{
    const Value *listen = map_find(entry, "listen");
    if (file->listen == NULL) {
        return error_at(error, entry->origin,
                        "neighbour `%s` needs an `endpoint`, since this node has no `listen` and "
                        "so only dials out; one of two neighbours must be reachable",
                        neighbour->name);
    }
    if (listen == NULL) {
        return error_at(error, entry->origin,
                        "neighbour `%s` needs an `endpoint`; if it only dials out, give it a "
                        "`listen` of its own on this host instead, such as tcp://*:7402",
                        neighbour->name);
    }
    neighbour->listen = endpoint_read(listen, "`listen`", ENDPOINT_BIND, source->folder, error);
    return neighbour->listen != NULL &&
           (strcmp(neighbour->listen, file->control) != 0 ||
            error_at(error, listen->origin,
                     "`listen` and `control` are the same endpoint; give each its own"));
}

static bool read_neighbour_place(const Source *source, const Value *entry, const NodeFile *file,
                                 Neighbour *neighbour, Error *error)
{
    static const char *const KEYS[] = {"endpoint", "listen", "public_key", NULL};
    Error what;
    error_set(&what, "neighbour `%s`", neighbour->name);
    if (entry->kind == VALUE_MAP) {
        if (!value_check_map(entry, what.text, KEYS, error)) {
            return false;
        }
        if (map_find(entry, "endpoint") == NULL) {
            return read_neighbour_listen(source, entry, file, neighbour, error);
        }
        if (map_find(entry, "listen") != NULL) {
            return error_at(error, entry->origin,
                            "%s has both `endpoint` and `listen`; keep `listen` if it only dials "
                            "out, and `endpoint` otherwise",
                            what.text);
        }
        entry = map_find(entry, "endpoint");
    }
    neighbour->endpoint = endpoint_read(entry, what.text, ENDPOINT_CONNECT, source->folder, error);
    return neighbour->endpoint != NULL;
}

/* `taken` has the endpoints of the neighbours before this one. */
static bool read_neighbour(const Source *source, const Value *name, const Value *entry,
                           Names *taken, NodeFile *file, Error *error)
{
    if (!node_name_check(name, error)) {
        return false;
    }
    if (strcmp(name->text, file->name) == 0) {
        return error_at(error, name->origin, "`%s` is this node; list only the others", file->name);
    }
    Neighbour *neighbour = &file->neighbours[file->neighbour_count++];
    *neighbour = (Neighbour){.name = text_clone(name->text)};
    if (!read_neighbour_place(source, entry, file, neighbour, error)) {
        return false;
    }
    const char *endpoint = neighbour->listen != NULL ? neighbour->listen : neighbour->endpoint;
    assert(endpoint != NULL);
    size_t other = 0;
    bool is_shared = names_find(taken, endpoint, &other);
    if (is_shared || (file->listen != NULL && strcmp(endpoint, file->listen) == 0)) {
        return error_at(error, entry->origin,
                        neighbour->listen != NULL
                            ? "%s is also the endpoint of `%s`; give `%s` a `listen` of its own"
                            : "%s is also the endpoint of `%s`; give the one on which `%s` listens",
                        endpoint, is_shared ? file->neighbours[other].name : file->name,
                        name->text);
    }
    names_put(taken, endpoint, file->neighbour_count - 1);
    return true;
}

static bool read_neighbours(const Source *source, NodeFile *file, Error *error)
{
    const Value *map = map_get(source->root, "neighbours");
    const Value *american = map_get(source->root, "neighbors");
    if (map != NULL && american != NULL) {
        return error_at(error, american->origin,
                        "`neighbors` and `neighbours` are one key; keep one of them");
    }
    map = map != NULL ? map : american;
    bool is_empty_list = map != NULL && map->kind == VALUE_LIST && map->count == 0;
    if (map != NULL && map->kind != VALUE_MAP && !is_empty_list) {
        return value_refuse(map, "`neighbours`", "a map of `NAME: ENDPOINT`", error);
    }
    file->neighbours = memory_new(value_count(map), sizeof *file->neighbours);
    Names taken = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < value_count(map); i++) {
        ok = read_neighbour(source, map_key(map, i), map_value(map, i), &taken, file, error);
    }
    names_free(&taken);
    return ok && security_read(source, map, file, error);
}

static bool read_sections(NodeSource *kept, Overrides overrides, NodeFile *file, Error *error)
{
    Source *source = &kept->source;
    const Value *overridden = solver_section_from_overrides(&source->pool, overrides, error);
    const Value *problem = map_get(source->root, "problem");
    file->settings = settings_default();
    if (overridden == NULL ||
        !solver_section_apply(map_get(source->root, "solver"), &file->settings, error) ||
        !solver_section_apply(overridden, &file->settings, error) ||
        !problem_section_check(problem, error)) {
        return false;
    }
    kept->files = (DataFiles){.folder = source->folder};
    file->model = problem_section_compile(problem, &kept->files, error);
    file->warnings = warning_list_clone(&kept->files.warnings);
    if (file->model != NULL) {
        nl_sharing_review_node(file, problem);
    }
    return file->model != NULL;
}

static void drop_source(NodeFile *file)
{
    if (file->source != NULL) {
        data_files_free(&file->source->files);
        source_free(&file->source->source);
        free(file->source);
        file->source = NULL;
    }
}

static NodeFile *load(const char *path, Overrides overrides, bool is_here, Error *error)
{
    NodeFile *file = memory_new(1, sizeof *file);
    file->source = memory_new(1, sizeof *file->source);
    Source *source = &file->source->source;
    bool ok = source_read(source, path, SOURCE_NODE, error);
    if (ok && is_here) {
        ok = environment_override(source, error);
        environment_complete(source);
    }
    if (!ok || !read_identity(source, file, error) || !read_neighbours(source, file, error) ||
        !read_sections(file->source, overrides, file, error)) {
        error_set_node(error, file->name != NULL ? file->name : "");
        warning_list_attach(&file->warnings, error);
        node_file_free(file);
        return NULL;
    }
    if (!is_here) {
        drop_source(file);
    }
    return file;
}

NodeFile *node_file_load(const char *path, Overrides overrides, Error *error)
{
    return load(path, overrides, false, error);
}

NodeFile *node_file_load_here(const char *path, Error *error)
{
    return load(path, (Overrides){0}, true, error);
}

static char *find_control(const char *path, bool is_here, Error *error)
{
    NodeFile file = {0};
    Source source;
    char *control = NULL;
    if (source_read(&source, path, SOURCE_NODE, error) &&
        (!is_here || environment_override(&source, error)) &&
        read_state_and_control(&source, &file, error)) {
        control = endpoint_for_client(file.control);
    }
    source_free(&source);
    node_file_clear(&file);
    return control;
}

char *node_file_control(const char *path, Error *error)
{
    return find_control(path, false, error);
}

char *node_file_control_here(const char *path, Error *error)
{
    return find_control(path, true, error);
}

bool node_file_control_keys(const char *path, KeyPair *keys, Error *error)
{
    Source source;
    bool ok = source_read(&source, path, SOURCE_NODE, error) &&
              (map_get(source.root, "control_keys") == NULL ||
               security_read_own_key(&source, keys, error));
    source_free(&source);
    return ok;
}

void node_file_clear(NodeFile *file)
{
    for (size_t i = 0; i < file->neighbour_count; i++) {
        free(file->neighbours[i].name);
        free(file->neighbours[i].endpoint);
        free(file->neighbours[i].listen);
    }
    free(file->neighbours);
    free(file->name);
    free(file->listen);
    free(file->control);
    free(file->state);
    free(file->control_keys);
    model_free(file->model);
    warning_list_free(&file->warnings);
    drop_source(file);
    *file = (NodeFile){0};
}

void node_file_free(NodeFile *file)
{
    if (file != NULL) {
        node_file_clear(file);
        free(file);
    }
}
