/* Tries in a child process what a damaged file could turn into a crash, an exit or a hang. */
#ifndef ASYMM_COMMON_TRIAL_H
#define ASYMM_COMMON_TRIAL_H

#include "base/error.h"

#include <stddef.h>

typedef bool (*Attempt)(const void *context, Error *error);

/* Returns what the attempt returned, or false if it did not come back. It gets time and memory in
 * proportion to `file_size`. What it printed before it died becomes part of the error. */
bool trial_run(Attempt attempt, const void *context, size_t file_size, Error *error);

/* Does the work in a child first, to learn whether the process would survive it: above all, whether
 * there is the memory. Fails only if the child dies, since the work itself will tell its errors. */
bool trial_rehearse(Attempt attempt, const void *context, Error *error);
/* Call before what cannot be done twice. It ends a rehearsal as passed, and else does nothing. */
void trial_skip_rehearsal(void);

#endif
