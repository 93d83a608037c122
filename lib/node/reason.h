/* Says in words why a node ended as it did, or what it is waiting for. */
#ifndef ASYMM_NODE_REASON_H
#define ASYMM_NODE_REASON_H

#include "agree/method.h"
#include "node/verdict.h"

/* The method that ended the solve, for what it knows of the neighbours' copies. */
typedef struct {
    const MethodMemory *operations; /* may be NULL */
    const void *memory;
} Witness;

/* Appends what this node alone knows about the verdict. The iterate must be the result. */
void reason_investigate(const Solve *solve, const Verdict *verdict, Witness witness, Buffer *out);

/* Appends who was left out, and which of this node's variables nothing then held. */
void reason_for_gaps(const Solve *solve, const Attendance *attendance, Buffer *out);

/* Whether the verdict is that this node cannot evaluate its problem. */
bool reason_is_own_failure(const Solve *solve, const Verdict *verdict);

/* Appends nothing if the node is free to work. */
void reason_for_waiting(const Solve *solve, bool is_solving, double now, Buffer *out);

#endif
