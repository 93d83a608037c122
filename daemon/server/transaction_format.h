/* A transaction in a request, on disk and on the wire. */
#ifndef ASYMM_SERVER_TRANSACTION_FORMAT_H
#define ASYMM_SERVER_TRANSACTION_FORMAT_H

#include "common/record.h"
#include "server/transaction.h"

enum { MEMBER_LIMIT = 4096 };

/* These check anybody's request: its `change`, and all the fields of a `prepare`. */
bool transaction_check_id(const Object *request, Error *error);
bool transaction_check_prepare(const Object *request, Error *error);
/* The name at that place of its `nodes`. */
const char *transaction_member(const Object *nodes, size_t index, char name[NODE_NAME_LIMIT + 1]);

/* What outlasts a crash. `values` are for the file's problem with that fingerprint. */
Record transaction_encode(const Transaction *transaction, uint64_t problem, const Object *change);
/* Checks any record, and fills a new transaction. `problem` and `parameters` stay in the record. */
bool transaction_decode(const Object *stored, Transaction *transaction, Error *error);

/* Copies a frame, with the note as an optional field after the sender's name. */
void note_attach(Buffer *out, const Buffer *frame, const Note *note);
/* Takes any bytes. */
bool note_find(const void *frame, size_t size, Note *note);

#endif
