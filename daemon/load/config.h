/* Node and cluster files, read and checked. Every error names the file, the line and a remedy. */
#ifndef ASYMM_LOAD_CONFIG_H
#define ASYMM_LOAD_CONFIG_H

#include "common/key.h"
#include "common/warning_list.h"
#include "model/model.h"
#include "node/settings.h"

/* In the environment, these win over a node file's `key_file`, `state` and `control`. */
#define KEY_FILE_VARIABLE "ASYMM_KEY_FILE"
#define STATE_VARIABLE "ASYMM_STATE"
#define CONTROL_VARIABLE "ASYMM_CONTROL"

typedef struct NodeSource NodeSource; /* the file and its data, as they were read */

typedef struct {
    char *name;
    char *endpoint; /* NULL in a cluster file, and if it only dials out */
    char *listen;   /* if it only dials out: where this node waits for it alone */
    Key key;        /* set if and only if the node has keys */
} Neighbour;

/* All that one host knows. Paths, those of ipc endpoints too, are absolute. */
typedef struct {
    char *name;
    char *listen;  /* NULL in a cluster file, and if the node only dials out */
    char *control; /* NULL in a cluster file */
    char *state;   /* NULL if there is none */
    Neighbour *neighbours;
    size_t neighbour_count;
    KeyPair keys;      /* absent if the links are not secured */
    Key *control_keys; /* with none, the control socket asks for no key */
    size_t control_key_count;
    bool is_insecure;
    Model *model;
    Settings settings;
    WarningList warnings; /* to be shown to the user; those of a cluster file are in Cluster */
    NodeSource *source;   /* only from node_file_load_here */
} NodeFile;

/* Each item is "solver.KEY=VALUE" or, for a cluster, "NODE.NAME=VALUE", and wins over the file. */
typedef struct {
    const char *const *items;
    size_t count;
} Overrides;

/* Tells a cluster file from a node file, without reading its data or compiling its problem. */
bool config_is_cluster(const char *path, bool *is_cluster, Error *error);

NodeFile *node_file_load(const char *path, Overrides overrides, Error *error);
/* For the daemon: the environment has its say on `state` and `control`, and the source is kept. */
NodeFile *node_file_load_here(const char *path, Error *error);
void node_file_free(NodeFile *file);

/* Finds a node's control endpoint without reading its data or compiling its problem. Release the
 * result with free(). */
char *node_file_control(const char *path, Error *error);
/* The same after STATE_VARIABLE and CONTROL_VARIABLE. */
char *node_file_control_here(const char *path, Error *error);

/* The node's keys if its control socket asks for a key; otherwise they are left as they are. */
bool node_file_control_keys(const char *path, KeyPair *keys, Error *error);

typedef struct ClusterSource ClusterSource; /* what cluster_split needs of the file */

typedef struct {
    NodeFile *nodes; /* in the file's order */
    size_t node_count;
    size_t edge_count;
    WarningList warnings; /* to be shown to the user */
    ClusterSource *source;
} Cluster;

Cluster *cluster_load(const char *path, Overrides overrides, Error *error);
void cluster_free(Cluster *cluster);

#endif
