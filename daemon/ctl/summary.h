/* Results for people to read. */
#ifndef ASYMM_CTL_SUMMARY_H
#define ASYMM_CTL_SUMMARY_H

#include "common/document.h"
#include "common/program.h"

/* Appends a text value, safe for a terminal. */
void summary_append_text(Buffer *out, const Value *text);

/* The verdict, objective, residuals and work of a status or a result. */
void summary_append_head(Buffer *out, const Value *report);

/* Prints a node's or a network's result, and returns the exit status that goes with it. */
ExitStatus summary_print_result(const Value *result, bool json);

static inline const char *plural(uint64_t count)
{
    return count == 1 ? "" : "s";
}

#endif
