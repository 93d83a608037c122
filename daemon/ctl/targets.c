#include "ctl/targets.h"

#include "base/memory.h"
#include "common/files.h"
#include "ctl/folders.h"
#include "ctl/services.h"
#include "load/endpoint.h"
#include "load/environment.h"
#include "load/key_file.h"
#include "split/leavers.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

/* What the options leave out comes from the node's own key, which its control socket admits. */
static bool find_keys(const char *file, const Options *options, ClientKeys *keys, Error *error)
{
    bool has_both = options->key_file != NULL && options->node_key != NULL;
    if (file != NULL && !has_both && !node_file_control_keys(file, &keys->own, error)) {
        return false;
    }
    keys->daemon = keys->own.public_key;
    if (options->key_file != NULL && !key_pair_load(options->key_file, &keys->own, error)) {
        return error_wrap(error, "--key-file");
    }
    if (options->node_key != NULL &&
        !key_parse(options->node_key, KEY_PUBLIC, &keys->daemon, error)) {
        return error_wrap(error, "--node-key");
    }
    return keys->daemon.is_set == keys->own.secret_key.is_set ||
           error_set(error, "give both --key-file and --node-key, or neither");
}

/* Takes the endpoint, which is NULL if finding it failed. `file` may be NULL. */
static bool add(Targets *targets, char *endpoint, const char *file, const Options *options,
                Error *error)
{
    size_t index = targets->count++;
    targets->files = memory_resize(targets->files, targets->count, sizeof(char *));
    targets->endpoints = memory_resize(targets->endpoints, targets->count, sizeof(char *));
    targets->keys = memory_resize(targets->keys, targets->count, sizeof(ClientKeys));
    targets->files[index] = file != NULL ? text_clone(file) : NULL;
    targets->endpoints[index] = endpoint;
    targets->keys[index] = (ClientKeys){0};
    return endpoint != NULL && find_keys(file, options, &targets->keys[index], error);
}

/* A daemon runs on though its file is broken or closed to this user, so that must not hide it. */
static const char *if_readable(const char *file)
{
    bool is_cluster = false;
    Error unused;
    return config_is_cluster(file, &is_cluster, &unused) ? file : NULL;
}

static bool add_file(Targets *targets, const char *file, const Options *options, Error *error)
{
    bool is_alone = !targets->is_cluster;
    char *own = is_alone ? node_file_control_here(file, error) : node_file_control(file, error);
    bool is_overridden = is_alone && environment_text(CONTROL_VARIABLE) != NULL;
    char *served = is_overridden ? NULL : services_control_of(file, own);
    if (served == NULL) {
        return add(targets, own, file, options, error);
    }
    free(own);
    return add(targets, served, if_readable(file), options, error);
}

/* Its daemon would outlive a `stop` of the folder unnoticed. */
static void warn_if_running(const char *folder)
{
    Error unused;
    char *file = path_join(folder, NODE_FILE_NAME);
    char *control = node_file_control(file, &unused);
    const char *socket = control != NULL ? socket_path(control) : NULL;
    if (socket != NULL && access(socket, F_OK) == 0) {
        fprintf(stderr,
                "asymmctl: %s has left the cluster; if it still runs, stop it by that name\n",
                folder);
    }
    free(control);
    free(file);
}

static void pass_over_leavers(Folders *nodes, const char *folder)
{
    size_t kept = 0;
    for (size_t i = 0; i < nodes->count; i++) {
        char *own = path_join(folder, nodes->names[i]);
        char *mark = path_join(own, LEAVER_MARK);
        if (access(mark, F_OK) == 0) {
            warn_if_running(own);
            free(nodes->names[i]);
        } else {
            nodes->names[kept++] = nodes->names[i];
        }
        free(mark);
        free(own);
    }
    nodes->count = kept;
}

static bool add_cluster(Targets *targets, const char *folder, const Options *options, Error *error)
{
    Folders nodes = folders_holding(folder, "", NODE_FILE_NAME);
    pass_over_leavers(&nodes, folder);
    targets->is_cluster = true;
    targets->names = memory_new(nodes.count, sizeof(char *));
    bool ok = nodes.count > 0 ||
              error_set(error,
                        "%s has no node.yaml, and no folder with one; give the folder that "
                        "`asymmctl split` wrote",
                        folder);
    for (size_t i = 0; ok && i < nodes.count; i++) {
        Buffer file = {0};
        buffer_format(&file, "%s/%s/%s", folder, nodes.names[i], NODE_FILE_NAME);
        targets->names[i] = text_clone(nodes.names[i]);
        ok = add_file(targets, file.data, options, error);
        buffer_free(&file);
    }
    folders_free(&nodes);
    return ok;
}

static bool add_place(Targets *targets, const char *place, const Options *options, Error *error)
{
    if (!path_is_folder(place)) {
        return add_file(targets, place, options, error);
    }
    char *file = path_join(place, NODE_FILE_NAME);
    bool ok = access(file, F_OK) == 0 ? add_file(targets, file, options, error)
                                      : add_cluster(targets, place, options, error);
    free(file);
    return ok;
}

static bool add_endpoint(Targets *targets, const Value *given, const char *what,
                         const Options *options, Error *error)
{
    char *endpoint = endpoint_read(given, what, ENDPOINT_CONNECT, ".", error);
    return add(targets, endpoint, NULL, options, error);
}

static bool add_unnamed(Targets *targets, const Options *options, Error *error)
{
    Pool pool = {0};
    const Value *given = environment_control(&pool);
    bool ok = false;
    Service service;
    if (given != NULL) {
        ok = add_endpoint(targets, given, "the endpoint", options, error);
    } else if (services_find_only(&service, error)) {
        ok = add(targets, service.endpoint, if_readable(service.file), options, error);
        free(service.file);
    }
    pool_free(&pool);
    return ok;
}

bool targets_find(Targets *targets, const char *place, const Options *options, Error *error)
{
    *targets = (Targets){0};
    if ((place != NULL) + (options->config != NULL) + (options->control != NULL) > 1) {
        return error_set(error,
                         "name the node once: by a folder, -c NODE.yaml or --control ENDPOINT");
    }
    if (options->control != NULL) {
        Value given = {.kind = VALUE_TEXT, .text = options->control};
        return add_endpoint(targets, &given, "--control", options, error);
    }
    place = place != NULL ? place : options->config;
    return place != NULL ? add_place(targets, place, options, error)
                         : add_unnamed(targets, options, error);
}

void targets_keep(Targets *targets, const bool *is_kept)
{
    size_t kept = 0;
    for (size_t i = 0; i < targets->count; i++) {
        if (is_kept[i]) {
            targets->names[kept] = targets->names[i];
            targets->files[kept] = targets->files[i];
            targets->endpoints[kept] = targets->endpoints[i];
            targets->keys[kept++] = targets->keys[i];
        } else {
            free(targets->names[i]);
            free(targets->files[i]);
            free(targets->endpoints[i]);
        }
    }
    targets->count = kept;
}

void targets_free(Targets *targets)
{
    for (size_t i = 0; i < targets->count; i++) {
        free(targets->names != NULL ? targets->names[i] : NULL);
        free(targets->files[i]);
        free(targets->endpoints[i]);
    }
    free(targets->names);
    free(targets->files);
    free(targets->endpoints);
    free(targets->keys);
}
