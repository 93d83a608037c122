/* Which method runs: all that `method: auto` means. Every node chooses alike. */
#ifndef ASYMM_NODE_CHOICE_H
#define ASYMM_NODE_CHOICE_H

#include "agree/method.h"

typedef struct {
    unsigned method;
    MethodStart start;
} Choice;

/* What a node reports before the network has chosen. */
unsigned choice_expected(const Settings *settings);

/* Fills in this node's say. `last_method` is the one that left the iterate. */
void choice_declare(const Solve *solve, unsigned last_method, Census *census);

Choice choice_first(const Census *network);
/* After `method` has handed over. */
Choice choice_next(const Solve *solve, unsigned method, WarmStart warm_start);

/* A method worth naming to a user whom `method` has failed, or METHOD_AUTO. */
unsigned choice_untried(const Census *network, unsigned method);

#endif
