#include "ctl/job.h"

#include "base/memory.h"
#include "common/clock.h"
#include "ctl/summary.h"
#include "report/outputs.h"

#include <stdlib.h>

static const Object **roots_of(const Record *records, size_t count)
{
    const Object **roots = memory_new(count, sizeof(const Object *));
    for (size_t i = 0; i < count; i++) {
        roots[i] = record_root(&records[i]);
    }
    return roots;
}

/* The result is printed even if a file cannot be written. */
static ExitStatus deliver(const Job *job, const Outputs *outputs)
{
    size_t count = job->cluster->node_count;
    const Object **results = roots_of(job->results, count);
    const Object **histories = roots_of(job->histories, count);
    Record merged = merge_results(results, count, &job->end);
    const Object *result = record_root(&merged);
    Account account = {
        .title = job->options->operand,
        .source = job->source,
        .seconds = field_number(result, job->end.is_simulated ? "simulated_seconds" : "seconds"),
        .result = result,
        .replies = histories,
    };
    Error error;
    bool is_written = outputs_write(outputs, &account, &error);
    ExitStatus status = summary_print_result(result, job->options->json);
    record_free(&merged);
    free(histories);
    free(results);
    return is_written ? status : program_fail(EXIT_BAD_INPUT, &error, false);
}

ExitStatus job_run(const Options *options, Solver solve)
{
    double deadline = clock_now() + options->timeout;
    Outputs outputs = {options->trace, options->report, options->operand};
    Error error;
    Cluster *cluster = outputs_check(&outputs, &error)
                           ? cluster_load(options->operand, options_overrides(options), &error)
                           : NULL;
    if (cluster == NULL) {
        return program_fail(EXIT_BAD_INPUT, &error, options->json);
    }
    Job job = {
        .options = options,
        .cluster = cluster,
        .deadline = deadline,
        .wants_histories = outputs_are_wanted(&outputs),
        .results = memory_new(cluster->node_count, sizeof(Record)),
        .histories = memory_new(cluster->node_count, sizeof(Record)),
    };
    ExitStatus status = solve(&job, &error) ? deliver(&job, &outputs)
                                            : program_fail(EXIT_BAD_INPUT, &error, options->json);
    for (size_t i = 0; i < cluster->node_count; i++) {
        record_free(&job.results[i]);
        record_free(&job.histories[i]);
    }
    free(job.results);
    free(job.histories);
    cluster_free(cluster);
    return status;
}
