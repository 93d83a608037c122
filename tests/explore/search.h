/* Every state of a small network of real nodes. */
#ifndef ASYMM_TESTS_EXPLORE_SEARCH_H
#define ASYMM_TESTS_EXPLORE_SEARCH_H

#include "base/buffer.h"
#include "explore/scenario.h"

#include <stdint.h>

typedef struct {
    uint64_t states;
    uint64_t open_states; /* in which every order was tried */
    uint64_t node_states;
    uint64_t ends;
    const char *fault; /* NULL for none */
    Buffer trace;      /* the events that lead to it, one a line; the caller frees it */
} Findings;

Findings explore_nodes(const Scenario *scenario);

#endif
