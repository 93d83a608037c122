/* What the environment says about a daemon's `state` and `control`. */
#ifndef ASYMM_LOAD_ENVIRONMENT_H
#define ASYMM_LOAD_ENVIRONMENT_H

#include "load/source.h"

/* Puts STATE_VARIABLE and CONTROL_VARIABLE in place of the file's keys. */
bool environment_override(Source *source, Error *error);

/* Gives the keys that are still absent the folders that systemd made for this process. */
void environment_complete(Source *source);

/* CONTROL_VARIABLE as an endpoint, or NULL if it is not set. */
const Value *environment_control(Pool *pool);

/* NULL if the variable is absent or empty. */
const char *environment_text(const char *variable);

/* False if the variable holds the id of another process, from which this one inherited it. */
bool environment_means_us(const char *id_variable);

#endif
