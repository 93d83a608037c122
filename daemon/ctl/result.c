/* asymmctl result */
#include "common/clock.h"
#include "ctl/command.h"
#include "ctl/round.h"

#include <inttypes.h>
#include <stdio.h>

/* The nodes of a cluster end an epoch within a few link delays of each other. */
static const double RETRY_SECONDS = 0.02;

static void await_common_epoch(Round *round, Query *query)
{
    double deadline = clock_now() + query_timeout(query->options);
    while (round_is_whole(round) && !round_has_one_epoch(round) && clock_now() < deadline) {
        clock_poll(NULL, 0, clock_now() + RETRY_SECONDS);
        round_fetch_results(round, query);
    }
}

/* Asks for the status first, so that a node that is not there is found out quickly. */
static ExitStatus show_result(Query *query)
{
    Round round = round_ask(query, "status", query_timeout(query->options));
    round_set_apart(&round);
    round_fetch_results(&round, query);
    if (query->options->last) {
        await_common_epoch(&round, query);
        if (!query->options->json && round_is_settled(&round, 0)) {
            printf("epoch %" PRIu64 "\n", round_epoch(&round));
        }
    }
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
        "and the exit status is then 1. For a cluster's folder, print the network's result.\n"
        "With --last, a node at work gives its latest final result, if it has had one.",
    .options = QUERY_OPTIONS | OPTION_LAST,
    .run = run,
};
