#include "ctl/query.h"

#include "common/clock.h"
#include "config/endpoint.h"
#include "ctl/summary.h"

#include <math.h>
#include <stdlib.h>

static const double USUAL_PATIENCE_SECONDS = 2;
/* A result may hold millions of numbers. */
static const double RESULT_PATIENCE_SECONDS = 10;

static char *find_endpoint(const Options *options, Error *error)
{
    if ((options->config == NULL) == (options->control == NULL)) {
        error_set(error, "name the node with either -c NODE.yaml or --control ENDPOINT");
        return NULL;
    }
    if (options->config != NULL) {
        return node_file_control(options->config, error);
    }
    Value given = {.kind = VALUE_TEXT, .text = options->control};
    return endpoint_read(&given, "--control", ENDPOINT_CONNECT, ".", error);
}

/* What the options leave out comes from the node's own key, which its control socket admits. */
static bool find_keys(const Options *options, ClientKeys *keys, Error *error)
{
    bool has_both = options->key_file != NULL && options->node_key != NULL;
    if (options->config != NULL && !has_both &&
        !node_file_control_keys(options->config, &keys->own, error)) {
        return false;
    }
    keys->daemon = keys->own.public_key;
    if (options->key_file != NULL && !key_pair_load(options->key_file, &keys->own, error)) {
        return error_wrap(error, "--key-file");
    }
    if (options->node_key != NULL &&
        !key_parse(options->node_key, KEY_PUBLIC, &keys->daemon, error)) {
        return error_wrap(error, "--node-key");
    }
    return keys->daemon.is_set == keys->own.secret_key.is_set ||
           error_set(error, "give both --key-file and --node-key, or neither");
}

ExitStatus query_run(const Options *options, ExitStatus (*body)(Query *query))
{
    Query query = {.options = options};
    char *endpoint = find_endpoint(options, &query.error);
    ClientKeys keys = {0};
    if (endpoint != NULL && find_keys(options, &keys, &query.error)) {
        query.client = client_open(&endpoint, 1, &keys, &query.error);
    }
    ExitStatus status = query.client != NULL
                            ? body(&query)
                            : program_fail(EXIT_BAD_INPUT, &query.error, options->json);
    client_close(query.client);
    free(endpoint);
    return status;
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
