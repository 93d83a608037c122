#include "net/graph_map.h"

#include "base/memory.h"
#include "base/random.h"

#include <stdlib.h>
#include <string.h>

/* Two for each edge. A map then adds at most 9 kB to a message, and a search from every node takes
 * under a millisecond. */
enum { ARC_LIMIT = 512 };

static uint64_t key_of(const char *name)
{
    return hash_text(0, name);
}

static GraphMap graph_map_new(size_t count)
{
    return count > 0 && count <= ARC_LIMIT ? (GraphMap){memory_new(count, sizeof(Arc)), count}
                                           : (GraphMap){0};
}

void graph_map_free(GraphMap *map)
{
    free(map->arcs);
    *map = (GraphMap){0};
}

GraphMap graph_map_of_links(const Links *links)
{
    GraphMap map = graph_map_new(links->count);
    for (size_t link = 0; link < map.count; link++) {
        map.arcs[link] = (Arc){key_of(links->name), key_of(links->link[link].name)};
    }
    return map;
}

void graph_map_join(GraphMap *map, const GraphMap *other)
{
    GraphMap both =
        graph_map_new(map->count > 0 && other->count > 0 ? map->count + other->count : 0);
    for (size_t i = 0; i < both.count; i++) {
        both.arcs[i] = i < map->count ? map->arcs[i] : other->arcs[i - map->count];
    }
    graph_map_free(map);
    *map = both;
}

void graph_map_put(Buffer *out, const GraphMap *map)
{
    wire_put_uint(out, map->count);
    for (size_t i = 0; i < map->count; i++) {
        wire_put_uint(out, map->arcs[i].from);
        wire_put_uint(out, map->arcs[i].to);
    }
}

void graph_map_get(Reader *reader, GraphMap *map)
{
    graph_map_free(map);
    *map = graph_map_new((size_t)wire_get_uint(reader, ARC_LIMIT));
    for (size_t i = 0; i < map->count; i++) {
        map->arcs[i].from = wire_get_uint(reader, UINT64_MAX);
        map->arcs[i].to = wire_get_uint(reader, UINT64_MAX);
    }
}

/* The centre */

/* Nodes are numbered in the order of their keys. */
typedef struct {
    size_t size;
    uint64_t key[ARC_LIMIT];
    size_t first_arc[ARC_LIMIT + 1];
    size_t target[ARC_LIMIT]; /* by arc */
    size_t parent[ARC_LIMIT]; /* in the last search */
} Graph;

static int compare_keys(const void *a, const void *b)
{
    uint64_t first = *(const uint64_t *)a;
    uint64_t second = *(const uint64_t *)b;
    return (first > second) - (first < second);
}

static int compare_arcs(const void *a, const void *b)
{
    const Arc *first = a;
    const Arc *second = b;
    int order = compare_keys(&first->from, &second->from);
    return order != 0 ? order : compare_keys(&first->to, &second->to);
}

/* Returns false unless each arc has its reverse. */
static bool read_graph(const GraphMap *map, Graph *graph)
{
    Arc arcs[ARC_LIMIT];
    memcpy(arcs, map->arcs, map->count * sizeof(Arc));
    qsort(arcs, map->count, sizeof(Arc), compare_arcs);
    for (size_t i = 0; i < map->count; i++) {
        if (i == 0 || arcs[i].from != arcs[i - 1].from) {
            graph->key[graph->size++] = arcs[i].from;
        }
        graph->first_arc[graph->size] = i + 1;
    }
    for (size_t i = 0; i < map->count; i++) {
        Arc reverse = {arcs[i].to, arcs[i].from};
        const uint64_t *found =
            bsearch(&arcs[i].to, graph->key, graph->size, sizeof(uint64_t), compare_keys);
        if (found == NULL ||
            bsearch(&reverse, arcs, map->count, sizeof(Arc), compare_arcs) == NULL) {
            return false;
        }
        graph->target[i] = (size_t)(found - graph->key);
    }
    return true;
}

/* Breadth first. Returns the distance to the farthest node: SIZE_MAX if one cannot be reached. */
static size_t search(Graph *graph, size_t root)
{
    size_t queue[ARC_LIMIT] = {root};
    size_t level[ARC_LIMIT] = {0}; /* the distance plus 1, or 0 if not yet reached */
    size_t reached = 1;
    level[root] = 1;
    for (size_t next = 0; next < reached; next++) {
        size_t node = queue[next];
        for (size_t arc = graph->first_arc[node]; arc < graph->first_arc[node + 1]; arc++) {
            size_t target = graph->target[arc];
            if (level[target] == 0) {
                level[target] = level[node] + 1;
                graph->parent[target] = node;
                queue[reached++] = target;
            }
        }
    }
    return reached == graph->size ? level[queue[reached - 1]] - 1 : SIZE_MAX;
}

static GraphMap tree_from(Graph *graph, size_t root)
{
    search(graph, root);
    GraphMap tree = graph_map_new(graph->size - 1);
    for (size_t i = 0; i < tree.count; i++) {
        size_t node = i < root ? i : i + 1;
        tree.arcs[i] = (Arc){graph->key[node], graph->key[graph->parent[node]]};
    }
    return tree;
}

bool graph_map_find_centre(const GraphMap *map, size_t size, Centre *centre)
{
    Graph graph = {0};
    if (map->count == 0 || !read_graph(map, &graph) || graph.size != size) {
        return false;
    }
    *centre = (Centre){.radius = SIZE_MAX};
    size_t root = 0;
    for (size_t node = 0; node < size; node++) {
        size_t eccentricity = search(&graph, node);
        if (eccentricity == SIZE_MAX) {
            return false;
        }
        if (eccentricity < centre->radius) {
            centre->radius = eccentricity;
            root = node;
        }
        if (eccentricity > centre->diameter) {
            centre->diameter = eccentricity;
        }
    }
    centre->tree = tree_from(&graph, root);
    return true;
}

/* NULL for the root. */
static const Arc *find_arc_from(const GraphMap *map, uint64_t key)
{
    for (size_t i = 0; i < map->count; i++) {
        if (map->arcs[i].from == key) {
            return &map->arcs[i];
        }
    }
    return NULL;
}

bool graph_map_apply_tree(const GraphMap *map, const Links *links, Tree *tree)
{
    uint64_t own = key_of(links->name);
    const Arc *up = find_arc_from(map, own);
    tree->parent = links->count;
    for (size_t link = 0; link < links->count; link++) {
        uint64_t key = key_of(links->link[link].name);
        const Arc *theirs = find_arc_from(map, key);
        bool is_parent = up != NULL && up->to == key;
        tree->is_child[link] = !is_parent && theirs != NULL && theirs->to == own;
        tree->parent = is_parent ? link : tree->parent;
    }
    return (up == NULL) == tree_is_root(tree);
}
