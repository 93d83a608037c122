#include "load/roster.h"

#include "base/memory.h"
#include "load/problem/model_file.h"

#include <assert.h>
#include <stdlib.h>

static void add_holder(Roster *roster, const char *name, size_t node, size_t place)
{
    size_t position = roster->count;
    if (!names_find(&roster->positions, name, &position)) {
        roster->entries =
            memory_grow(roster->entries, &roster->capacity, position + 1, sizeof(RosterEntry));
        roster->entries[roster->count++] = (RosterEntry){.name = name};
        names_put(&roster->positions, name, position);
    }
    assert(roster->entries != NULL && position < roster->count);
    RosterEntry *entry = &roster->entries[position];
    size_t capacity = entry->capacity;
    entry->places = memory_grow(entry->places, &capacity, entry->count + 1, sizeof(size_t));
    entry->nodes = memory_grow(entry->nodes, &entry->capacity, entry->count + 1, sizeof(size_t));
    entry->places[entry->count] = place;
    entry->nodes[entry->count++] = node;
}

Roster roster_new(const NodeFile *nodes, size_t node_count, RosterKind kind)
{
    Roster roster = {
        .nodes = nodes, .kind = kind, .noun = kind == ROSTER_TOTALS ? "total" : "variable"};
    for (size_t node = 0; node < node_count; node++) {
        const Model *model = nodes[node].model;
        for (size_t t = 0; kind == ROSTER_TOTALS && t < model->total_count; t++) {
            add_holder(&roster, model->totals[t].name, node, t);
        }
        for (size_t v = 0; kind == ROSTER_VARIABLES && v < model->variable_count; v++) {
            if (!model->variables[v].is_private) {
                add_holder(&roster, model->variables[v].name, node, v);
            }
        }
    }
    return roster;
}

void roster_free(Roster *roster)
{
    for (size_t i = 0; i < roster->count; i++) {
        free(roster->entries[i].nodes);
        free(roster->entries[i].places);
    }
    free(roster->entries);
    names_free(&roster->positions);
}

const RosterEntry *roster_find(const Roster *roster, const char *name)
{
    size_t position = 0;
    return names_find(&roster->positions, name, &position) ? &roster->entries[position] : NULL;
}

static int compare_nodes(const void *a, const void *b)
{
    return (*(const size_t *)a > *(const size_t *)b) - (*(const size_t *)a < *(const size_t *)b);
}

bool roster_holds(const RosterEntry *entry, size_t node)
{
    return bsearch(&node, entry->nodes, entry->count, sizeof node, compare_nodes) != NULL;
}

Shape roster_shape(const Roster *roster, const RosterEntry *entry, size_t holder)
{
    const Model *model = roster->nodes[entry->nodes[holder]].model;
    size_t place = entry->places[holder];
    return roster->kind == ROSTER_TOTALS ? model->totals[place].shape
                                         : model->variables[place].shape;
}

Origin roster_origin(const Roster *roster, const Cluster *cluster, const RosterEntry *entry,
                     size_t node)
{
    const Value *problem = cluster->source->members[node].problem;
    const Value *section = map_get(problem, roster->kind == ROSTER_TOTALS ? "totals" : "variables");
    const Value *declaration = map_find(section, entry->name);
    return (declaration != NULL ? declaration : model_file_named(problem))->origin;
}
