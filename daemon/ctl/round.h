/* One request to all the nodes of a query, and what came of it. */
#ifndef ASYMM_CTL_ROUND_H
#define ASYMM_CTL_ROUND_H

#include "ctl/query.h"

/* The arrays go by node. */
typedef struct {
    size_t count;
    Answer *answers;
    Record *records;
    const Object **data; /* for a node that failed: its `node`, `answered` and `error` */
} Round;

Round round_ask(Query *query, const char *request, double timeout);
/* Asks those that have answered so far, and puts their replies in place of the last. A node that
 * is busy is asked again. `fields` may be NULL. */
void round_follow_up(Round *round, Query *query, const char *request, const Object *fields,
                     double timeout);
void round_free(Round *round);

bool round_is_whole(const Round *round);
/* The latest of the nodes'. */
uint64_t round_epoch(const Round *round);
bool round_has_one_epoch(const Round *round);
/* Whether all have a final status of one epoch, which is not before `epoch`. */
bool round_is_settled(const Round *round, uint64_t epoch);

/* EXIT_DONE, or else the status for the first node that failed, whose error goes to the query. */
ExitStatus round_outcome(const Round *round, Query *query);
/* Tells that error. */
ExitStatus round_fail(const Round *round, Query *query);

/* Turns a round of statuses into one of results. */
void round_fetch_results(Round *round, Query *query);
/* Prints the node's result, or the cluster's. It never passes off an old one as the answer. */
ExitStatus round_print_results(const Round *round, Query *query);

#endif
