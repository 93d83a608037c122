/* cluster_split: gives each node its endpoint and key, and writes its folder. */
#include "split/split.h"

#include "load/cluster.h"

#include "base/memory.h"
#include "load/key_file.h"
#include "load/yaml/document.h"
#include "split/compose.h"
#include "split/leavers.h"
#include "split/split_arrays.h"
#include "split/split_data.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

enum { NODE_FILE_KEYS = 7, NEIGHBOUR_KEYS = 2 };

static const char KEY_FILE[] = "node.key";

typedef struct {
    const Cluster *cluster;
    const SplitOptions *options;
    const Compose *compose; /* NULL unless the nodes go into containers */
    Pool pool;
    DataFiles files;
    /* These two have an entry for each node, and then one for each edge in `dialled`. */
    const char **endpoints; /* where it is reached */
    const char **listens;   /* where it binds */
    Table dialled;          /* from an edge of a node that only dials out to its entry */
    unsigned *ports;        /* by node that only dials out: the one that it asks of neighbours */
    unsigned spare_port;    /* the next to try where that one is taken */
    KeyPair *keys;          /* by node */
} Splitter;

static const char *keep_endpoint(Splitter *splitter, const Address *address)
{
    char *endpoint = address_endpoint(address);
    const char *kept = pool_text(&splitter->pool, endpoint);
    free(endpoint);
    return kept;
}

static void assign(Splitter *splitter, Names *taken, size_t node, const Address *address)
{
    splitter->endpoints[node] = splitter->listens[node] = keep_endpoint(splitter, address);
    names_put(taken, splitter->endpoints[node], node);
    /* A socket cannot bind to a name, and only that host knows which interface the name means. */
    if (address->kind == HOST_NAME) {
        splitter->listens[node] = keep_endpoint(splitter, &(Address){HOST_ANY, "*", address->port});
    }
}

static bool assign_stated_ports(Splitter *splitter, Names *taken, Error *error)
{
    const Member *members = splitter->cluster->source->members;
    for (size_t i = 0; i < splitter->cluster->node_count; i++) {
        const Address *address = &members[i].address;
        size_t other = 0;
        if (names_find(taken, keep_endpoint(splitter, address), &other)) {
            return error_at(error, members[i].name->origin,
                            "nodes `%s` and `%s` have the same `address`, %s:%u; give each its "
                            "own port",
                            members[other].name->text, members[i].name->text, address->host,
                            address->port);
        }
        if (address->port != 0) {
            assign(splitter, taken, i, address);
        }
    }
    return true;
}

/* Node i gets base_port + i, unless a stated port pushes it and those after it up. */
static bool assign_counted_ports(Splitter *splitter, Names *taken, Error *error)
{
    unsigned port = splitter->options->base_port;
    for (size_t i = 0; i < splitter->cluster->node_count; i++, port++) {
        Address address = splitter->cluster->source->members[i].address;
        if (address.port != 0) {
            continue;
        }
        address.port = port;
        while (names_find(taken, keep_endpoint(splitter, &address), NULL)) {
            address.port = ++port;
        }
        if (port < 1 || port > PORT_LIMIT) {
            return error_set(error,
                             "the ports of %zu nodes, counted from %u, are not all from 1 to %d; "
                             "choose another --base-port",
                             splitter->cluster->node_count, splitter->options->base_port,
                             PORT_LIMIT);
        }
        splitter->ports[i] = port;
        if (!splitter->cluster->source->members[i].only_dials) {
            assign(splitter, taken, i, &address);
        }
    }
    return true;
}

static Address host_of(const Splitter *splitter, size_t node)
{
    if (splitter->compose == NULL) {
        return splitter->cluster->source->members[node].address;
    }
    Address address = {.kind = HOST_NAME, .port = splitter->options->base_port};
    (void)snprintf(address.host, sizeof address.host, "%s", splitter->compose->services[node].name);
    return address;
}

static void assign_services(Splitter *splitter, Names *taken)
{
    for (size_t i = 0; i < splitter->cluster->node_count; i++) {
        Address address = host_of(splitter, i);
        assign(splitter, taken, i, &address);
        splitter->ports[i] = address.port + 1 + (unsigned)i;
    }
}

size_t cluster_endpoint_count(const Cluster *cluster)
{
    size_t count = cluster->node_count;
    for (size_t i = 0; i < cluster->node_count; i++) {
        count += cluster->source->members[i].only_dials ? cluster->nodes[i].neighbour_count : 0;
    }
    return count;
}

/* The port that the dialling node would have had, so that nodes added after it move nothing; or
 * else one after those of all nodes. */
