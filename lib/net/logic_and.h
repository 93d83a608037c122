/* The asynchronous logic-AND (the paper's Algorithm 1): every node learns that all have raised a
 * flag, and none learns it early.
 *
 * A column of the paper's matrix S is some ones and then zeros, so it is kept as their number, the
 * level. A node at level l knows that everyone within l - 1 hops has raised the flag. */
#ifndef ASYMM_NET_LOGIC_AND_H
#define ASYMM_NET_LOGIC_AND_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    size_t diameter; /* any upper bound */
    size_t link_count;
    size_t *heard; /* each neighbour's level */
    bool flag;
    size_t level;
} LogicAnd;

LogicAnd logic_and_new(size_t link_count, size_t diameter);
void logic_and_free(LogicAnd *gate);
void logic_and_reset(LogicAnd *gate);

/* Levels only rise, so an old or repeated one is harmless. */
void logic_and_hear(LogicAnd *gate, size_t link, size_t level);

/* Recomputes `level`, and returns whether it rose. A neighbour that has fired ends the wait. */
bool logic_and_update(LogicAnd *gate);

static inline size_t logic_and_top(const LogicAnd *gate)
{
    return gate->diameter + 1;
}

static inline bool logic_and_has_fired(const LogicAnd *gate)
{
    return gate->level >= logic_and_top(gate);
}

#endif
