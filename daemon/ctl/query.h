/* What the commands share that ask one running node. */
#ifndef ASYMM_CTL_QUERY_H
#define ASYMM_CTL_QUERY_H

#include "common/program.h"
#include "ctl/client.h"
#include "ctl/options.h"

enum {
    QUERY_OPTIONS =
        OPTION_CONFIG | OPTION_CONTROL | OPTION_KEY_FILE | OPTION_NODE_KEY | OPTION_TIMEOUT
};

typedef struct {
    Client *client;
    const Options *options;
    Error error; /* of the last request that failed */
} Query;

/* Connects to the node that the options name, and runs `body`. */
ExitStatus query_run(const Options *options, ExitStatus (*body)(Query *query));

/* How long a node gets for a quick answer: --timeout, or else a few seconds. */
double query_patience(const Options *options);

Answer query_ask(Query *query, const char *request, double patience, Record *reply);

/* Tells why a request failed, and returns the exit status. */
ExitStatus query_fail(const Query *query, Answer answer);

/* Fetches and prints the result of a node that has just answered. */
ExitStatus query_print_result(Query *query);

#endif
