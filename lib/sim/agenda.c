#include "sim/agenda.h"

#include "base/memory.h"

#include <stdlib.h>

static bool is_before(const Event *a, const Event *b)
{
    return a->time != b->time ? a->time < b->time : a->order < b->order;
}

void agenda_add(Agenda *agenda, Event event)
{
    event.order = agenda->added++;
    size_t at = agenda->count++;
    agenda->heap = memory_grow(agenda->heap, &agenda->capacity, agenda->count, sizeof(Event));
    for (; at > 0 && is_before(&event, &agenda->heap[(at - 1) / 2]); at = (at - 1) / 2) {
        agenda->heap[at] = agenda->heap[(at - 1) / 2];
    }
    agenda->heap[at] = event;
}

bool agenda_take(Agenda *agenda, Event *event)
{
    if (agenda->count == 0) {
        return false;
    }
    Event *heap = agenda->heap;
    *event = heap[0];
    Event last = heap[--agenda->count];
    size_t at = 0;
    for (size_t child = 1; child < agenda->count; child = 2 * at + 1) {
        child += child + 1 < agenda->count && is_before(&heap[child + 1], &heap[child]);
        if (!is_before(&heap[child], &last)) {
            break;
        }
        heap[at] = heap[child];
        at = child;
    }
    heap[at] = last;
    return true;
}

void agenda_free(Agenda *agenda)
{
    for (size_t i = 0; i < agenda->count; i++) {
        free(agenda->heap[i].frame);
    }
    free(agenda->heap);
}
