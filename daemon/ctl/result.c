/* asymmctl result */
#include "ctl/command.h"
#include "ctl/round.h"

/* Asks for the status first, so that a node that is not there is found out quickly. */
static ExitStatus show_result(Query *query)
{
    Round round = round_ask(query, "status", query_timeout(query->options));
    round_fetch_results(&round, query);
    ExitStatus status = round_print_results(&round, query);
    round_free(&round);
    return status;
}

static ExitStatus run(const Options *options)
{
    return query_run_at(options->operand, options, show_result, show_result);
}

const Command COMMAND_RESULT = {
    .name = "result",
    .operand = "[PATH]",
    .summary = "print the result, or the point so far",
    .description =
        "Print a running node's result. A node still at work gives its point so far,\n"
        "and the exit status is then 1. For a cluster's folder, print the network's result.",
    .options = QUERY_OPTIONS,
    .run = run,
};
