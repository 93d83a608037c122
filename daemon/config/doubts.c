#include "config/doubts.h"

#include "base/memory.h"

#include <stdlib.h>
#include <string.h>

void doubts_add(Doubts *doubts, const Error *doubt)
{
    if (doubts->count > DOUBT_LIMIT) {
        return;
    }
    for (size_t i = 0; i < doubts->count; i++) {
        if (strcmp(doubts->items[i].text, doubt->text) == 0) {
            return;
        }
    }
    doubts->items = memory_grow(doubts->items, &doubts->capacity, doubts->count + 1, sizeof *doubt);
    Error *item = &doubts->items[doubts->count++];
    *item = *doubt;
    if (doubts->count > DOUBT_LIMIT) {
        error_set(item, "there are more warnings; settle those above to see them");
    }
}

Doubts doubts_clone(const Doubts *doubts)
{
    return (Doubts){memory_clone(doubts->items, doubts->count, sizeof(Error)), doubts->count,
                    doubts->count};
}

void doubts_free(Doubts *doubts)
{
    free(doubts->items);
    *doubts = (Doubts){0};
}
