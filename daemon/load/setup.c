#include "load/setup.h"

#include "base/memory.h"
#include "common/clock.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>

NodeConfig setup_config(const NodeFile *file, NodeObserver observer)
{
    const char **names = memory_new(file->neighbour_count, sizeof *names);
    for (size_t i = 0; i < file->neighbour_count; i++) {
        names[i] = file->neighbours[i].name;
    }
    return (NodeConfig){
        .name = file->name,
        .neighbours = names,
        .neighbour_count = file->neighbour_count,
        .model = file->model,
        .settings = file->settings,
        .observer = observer,
    };
}

void setup_config_free(NodeConfig *config)
{
    free((void *)config->neighbours); /* const for the node, but allocated above */
    config->neighbours = NULL;
}

Node *setup_node(const NodeFile *file, NodeObserver observer, bool leaves_when_done, Error *error)
{
    uint64_t random = 0;
    if (getentropy(&random, sizeof random) != 0) {
        error_set(error, "cannot get random numbers: %s", strerror(errno));
        return NULL;
    }
    NodeConfig config = setup_config(file, observer);
    config.incarnation = random | 1;
    config.leaves_when_done = leaves_when_done;
    config.stores_result = file->state != NULL;
    Node *node = node_new(&config, clock_now(), error);
    setup_config_free(&config);
    return node;
}
