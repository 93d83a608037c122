/* Which nodes of a cluster hold each name: of the variables that are not private, or of totals. */
#ifndef ASYMM_LOAD_ROSTER_H
#define ASYMM_LOAD_ROSTER_H

#include "load/cluster.h"

typedef enum { ROSTER_VARIABLES, ROSTER_TOTALS } RosterKind;

typedef struct {
    size_t *nodes;  /* positions in the cluster, rising */
    size_t *places; /* for each of those, among its model's variables or totals */
    size_t count;
    size_t capacity;
    const char *name;
} RosterEntry;

typedef struct {
    const NodeFile *nodes;
    RosterKind kind;
    const char *noun;     /* "variable" or "total" */
    RosterEntry *entries; /* in the order of first mention */
    size_t count;
    size_t capacity;
    Names positions;
} Roster;

Roster roster_new(const NodeFile *nodes, size_t node_count, RosterKind kind);
void roster_free(Roster *roster);

/* NULL if no node holds the name. */
const RosterEntry *roster_find(const Roster *roster, const char *name);
bool roster_holds(const RosterEntry *entry, size_t node);
/* As the entry's holder number `holder` declares it. */
Shape roster_shape(const Roster *roster, const RosterEntry *entry, size_t holder);
/* Where one of the holders declares it. */
Origin roster_origin(const Roster *roster, const Cluster *cluster, const RosterEntry *entry,
                     size_t node);

#endif
