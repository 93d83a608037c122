#include "ctl/round.h"

#include "base/memory.h"
#include "common/clock.h"
#include "ctl/merge.h"
#include "ctl/side.h"
#include "ctl/summary.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* Well within the gap that a daemon leaves after a long step. */
static const double RETRY_SECONDS = 0.05;
/* A result may hold millions of numbers. */
static const double RESULT_TIMEOUT_SECONDS = 10;

static Record describe_failure(const Query *query, size_t node, Answer answer)
{
    Writer writer = {0};
    writer_open_map(&writer, NULL);
    writer_text(&writer, "node", query->targets.is_cluster ? query->targets.names[node] : "");
    writer_flag(&writer, "answered", answer != ANSWER_NONE);
    writer_text(&writer, "error", query->error.text);
    writer_close(&writer);
    return record_from(&writer);
}

static void receive(Round *round, Query *query, size_t node, double deadline)
{
    Record reply;
    Answer answer = client_receive(query->client, node, deadline, &reply, &query->error);
    Record *record = &round->records[node];
    record_free(record);
    *record = answer == ANSWER_GIVEN ? reply : describe_failure(query, node, answer);
    round->answers[node] = answer;
    round->data[node] = record_root(record);
}

/* Asks the nodes whose last answer was `last`. Returns whether one is busy. */
static bool ask_those(Round *round, Query *query, Answer last, const char *request,
                      const Object *fields, double deadline)
{
    for (size_t i = 0; i < round->count; i++) {
        if (round->answers[i] == last && !round->is_apart[i]) {
            client_send_fields(query->client, i, request, fields);
        }
    }
    bool is_any_busy = false;
    for (size_t i = 0; i < round->count; i++) {
        if (round->answers[i] == last && !round->is_apart[i]) {
            receive(round, query, i, deadline);
            is_any_busy = is_any_busy || round->answers[i] == ANSWER_BUSY;
        }
    }
    return is_any_busy;
}

void round_follow_up(Round *round, Query *query, const char *request, const Object *fields,
                     double timeout)
{
    double deadline = clock_now() + timeout;
    bool is_any_busy = ask_those(round, query, ANSWER_GIVEN, request, fields, deadline);
    while (is_any_busy && clock_now() + RETRY_SECONDS < deadline) {
        clock_poll(NULL, 0, clock_now() + RETRY_SECONDS);
        /* The last try gets its reply too, or nobody would know whether it took effect. */
        is_any_busy = ask_those(round, query, ANSWER_BUSY, request, fields, clock_now() + timeout);
    }
}

bool round_ask_one(Round *round, Query *query, size_t node, const char *request,
                   const Object *fields, double timeout)
{
    double deadline = clock_now() + timeout;
    for (;;) {
        client_send_fields(query->client, node, request, fields);
        receive(round, query, node, clock_now() + timeout);
        if (round->answers[node] != ANSWER_BUSY || clock_now() + RETRY_SECONDS >= deadline) {
            return round->answers[node] == ANSWER_GIVEN;
        }
        clock_poll(NULL, 0, clock_now() + RETRY_SECONDS);
    }
}

Round round_ask(Query *query, const char *request, double timeout)
{
    size_t count = query->targets.count;
    Round round = {
        .count = count,
        .answers = memory_new(count, sizeof(Answer)), /* zero is ANSWER_GIVEN, so all are asked */
        .records = memory_new(count, sizeof(Record)),
        .data = memory_new(count, sizeof(const Object *)),
        .is_apart = memory_new(count, sizeof(bool)),
    };
    round_follow_up(&round, query, request, NULL, timeout);
    return round;
}

void round_give_up(Round *round, const Query *query, size_t node)
{
    record_free(&round->records[node]);
    round->records[node] = describe_failure(query, node, ANSWER_NONE);
    round->answers[node] = ANSWER_NONE;
    round->data[node] = record_root(&round->records[node]);
}

void round_free(Round *round)
{
    for (size_t i = 0; i < round->count; i++) {
        record_free(&round->records[i]);
    }
    free(round->answers);
    free(round->records);
    free(round->data);
    free(round->is_apart);
}

bool round_set_apart(Round *round)
{
    side_find_apart(round->data, round->count, round->is_apart);
    for (size_t i = 0; i < round->count; i++) {
        if (round->is_apart[i] && round->answers[i] == ANSWER_GIVEN &&
            object_field(round->data[i], "missing") == NULL) {
            return true;
        }
    }
    return false;
}

