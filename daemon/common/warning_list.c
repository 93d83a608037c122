#include "common/warning_list.h"

#include "base/memory.h"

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
