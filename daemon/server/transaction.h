/* One node's part in a `set` of several nodes: two-phase commit with presumed abort, as a state
 * machine without I/O. docs/protocol.md has the argument.
 *
 * The caller prepares the decider, then the other members, and then asks the decider to commit.
 * The change has happened once the decider has stored that. A member that hears no more from the
 * caller asks the network. The driver calls transaction_advance after every event and at
 * transaction_deadline, does each duty, and sends each note to all neighbours. */
#ifndef ASYMM_SERVER_TRANSACTION_H
#define ASYMM_SERVER_TRANSACTION_H

#include "net/frame.h"

typedef enum { STAGE_IDLE, STAGE_PREPARED, STAGE_COMMITTED } Stage;
typedef enum { FATE_OPEN, FATE_COMMITTED, FATE_CANCELLED } Fate;

typedef enum {
    DUTY_NONE,
    DUTY_STORE, /* put the fields that outlast a crash on disk, with the prepared values */
    DUTY_APPLY, /* start an epoch with those values */
    DUTY_SAVE,  /* see them into the checkpoint */
} Duty;

/* Tells a change's fate or, with FATE_OPEN, asks for it. */
typedef struct {
    Fate fate;
    uint64_t id;
    char decider[NODE_NAME_LIMIT + 1];
    unsigned hops; /* that it may still travel */
} Note;

/* A node prepares a change only when it is through with the last. So its latest is the only one
 * that it can ask for, and no receipt ever has to be cleared away. */
typedef struct {
    char node[NODE_NAME_LIMIT + 1];
    uint64_t id;    /* of its latest committed change that is known here; 0 if none */
    bool is_member; /* of the prepared change */
} Receipt;

enum { NOTE_HOP_LIMIT = 1024, RELAY_SLOTS = 32 };

typedef struct {
    Note note;
    double free_at;
    bool is_owed;
} Relay;

typedef struct {
    char name[NODE_NAME_LIMIT + 1];

    /* These outlast a crash. */
    Stage stage;
    uint64_t id; /* 0 when the node is free for another change of any kind */
    char decider[NODE_NAME_LIMIT + 1];
    Receipt *receipts;
    size_t receipt_count;

    bool is_stored;
    bool is_applied;
    double due_at; /* while prepared: when the decider gives up, or another member asks */
    Relay relays[RELAY_SLOTS];
} Transaction;

/* After a crash, fill in what outlasts it. A decider that was only prepared then cancels. */
Transaction transaction_new(const char *name);
void transaction_free(Transaction *self);
/* Finds or adds it. */
Receipt *transaction_receipt(Transaction *self, const char *node);

/* The node must be free, and `id` new. The promise counts only once it is stored. The decider
 * cancels after `seconds`, and must be told each other member. */
void transaction_prepare(Transaction *self, uint64_t id, const char *decider, double seconds,
                         double now);
void transaction_add_member(Transaction *self, const char *node);
/* Does nothing unless that change is prepared. Other members take the caller's word for it. */
void transaction_settle(Transaction *self, uint64_t id, Fate fate, double now);
void transaction_hear(Transaction *self, const Note *note, double now);

/* Runs the timer, and returns what is to be done next. A duty that failed is returned again. */
Duty transaction_advance(Transaction *self, double now);
void transaction_did(Transaction *self, Duty duty);
double transaction_deadline(const Transaction *self);
bool transaction_next_note(Transaction *self, Note *note);

/* FATE_CANCELLED also for a change that is not known here, which only at its decider is proof. */
Fate transaction_fate(const Transaction *self, uint64_t id);
/* Others may have the new values while this node has the old, so it must take no step. */
bool transaction_holds_node(const Transaction *self);

#endif
