#include "common/warning_list.h"

#include "base/memory.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void warning_list_add(WarningList *warnings, const Error *warning)
{
    if (warnings->count > WARNING_LIST_LIMIT) {
        return;
    }
    for (size_t i = 0; i < warnings->count; i++) {
        if (strcmp(warnings->items[i].text, warning->text) == 0) {
            return;
        }
    }
    warnings->items =
        memory_grow(warnings->items, &warnings->capacity, warnings->count + 1, sizeof *warning);
    Error *item = &warnings->items[warnings->count++];
    *item = *warning;
    if (warnings->count > WARNING_LIST_LIMIT) {
        error_set(item, "there are more warnings; settle those above to see them");
    }
}

void warning_list_attach(const WarningList *warnings, Error *error)
{
    static const char LEAD[] = "\nwarning: ";
    static const char OMISSION[] = "\nmore warnings will show once this error is mended";
    size_t size = strlen(error->text);
    size_t first = warnings->count;
    for (size_t needed = size + sizeof OMISSION; first > 0; first--) {
        needed += strlen(LEAD) + strlen(warnings->items[first - 1].text);
        if (needed > sizeof error->text) {
            break;
        }
    }
    for (size_t i = first; i < warnings->count; i++) {
        size += (size_t)snprintf(error->text + size, sizeof error->text - size, "%s%s", LEAD,
                                 warnings->items[i].text);
    }
    if (first > 0 && size + sizeof OMISSION <= sizeof error->text) {
        memcpy(error->text + size, OMISSION, sizeof OMISSION);
    }
}

WarningList warning_list_clone(const WarningList *warnings)
{
    return (WarningList){memory_clone(warnings->items, warnings->count, sizeof(Error)),
                         warnings->count, warnings->count};
}

void warning_list_free(WarningList *warnings)
{
    free(warnings->items);
    *warnings = (WarningList){0};
}
