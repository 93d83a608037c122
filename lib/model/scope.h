/* Names, each with its term and the line that declared it. A zeroed Scope is empty. */
#ifndef ASYMM_MODEL_SCOPE_H
#define ASYMM_MODEL_SCOPE_H

#include "model/graph.h"

typedef struct {
    char *name;
    const char *role; /* "variable", "parameter" and so on; not copied */
    unsigned line;
    TermId term;
} Binding;

typedef struct {
    Binding *bindings;
    size_t count;
    size_t capacity;
    Table by_name;
} Scope;

/* NULL if the name is not there. */
const Binding *scope_find(const Scope *scope, const char *name);
/* Fails if the name is taken. */
bool scope_add(Scope *scope, const char *name, const char *role, TermId term, Origin origin,
               Error *error);
void scope_free(Scope *scope);

#endif
