/* What a node keeps across a restart. docs/protocol.md has the format. */
#ifndef ASYMM_NODE_STATE_H
#define ASYMM_NODE_STATE_H

#include "agree/solve.h"
#include "net/kept_tree.h"
#include "node/choice.h"
#include "node/identity.h"
#include "node/readout.h"
#include "node/restore_mode.h"
#include "node/verdict.h"

/* The part that is not in the Solve or in a method's memory. */
typedef struct {
    uint64_t epoch;
    unsigned method;
    Identity identity;    /* its token is 0 if the state has none that still holds */
    double seconds_spent; /* against the time limit */
    KeptTree tree;        /* borrowed when it is saved, and new when it is loaded */
    bool has_result;      /* the rest is about that */
    Verdict verdict;
    Readout readout; /* held as the tree is */
    Error finding;
    double seconds;
    size_t network_size;
    unsigned untried;
    bool is_point_agreed;
    ChoiceReason choice_reason;
} StoredSolve;

/* `memories` has one for each place in the table of methods. */
void state_save(const Solve *solve, void *const *memories, const StoredSolve *stored, Buffer *out);

/* Fills the iterate and the memories. If the problem and the settings are the same, it also fills
 * the counters and, with a result, the latest snapshot, and sets `has_result`. On failure it
 * changes nothing but `stored`. */
bool state_load(const Solve *solve, void *const *memories, Reader state, RestoreMode mode,
                StoredSolve *stored, Error *error);

#endif
