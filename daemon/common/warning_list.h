/* Warnings about input that was read in its likeliest way, but may have been meant in another. */
#ifndef ASYMM_COMMON_WARNING_LIST_H
#define ASYMM_COMMON_WARNING_LIST_H

#include "base/error.h"

#include <stddef.h>

enum { WARNING_LIST_LIMIT = 100 };

/* A zeroed WarningList is empty. */
typedef struct {
    Error *items;
    size_t count;
    size_t capacity;
} WarningList;

/* Keeps each text once. Past WARNING_LIST_LIMIT, one last item says that there are more. */
void warning_list_add(WarningList *warnings, const Error *warning);
/* Adds them to the error's text, a line each, since one may be its cause. Where not all fit, the
 * latest are kept, which are the nearest to it. */
void warning_list_attach(const WarningList *warnings, Error *error);
WarningList warning_list_clone(const WarningList *warnings);
void warning_list_free(WarningList *warnings);

#endif
