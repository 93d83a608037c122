/* The `solver` section. One table drives defaults, parsing, checks and help. */
#ifndef ASYMM_NODE_SETTINGS_H
#define ASYMM_NODE_SETTINGS_H

#include "base/error.h"
#include "node/methods.h"
#include "slice/settings.h"

Settings settings_default(void);

/* Sets one key from its text; a pair is written "[1, 2]". The error has no origin. */
bool settings_set(Settings *settings, const char *key, const char *value, Error *error);

/* For listing the keys: false once `index` is past the last. */
bool settings_describe(size_t index, const char **key, const char **help);

#endif
