#include "load/source.h"

#include "common/text.h"
#include "load/yaml/document.h"
#include "node/node.h"

#include <stdlib.h>
#include <string.h>

static const char *const NODE_KEYS[] = {"node",       "listen",    "control",  "state",
                                        "neighbours", "neighbors", "key_file", "control_keys",
                                        "insecure",   "problem",   "solver",   NULL};
static const char *const CLUSTER_KEYS[] = {"nodes", "edges", "problem", "solver", NULL};

static size_t count_keys(const Value *root, const char *const *keys)
{
    size_t count = 0;
    for (; *keys != NULL; keys++) {
        count += map_find(root, *keys) != NULL;
    }
    return count;
}

/* By the keys, so that a file with one of them misspelt still gets the right advice. */
static SourceKind find_kind(const Value *root, SourceKind expected)
{
    const Value *node = map_find(root, "node");
    bool misspells_nodes = node != NULL && node->kind == VALUE_MAP;
    size_t for_node = count_keys(root, NODE_KEYS) - misspells_nodes;
    size_t for_cluster = count_keys(root, CLUSTER_KEYS) + misspells_nodes;
    if (for_node != for_cluster) {
        return for_node > for_cluster ? SOURCE_NODE : SOURCE_CLUSTER;
    }
    return expected == SOURCE_NODE ? SOURCE_NODE : SOURCE_CLUSTER;
}

/* Keys that start with `x-` are the user's, as a place for anchors. */
static const Value *without_extensions(Pool *pool, const Value *root)
{
    Value *kept = value_new_collection(pool, VALUE_MAP, root->count);
    kept->origin = root->origin;
    for (size_t i = 0; i < root->count; i++) {
        if (!text_starts_with(map_key(root, i)->text, "x-")) {
            map_append(kept, map_key(root, i), map_value(root, i));
        }
    }
    return kept;
}

static bool check_kind(const Source *source, SourceKind expected, Error *error)
{
    Origin origin = source->root->origin;
    if (expected == SOURCE_NODE && source->kind == SOURCE_CLUSTER) {
        return error_at(error, origin,
                        "this is a cluster file, but a node file is needed; make node files with "
                        "`asymmctl split`, or solve it with `asymmctl run`");
    }
    if (expected == SOURCE_CLUSTER && source->kind == SOURCE_NODE) {
        return error_at(error, origin,
                        "this is a node file, but a cluster file, with `nodes` and `edges`, is "
                        "needed; run one node with `asymmd -c`");
    }
    return source->kind == SOURCE_NODE
               ? value_check_map(source->root, "a node file", NODE_KEYS, error)
               : value_check_map(source->root, "a cluster file", CLUSTER_KEYS, error);
}

bool source_read(Source *source, const char *path, SourceKind expected, Error *error)
{
    *source = (Source){0};
    const Value *root = document_read(&source->pool, path, error);
    if (root == NULL) {
        return false;
    }
    if (root->kind != VALUE_MAP) {
        return value_refuse(root, "the file",
                            "YAML with `node: NAME` (a node file) or `nodes:` (a cluster file)",
                            error);
    }
    source->root = without_extensions(&source->pool, root);
    source->kind = find_kind(source->root, expected);
    source->folder = path_folder(path, error);
    return source->folder != NULL && check_kind(source, expected, error);
}

void source_free(Source *source)
{
    pool_free(&source->pool);
    free(source->folder);
    *source = (Source){0};
}

bool config_is_cluster(const char *path, bool *is_cluster, Error *error)
{
    Source source;
    bool ok = source_read(&source, path, SOURCE_EITHER, error);
    *is_cluster = source.kind == SOURCE_CLUSTER;
    source_free(&source);
    return ok;
}

bool node_name_check(const Value *name, Error *error)
{
    const char *text = name->text;
    if (!value_check_text(name, "a node's name", error)) {
        return false;
    }
    if (strlen(text) > NODE_NAME_LIMIT) {
        return error_at(error, name->origin,
                        "the node name `%s` is longer than the limit of %d bytes; shorten it",
                        excerpt(text).text, NODE_NAME_LIMIT);
    }
    if (text_has_control(text) || strchr(text, '/') != NULL || strcmp(text, ".") == 0 ||
        strcmp(text, "..") == 0) {
        return error_at(error, name->origin,
                        "`%s` cannot name a node, since it also names a folder; choose a name "
                        "without `/` or control characters, other than `.` and `..`",
                        excerpt(text).text);
    }
    return true;
}
