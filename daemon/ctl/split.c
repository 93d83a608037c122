/* asymmctl split */
#include "split/split.h"
#include "common/escape.h"
#include "common/json.h"
#include "ctl/command.h"
#include "ctl/folders.h"
#include "ctl/summary.h"
#include "split/compose.h"

#include <stdio.h>
#include <string.h>

/* `compose` is NULL without --compose, here and below. */
static void print_json(const Cluster *cluster, const char *directory, const Compose *compose)
{
    Writer writer = {0};
    Buffer path = {0};
    writer_open_map(&writer, NULL);
    writer_text(&writer, "directory", directory);
    if (compose != NULL) {
        buffer_format(&path, "%s/%s", directory, COMPOSE_FILE);
        writer_text(&writer, "compose", path.data);
    }
    writer_open_map(&writer, "nodes");
    for (size_t i = 0; i < cluster->node_count; i++) {
        buffer_clear(&path);
        buffer_format(&path, "%s/%s/" NODE_FILE_NAME, directory,
                      compose != NULL ? compose->services[i].folder : cluster->nodes[i].name);
        writer_open_map(&writer, cluster->nodes[i].name);
        writer_text(&writer, "file", path.data);
        if (compose != NULL) {
            writer_text(&writer, "service", compose->services[i].name);
        }
        writer_close(&writer);
    }
    writer_close(&writer);
    writer_close(&writer);
    json_print_written(&writer);
    buffer_free(&path);
}

static void print_text(const Cluster *cluster, const char *directory, const Compose *compose)
{
    Buffer shown = {0};
    escape_append(&shown, directory, strlen(directory), ESCAPE_LINE);
    printf("Wrote %zu node folder%s in %s", cluster->node_count, plural(cluster->node_count),
           shown.data);
    if (compose == NULL) {
        printf(". Copy each to its host, and there run\n  asymmd -c NAME/node.yaml\n");
    } else {
        printf(", and %s. With the image `asymm` built, run there\n"
               "  docker compose up -d\n"
               "  docker compose exec %s asymmctl wait\n",
               COMPOSE_FILE, compose->services[0].name);
    }
    buffer_free(&shown);
}

static ExitStatus write_folders(const Cluster *cluster, const Options *options,
                                const Compose *compose)
{
    Error error;
    SplitOptions split = {.directory = options->out, .base_port = options->base_port};
    bool ok = compose != NULL ? cluster_split_for_compose(cluster, &split, compose, &error)
                              : cluster_split(cluster, &split, &error);
    if (!ok) {
        return program_fail(EXIT_BAD_INPUT, &error, options->json);
    }
    if (options->json) {
        print_json(cluster, options->out, compose);
    } else {
        print_text(cluster, options->out, compose);
    }
    return EXIT_DONE;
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
    program_warn(&cluster->warnings);
    Compose compose = options->compose ? compose_plan(cluster) : (Compose){0};
    ExitStatus status = write_folders(cluster, options, options->compose ? &compose : NULL);
    compose_free(&compose);
    cluster_free(cluster);
    return status;
}

const Command COMMAND_SPLIT = {
    .name = "split",
    .operand = "CLUSTER.yaml",
    .summary = "write a folder for each node, ready for its host",
    .description =
        "Write DIR/NAME/node.yaml for each node of a cluster file, with that node's "
        "data and\nsecret key alone beside it. A node is on loopback unless it has an `address`.\n"
        "With --compose, each node is a container instead, and all use the first port.",
    .options = OPTION_OUT | OPTION_BASE_PORT | OPTION_SET | OPTION_COMPOSE,
    .run = run,
};
