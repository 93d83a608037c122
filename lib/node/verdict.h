/* How a solve ended, in the form that all nodes share. It names nodes, never their data. */
#ifndef ASYMM_NODE_VERDICT_H
#define ASYMM_NODE_VERDICT_H

#include "node/node.h"
#include "node/wire.h"
#include "solve/outcome.h"

enum { NETWORK_SIZE_LIMIT = 1000 * 1000 };

/* A node's reason to stop the network or, without one, how badly its constraints are violated. */
typedef struct {
    Outcome alarm;
    double weight;
    char node[NODE_NAME_LIMIT + 1]; /* empty for nobody */
    uint64_t key;                   /* of a shared variable whose bounds conflict */
} Blame;

Blame blame_new(Outcome alarm, double weight, const char *node);
/* Keeps the graver one, whatever the order. Returns whether `into` changed. */
bool blame_merge(Blame *into, const Blame *other);
void blame_put(Buffer *out, const Blame *blame);
Blame blame_get(Reader *reader);

typedef struct {
    Outcome outcome;
    Blame blame;
    bool is_latest;  /* the result is the point last measured, not an earlier best */
    uint64_t solve;  /* Plan.solve; 0 if it ended before there was one */
    size_t diameter; /* Plan.diameter */
} Verdict;

void verdict_put(Buffer *out, const Verdict *verdict);
Verdict verdict_get(Reader *reader);

Status outcome_status(Outcome outcome);

/* Appends "what happened: the finding; what to try". The finding may be empty. */
void verdict_explain(Outcome outcome, const char *blamed, const char *finding, Buffer *out);

#endif
