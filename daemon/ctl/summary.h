/* Results for people to read. */
#ifndef ASYMM_CTL_SUMMARY_H
#define ASYMM_CTL_SUMMARY_H

#include "common/program.h"
#include "common/record.h"

/* Appends a text value, safe for a terminal. */
void summary_append_text(Buffer *out, const Object *text);

/* The verdict, objective, residuals and work of a status or a result. */
void summary_append_head(Buffer *out, const Object *report);

/* Prints a node's or a network's result, and returns the exit status that goes with it. */
ExitStatus summary_print_result(const Object *result, bool json);

static inline const char *plural(uint64_t count)
{
    return count == 1 ? "" : "s";
}

#endif
