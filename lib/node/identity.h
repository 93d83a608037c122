/* Which problem a solve belongs to, so that its limits and its verdict reach no other.
 *
 * A hash of a node's problem would let a neighbour test guesses of its data. So a node stands for
 * its problem by a random token, which it keeps in its state for as long as the problem and the
 * settings are the same. A node that has lost its state cannot tell whether they are. */
#ifndef ASYMM_NODE_IDENTITY_H
#define ASYMM_NODE_IDENTITY_H

#include "agree/census.h"

typedef struct {
    uint64_t token;
    bool is_revised;  /* the node is known to have had another problem before this one */
    uint64_t problem; /* these two are the solve's last Census; 0 before its first */
    uint64_t revisions;
    bool was_stopped; /* the solve has ended at a limit since that census */
} Identity;

void identity_declare(const Identity *identity, Census *own);
/* Takes note of the network's census, and returns whether the same solve goes on. */
bool identity_continues(Identity *identity, const Census *network);

void identity_put(Buffer *out, const Identity *identity);
Identity identity_get(Reader *reader);

#endif
