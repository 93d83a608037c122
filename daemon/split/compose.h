/* Splitting a cluster into containers: the usual folders, and a Compose file that mounts each. */
#ifndef ASYMM_SPLIT_COMPOSE_H
#define ASYMM_SPLIT_COMPOSE_H

#include "load/yaml/value.h"
#include "split/bundle.h"
#include "split/split.h"

#define COMPOSE_FILE "compose.yaml"

typedef struct {
    const char *name;   /* also its host name; the node's own name, if that can be one */
    const char *folder; /* the node's name, unless Compose would take that for a file of its own */
} Service;

typedef struct {
    Pool pool;
    Service *services; /* in the order of Cluster.nodes */
    size_t count;
    Owner user; /* runs the containers, and so must own their files; never root */
} Compose;

Compose compose_plan(const Cluster *cluster);
Buffer compose_text(const Compose *compose);
/* Names the project in DIRECTORY/.env, unless it has a name or may have run under its folder's.
 * Call it before COMPOSE_FILE is written. */
bool compose_name_project(const char *directory, Error *error);
void compose_free(Compose *compose);

/* Like cluster_split, but the nodes find each other by service name, all on the base port, and
 * DIRECTORY/compose.yaml is written too. */
bool cluster_split_for_compose(const Cluster *cluster, const SplitOptions *options,
                               const Compose *compose, Error *error);

#endif
