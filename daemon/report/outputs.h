/* The files that --trace and --report ask for. */
#ifndef ASYMM_REPORT_OUTPUTS_H
#define ASYMM_REPORT_OUTPUTS_H

#include "report/story.h"

/* Each may be NULL. */
typedef struct {
    const char *trace;
    const char *report;
    const char *input; /* the file that was read, which neither may replace */
} Outputs;

static inline bool outputs_are_wanted(const Outputs *outputs)
{
    return outputs->trace != NULL || outputs->report != NULL;
}

/* Finds out, before any work is done and without changing them, whether they can be written. */
bool outputs_check(const Outputs *outputs, Error *error);

/* Replaces each in one step. One that fails does not stop the other. */
bool outputs_write(const Outputs *outputs, const Account *account, Error *error);

#endif
