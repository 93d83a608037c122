/* What the commands share that change running nodes. */
#ifndef ASYMM_CTL_CHANGE_H
#define ASYMM_CTL_CHANGE_H

#include "ctl/round.h"

typedef enum {
    AWAIT_REPLY,
    AWAIT_SPREAD, /* wait until the new epoch has reached the whole network */
    AWAIT_EXIT,   /* wait until the daemon has gone */
} Await;

typedef struct {
    const char *request;
    const Object *fields; /* may be NULL */
    const char *done;     /* how to tell of it: "paused" */
    Await awaits;
} Change;

/* Requests the change of each node that is up, and prints what came of it. */
ExitStatus change_request(Query *query, const Change *change);
/* The same, once the nodes have replied. */
ExitStatus change_conclude(Query *query, const Change *change, const Round *replies);

#endif
