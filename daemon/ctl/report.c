/* asymmctl report */
#include "base/memory.h"
#include "common/json.h"
#include "ctl/command.h"
#include "ctl/merge.h"
#include "ctl/round.h"
#include "ctl/summary.h"
#include "report/outputs.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

/* The replies to `history`, as the report takes them. The arrays go by node. */
typedef struct {
    size_t count;
    size_t answer_count;
    uint64_t epoch; /* the latest */
    Record *placeholders;
    const Object **histories; /* NULL where there is none of that epoch */
    const Object **statuses;
} Survey;

static Outputs outputs_of(const Options *options)
{
    return (Outputs){options->trace, options->report};
}

/* A status that is not final, so that no verdict is claimed for a node without a history. */
static Record placeholder(const Object *reply, bool has_answered)
{
    char name[NODE_NAME_LIMIT + 1];
    Error reason = {.text = "it is still in an earlier epoch"};
    if (!has_answered) {
        field_text(reply, "error", reason.text, sizeof reason.text);
    }
    error_wrap(&reason, "%s", field_text(reply, "node", name, sizeof name));
    Writer writer = {0};
    writer_open_map(&writer, NULL);
    writer_text(&writer, "node", name);
    writer_text(&writer, "status", status_name(STATUS_WAITING));
    writer_text(&writer, "reason", reason.text);
    writer_text(&writer, "finding", reason.text);
    writer_flag(&writer, "answered", has_answered);
    writer_close(&writer);
    return record_from(&writer);
}

static Survey survey_of(const Round *round)
{
    Survey survey = {
        .count = round->count,
        .epoch = round_epoch(round),
        .placeholders = memory_new(round->count, sizeof(Record)),
        .histories = memory_new(round->count, sizeof(const Object *)),
        .statuses = memory_new(round->count, sizeof(const Object *)),
    };
    for (size_t i = 0; i < round->count; i++) {
        bool has_answered = round->answers[i] == ANSWER_GIVEN;
        survey.answer_count += has_answered;
        if (has_answered && field_count(round->data[i], "epoch") == survey.epoch) {
            survey.statuses[i] = survey.histories[i] = round->data[i];
        } else {
            survey.placeholders[i] = placeholder(round->data[i], has_answered);
            survey.statuses[i] = record_root(&survey.placeholders[i]);
        }
    }
    return survey;
}

static void survey_free(Survey *survey)
{
    for (size_t i = 0; i < survey->count; i++) {
        record_free(&survey->placeholders[i]);
    }
    free(survey->placeholders);
    free(survey->histories);
    free(survey->statuses);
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

/* A history has no prices. Those of a later epoch than the survey's would not belong on its page.
 */
static bool write_with_prices(const Survey *survey, Query *query, Account account, Error *error)
{
    Outputs outputs = outputs_of(query->options);
    if (outputs.report == NULL || !status_is_final(report_status(account.result)) ||
        survey->answer_count < survey->count) {
        return outputs_write(&outputs, &account, error);
    }
    Round round = round_ask(query, "status", query_timeout(query->options));
    round_fetch_results(&round, query);
    Record merged = {0};
    if (round_is_settled(&round, 0) && round_epoch(&round) == survey->epoch) {
        merged = merge_results(round.data, round.count, &(SolveEnd){0}, NULL);
        account.prices = record_root(&merged);
    }
    bool is_written = outputs_write(&outputs, &account, error);
    record_free(&merged);
    round_free(&round);
    return is_written;
}

static ExitStatus write_survey(const Survey *survey, Query *query)
{
    const Options *options = query->options;
    bool is_cluster = query->targets.is_cluster;
    char name[NODE_NAME_LIMIT + 1];
    Buffer source = {0};
    describe_source(survey, is_cluster, &source);
    Record merged = merge_results(survey->statuses, survey->count, &(SolveEnd){0}, NULL);
    Account account = {
        .title = is_cluster ? options_place(options)
                            : field_text(survey->statuses[0], "node", name, sizeof name),
        .source = source.data,
        .result = record_root(&merged),
        .replies = survey->histories,
    };
    for (size_t i = 0; i < survey->count; i++) { /* the hosts' clocks cannot be compared */
        account.seconds = fmax(account.seconds, field_number(survey->statuses[i], "seconds"));
    }
    Error error;
    ExitStatus status = EXIT_DONE;
    if (!write_with_prices(survey, query, account, &error)) {
        status = program_fail(EXIT_BAD_INPUT, &error, options->json);
    } else {
        print_written(options, account.result);
    }
    record_free(&merged);
    buffer_free(&source);
    return status;
}

static bool spare_node_files(Query *query)
{
    Outputs outputs = outputs_of(query->options);
    bool ok = true;
    for (size_t i = 0; ok && i < query->targets.count; i++) {
        const char *file = query->targets.files[i];
        ok = file == NULL || outputs_spare(&outputs, file, &query->error);
    }
    return ok;
}

static ExitStatus report_on(Query *query)
{
    if (!spare_node_files(query)) {
        return program_fail(EXIT_BAD_INPUT, &query->error, query->options->json);
    }
    Round round = round_ask(query, "history", query_timeout(query->options));
    Survey survey = survey_of(&round);
    ExitStatus status =
        survey.answer_count > 0 ? write_survey(&survey, query) : round_fail(&round, query);
    if (status == EXIT_DONE && round_outcome(&round, query) != EXIT_DONE) {
        error_wrap(&query->error, "written without %zu of the nodes",
                   survey.count - survey.answer_count);
        status = program_fail(EXIT_NO_ANSWER, &query->error, false);
    }
    survey_free(&survey);
    round_free(&round);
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
