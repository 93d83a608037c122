#include "ctl/job.h"

#include "base/memory.h"
#include "common/clock.h"
#include "common/files.h"
#include "ctl/disagreement.h"
#include "ctl/summary.h"
#include "load/cluster.h"
#include "load/problem/model_file.h"
#include "load/problem/npy.h"
#include "report/outputs.h"

#include <stdlib.h>

/* `name` is a path as the cluster file has it. */
static bool spare_file(const Outputs *outputs, const Cluster *cluster, const char *name,
                       Error *error)
{
    char *path = path_join(cluster->source->file.folder, name);
    bool ok = outputs_spare(outputs, path, error);
    free(path);
    return ok;
}

static bool spare_companion(const Outputs *outputs, const Cluster *cluster, const char *nl,
                            const char *extension, Error *error)
{
    char *name = model_file_companion(nl, extension);
    bool ok = spare_file(outputs, cluster, name, error);
    free(name);
    return ok;
}

static bool spare_model(const Outputs *outputs, const Cluster *cluster, const Value *problem,
                        Error *error)
{
    const Value *model = model_file_named(problem);
    if (model == NULL) {
        return true;
    }
    return spare_file(outputs, cluster, model->text, error) &&
           (map_get(problem, "nl") == NULL ||
            (spare_companion(outputs, cluster, model->text, ".col", error) &&
             spare_companion(outputs, cluster, model->text, ".row", error)));
}

/* `entries` is the parameters, or one variable. */
static bool spare_named(const Outputs *outputs, const Cluster *cluster, const Value *entries,
                        Error *error)
{
    bool ok = true;
    for (size_t i = 0; ok && i < value_count(entries); i++) {
        const Value *entry = map_value(entries, i);
        const Value *file = map_get(entry, npy_is_named(entry) ? "npy" : "csv");
        ok = file == NULL || spare_file(outputs, cluster, file->text, error);
    }
    return ok;
}

static bool spare_data(const Outputs *outputs, const Cluster *cluster, Error *error)
{
    bool ok = true;
    for (size_t i = 0; ok && i < cluster->node_count; i++) {
        const Value *problem = cluster->source->members[i].written;
        const Value *variables = map_get(problem, "variables");
        ok = spare_model(outputs, cluster, problem, error) &&
             spare_named(outputs, cluster, map_get(problem, "parameters"), error);
        for (size_t k = 0; ok && k < value_count(variables); k++) {
            ok = spare_named(outputs, cluster, map_value(variables, k), error);
        }
    }
    return ok;
}

/* Returns NULL also if the outputs cannot be written, or would replace an input. */
static Cluster *load(const Options *options, const Outputs *outputs, Error *error)
{
    if (!outputs_check(outputs, error) || !outputs_spare(outputs, options->operand, error)) {
        return NULL;
    }
    Cluster *cluster = cluster_load(options->operand, options_overrides(options), error);
    if (cluster != NULL && !spare_data(outputs, cluster, error)) {
        cluster_free(cluster);
        return NULL;
    }
    if (cluster != NULL) {
        program_warn(&cluster->warnings);
    }
    return cluster;
}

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
    double *disagreements = disagreements_measure(job->cluster, results);
    Record merged = merge_results(results, count, &job->end, disagreements);
    free(disagreements);
    const Object *result = record_root(&merged);
    Account account = {
        .title = job->options->operand,
        .source = job->source,
        .seconds = field_number(result, job->end.is_simulated ? "simulated_seconds" : "seconds"),
        .result = result,
        .replies = histories,
        .prices = result,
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
    Outputs outputs = {options->trace, options->report};
    Error error;
    Cluster *cluster = load(options, &outputs, &error);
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
