/* The simulator's future: events in order of time, and of insertion where times are equal. */
#ifndef ASYMM_SIM_AGENDA_H
#define ASYMM_SIM_AGENDA_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
    double time;
    uint64_t order;
    size_t node;
    size_t sender;
    void *frame; /* owned by the event; NULL for a wake-up */
    size_t size;
} Event;

/* A zeroed Agenda is empty. */
typedef struct {
    Event *heap;
    size_t count;
    size_t capacity;
    uint64_t added;
} Agenda;

void agenda_add(Agenda *agenda, Event event);
bool agenda_take(Agenda *agenda, Event *event);
void agenda_free(Agenda *agenda);

#endif
