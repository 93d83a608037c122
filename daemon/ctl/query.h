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

/* Connects to the nodes that `place` or the options name, or to this host's, and runs `one`. For a
 * cluster's folder it runs `many`, or refuses if that is NULL. */
ExitStatus query_run_at(const char *place, const Options *options, QueryBody one, QueryBody many);

/* Goes on with only the flagged nodes of a cluster. */
bool query_narrow(Query *query, const bool *is_kept);

/* How long a node gets for a quick answer: --timeout, or else a few seconds. */
double query_timeout(const Options *options);

#endif
