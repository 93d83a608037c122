/* The names of a model that comes in a file: reading them, and deciding which are shared. */
#ifndef ASYMM_LOAD_PROBLEM_MODEL_NAMES_H
#define ASYMM_LOAD_PROBLEM_MODEL_NAMES_H

#include "load/nl/nl.h"
#include "load/yaml/value.h"

/* Reads one name a line. The names point into `text`; free both, also after a failure. */
bool model_names_read(const char *path, Buffer *text, NameList *names, Error *error);

/* Makes private every variable that the list does not name. There, `x` also names all `x[...]`. */
bool model_names_share(Model *model, const Value *share, Error *error);

typedef struct {
    char text[VARIABLE_NAME_LIMIT + 1];
} Family;

/* The name without its indices. */
Family family_of(const char *name);

#endif
