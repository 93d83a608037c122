/* How a solve ended, in the form that all nodes share. It names nodes, never their data. */
#ifndef ASYMM_NODE_VERDICT_H
#define ASYMM_NODE_VERDICT_H

#include "agree/stop_cause.h"
#include "kkt/status.h"

typedef struct {
    Outcome outcome;
    StopCause cause;
    bool is_latest;  /* the result is the point last measured, not an earlier best */
    uint64_t solve;  /* TreeShape.id; 0 if it ended before there was one */
    size_t diameter; /* TreeShape.diameter */
} Verdict;

void verdict_put(Buffer *out, const Verdict *verdict);
Verdict verdict_get(Reader *reader);

Status outcome_status(Outcome outcome);

/* Whether one node stopped without the network's agreement. */
bool verdict_is_unilateral(const Verdict *verdict);

/* Appends "what happened: the finding; what to try". The finding may be empty. `untried` is a
 * method that could run and has not, or METHOD_AUTO. */
void verdict_explain(const Verdict *verdict, unsigned untried, const char *finding, Buffer *out);

#endif
