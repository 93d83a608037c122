/* asymmctl metrics */
#include "common/metrics.h"
#include "base/memory.h"
#include "ctl/command.h"
#include "ctl/round.h"
#include "load/source.h"

#include <stdio.h>
#include <stdlib.h>

/* The name that a silent node would give, so that its `up` stays one series. Without a file, what
 * it was called by. */
static void write_name(Writer *writer, const Targets *targets, size_t node)
{
    const char *name = targets->is_cluster ? targets->names[node] : targets->endpoints[node];
    Source source = {0};
    Error unused;
    if (targets->files[node] != NULL &&
        source_read(&source, targets->files[node], SOURCE_NODE, &unused)) {
        const Value *given = map_get(source.root, "node");
        name = given != NULL ? given->text : name;
    }
    writer_text(writer, "node", name);
    source_free(&source);
}

static Buffer metrics_of(const Round *statuses, const Targets *targets)
{
    Record *names = memory_new(statuses->count, sizeof(Record));
    const Object **data = memory_clone(statuses->data, statuses->count, sizeof(const Object *));
    for (size_t i = 0; i < statuses->count; i++) {
        if (statuses->answers[i] != ANSWER_GIVEN) {
            Writer writer = {0};
            writer_open_map(&writer, NULL);
            write_name(&writer, targets, i);
            writer_close(&writer);
            names[i] = record_from(&writer);
            data[i] = record_root(&names[i]);
        }
    }
    Buffer text = {0};
    metrics_append(&text, data, statuses->count);
    for (size_t i = 0; i < statuses->count; i++) {
        record_free(&names[i]);
    }
    free(names);
    free(data);
    return text;
}

/* From statuses, since the format wants all samples of a metric together. A node that is down is a
 * thing to be measured, and in a cluster no failure. */
static ExitStatus show_metrics(Query *query)
{
    Round round = round_ask(query, "status", query_timeout(query->options));
    Buffer text = metrics_of(&round, &query->targets);
    bool is_done = query->targets.is_cluster || round_is_whole(&round);
    if (!query->options->json) {
        fputs(text.data, stdout);
    } else if (is_done) {
        program_print("text", text.data, true);
    }
    ExitStatus status = is_done ? EXIT_DONE : round_fail(&round, query);
    buffer_free(&text);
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
