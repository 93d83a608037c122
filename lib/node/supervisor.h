/* Owns the phase, the epochs and the running method, and begins and ends them. phases.c and watch.c
 * drive it and reception.c interrupts it; node.c and the tests only read its fields. */
#ifndef ASYMM_NODE_SUPERVISOR_H
#define ASYMM_NODE_SUPERVISOR_H

#include "agree/method.h"
#include "agree/preparation.h"
#include "agree/tally.h"
#include "node/backoff.h"
#include "node/choice.h"
#include "node/ending.h"
#include "node/head_start.h"
#include "node/logbook.h"
#include "node/state.h"
#include "slice/sharing.h"

/* An epoch goes through these in order, but may be cut short at any point. A roll call that
 * succeeds takes the place of discovery. */
typedef enum {
    PHASE_MEETING,
    PHASE_ROLL_CALL,
    PHASE_DISCOVERY,
    PHASE_TERMS,
    PHASE_SOLVING,
    PHASE_TALLY,
    PHASE_DONE
} Phase;

typedef struct {
    const Solve *solve;
    bool leaves_when_done;
    bool stores_result;

    Identity identity; /* these two belong to the solve, and outlast its epochs */
    Backoff backoff;

    bool *has_retried; /* by neighbour: see supervisor_retry */
    KeptTree kept_tree;

    uint64_t epoch;
    double due_at; /* when `deadline` ends this epoch; INFINITY without one */
    Phase phase;
    bool has_work;
    Logbook logbook;
    Greeting *greeting;         /* in the phase of meeting */
    RollCall *roll_call;        /* in its phase */
    Discovery *discovery;       /* likewise */
    HeadStart *head_start;      /* from the roll call to the end of the solving */
    Census network;             /* from the plan on */
    Attendance attendance;      /* of the last census */
    Preparation *preparation;   /* in its phase */
    unsigned method;            /* that runs, or that ran last */
    ChoiceReason choice_reason; /* for that method, in this epoch */
    void *run;                  /* its state, while solving */
    void **memories;            /* by method */
    Tally *tally;               /* in its phase, which only holders of totals have */
    Conclusion conclusion;      /* that waits for it */
    Ending ending;
} Supervisor;

/* Begins epoch 1. Set the first three fields, and point solve->network at `network`, before. */
void supervisor_start(Supervisor *supervisor);
void supervisor_free(Supervisor *supervisor);

/* These are the functions of node.h, at the time in Links.now. */
void supervisor_abort(Supervisor *supervisor, const char *reason);
void supervisor_result_stored(Supervisor *supervisor, uint64_t epoch);
void supervisor_note_revision(Supervisor *supervisor);
void supervisor_solve_again(Supervisor *supervisor);
/* Goes on from what state_load has read: without a result, in the next epoch unless `keeps_epoch`.
 * Takes over its readout and its tree. */
void supervisor_resume(Supervisor *supervisor, const StoredSolve *stored, bool keeps_epoch);

void supervisor_begin_epoch(Supervisor *supervisor, uint64_t epoch);
/* The only way to change the phase. It ends the work of the last, even if that is the same. */
void supervisor_enter(Supervisor *supervisor, Phase phase);

/* A solve ends with its `conclusion`, without the network's agreement, or with the verdict in a
 * neighbour's frame. */
void supervisor_finish(Supervisor *supervisor);
void supervisor_force_end(Supervisor *supervisor, Outcome outcome, const char *blamed,
                          const char *remark);
void supervisor_adopt(Supervisor *supervisor, const Verdict *verdict);

/* The methods forget what they had learnt of a border that has changed. */
void supervisor_note_sharing(const Supervisor *supervisor, size_t link, Sharing sharing);
/* Begins an epoch without the links that have been unusable for `drop_after`. */
void supervisor_leave_out(Supervisor *supervisor);
/* A neighbour has turned up after a `deadline`, so the next epoch may do better. Returns whether
 * that begins: once a link until all nodes have met, or a slow link would cause epochs for ever. */
bool supervisor_retry(Supervisor *supervisor, size_t link);
/* A link that was left out returns, in an epoch that is new to both ends. */
void supervisor_take_back(Supervisor *supervisor, size_t link, uint64_t their_epoch);

/* For tests. */
struct Node;
const Supervisor *node_supervisor(const struct Node *node);

#endif
