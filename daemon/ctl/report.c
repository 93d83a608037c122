/* asymmctl report */
#include "base/memory.h"
#include "common/clock.h"
#include "common/json.h"
#include "ctl/command.h"
#include "ctl/merge.h"
#include "ctl/query.h"
#include "ctl/summary.h"
#include "report/outputs.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

/* The arrays go by node. */
typedef struct {
    size_t count;
    Record *replies;
    Record *stand_ins;
    const Object **histories; /* NULL where there is none of the latest epoch */
    const Object **statuses;
    size_t answer_count;
    Answer failure; /* ANSWER_GIVEN if all answered */
    uint64_t epoch; /* the latest */
} Survey;

static Outputs outputs_of(const Options *options)
{
    return (Outputs){options->trace, options->report,
                     options->config != NULL ? options->config : options->operand};
}

/* Puts a status that is not final in place of the node's, so that no verdict is claimed for it. */
static void stand_in(Survey *survey, size_t node, const char *name, const char *reason,
                     bool has_answered)
{
    Error text;
    error_set(&text, "%s: %s", name, reason);
    Writer writer = {0};
    writer_open_map(&writer, NULL);
    writer_text(&writer, "node", name);
    writer_text(&writer, "status", status_name(STATUS_WAITING));
    writer_text(&writer, "reason", text.text);
    writer_text(&writer, "finding", text.text);
    writer_flag(&writer, "answered", has_answered);
    writer_close(&writer);
    survey->stand_ins[node] = record_from(&writer);
    survey->statuses[node] = record_root(&survey->stand_ins[node]);
    survey->histories[node] = NULL;
}

static void ask_all(Survey *survey, Query *query)
{
    for (size_t i = 0; i < survey->count; i++) {
        client_send(query->client, i, "history", NULL);
    }
    double deadline = clock_now() + query_patience(query->options);
    for (size_t i = 0; i < survey->count; i++) {
        Record reply;
        Answer answer = client_receive(query->client, i, deadline, &reply, &query->error);
        if (answer != ANSWER_GIVEN) {
            survey->failure = answer;
            const char *name = query->targets.is_cluster ? query->targets.names[i] : "";
            stand_in(survey, i, name, query->error.text, false);
            continue;
        }
        survey->replies[i] = reply;
        survey->statuses[i] = survey->histories[i] = reply_data(&survey->replies[i]);
        survey->answer_count++;
        uint64_t epoch = field_count(survey->statuses[i], "epoch");
        survey->epoch = epoch > survey->epoch ? epoch : survey->epoch;
    }
}

static void set_aside_old_epochs(Survey *survey)
{
    for (size_t i = 0; i < survey->count; i++) {
        const Object *history = survey->histories[i];
        if (history != NULL && field_count(history, "epoch") < survey->epoch) {
            char name[NODE_NAME_LIMIT + 1];
            stand_in(survey, i, field_text(history, "node", name, sizeof name),
                     "it is still in an earlier epoch", true);
        }
    }
}

static void describe_source(const Survey *survey, bool is_cluster, Buffer *source)
{
    uint64_t size = field_count(survey->statuses[0], "network_size");
    buffer_format(source, "running daemon%s, epoch %" PRIu64, plural(survey->count), survey->epoch);
    if (!is_cluster && size != 1) {
        buffer_format(source, "; the figures are this node's alone");
    }
}

static void print_written(const Options *options, const Object *result)
{
    if (!options->json) {
        return;
    }
    Writer writer = {0};
    writer_open_map(&writer, NULL);
    writer_text(&writer, "status", status_name(report_status(result)));
    if (options->trace != NULL) {
        writer_text(&writer, "trace", options->trace);
    }
    if (options->report != NULL) {
        writer_text(&writer, "report", options->report);
    }
    writer_close(&writer);
    json_print_written(&writer);
}

static ExitStatus write_survey(const Survey *survey, const Query *query)
{
    const Options *options = query->options;
    bool is_cluster = query->targets.is_cluster;
    char name[NODE_NAME_LIMIT + 1];
    Buffer source = {0};
    describe_source(survey, is_cluster, &source);
    Record merged = merge_results(survey->statuses, survey->count, &(SolveEnd){0});
    Account account = {
        .title = is_cluster && options->operand != NULL
                     ? options->operand
                     : field_text(survey->statuses[0], "node", name, sizeof name),
        .source = source.data,
        .result = record_root(&merged),
        .replies = survey->histories,
    };
    for (size_t i = 0; i < survey->count; i++) { /* the hosts' clocks cannot be compared */
        account.seconds = fmax(account.seconds, field_number(survey->statuses[i], "seconds"));
    }
    Error error;
    Outputs outputs = outputs_of(options);
    ExitStatus status = EXIT_DONE;
    if (!outputs_write(&outputs, &account, &error)) {
        status = program_fail(EXIT_BAD_INPUT, &error, options->json);
    } else {
        print_written(options, account.result);
        if (survey->failure != ANSWER_GIVEN) {
            error = query->error;
            error_wrap(&error, "written without %zu of the nodes",
                       survey->count - survey->answer_count);
            status = program_fail(EXIT_NO_ANSWER, &error, false);
        }
    }
    record_free(&merged);
    buffer_free(&source);
    return status;
}

static ExitStatus report_on(Query *query)
{
    size_t count = query->targets.count;
    Survey survey = {
        .count = count,
        .replies = memory_new(count, sizeof(Record)),
        .stand_ins = memory_new(count, sizeof(Record)),
        .histories = memory_new(count, sizeof(const Object *)),
        .statuses = memory_new(count, sizeof(const Object *)),
        .failure = ANSWER_GIVEN,
    };
    ask_all(&survey, query);
    set_aside_old_epochs(&survey);
    ExitStatus status =
        survey.answer_count > 0 ? write_survey(&survey, query) : query_fail(query, survey.failure);
    for (size_t i = 0; i < count; i++) {
        record_free(&survey.replies[i]);
        record_free(&survey.stand_ins[i]);
    }
    free(survey.replies);
    free(survey.stand_ins);
    free(survey.histories);
    free(survey.statuses);
    return status;
}

static ExitStatus run(const Options *options)
{
    Error error;
    Outputs outputs = outputs_of(options);
    bool is_usable = outputs_are_wanted(&outputs)
                         ? outputs_check(&outputs, &error)
                         : error_set(&error, "give --report FILE.html, --trace FILE.csv or both");
    return is_usable ? query_run_at(options->operand, options, report_on, report_on)
                     : program_fail(EXIT_BAD_INPUT, &error, options->json);
}

const Command COMMAND_REPORT = {
    .name = "report",
    .operand = "[PATH]",
    .summary = "write a report or a trace from running nodes",
    .description =
        "Write a report or a trace of the present epoch, from the history that a running\n"
        "node keeps. If PATH is a folder that `split` wrote, it covers all its nodes.",
    .options = QUERY_OPTIONS | OPTION_TRACE | OPTION_REPORT,
    .run = run,
};
