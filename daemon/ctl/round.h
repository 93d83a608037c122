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
    bool *is_apart;      /* such a node is not asked again, and counts in nothing below */
} Round;

Round round_ask(Query *query, const char *request, double timeout);
/* Asks those that have answered so far, and puts their replies in place of the last. A node that
 * is busy is asked again. `fields` may be NULL. */
void round_follow_up(Round *round, Query *query, const char *request, const Object *fields,
                     double timeout);
/* The same for one node, whatever its last answer was. Returns whether it gave a reply. */
bool round_ask_one(Round *round, Query *query, size_t node, const char *request,
                   const Object *fields, double timeout);
/* Counts a node as one that did not answer, with the query's error as the cause. */
void round_give_up(Round *round, const Query *query, size_t node);
void round_free(Round *round);

/* For a round of statuses: sets apart the nodes that a finished solve has left out. Returns whether
 * one of them answers and has not gone on without the others, so that it may be about to rejoin. */
bool round_set_apart(Round *round);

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
