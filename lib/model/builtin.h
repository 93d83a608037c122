/* The functions that an expression may call, and advice on those that it may not. */
#ifndef ASYMM_MODEL_BUILTIN_H
#define ASYMM_MODEL_BUILTIN_H

#include "model/scope.h"

typedef struct {
    const char *name;
    TermId arguments[2];
    size_t count;  /* of the arguments written, which may be more than are kept */
    TermId axis;   /* NO_TERM without `axis=` */
    TermId *items; /* of the list that `concatenate` takes, whose shapes may differ */
    size_t item_count;
} Call;

/* Fails, with advice, unless a function has this name. */
bool builtin_check_function(const Scope *scope, const char *name, Error *error);
/* The name must have passed that check. */
TermId builtin_call(Graph *graph, const Call *call, Error *error);

/* The term that a name stands for: the user's, or else a built-in constant. */
TermId builtin_resolve(Graph *graph, const Scope *scope, const char *name, Error *error);

#endif
