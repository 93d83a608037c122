/* Who stops a solve, and why. It names nodes, never their data. */
#ifndef ASYMM_AGREE_STOP_CAUSE_H
#define ASYMM_AGREE_STOP_CAUSE_H

#include "kkt/outcome.h"
#include "net/frame.h"

/* A node's reason to stop the network or, without one, how badly its constraints are violated. */
typedef struct {
    Outcome outcome;
    double weight;
    char node[NODE_NAME_LIMIT + 1]; /* empty for nobody */
    uint64_t key;                   /* of a shared variable whose bounds conflict, or of a total */
} StopCause;

StopCause stop_cause_new(Outcome outcome, double weight, const char *node);
/* Keeps the graver one, whatever the order. Returns whether `into` changed. */
bool stop_cause_merge(StopCause *into, const StopCause *other);
void stop_cause_put(Buffer *out, const StopCause *cause);
StopCause stop_cause_get(Reader *reader);

#endif
