/* asymmctl result */
#include "ctl/command.h"
#include "ctl/query.h"

/* Asks for the status first, so that a node that is not there is found out quickly. */
static ExitStatus show_result(Query *query)
{
    Record status;
    Answer answer = query_ask(query, "status", query_patience(query->options), &status);
    if (answer != ANSWER_GIVEN) {
        return query_fail(query, answer);
    }
    record_free(&status);
    return query_print_result(query);
}

static ExitStatus run(const Options *options)
{
    return query_run(options, show_result);
}

const Command COMMAND_RESULT = {
    .name = "result",
    .summary = "print a running node's result, or its point so far",
    .description = "Print a running node's result. A node still at work gives its point so far,\n"
                   "and the exit status is then 1.",
    .options = QUERY_OPTIONS,
    .run = run,
};
