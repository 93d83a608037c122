#include "server/transaction.h"

#include "base/memory.h"

#include <assert.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* A caller that lives is usually through before the first question. */
static const double ASKING_SECONDS = 1;
/* A note is passed on once in this time, so a flood dies out, and the next question gets by. */
static const double RELAY_SECONDS = 0.5;

Transaction transaction_new(const char *name)
{
    Transaction self = {.is_stored = true, .due_at = -INFINITY};
    snprintf(self.name, sizeof self.name, "%s", name);
    for (size_t i = 0; i < RELAY_SLOTS; i++) {
        self.relays[i].free_at = -INFINITY;
    }
    return self;
}

void transaction_free(Transaction *self)
{
    free(self->receipts);
}

Receipt *transaction_receipt(Transaction *self, const char *node)
{
    for (size_t i = 0; i < self->receipt_count; i++) {
        if (strcmp(self->receipts[i].node, node) == 0) {
            return &self->receipts[i];
        }
    }
    self->receipts = memory_resize(self->receipts, ++self->receipt_count, sizeof(Receipt));
    Receipt *receipt = &self->receipts[self->receipt_count - 1];
    *receipt = (Receipt){0};
    snprintf(receipt->node, sizeof receipt->node, "%s", node);
    return receipt;
}

static bool decides(const Transaction *self)
{
    return strcmp(self->decider, self->name) == 0;
}

static void post(Transaction *self, const Note *note, double now)
{
    Relay *vacant = NULL;
    for (Relay *relay = self->relays; relay < self->relays + RELAY_SLOTS; relay++) {
        if (now >= relay->free_at) {
            vacant = relay->is_owed ? vacant : relay;
        } else if (relay->note.id == note->id && relay->note.fate == note->fate) {
            return;
        }
    }
    if (vacant != NULL) {
        *vacant = (Relay){*note, now + RELAY_SECONDS, true};
    }
}

static void announce(Transaction *self, Fate fate, double now)
{
    Note note = {.fate = fate, .id = self->id, .hops = NOTE_HOP_LIMIT};
    memcpy(note.decider, self->decider, sizeof note.decider);
    post(self, &note, now);
}

void transaction_prepare(Transaction *self, uint64_t id, const char *decider, double seconds,
                         double now)
{
    assert(self->id == 0 && id != 0);
    self->stage = STAGE_PREPARED;
    self->id = id;
    snprintf(self->decider, sizeof self->decider, "%s", decider);
    self->is_stored = self->is_applied = false;
    self->due_at = now + (decides(self) ? seconds : ASKING_SECONDS);
    for (size_t i = 0; i < self->receipt_count; i++) {
        self->receipts[i].is_member = false;
    }
}

void transaction_add_member(Transaction *self, const char *node)
{
    transaction_receipt(self, node)->is_member = true;
}

void transaction_settle(Transaction *self, uint64_t id, Fate fate, double now)
{
    if (self->stage != STAGE_PREPARED || id != self->id || fate == FATE_OPEN) {
        return;
    }
    self->is_stored = false;
    /* A decider that has restarted is overdue: it may have told others that it has cancelled. */
    bool is_overdue = decides(self) && now >= self->due_at;
    if (fate == FATE_CANCELLED || is_overdue) { /* needs no disk: a restart would end the same */
        if (decides(self)) {
            announce(self, FATE_CANCELLED, now);
        }
        self->stage = STAGE_IDLE;
        self->id = 0;
        return;
    }
    self->stage = STAGE_COMMITTED;
    transaction_add_member(self, self->name);
    for (size_t i = 0; i < self->receipt_count; i++) {
        if (self->receipts[i].is_member) {
            self->receipts[i].id = id;
        }
    }
}

Fate transaction_fate(const Transaction *self, uint64_t id)
{
    bool is_deciding = self->stage == STAGE_COMMITTED && decides(self) && !self->is_stored;
    if (id == self->id && (self->stage == STAGE_PREPARED || is_deciding)) {
        return FATE_OPEN;
    }
    for (size_t i = 0; i < self->receipt_count; i++) {
        if (self->receipts[i].id == id) {
            return FATE_COMMITTED;
        }
    }
    return FATE_CANCELLED;
}

void transaction_hear(Transaction *self, const Note *note, double now)
{
    bool is_decider = strcmp(note->decider, self->name) == 0;
    Note onward = *note;
    if (note->fate == FATE_OPEN) {
        Fate known = transaction_fate(self, note->id);
        if (known == FATE_COMMITTED || (is_decider && known == FATE_CANCELLED)) {
            onward.fate = known;
            onward.hops = NOTE_HOP_LIMIT;
            post(self, &onward, now);
            return;
        }
    } else if (!decides(self)) {
        transaction_settle(self, note->id, note->fate, now);
    }
    /* An answer may come from any member, and have to pass the decider. */
    if (onward.hops > 0 && !(is_decider && note->fate == FATE_OPEN)) {
        onward.hops--;
        post(self, &onward, now);
    }
}

Duty transaction_advance(Transaction *self, double now)
{
    if (now >= transaction_deadline(self) && decides(self)) {
        transaction_settle(self, self->id, FATE_CANCELLED, now);
    } else if (now >= transaction_deadline(self)) {
        self->due_at = now + ASKING_SECONDS;
        announce(self, FATE_OPEN, now);
    }
    if (self->stage != STAGE_COMMITTED) {
        return self->is_stored ? DUTY_NONE : DUTY_STORE;
    }
    if (decides(self) && !self->is_stored) { /* other members can ask again after a crash */
        return DUTY_STORE;
    }
    return self->is_applied ? DUTY_SAVE : DUTY_APPLY;
}

void transaction_did(Transaction *self, Duty duty)
{
    if (duty == DUTY_STORE) {
        self->is_stored = true;
        /* Not before, or a restart would apply the values again, over later ones. */
        self->id = self->stage == STAGE_IDLE ? 0 : self->id;
    } else if (duty == DUTY_APPLY) {
        self->is_applied = true;
    } else if (duty == DUTY_SAVE) {
        self->stage = STAGE_IDLE;
        self->is_stored = false;
    }
}

double transaction_deadline(const Transaction *self)
{
    return self->stage == STAGE_PREPARED ? self->due_at : INFINITY;
}

bool transaction_next_note(Transaction *self, Note *note)
{
    for (Relay *relay = self->relays; relay < self->relays + RELAY_SLOTS; relay++) {
        if (relay->is_owed) {
            relay->is_owed = false;
            *note = relay->note;
            return true;
        }
    }
    return false;
}

bool transaction_holds_node(const Transaction *self)
{
    return self->stage == STAGE_PREPARED || (self->stage == STAGE_COMMITTED && !self->is_applied);
}
