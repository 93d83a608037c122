/* asymmctl check */
#include "base/memory.h"
#include "common/escape.h"
#include "common/json.h"
#include "ctl/command.h"
#include "ctl/structure.h"
#include "ctl/summary.h"
#include "load/plugin/derivatives.h"
#include "load/setup.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *kind;
    const NodeFile *nodes;
    size_t node_count;
    size_t edge_count;
    const WarningList *warnings;
    const Cluster *cluster; /* NULL for a node file */
} Contents;

/* The file may be sound and still ask for something that a node refuses. */
static bool can_start(const NodeFile *file, Error *error)
{
    Node *node = setup_node(file, (NodeObserver){0}, false, error);
    if (node == NULL) {
        return error_wrap(error, "node `%s`", file->name);
    }
    node_free(node);
    return true;
}

static bool has_undefined_start(const NodeFile *file, Error *warning)
{
    Model *model = file->model;
    double objective = 0;
    double *rows = vector_new(model->row_count, 0);
    bool is_defined =
        model->operations->evaluate(model, model->start, (Range){0, model->size}, &objective, rows);
    if (!is_defined) {
        model->operations->explain(model, warning);
        error_wrap(warning, "node `%s` is undefined at its `start`", file->name);
    }
    free(rows);
    return !is_defined;
}

/* `remarks` has one for each node, which may be empty. */
static Record describe(const Contents *contents, const Error *remarks)
{
    Writer writer = {0};
    writer_open_map(&writer, NULL);
    writer_flag(&writer, "valid", true);
    writer_text(&writer, "kind", contents->kind);
    writer_count(&writer, "edges", contents->edge_count);
    writer_open_map(&writer, "nodes");
    for (size_t i = 0; i < contents->node_count; i++) {
        const NodeFile *file = &contents->nodes[i];
        writer_open_map(&writer, file->name);
        writer_count(&writer, "unknowns", model_own_size(file->model));
        writer_count(&writer, "constraints", model_own_row_count(file->model));
        writer_count(&writer, "neighbours", file->neighbour_count);
        writer_close(&writer);
    }
    writer_close(&writer);
    structure_write(&writer, contents->nodes, contents->node_count, contents->cluster);
    writer_open_list(&writer, "warnings");
    for (size_t i = 0; i < contents->warnings->count; i++) {
        writer_text(&writer, NULL, contents->warnings->items[i].text);
    }
    for (size_t i = 0; i < contents->node_count; i++) {
        Error warning;
        if (has_undefined_start(&contents->nodes[i], &warning)) {
            writer_text(&writer, NULL, warning.text);
        }
        if (remarks[i].text[0] != '\0') {
            error_set(&warning, "node `%s`: %s", contents->nodes[i].name, remarks[i].text);
            writer_text(&writer, NULL, warning.text);
        }
    }
    writer_close(&writer);
    writer_close(&writer);
    return record_from(&writer);
}

static void print_text(const char *path, const Contents *contents, const Object *root)
{
    size_t unknowns = 0;
    size_t rows = 0;
    for (size_t i = 0; i < contents->node_count; i++) {
        unknowns += model_own_size(contents->nodes[i].model);
        rows += model_own_row_count(contents->nodes[i].model);
    }
    Buffer out = {0};
    escape_append(&out, path, strlen(path), ESCAPE_LINE);
    buffer_format(&out,
                  " is a valid %s file: %zu node%s, %zu edge%s, %zu unknown%s, "
                  "%zu constraint%s\n",
                  contents->kind, contents->node_count, plural(contents->node_count),
                  contents->edge_count, plural(contents->edge_count), unknowns, plural(unknowns),
                  rows, plural(rows));
    structure_append(&out, object_field(root, "model"));
    const Object *warnings = object_field(root, "warnings");
    for (size_t i = 0; i < object_size(warnings); i++) {
        msgpack_object_str warning = object_text(object_item(warnings, i));
        buffer_format(&out, "warning: ");
        escape_append(&out, warning.ptr, warning.size, ESCAPE_PARAGRAPH);
        buffer_format(&out, "\n");
    }
    fputs(out.data, stdout);
    buffer_free(&out);
}

static bool check_contents(const Contents *contents, const Options *options, Error *error)
{
    Error *remarks = memory_new(contents->node_count, sizeof *remarks);
    for (size_t i = 0; i < contents->node_count; i++) {
        const NodeFile *file = &contents->nodes[i];
        if (!can_start(file, error) || !(derivatives_check(file->model, &remarks[i], error) ||
                                         error_wrap(error, "node `%s`", file->name))) {
            free(remarks);
            return error_wrap(error, "%s", options->operand);
        }
    }
    Record description = describe(contents, remarks);
    free(remarks);
    const Object *root = record_root(&description);
    if (options->json) {
        json_print(root);
    } else {
        print_text(options->operand, contents, root);
    }
    record_free(&description);
    return true;
}

static bool check_cluster(const Options *options, Error *error)
{
    Cluster *cluster = cluster_load(options->operand, (Overrides){0}, error);
    if (cluster == NULL) {
        return false;
    }
    Contents contents = {"cluster",           cluster->nodes,     cluster->node_count,
                         cluster->edge_count, &cluster->warnings, cluster};
    bool is_valid = check_contents(&contents, options, error);
    cluster_free(cluster);
    return is_valid;
}

static bool check_node(const Options *options, Error *error)
{
    NodeFile *file = node_file_load(options->operand, (Overrides){0}, error);
    if (file == NULL) {
        return false;
    }
    Contents contents = {"node", file, 1, file->neighbour_count, &file->warnings, NULL};
    bool is_valid = check_contents(&contents, options, error);
    node_file_free(file);
    return is_valid;
}

static ExitStatus run(const Options *options)
{
    Error error;
    bool is_cluster = false;
    bool is_valid = config_is_cluster(options->operand, &is_cluster, &error) &&
                    (is_cluster ? check_cluster(options, &error) : check_node(options, &error));
    return is_valid ? EXIT_DONE : program_fail(EXIT_BAD_INPUT, &error, options->json);
}

const Command COMMAND_CHECK = {
    .name = "check",
    .operand = "FILE.yaml",
    .summary = "validate a node or cluster file",
    .description =
        "Validate a node or cluster file: read its data and compile its expressions,\n"
        "without solving. Show what is shared, what is private, and the totals. Warn if a\n"
        "name seems misspelt, or a node's problem is undefined at its start. Compare the\n"
        "derivatives of a plugin with finite differences.",
    .run = run,
};
