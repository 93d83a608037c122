/* The checks that need a whole cluster: its edges, and who shares what. */
#include "load/cluster.h"

#include "base/memory.h"
#include "base/suggest.h"
#include "common/text.h"
#include "load/misspelling.h"
#include "load/problem/model_names.h"
#include "model/shape.h"

#include <stdlib.h>
#include <string.h>

/* Cuts a list of groups of nodes so that the remedy after it still fits in an Error. */
enum { LISTED_GROUPS = 4, LISTED_NODES = 5, LISTED_SIZE = 500 };

static bool find_end(const Cluster *cluster, const Value *end, size_t *position, Error *error)
{
    if (!value_check_text(end, "the end of an edge", error)) {
        return false;
    }
    if (names_find(&cluster->source->positions, end->text, position)) {
        return true;
    }
    Suggestion suggestion = {.typed = end->text};
    for (size_t i = 0; i < cluster->node_count; i++) {
        suggestion_offer(&suggestion, cluster->nodes[i].name);
    }
    if (suggestion.best != NULL) {
        return error_at(error, end->origin,
                        "the edge names an unknown node `%s`; did you mean `%s`?",
                        excerpt(end->text).text, suggestion.best);
    }
    return error_at(error, end->origin, "the edge names an unknown node `%s`; add it to `nodes`",
                    excerpt(end->text).text);
}

static bool read_edge(const Cluster *cluster, const Value *edge, size_t ends[2], Error *error)
{
    if (edge->kind != VALUE_LIST || edge->count != 2) {
        return error_at(error, edge->origin,
                        "an edge joins two nodes; write `edges: [[a, b], [b, c]]`");
    }
    if (!find_end(cluster, edge->items[0], &ends[0], error) ||
        !find_end(cluster, edge->items[1], &ends[1], error)) {
        return false;
    }
    if (ends[0] == ends[1]) {
        return error_at(error, edge->origin, "the edge joins `%s` to itself; remove it",
                        edge->items[0]->text);
    }
    const Member *members = cluster->source->members;
    if (members[ends[0]].only_dials && members[ends[1]].only_dials) {
        return error_at(error, edge->origin,
                        "`%s` and `%s` both have `reachable: false`, so neither can dial the "
                        "other; make one reachable, or join them through a node that is",
                        edge->items[0]->text, edge->items[1]->text);
    }
    uint32_t line = 0;
    if (network_find_edge(cluster, ends[0], ends[1], &line)) {
        return error_at(error, edge->origin,
                        "the edge between `%s` and `%s` is repeated (first on line %u); an edge "
                        "works both ways, so remove one",
                        edge->items[0]->text, edge->items[1]->text, line);
    }
    table_insert(&cluster->source->edges, network_edge_key(ends[0], ends[1]), edge->origin.line);
    return true;
}

/* ends[2 * e] and ends[2 * e + 1] are the nodes of edge e. */
static void link_neighbours(Cluster *cluster, const size_t *ends)
{
    Member *members = cluster->source->members;
    size_t *degrees = memory_new(cluster->node_count, sizeof *degrees);
    for (size_t i = 0; i < 2 * cluster->edge_count; i++) {
        degrees[ends[i]]++;
    }
    for (size_t i = 0; i < cluster->node_count; i++) {
        cluster->nodes[i].neighbours = memory_new(degrees[i], sizeof(Neighbour));
        members[i].neighbours = memory_new(degrees[i], sizeof(size_t));
    }
    for (size_t i = 0; i < 2 * cluster->edge_count; i++) {
        NodeFile *node = &cluster->nodes[ends[i]];
        size_t other = ends[i ^ 1];
        members[ends[i]].neighbours[node->neighbour_count] = other;
        node->neighbours[node->neighbour_count++].name = text_clone(cluster->nodes[other].name);
    }
    free(degrees);
}

/* Finds the connected groups within a set of nodes. */
typedef struct {
    const Cluster *cluster;
    bool *is_waiting; /* by node: in the set and in no group yet; all false between searches */
    size_t *queue;
} Search;

static Search search_new(const Cluster *cluster)
{
    return (Search){cluster, memory_new(cluster->node_count, sizeof(bool)),
                    memory_new(cluster->node_count, sizeof(size_t))};
}

static void search_free(Search *search)
{
    free(search->is_waiting);
    free(search->queue);
}

