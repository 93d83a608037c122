/* Tries in a child process what a damaged file could turn into a crash, an exit or a hang. */
#ifndef ASYMM_COMMON_TRIAL_H
#define ASYMM_COMMON_TRIAL_H

#include "base/error.h"

#include <stddef.h>

typedef bool (*Attempt)(const void *context, Error *error);

/* Returns what the attempt returned, or false if it did not come back. It gets time and memory in
 * proportion to `file_size`. What it printed before it died becomes part of the error. */
bool trial_run(Attempt attempt, const void *context, size_t file_size, Error *error);

#endif
