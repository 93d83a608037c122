/* The changes that clients and signals ask of the node. All wait in one queue, which the event loop
 * empties whenever the node is free: before the reply, or else after the step. */
#ifndef ASYMM_SERVER_ACTIONS_H
#define ASYMM_SERVER_ACTIONS_H

#include "common/record.h"

enum { ABORT_REASON_CAPACITY = 256 };

typedef enum {
    ACTION_ABORT,
    ACTION_PAUSE,
    ACTION_RELOAD,
    ACTION_SET,
    ACTION_PREPARE,
    ACTION_COMMIT,
    ACTION_CANCEL,
    ACTION_KINDS
} ActionKind;

/* What came of a reload or `set`. */
typedef struct {
    bool is_refused;
    Error error;
    bool is_stored;            /* the new epoch is on disk */
    size_t discarded;          /* values from `set` that a reload has dropped */
    uint64_t change;           /* that a `prepare`, `commit` or `cancel` named */
    const Object *row_changes; /* after a reload; see row_changes.h */
} ActionOutcome;

/* One with pointers must be carried out while their request is being answered. */
typedef struct {
    ActionKind kind;
    char reason[ABORT_REASON_CAPACITY]; /* to abort */
    bool paused;                        /* to pause, or else resume */
    const Object *values;               /* the whole request, to set or for a transaction */
    ActionOutcome *outcome;             /* NULL if nobody waits for it */
} Action;

/* Oldest first. A zeroed ActionQueue is empty. */
typedef struct {
    Action items[ACTION_KINDS];
    size_t count;
} ActionQueue;

/* Holds one action of each kind, so that no flood can fill it. A later one replaces the earlier,
 * except that the first abort stands, as it does in the node. */
void actions_push(ActionQueue *queue, const Action *action);

/* NULL if none of that kind waits. */
const Action *actions_find(const ActionQueue *queue, ActionKind kind);

#endif
