#include "model/scope.h"

#include "base/memory.h"
#include "base/random.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

const Binding *scope_find(const Scope *scope, const char *name)
{
    uint64_t hash = hash_text(0, name);
    uint32_t i = 0;
    for (size_t probe = 0; table_next(&scope->by_name, hash, &probe, &i);) {
        if (strcmp(scope->bindings[i].name, name) == 0) {
            return &scope->bindings[i];
        }
    }
    return NULL;
}

bool scope_add(Scope *scope, const char *name, const char *role, TermId term, Origin origin,
               Error *error)
{
    const Binding *taken = scope_find(scope, name);
    if (taken != NULL) {
        char where[32] = "";
        if (taken->line > 0) {
            snprintf(where, sizeof where, " on line %u", taken->line);
        }
        return error_at(error, origin, "`%s` is already the name of a %s%s; rename one of them",
                        name, taken->role, where);
    }
    scope->bindings =
        memory_grow(scope->bindings, &scope->capacity, scope->count + 1, sizeof *scope->bindings);
    table_insert(&scope->by_name, hash_text(0, name), (uint32_t)scope->count);
    scope->bindings[scope->count++] = (Binding){text_clone(name), role, origin.line, term};
    return true;
}

void scope_free(Scope *scope)
{
    for (size_t i = 0; i < scope->count; i++) {
        free(scope->bindings[i].name);
    }
    free(scope->bindings);
    table_free(&scope->by_name);
    *scope = (Scope){0};
}
