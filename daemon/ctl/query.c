#include "ctl/query.h"

#include "common/clock.h"
#include "ctl/summary.h"

#include <math.h>

static const double USUAL_PATIENCE_SECONDS = 2;
/* A result may hold millions of numbers. */
static const double RESULT_PATIENCE_SECONDS = 10;

ExitStatus query_run_at(const char *place, const Options *options, QueryBody one, QueryBody many)
{
    Query query = {.options = options};
    Targets *targets = &query.targets;
    if (targets_find(targets, place, options, &query.error) &&
        (!targets->is_cluster || many != NULL ||
         error_set(&query.error, "this command is for one node; name its folder, such as %s/%s",
                   place != NULL ? place : options->config, targets->names[0]))) {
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

ExitStatus query_run(const Options *options, QueryBody body)
{
    return query_run_at(NULL, options, body, NULL);
}

double query_patience(const Options *options)
{
    return isfinite(options->timeout) ? options->timeout : USUAL_PATIENCE_SECONDS;
}

Answer query_ask(Query *query, const char *request, double patience, Record *reply)
{
    client_send(query->client, 0, request, NULL);
    return client_receive(query->client, 0, clock_now() + patience, reply, &query->error);
}

ExitStatus query_fail(const Query *query, Answer answer)
{
    return program_fail(answer == ANSWER_NONE ? EXIT_NO_ANSWER : EXIT_BAD_INPUT, &query->error,
                        query->options->json);
}

ExitStatus query_print_result(Query *query)
{
    Record reply;
    Answer answer = query_ask(query, "result", RESULT_PATIENCE_SECONDS, &reply);
    if (answer != ANSWER_GIVEN) {
        return query_fail(query, answer);
    }
    ExitStatus status = summary_print_result(reply_data(&reply), query->options->json);
    record_free(&reply);
    return status;
}
