/* The names of a model that comes in a file: reading them, and deciding which are shared. */
#ifndef ASYMM_CONFIG_MODEL_NAMES_H
#define ASYMM_CONFIG_MODEL_NAMES_H

#include "config/config.h"
#include "config/value.h"
#include "external/nl.h"

/* Reads one name a line. The names point into `text`; free both, also after a failure. */
bool model_names_read(const char *path, Buffer *text, NameList *names, Error *error);

/* Makes private every variable that the list does not name. There, `x` also names all `x[...]`. */
bool model_names_share(Model *model, const Value *share, Error *error);

/* Refuses scalars x[...] of a .nl file beside a neighbour's array x, which they would not share. */
bool model_names_check_arrays(const Cluster *cluster, Error *error);

#endif