/* Leaves the group of `first` in the queue, and returns its size. */
static size_t gather_group(Search *search, const size_t *set, size_t count, size_t first)
{
    size_t size = 0;
    search->queue[size++] = first;
    search->is_waiting[first] = false;
    for (size_t next = 0; next < size; next++) {
        size_t node = search->queue[next];
        /* A hub may share a variable with each neighbour, so go through the shorter list. */
        size_t degree = search->cluster->nodes[node].neighbour_count;
        bool is_hub = degree > count;
        const size_t *others = is_hub ? set : search->cluster->source->members[node].neighbours;
        for (size_t i = 0; i < (is_hub ? count : degree); i++) {
            size_t other = others[i];
            uint32_t line = 0;
            if (search->is_waiting[other] &&
                (!is_hub || network_find_edge(search->cluster, node, other, &line))) {
                search->is_waiting[other] = false;
                search->queue[size++] = other;
            }
        }
    }
    return size;
}

static void describe_group(const Search *search, size_t size, Buffer *text)
{
    size_t listed = 0;
    buffer_format(text, "%s{", text->size > 0 ? ", " : "");
    do {
        buffer_format(text, "%s%s", listed > 0 ? ", " : "",
                      excerpt(search->cluster->nodes[search->queue[listed]].name).text);
    } while (++listed < size && listed < LISTED_NODES && text->size < LISTED_SIZE);
    if (listed < size) {
        buffer_format(text, " and %zu more", size - listed);
    }
    buffer_format(text, "}");
}

/* If the nodes are not connected, describes their groups and gives a node of the second. */
static bool are_connected(Search *search, const size_t *nodes, size_t count, Buffer *groups,
                          size_t *outsider)
{
    for (size_t i = 0; i < count; i++) {
        search->is_waiting[nodes[i]] = true;
    }
    size_t group_count = 0;
    for (size_t i = 0; i < count; i++) {
        size_t size =
            search->is_waiting[nodes[i]] ? gather_group(search, nodes, count, nodes[i]) : 0;
        if (size > 0 && size < count && ++group_count <= LISTED_GROUPS) {
            describe_group(search, size, groups);
            *outsider = group_count == 2 ? nodes[i] : *outsider;
        }
    }
    if (group_count > LISTED_GROUPS) {
        buffer_format(groups, " and %zu more", group_count - LISTED_GROUPS);
    }
    return group_count == 0;
}

static bool check_connected(const Cluster *cluster, Error *error)
{
    size_t *all = memory_new(cluster->node_count, sizeof *all);
    for (size_t i = 0; i < cluster->node_count; i++) {
        all[i] = i;
    }
    Search search = search_new(cluster);
    Buffer groups = {0};
    size_t outsider = 0;
    bool ok =
        are_connected(&search, all, cluster->node_count, &groups, &outsider) ||
        error_at(error, cluster->source->members[outsider].name->origin,
                 "the network is not connected; add `edges` between the groups %s", groups.data);
    buffer_free(&groups);
    search_free(&search);
    free(all);
    return ok;
}

bool network_read_edges(Cluster *cluster, Error *error)
{
    const Value *edges = map_get(cluster->source->file.root, "edges");
    if (edges != NULL && edges->kind != VALUE_LIST) {
        return value_refuse(edges, "`edges`", "a list such as [[a, b], [b, c]]", error);
    }
    cluster->edge_count = value_count(edges);
    size_t *ends = memory_new(2 * cluster->edge_count, sizeof *ends);
    bool ok = true;
    for (size_t i = 0; ok && i < value_count(edges); i++) {
        ok = read_edge(cluster, edges->items[i], &ends[2 * i], error);
    }
    if (ok) {
        link_neighbours(cluster, ends);
    }
    free(ends);
    return ok && check_connected(cluster, error);
}

static bool check_shapes(const Cluster *cluster, const Roster *roster, const RosterEntry *entry,
                         Error *error)
{
    Shape first = roster_shape(roster, entry, 0);
    for (size_t i = 1; i < entry->count; i++) {
        Shape shape = roster_shape(roster, entry, i);
        if (!shape_equal(shape, first)) {
            return error_at(error, roster_origin(roster, cluster, entry, entry->nodes[i]),
                            "%s `%s` is %s in node `%s`, but is %s in node `%s` (line %u); give %s",
                            roster->noun, entry->name, shape_describe(shape).text,
                            cluster->nodes[entry->nodes[i]].name, shape_describe(first).text,
                            cluster->nodes[entry->nodes[0]].name,
                            roster_origin(roster, cluster, entry, entry->nodes[0]).line,
                            roster->kind == ROSTER_TOTALS
                                ? "all its terms one shape, or rename one"
                                : "them one shape, rename one, or make one `private: true`");
        }
    }
    return true;
}

