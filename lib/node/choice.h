/* Which method runs: all that `method: auto` means. Every node chooses alike. */
#ifndef ASYMM_NODE_CHOICE_H
#define ASYMM_NODE_CHOICE_H

#include "agree/method.h"

/* Stored states hold these numbers, so new ones go last. */
typedef enum {
    CHOICE_NOT_MADE,
    CHOICE_ASKED_FOR,
    CHOICE_FEWEST_ROUNDS,
    CHOICE_ASYMM_IS_TUNED,
    CHOICE_JOINT_CANNOT_RUN,
    CHOICE_AS_LAST_TIME,
    CHOICE_JOINT_WAS_TOO_LARGE,
    CHOICE_ASYMM_WAS_SLOW,
    CHOICE_HEAVY_FILL,
    CHOICE_UNCERTAINTY,
    CHOICE_REASON_COUNT
} ChoiceReason;

typedef struct {
    unsigned method;
    MethodStart start;
    ChoiceReason reason;
} Choice;

/* What a node reports before the network has chosen. */
unsigned choice_expected(const Settings *settings);

/* Fills in this node's say. `last_method` is the one that left the iterate. */
void choice_declare(const Solve *solve, unsigned last_method, Census *census);

Choice choice_first(const Census *network);
/* After `method` has handed over. */
Choice choice_next(unsigned method, WarmStart warm_start);
/* In words that can follow "because". Empty for CHOICE_NOT_MADE. */
const char *choice_explain(ChoiceReason reason);

/* A method worth naming to a user whom `method` has failed, or METHOD_AUTO. */
unsigned choice_untried(const Census *network, unsigned method);

#endif
