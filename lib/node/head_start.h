/* The reports of MethodHeadStart, from the roll call until a method begins. */
#ifndef ASYMM_NODE_HEAD_START_H
#define ASYMM_NODE_HEAD_START_H

#include "agree/method.h"
#include "net/roll_call.h"

typedef struct HeadStart HeadStart;

/* It bets that the method which ran last will run again. */
HeadStart *head_start_new(const Solve *solve, unsigned last_method);
void head_start_free(HeadStart *head_start);

Rider *head_start_rider(HeadStart *head_start);
/* Gives the reports to a run that has just begun, if the bet has come off; all judge that alike. */
void head_start_give(const HeadStart *head_start, unsigned method, void *run);

#endif
