#include "load/cluster.h"

#include "base/memory.h"
#include "common/text.h"
#include "load/nl_sharing.h"
#include "load/overrides.h"
#include "load/problem/problem_section.h"
#include "load/problem/slips.h"
#include "load/solver_section.h"

#include <stdlib.h>
#include <string.h>

static bool read_address(const Value *value, Address *address, Error *error)
{
    Error cause;
    if (value != NULL && !value_is_scalar(value)) {
        return value_refuse(value, "`address`", "HOST or HOST:PORT, in quotes if it is IPv6",
                            error);
    }
    if (value == NULL) {
        return address_parse("localhost", address, error);
    }
    if (!address_parse(value->text, address, &cause)) {
        return error_at(error, value->origin, "`address`: %s", cause.text);
    }
    return address->kind != HOST_ANY ||
           value_refuse(value, "`address`", "the name or address by which others reach the host",
                        error);
}

static bool read_reachable(const Value *entry, Member *member, Error *error)
{
    const Value *value = map_get(entry, "reachable");
    const Value *address = map_get(entry, "address");
    bool is_reachable = true;
    if (value != NULL && !value_flag(value, "`reachable`", &is_reachable, error)) {
        return false;
    }
    member->only_dials = !is_reachable;
    /* Its host may be noted, but a port would promise that something listens there. */
    return is_reachable || member->address.port == 0 ||
           error_at(error, address->origin,
                    "a node with `reachable: false` listens on no port; remove its `address`");
}

/* `node->settings` starts as the common ones. */
static bool read_member(Source *file, const Value *entry, const Value *overridden, Member *member,
                        NodeFile *node, Error *error)
{
    static const char *const KEYS[] = {"problem", "solver", "address", "reachable", NULL};
    Error what;
    error_set(&what, "node `%s`", excerpt(member->name->text).text);
    const Value *problem = map_get(entry, "problem");
    const Value *solver = map_get(entry, "solver");
    if (!node_name_check(member->name, error) || !value_check_map(entry, what.text, KEYS, error) ||
        !read_address(map_get(entry, "address"), &member->address, error) ||
        !read_reachable(entry, member, error) || !problem_section_check(problem, error) ||
        !solver_section_apply(solver, &node->settings, error) ||
        !solver_section_apply(overridden, &node->settings, error)) {
        return false;
    }
    Pool *pool = &file->pool;
    member->problem = problem_section_merge(pool, map_get(file->root, "problem"), problem);
    member->written = member->problem;
    member->solver =
        map_merge(pool, map_merge(pool, map_get(file->root, "solver"), solver), overridden);
    return true;
}

static bool read_members(Cluster *cluster, Overrides overrides, Error *error)
{
    ClusterSource *source = cluster->source;
    const Value *root = source->file.root;
    const Value *nodes = map_get(root, "nodes");
    if (nodes != NULL && nodes->kind != VALUE_MAP) {
        return value_refuse(nodes, "`nodes`", "a map such as {north: {}, east: {}}", error);
    }
    if (value_count(nodes) == 0) {
        return error_at(error, (nodes != NULL ? nodes : root)->origin,
                        "the file has no node; add `nodes: {NAME: {}}` for a cluster file, or "
                        "`node: NAME` for a node file");
    }
    Settings common = settings_default();
    const Value *overridden = overrides_solver_section(&source->file, overrides, error);
    bool ok = overridden != NULL && solver_section_apply(map_get(root, "solver"), &common, error) &&
              problem_section_check(map_get(root, "problem"), error);
    cluster->node_count = nodes->count;
    cluster->nodes = memory_new(nodes->count, sizeof *cluster->nodes);
    source->members = memory_new(nodes->count, sizeof *source->members);
    for (size_t i = 0; ok && i < nodes->count; i++) {
        const Value *name = map_key(nodes, i);
        source->members[i].name = name;
        names_put(&source->positions, name->text, i);
        cluster->nodes[i] = (NodeFile){.name = text_clone(name->text), .settings = common};
        ok = read_member(&source->file, map_value(nodes, i), overridden, &source->members[i],
                         &cluster->nodes[i], error) ||
             error_set_node(error, name->text);
    }
    return ok;
}

/* An error in the common problem may show with one node's parameters only, so name the node. */
static bool name_node(const char *node, Error *error)
{
    int first_line = (int)strcspn(error->text, "\n");
    Error named;
    error_set(&named, "%.*s (node `%s`)%s", first_line, error->text, node,
              error->text + first_line);
    memcpy(error->text, named.text, sizeof named.text);
    return error_set_node(error, node);
}

static bool compile_problems(Cluster *cluster, Overrides overrides, Error *error)
{
    DataFiles files = {.folder = cluster->source->file.folder};
    const Value *common = map_get(cluster->source->file.root, "problem");
    const Value *nodes = map_get(cluster->source->file.root, "nodes");
    bool ok = overrides_set_parameters(cluster->source, overrides, &files, error);
    for (size_t i = 0; ok && i < cluster->node_count; i++) {
        NodeFile *node = &cluster->nodes[i];
        slips_find_dropped(common, map_get(map_value(nodes, i), "problem"), node->name,
                           &files.warnings);
        node->model = problem_section_compile(cluster->source->members[i].problem, &files, error);
        ok = node->model != NULL || name_node(node->name, error);
    }
    cluster->warnings = warning_list_clone(&files.warnings);
    data_files_free(&files);
    return ok;
}

Cluster *cluster_load(const char *path, Overrides overrides, Error *error)
{
    Cluster *cluster = memory_new(1, sizeof *cluster);
    cluster->source = memory_new(1, sizeof *cluster->source);
    if (source_read(&cluster->source->file, path, SOURCE_CLUSTER, error) &&
        read_members(cluster, overrides, error) && network_read_edges(cluster, error) &&
        compile_problems(cluster, overrides, error) && network_check_sharing(cluster, error) &&
        network_check_arrays(cluster, error)) {
        nl_sharing_review_cluster(cluster);
        return cluster;
    }
    warning_list_attach(&cluster->warnings, error);
    cluster_free(cluster);
    return NULL;
}

void cluster_free(Cluster *cluster)
{
    if (cluster == NULL) {
        return;
    }
    for (size_t i = 0; i < cluster->node_count; i++) {
        node_file_clear(&cluster->nodes[i]);
        free(cluster->source->members[i].neighbours);
    }
    free(cluster->nodes);
    warning_list_free(&cluster->warnings);
    free(cluster->source->members);
    names_free(&cluster->source->positions);
    table_free(&cluster->source->edges);
    source_free(&cluster->source->file);
    free(cluster->source);
    free(cluster);
}