static bool check_holders(Search *search, const Roster *roster, const RosterEntry *entry,
                          Error *error)
{
    Buffer groups = {0};
    size_t outsider = 0;
    bool ok = entry->count == 1 ||
              are_connected(search, entry->nodes, entry->count, &groups, &outsider) ||
              error_at(error, roster_origin(roster, search->cluster, entry, outsider),
                       "the nodes that hold %s `%s` are not connected among themselves, but "
                       "form the groups %s; add an edge, %s",
                       roster->noun, excerpt(entry->name).text, groups.data,
                       roster->kind == ROSTER_TOTALS
                           ? "or give the nodes between them a term of zeros"
                           : "declare it in the nodes between them, or make it `private: true`");
    buffer_free(&groups);
    return ok;
}

static const Total *total_at(const Roster *totals, const RosterEntry *entry, size_t holder)
{
    return &totals->nodes[entry->nodes[holder]].model->totals[entry->places[holder]];
}

/* A kink in a term is exact only if the whole network pushes the total one way. */
static bool check_kinks(const Cluster *cluster, const Roster *totals, const RosterEntry *entry,
                        Error *error)
{
    size_t kinked = 0;
    while (kinked < entry->count && total_at(totals, entry, kinked)->need == 0) {
        kinked++;
    }
    for (size_t i = 0; kinked < entry->count && i < entry->count; i++) {
        Push need = total_at(totals, entry, kinked)->need;
        const Total *other = total_at(totals, entry, i);
        if ((need | other->need | other->push) == PUSH_BOTH) {
            return error_at(
                error, roster_origin(totals, cluster, entry, entry->nodes[kinked]),
                "the term of total `%s` in node `%s` has a kink, which can be solved exactly only "
                "if no node gains from a %s total, but node `%s` %s; bound the total from one side "
                "only, or write the term without the kink",
                excerpt(entry->name).text, cluster->nodes[entry->nodes[kinked]].name,
                need == PUSH_DOWN ? "larger" : "smaller", cluster->nodes[entry->nodes[i]].name,
                (need | other->push) == PUSH_BOTH ? "may" : "has a kink that needs the opposite");
        }
    }
    return true;
}

static bool check_names(Cluster *cluster, RosterKind kind, Error *error)
{
    Roster roster = roster_new(cluster->nodes, cluster->node_count, kind);
    Search search = search_new(cluster);
    bool ok = true;
    for (size_t i = 0; ok && i < roster.count; i++) {
        const RosterEntry *entry = &roster.entries[i];
        ok = check_shapes(cluster, &roster, entry, error) &&
             check_holders(&search, &roster, entry, error) &&
             (kind != ROSTER_TOTALS || check_kinks(cluster, &roster, entry, error));
    }
    if (ok) {
        misspellings_warn(cluster, &roster);
    }
    search_free(&search);
    roster_free(&roster);
    return ok;
}

bool network_check_sharing(Cluster *cluster, Error *error)
{
    return check_names(cluster, ROSTER_VARIABLES, error) &&
           check_names(cluster, ROSTER_TOTALS, error);
}

/* A public scalar NAME[...] of `ours` whose NAME is a public array of `theirs`, or NULL. */
static const Variable *find_stray_element(const Model *ours, const Model *theirs)
{
    Names arrays = {0};
    for (size_t v = 0; v < theirs->variable_count; v++) {
        if (!theirs->variables[v].is_private && theirs->variables[v].shape.rank > 0) {
            names_put(&arrays, theirs->variables[v].name, v);
        }
    }
    const Variable *stray = NULL;
    for (size_t v = 0; arrays.count > 0 && stray == NULL && v < ours->variable_count; v++) {
        const Variable *variable = &ours->variables[v];
        if (!variable->is_private && strchr(variable->name, '[') != NULL &&
            names_find(&arrays, family_of(variable->name).text, NULL)) {
            stray = variable;
        }
    }
    names_free(&arrays);
    return stray;
}

bool network_check_arrays(const Cluster *cluster, Error *error)
{
    for (size_t i = 0; i < cluster->node_count; i++) {
        const Member *member = &cluster->source->members[i];
        const NodeFile *node = &cluster->nodes[i];
        const Value *nl = map_find(member->problem, "nl");
        for (size_t link = 0; nl != NULL && link < node->neighbour_count; link++) {
            const NodeFile *other = &cluster->nodes[member->neighbours[link]];
            const Variable *stray = find_stray_element(node->model, other->model);
            if (stray != NULL) {
                Family family = family_of(stray->name);
                return error_at(error, nl->origin,
                                "node `%s` has the scalar `%s`, and its neighbour `%s` the array "
                                "`%s`; add `arrays: [%s]` to share them, or leave them out of "
                                "`share`",
                                node->name, stray->name, other->name, family.text, family.text);
            }
        }
    }
    return true;
}
