/* What the commands share that ask running nodes. */
#ifndef ASYMM_CTL_QUERY_H
#define ASYMM_CTL_QUERY_H

#include "common/program.h"
#include "ctl/targets.h"

enum {
    QUERY_OPTIONS =
        OPTION_CONFIG | OPTION_CONTROL | OPTION_KEY_FILE | OPTION_NODE_KEY | OPTION_TIMEOUT
};

typedef struct {
    Targets targets;
    Client *client;
    const Options *options;
    Error error; /* of the last request that failed */
} Query;

typedef ExitStatus (*QueryBody)(Query *query);

/* Connects to the one node that the options name, or that runs on this host, and runs `body`. */
ExitStatus query_run(const Options *options, QueryBody body);
/* The same for the nodes at `place`, which may be NULL. `many` is for a cluster's folder; without
 * it, such a folder is refused. */
ExitStatus query_run_at(const char *place, const Options *options, QueryBody one, QueryBody many);

/* How long a node gets for a quick answer: --timeout, or else a few seconds. */
double query_patience(const Options *options);

Answer query_ask(Query *query, const char *request, double patience, Record *reply);

/* Tells why a request failed, and returns the exit status. */
ExitStatus query_fail(const Query *query, Answer answer);

/* Fetches and prints the result of a node that has just answered. */
ExitStatus query_print_result(Query *query);

#endif