static bool assign_dialled_port(Splitter *splitter, Names *taken, size_t entry, Address address,
                                Error *error)
{
    while (names_find(taken, keep_endpoint(splitter, &address), NULL)) {
        address.port = splitter->spare_port++;
    }
    assign(splitter, taken, entry, &address);
    return address.port <= PORT_LIMIT ||
           error_set(error, "%s has no port left for a node that dials it; lower --base-port",
                     address.host);
}

static bool assign_dialled_edges(Splitter *splitter, Names *taken, Error *error)
{
    const Cluster *cluster = splitter->cluster;
    size_t entry = cluster->node_count;
    splitter->spare_port = splitter->options->base_port + (unsigned)cluster->node_count;
    bool ok = true;
    for (size_t i = 0; i < cluster->node_count; i++) {
        const Member *member = &cluster->source->members[i];
        for (size_t k = 0; ok && member->only_dials && k < cluster->nodes[i].neighbour_count; k++) {
            Address address = host_of(splitter, member->neighbours[k]);
            address.port = splitter->ports[i];
            table_insert(&splitter->dialled, network_edge_key(i, member->neighbours[k]),
                         (uint32_t)entry);
            ok = splitter->options->endpoints != NULL ||
                 assign_dialled_port(splitter, taken, entry, address, error);
            entry++;
        }
    }
    return ok;
}

static bool assign_endpoints(Splitter *splitter, Error *error)
{
    Names taken = {0};
    bool ok = true;
    if (splitter->options->endpoints != NULL) {
        size_t count = cluster_endpoint_count(splitter->cluster);
        for (size_t i = 0; i < count; i++) {
            splitter->endpoints[i] = splitter->listens[i] = splitter->options->endpoints[i];
        }
    } else if (splitter->compose != NULL) {
        assign_services(splitter, &taken);
    } else {
        ok = assign_stated_ports(splitter, &taken, error) &&
             assign_counted_ports(splitter, &taken, error);
    }
    ok = ok && assign_dialled_edges(splitter, &taken, error);
    names_free(&taken);
    return ok;
}

static char *folder_path(const Splitter *splitter, size_t node)
{
    const char *name = splitter->compose != NULL ? splitter->compose->services[node].folder
                                                 : splitter->cluster->nodes[node].name;
    return path_join(splitter->options->directory, name);
}

static char *key_path(const Splitter *splitter, size_t node)
{
    char *folder = folder_path(splitter, node);
    char *path = path_join(folder, KEY_FILE);
    free(folder);
    return path;
}

static bool exists(const char *path)
{
    struct stat status;
    return lstat(path, &status) == 0;
}

/* A key is no part of the bundle, so that it is never replaced: other hosts may know it by now. */
static bool find_key(Splitter *splitter, size_t node, Error *error)
{
    char *path = key_path(splitter, node);
    bool ok = exists(path) ? key_pair_load(path, &splitter->keys[node], error)
                           : key_pair_generate(&splitter->keys[node], error);
    free(path);
    return ok;
}

static bool write_key(const Splitter *splitter, size_t node, Error *error)
{
    char *path = key_path(splitter, node);
    bool ok = exists(path) || key_pair_save(path, &splitter->keys[node], error);
    free(path);
    return ok;
}

static const Value *describe_neighbours(Splitter *splitter, size_t index)
{
    const NodeFile *node = &splitter->cluster->nodes[index];
    const size_t *positions = splitter->cluster->source->members[index].neighbours;
    Value *neighbours = value_new_collection(&splitter->pool, VALUE_MAP, node->neighbour_count);
    for (size_t i = 0; i < node->neighbour_count; i++) {
        Value *entry = value_new_collection(&splitter->pool, VALUE_MAP, NEIGHBOUR_KEYS);
        uint32_t own = 0;
        size_t probe = 0;
        size_t place =
            table_next(&splitter->dialled, network_edge_key(index, positions[i]), &probe, &own)
                ? own
                : positions[i];
        if (splitter->cluster->source->members[positions[i]].only_dials) {
            map_add_text(&splitter->pool, entry, "listen", splitter->listens[place]);
        } else {
            map_add_text(&splitter->pool, entry, "endpoint", splitter->endpoints[place]);
        }
        KeyText key = key_text(&splitter->keys[positions[i]].public_key, KEY_PUBLIC);
        map_add_text(&splitter->pool, entry, "public_key", key.text);
        map_add(&splitter->pool, neighbours, node->neighbours[i].name, entry);
    }
    return neighbours;
}

