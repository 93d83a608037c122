/* asymmctl split */
#include "common/escape.h"
#include "common/json.h"
#include "ctl/command.h"
#include "ctl/summary.h"

#include <stdio.h>
#include <string.h>

static void print_json(const Cluster *cluster, const char *directory)
{
    Writer writer = {0};
    Buffer path = {0};
    writer_open_map(&writer, NULL);
    writer_text(&writer, "directory", directory);
    writer_open_map(&writer, "nodes");
    for (size_t i = 0; i < cluster->node_count; i++) {
        buffer_clear(&path);
        buffer_format(&path, "%s/%s/node.yaml", directory, cluster->nodes[i].name);
        writer_open_map(&writer, cluster->nodes[i].name);
        writer_text(&writer, "file", path.data);
        writer_close(&writer);
    }
    writer_close(&writer);
    writer_close(&writer);
    json_print_written(&writer);
    buffer_free(&path);
}

static void print_text(const Cluster *cluster, const char *directory)
{
    Buffer shown = {0};
    escape_append(&shown, directory, strlen(directory), ESCAPE_LINE);
    printf("Wrote %zu node folder%s in %s. Copy each to its host, and there run\n"
           "  asymmd -c NAME/node.yaml\n",
           cluster->node_count, plural(cluster->node_count), shown.data);
    buffer_free(&shown);
}

static ExitStatus run(const Options *options)
{
    Error error;
    if (options->out == NULL) {
        error_set(&error, "name the folder to write to with --out DIR");
        return program_fail(EXIT_BAD_INPUT, &error, options->json);
    }
    Cluster *cluster = cluster_load(options->operand, options_overrides(options), &error);
    if (cluster == NULL) {
        return program_fail(EXIT_BAD_INPUT, &error, options->json);
    }
    ExitStatus status = EXIT_DONE;
    SplitOptions split = {.directory = options->out, .base_port = options->base_port};
    if (!cluster_split(cluster, &split, &error)) {
        status = program_fail(EXIT_BAD_INPUT, &error, options->json);
    } else if (options->json) {
        print_json(cluster, options->out);
    } else {
        print_text(cluster, options->out);
    }
    cluster_free(cluster);
    return status;
}

const Command COMMAND_SPLIT = {
    .name = "split",
    .operand = "CLUSTER.yaml",
    .summary = "write a folder for each node, ready for its host",
    .description =
        "Write DIR/NAME/node.yaml for each node of a cluster file, with that node's "
        "data and\nsecret key alone beside it. A node is on loopback unless it has an `address`.",
    .options = OPTION_OUT | OPTION_BASE_PORT | OPTION_SET,
    .run = run,
};
