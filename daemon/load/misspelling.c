#include "load/misspelling.h"

#include "base/memory.h"
#include "base/spelling.h"
#include "common/text.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    const RosterEntry *entry; /* NULL if there is none */
    size_t node;
    unsigned likelihood;
} Lookalike;

/* Goes through the shorter list, since either may be as long as the network. */
static bool find_holding_neighbour(const Cluster *cluster, size_t node, const RosterEntry *entry,
                                   size_t *neighbour)
{
    size_t degree = cluster->nodes[node].neighbour_count;
    uint32_t line = 0;
    bool is_hub = degree > entry->count;
    for (size_t i = 0; i < (is_hub ? entry->count : degree); i++) {
        *neighbour = is_hub ? entry->nodes[i] : cluster->source->members[node].neighbours[i];
        if (is_hub ? network_find_edge(cluster, node, *neighbour, &line)
                   : roster_holds(entry, *neighbour)) {
            return true;
        }
    }
    return false;
}

static Lookalike find_lookalike(const Cluster *cluster, const Roster *roster, const Table *index,
                                const RosterEntry *unshared)
{
    size_t node = unshared->nodes[0];
    Spelling ours = spelling_of(unshared->name);
    uint64_t keys[SPELLING_CAPACITY];
    Lookalike best = {0};
    for (size_t k = 0, count = spelling_keys(&ours, keys); k < count; k++) {
        uint32_t position = 0;
        for (size_t probe = 0; table_next(index, keys[k], &probe, &position);) {
            Lookalike other = {.entry = &roster->entries[position]};
            if (roster_holds(other.entry, node) ||
                !find_holding_neighbour(cluster, node, other.entry, &other.node)) {
                continue;
            }
            Spelling theirs = spelling_of(other.entry->name);
            other.likelihood = 1U + (other.entry->count == 1 ? 2U : 0U) +
                               (strcmp(ours.folded, theirs.folded) == 0 ? 1U : 0U);
            if (other.likelihood > best.likelihood && spellings_are_alike(&ours, &theirs)) {
                best = other;
            }
        }
    }
    return best;
}

static void warn(Cluster *cluster, const Roster *roster, const RosterEntry *unshared,
                 Lookalike other)
{
    size_t node = unshared->nodes[0];
    Error warning;
    error_at(&warning, roster_origin(roster, cluster, unshared, node),
             "%s `%s` of node `%s` is shared with no node, but its neighbour `%s` has `%s` (line "
             "%u); if they are one %s, spell them alike, and otherwise %s",
             roster->noun, excerpt(unshared->name).text, cluster->nodes[node].name,
             cluster->nodes[other.node].name, excerpt(other.entry->name).text,
             roster_origin(roster, cluster, other.entry, other.node).line, roster->noun,
             roster->kind == ROSTER_TOTALS ? "rename one" : "make this one private");
    warning_list_add(&cluster->warnings, &warning);
}

void misspellings_warn(Cluster *cluster, const Roster *roster)
{
    Table index = {0};
    for (size_t i = 0; i < roster->count; i++) {
        Spelling spelling = spelling_of(roster->entries[i].name);
        uint64_t keys[SPELLING_CAPACITY];
        for (size_t k = 0, count = spelling_keys(&spelling, keys); k < count; k++) {
            table_insert(&index, keys[k], (uint32_t)i);
        }
    }
    bool *is_named = memory_new(roster->count, sizeof *is_named);
    for (size_t i = 0; i < roster->count && cluster->warnings.count <= WARNING_LIST_LIMIT; i++) {
        const RosterEntry *entry = &roster->entries[i];
        Lookalike other = entry->count == 1 && !is_named[i]
                              ? find_lookalike(cluster, roster, &index, entry)
                              : (Lookalike){0};
        if (other.entry != NULL) {
            is_named[other.entry - roster->entries] = true;
            warn(cluster, roster, entry, other);
        }
    }
    free(is_named);
    table_free(&index);
}
