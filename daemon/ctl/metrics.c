/* asymmctl metrics */
#include "common/metrics.h"
#include "ctl/command.h"
#include "ctl/round.h"

static void print_metrics(const Round *statuses, bool json)
{
    Buffer text = {0};
    metrics_append(&text, statuses->data, statuses->count);
    if (!json) {
        text.data[text.size - 1] = '\0'; /* printing adds the last line end */
    }
    program_print("text", text.data, json);
    buffer_free(&text);
}

/* From statuses, since the format wants all samples of a metric together. In a cluster, a node that
 * is down is a thing to be measured, and no failure. */
static ExitStatus show_metrics(Query *query)
{
    Round round = round_ask(query, "status", query_timeout(query->options));
    ExitStatus status = EXIT_DONE;
    if (query->targets.is_cluster || round_is_whole(&round)) {
        print_metrics(&round, query->options->json);
    } else {
        status = round_fail(&round, query);
    }
    round_free(&round);
    return status;
}

static ExitStatus run(const Options *options)
{
    return query_run_at(options->operand, options, show_metrics, show_metrics);
}

const Command COMMAND_METRICS = {
    .name = "metrics",
    .operand = "[PATH]",
    .summary = "print metrics for Prometheus",
    .description =
        "Print the metrics of a running node, or of a cluster's nodes, in the text format\n"
        "of Prometheus.",
    .options = QUERY_OPTIONS,
    .run = run,
};