static size_t first_failure(const Round *round)
{
    size_t node = 0;
    while (node < round->count && (round->answers[node] == ANSWER_GIVEN || round->is_apart[node])) {
        node++;
    }
    return node;
}

bool round_is_whole(const Round *round)
{
    return first_failure(round) == round->count;
}

uint64_t round_epoch(const Round *round)
{
    uint64_t latest = 0;
    for (size_t i = 0; i < round->count; i++) {
        uint64_t epoch = field_count(round->data[i], "epoch");
        latest = epoch > latest && !round->is_apart[i] ? epoch : latest;
    }
    return latest;
}

static bool all_are_final(const Round *round)
{
    for (size_t i = 0; i < round->count; i++) {
        if (!round->is_apart[i] && !status_is_final(report_status(round->data[i]))) {
            return false;
        }
    }
    return true;
}

/* The first node that is in an earlier epoch than another, or than `epoch`; or NULL. */
static const Object *find_laggard(const Round *round, uint64_t epoch)
{
    uint64_t latest = round_epoch(round);
    for (size_t i = 0; i < round->count; i++) {
        uint64_t own = field_count(round->data[i], "epoch");
        if (!round->is_apart[i] && (own < latest || own < epoch)) {
            return round->data[i];
        }
    }
    return NULL;
}

bool round_has_one_epoch(const Round *round)
{
    return find_laggard(round, 0) == NULL;
}

bool round_is_settled(const Round *round, uint64_t epoch)
{
    return all_are_final(round) && find_laggard(round, epoch) == NULL;
}

ExitStatus round_outcome(const Round *round, Query *query)
{
    size_t node = first_failure(round);
    if (node == round->count) {
        return EXIT_DONE;
    }
    field_text(round->data[node], "error", query->error.text, sizeof query->error.text);
    if (query->targets.is_cluster) {
        error_wrap(&query->error, "%s", query->targets.names[node]);
    }
    return round->answers[node] == ANSWER_REFUSED ? EXIT_BAD_INPUT : EXIT_NO_ANSWER;
}

ExitStatus round_fail(const Round *round, Query *query)
{
    ExitStatus status = round_outcome(round, query);
    return program_fail(status, &query->error, query->options->json);
}

static Record round_merge(const Round *round)
{
    const Object **results = memory_new(round->count, sizeof(const Object *));
    const Object **absent = memory_new(round->count, sizeof(const Object *));
    SolveEnd end = {.absent = absent};
    size_t count = 0;
    for (size_t i = 0; i < round->count; i++) {
        if (round->is_apart[i]) {
            absent[end.absent_count++] = object_field(round->data[i], "node");
        } else {
            results[count++] = round->data[i];
        }
    }
    Record merged = merge_results(results, count, &end, NULL);
    free(results);
    free(absent);
    return merged;
}

/* The nodes that were set apart may have rejoined between the status and the result. */
static bool has_lost_its_gaps(const Round *round)
{
    bool has_apart = false;
    bool has_whole = false;
    for (size_t i = 0; i < round->count; i++) {
        has_apart |= round->is_apart[i];
        has_whole |= !round->is_apart[i] && round->answers[i] == ANSWER_GIVEN &&
                     object_field(round->data[i], "missing") == NULL;
    }
    return has_apart && has_whole;
}

void round_fetch_results(Round *round, Query *query)
{
    const char *request = query->options->last ? "last_result" : "result";
    round_follow_up(round, query, request, NULL, RESULT_TIMEOUT_SECONDS);
    if (has_lost_its_gaps(round)) {
        memset(round->is_apart, 0, round->count * sizeof(bool));
        round_follow_up(round, query, request, NULL, RESULT_TIMEOUT_SECONDS);
    }
}

ExitStatus round_print_results(const Round *round, Query *query)
{
    bool json = query->options->json;
    if (!round_is_whole(round)) {
        return round_fail(round, query);
    }
    const Object *laggard = find_laggard(round, query->options->epoch);
    if (laggard != NULL && all_are_final(round)) {
        char name[NODE_NAME_LIMIT + 1];
        error_set(&query->error,
                  "%s has only the result of epoch %" PRIu64 ", and no later epoch has reached it; "
                  "see `asymmctl status`",
                  field_text(laggard, "node", name, sizeof name), field_count(laggard, "epoch"));
        return program_fail(EXIT_UNSOLVED, &query->error, json);
    }
    if (!query->targets.is_cluster) {
        return summary_print_result(round->data[0], json);
    }
    Record merged = round_merge(round);
    ExitStatus status = summary_print_result(record_root(&merged), json);
    record_free(&merged);
    return status;
}
