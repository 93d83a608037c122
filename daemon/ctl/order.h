/* What the commands share that change running nodes. */
#ifndef ASYMM_CTL_ORDER_H
#define ASYMM_CTL_ORDER_H

#include "ctl/query.h"

typedef enum {
    SEQUEL_NONE,
    SEQUEL_SPREAD, /* wait until the new epoch has reached the whole network */
    SEQUEL_EXIT,   /* wait until the daemon has gone */
} Sequel;

typedef struct {
    const char *request;
    const Object *fields; /* may be NULL */
    const char *done;     /* how to tell of it: "paused" */
    Sequel sequel;
} Order;

/* Gives the order to each node that is up, and prints what came of it. */
ExitStatus order_give(Query *query, const Order *order);

#endif
