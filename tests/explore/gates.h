/* Every state of the logic-AND alone, on every connected graph of numbered nodes. */
#ifndef ASYMM_TESTS_EXPLORE_GATES_H
#define ASYMM_TESTS_EXPLORE_GATES_H

#include "net/logic_and.h"

#include <stdint.h>

enum { MOST_GATES = 5 };

typedef struct {
    size_t count;
    int slack; /* the bound that the gates are given, less the graph's diameter */
    /* A state then leaves out what each gate has heard, and an update is tried with all that it
     * could have heard. That allows more runs than there are, in far fewer states. */
    bool is_folded;
    bool (*update)(LogicAnd *gate); /* logic_and_update, or one with a planted fault */
} GateScenario;

typedef struct {
    size_t graphs;
    uint64_t states;
    const char *fault; /* NULL for none */
} GateFindings;

GateFindings explore_gates(const GateScenario *scenario);

#endif