static const Value *with_own_data(Splitter *splitter, const Value *problem, Bundle *bundle,
                                  Error *error)
{
    problem = split_model_file(&splitter->pool, problem, splitter->files.folder, bundle, error);
    problem = split_arrays(&splitter->pool, problem, &splitter->files, bundle, error);
    const Value *parameters = map_get(problem, "parameters");
    if (parameters == NULL) {
        return problem;
    }
    parameters = split_data(&splitter->pool, parameters, &splitter->files, bundle, error);
    return parameters != NULL ? map_with(&splitter->pool, problem, "parameters", parameters) : NULL;
}

/* Every path in the file is relative to it, so that its folder can move. */
static bool fill_bundle(Splitter *splitter, size_t index, Bundle *bundle, Error *error)
{
    Pool *pool = &splitter->pool;
    const Member *member = &splitter->cluster->source->members[index];
    bundle->folder = folder_path(splitter, index);
    const Value *problem = with_own_data(splitter, member->problem, bundle, error);
    if (problem == NULL) {
        return false;
    }
    Value *root = value_new_collection(pool, VALUE_MAP, NODE_FILE_KEYS);
    map_add_text(pool, root, "node", member->name->text);
    if (!member->only_dials) {
        map_add_text(pool, root, "listen", splitter->listens[index]);
    }
    map_add_text(pool, root, "key_file", KEY_FILE);
    if (!splitter->options->is_temporary || splitter->options->keeps_state) {
        map_add_text(pool, root, "state", "state");
    }
    map_add(pool, root, "neighbours", describe_neighbours(splitter, index));
    map_add(pool, root, "problem", problem);
    if (value_count(member->solver) > 0) {
        map_add(pool, root, "solver", member->solver);
    }
    Buffer text = {0};
    buffer_format(&text, "# Written by `asymmctl split`. Run it with `asymmd -c node.yaml`.\n");
    document_write(root, &text);
    bundle_add(bundle, "node.yaml", text);
    bundle->files[bundle->count - 1].has_keys = true;
    return true;
}

static bool write_node(const Splitter *splitter, size_t node, const Bundle *bundle, Error *error)
{
    const Compose *compose = splitter->compose;
    bool is_written = splitter->options->is_temporary ? bundle_write_once(bundle, error)
                                                      : bundle_write(bundle, error);
    return is_written && write_key(splitter, node, error) &&
           (compose == NULL || compose->user.user == geteuid() ||
            bundle_hand_over(bundle, KEY_FILE, compose->user, error));
}

static bool split(const Cluster *cluster, const SplitOptions *options, const Compose *compose,
                  Error *error)
{
    if (options->directory[0] == '\0') {
        return error_set(error, "the folder to split into has an empty name; name one");
    }
    size_t count = cluster->node_count;
    size_t places = cluster_endpoint_count(cluster);
    Splitter splitter = {.cluster = cluster,
                         .options = options,
                         .compose = compose,
                         .files = {.folder = cluster->source->file.folder},
                         .endpoints = memory_new(places, sizeof(char *)),
                         .listens = memory_new(places, sizeof(char *)),
                         .ports = memory_new(count, sizeof(unsigned)),
                         .keys = memory_new(count, sizeof(KeyPair))};
    Bundle *bundles = memory_new(count, sizeof *bundles);
    bool ok = assign_endpoints(&splitter, error);
    for (size_t i = 0; ok && i < count; i++) {
        ok = find_key(&splitter, i, error);
    }
    for (size_t i = 0; ok && i < count; i++) {
        ok = fill_bundle(&splitter, i, &bundles[i], error) && bundle_check(&bundles[i], error);
    }
    for (size_t i = 0; i < count; i++) {
        ok = ok && write_node(&splitter, i, &bundles[i], error);
        bundle_free(&bundles[i]);
    }
    ok = ok && (options->is_temporary || leavers_mark(cluster, options->directory, error));
    free(bundles);
    free(splitter.keys);
    free(splitter.endpoints);
    free(splitter.listens);
    free(splitter.ports);
    table_free(&splitter.dialled);
    data_files_free(&splitter.files);
    pool_free(&splitter.pool);
    return ok;
}

bool cluster_split(const Cluster *cluster, const SplitOptions *options, Error *error)
{
    return split(cluster, options, NULL, error);
}

bool cluster_split_for_compose(const Cluster *cluster, const SplitOptions *options,
                               const Compose *compose, Error *error)
{
    Bundle top = {.folder = text_clone(options->directory)};
    bundle_add(&top, COMPOSE_FILE, compose_text(compose));
    bool ok = bundle_check(&top, error) && split(cluster, options, compose, error) &&
              compose_name_project(options->directory, error) && bundle_write(&top, error);
    bundle_free(&top);
    return ok;
}
