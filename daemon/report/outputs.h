/* The files that --trace and --report ask for. */
#ifndef ASYMM_REPORT_OUTPUTS_H
#define ASYMM_REPORT_OUTPUTS_H

#include "report/story.h"

/* Each may be NULL. */
typedef struct {
    const char *trace;
    const char *report;
} Outputs;

static inline bool outputs_are_wanted(const Outputs *outputs)
{
    return outputs->trace != NULL || outputs->report != NULL;
}

/* Finds out, before any work is done and without changing them, whether they can be written. */
bool outputs_check(const Outputs *outputs, Error *error);

/* Fails if either would replace `input`, a file that the command reads. */
bool outputs_spare(const Outputs *outputs, const char *input, Error *error);

/* Replaces each in one step. One that fails does not stop the other. */
bool outputs_write(const Outputs *outputs, const Account *account, Error *error);

#endif
