#include "ctl/query.h"

/* A daemon answers within half a second even in a long step. */
static const double DEFAULT_TIMEOUT_SECONDS = 2;

ExitStatus query_run_at(const char *place, const Options *options, QueryBody one, QueryBody many)
{
    Query query = {.options = options};
    Targets *targets = &query.targets;
    if (targets_find(targets, place, options, &query.error) &&
        (!targets->is_cluster || many != NULL ||
         error_set(&query.error, "this command is for one node; name its folder, such as %s/%s",
                   options_place(options), targets->names[0]))) {
        query.client = client_open(targets->endpoints, targets->count, targets->keys, &query.error);
    }
    QueryBody body = targets->is_cluster && many != NULL ? many : one;
    ExitStatus status = query.client != NULL
                            ? body(&query)
                            : program_fail(EXIT_BAD_INPUT, &query.error, options->json);
    client_close(query.client);
    targets_free(targets);
    return status;
}

bool query_narrow(Query *query, const bool *is_kept)
{
    Targets *targets = &query->targets;
    client_close(query->client);
    targets_keep(targets, is_kept);
    query->client = client_open(targets->endpoints, targets->count, targets->keys, &query->error);
    return query->client != NULL;
}

double query_timeout(const Options *options)
{
    return options_timeout_or(options, DEFAULT_TIMEOUT_SECONDS);
}
