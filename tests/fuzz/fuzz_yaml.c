/* The YAML reader, through to a loaded problem. The input is a node file or a cluster file. */
#include "fuzz/support/exercise.h"
#include "fuzz/support/fuzz.h"
#include "load/config.h"
#include "load/key_file.h"
#include "load/problem/model_file.h"
#include "load/yaml/document.h"
#include "model/problem.h"

#include <stdlib.h>
#include <string.h>

static const char PATH[] = "/fuzz.yaml";
static const char TABLE[] = "a,b,label\n1,2.5,x\n0,-1,y\n2,1e3,z\n";

/* Longer axes are valid, and only slow. */
enum { LONGEST_AXIS = 40 };

static Input document;

/* The linker sends the calls that open files to these, and dictates their names. */
/* NOLINTBEGIN(bugprone-reserved-identifier) */
bool __wrap_file_read(const char *path, size_t limit, Buffer *bytes, Error *error)
{
    (void)limit;
    if (strcmp(path, PATH) == 0) {
        buffer_append(bytes, document.at, document.left);
    } else if (strcmp(path, "/t.csv") == 0) {
        buffer_append(bytes, TABLE, strlen(TABLE));
    } else {
        return error_set(error, "%s: cannot open the file", path);
    }
    return true;
}

bool __wrap_key_pair_load(const char *path, KeyPair *pair, Error *error)
{
    *pair = (KeyPair){.public_key = {true, {1}}, .secret_key = {true, {2}}};
    return strcmp(path, "/node.key") == 0 || error_set(error, "%s: cannot open the key", path);
}

Model *__wrap_model_file_load(const Value *section, DataFiles *files, Error *error)
{
    (void)files;
    error_set(error, "%s: cannot open the file", model_file_named(section)->text);
    return NULL;
}
/* NOLINTEND(bugprone-reserved-identifier) */

static bool is_same_tree(const Value *a, const Value *b)
{
    bool same = a->kind == b->kind && a->count == b->count &&
                (a->kind == VALUE_NULL || strcmp(a->text, b->text) == 0);
    for (size_t i = 0; same && i < (a->kind == VALUE_MAP ? 2 : 1) * a->count; i++) {
        same = is_same_tree(a->items[i], b->items[i]);
    }
    return same;
}

/* `asymmctl split` relies on this. */
static void check_round_trip(Pool *pool, const Value *root)
{
    Buffer text = {0};
    Error error;
    document_write(root, &text);
    const Value *again = document_parse(pool, text.data, text.size, "written.yaml", &error);
    require(again != NULL, error.text);
    require(is_same_tree(root, again), "a written document parses to the same tree");
    buffer_free(&text);
}

static bool has_long_axis(const Value *value, bool is_shape)
{
    double length = is_shape ? strtod(value->text, NULL) : 0;
    bool found = length > LONGEST_AXIS && length <= TENSOR_SIZE_LIMIT;
    for (size_t i = 0; !found && i < value->count; i++) {
        found =
            value->kind == VALUE_MAP
                ? has_long_axis(map_value(value, i), strcmp(map_key(value, i)->text, "shape") == 0)
                : has_long_axis(value->items[i], is_shape);
    }
    return found;
}

static bool load_cluster(Error *error)
{
    Cluster *cluster = cluster_load(PATH, (Overrides){0}, error);
    if (cluster == NULL) {
        return false;
    }
    for (size_t i = 0; i < cluster->node_count; i++) {
        exercise_model(cluster->nodes[i].model);
    }
    cluster_free(cluster);
    return true;
}

static bool load_node(Error *error)
{
    NodeFile *file = node_file_load(PATH, (Overrides){0}, error);
    if (file == NULL) {
        return false;
    }
    exercise_model(file->model);
    node_file_free(file);
    return true;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    document = (Input){data, size};
    Pool pool = {0};
    Error error = {0};
    const Value *root = document_parse(&pool, (const char *)data, size, PATH, &error);
    bool ok = root != NULL;
    if (ok) {
        check_round_trip(&pool, root);
    }
    if (ok && !has_long_axis(root, false)) {
        ok = map_find(root, "nodes") != NULL ? load_cluster(&error) : load_node(&error);
    }
    if (!ok) {
        require_reason(&error);
    }
    pool_free(&pool);
    return 0;
}
