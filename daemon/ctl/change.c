#include "ctl/change.h"

#include "common/clock.h"
#include "common/json.h"
#include "common/report.h"
#include "ctl/overview.h"
#include "ctl/summary.h"

#include <inttypes.h>
#include <stdio.h>

/* These three hold without --timeout. */
static const double REPLY_SECONDS = 300; /* as in the units: a node may have much to read first */
static const double SPREAD_SECONDS = 5;  /* discovery takes a few link delays for each hop */
static const double EXIT_SECONDS = 10;   /* twice what a daemon waits for its last checkpoint */
/* On a local network an epoch spreads in about this time. */
static const double POLL_SECONDS = 0.01;

typedef enum { SPREAD_DONE, SPREAD_UNDER_WAY, SPREAD_HELD_UP } Spread;

/* Discovery counts every node, so once it has ended, none is left in an earlier epoch. */
static Spread judge_spread(const Round *replies, const Round *statuses)
{
    Spread spread = SPREAD_DONE;
    for (size_t i = 0; i < replies->count; i++) {
        const Object *status = statuses->data[i];
        if (field_count(status, "network_size") > 0 &&
            field_count(status, "epoch") >= field_count(replies->data[i], "epoch")) {
            continue;
        }
        if (field_flag(status, "paused") || status_is_final(report_status(status))) {
            return SPREAD_HELD_UP;
        }
        spread = SPREAD_UNDER_WAY;
    }
    return spread;
}

/* A `set` that waits for a solve to end. One that waits only for the ending is about to begin. */
static bool is_held_back(const Object *reply)
{
    return field_count(reply, "queued_epoch") != 0 &&
           !object_is(object_field(reply, "phase"), "done");
}

static bool await_spread(Query *query, const Round *replies)
{
    double deadline = clock_now() + options_timeout_or(query->options, SPREAD_SECONDS);
    for (;;) {
        Round statuses = round_ask(query, "status", query_timeout(query->options));
        Spread spread = judge_spread(replies, &statuses);
        round_free(&statuses);
        if (spread != SPREAD_UNDER_WAY || clock_now() >= deadline) {
            return spread == SPREAD_DONE;
        }
        clock_poll(NULL, 0, clock_now() + POLL_SECONDS);
    }
}

/* A daemon closes its control socket last of all. */
static void await_exit(Query *query, Round *replies)
{
    double seconds = options_timeout_or(query->options, EXIT_SECONDS);
    double deadline = clock_now() + seconds;
    for (size_t i = 0; i < replies->count; i++) {
        if (replies->answers[i] == ANSWER_GIVEN &&
            !client_await_hangup(query->client, i, deadline)) {
            error_set(&query->error,
                      "%s agreed to stop, but still runs after %g s; see its log and its disk",
                      query->targets.endpoints[i], seconds);
            round_give_up(replies, query, i);
        }
    }
}

static void print_json(const Query *query, const Change *change, const Round *replies,
                       bool has_spread)
{
    Writer writer = {0};
    writer_open_map(&writer, NULL);
    if (query->targets.is_cluster) {
        overview_write(&writer, replies);
    } else {
        for (size_t i = 0; i < object_size(replies->data[0]); i++) {
            writer_entry(&writer, object_entry(replies->data[0], i));
        }
    }
    if (change->awaits == AWAIT_SPREAD) {
        writer_flag(&writer, "spread", has_spread);
    }
    writer_close(&writer);
    json_print_written(&writer);
}

static void append_revision(Buffer *out, const Object *reply)
{
    uint64_t discarded = field_count(reply, "discarded");
    buffer_format(out, "; epoch %" PRIu64 " begins%s", field_count(reply, "epoch"),
                  is_held_back(reply) ? " after the running solve" : "");
    if (discarded > 0) {
        buffer_format(out, ", without the %" PRIu64 " value%s from `set`", discarded,
                      plural(discarded));
    }
    const Object *row_changes = object_field(reply, "changed_rows");
    for (size_t i = 0; i < object_size(row_changes); i++) {
        const msgpack_object_kv *entry = object_entry(row_changes, i);
        buffer_format(out, "; ");
        summary_append_text(out, &entry->key);
        buffer_format(out, " went from %" PRIu64 " to %" PRIu64 " rows",
                      field_count(&entry->val, "before"), field_count(&entry->val, "after"));
    }
    if (!field_flag(reply, "stored") && object_size(object_field(reply, "set_parameters")) > 0) {
        buffer_format(out, "; a restart would undo this, since %s",
                      object_field(reply, "checkpoint") != NULL ? "it is not on disk yet"
                                                                : "the node has no `state`");
    }
}

static void print_text(const Change *change, const Round *replies)
{
    Buffer out = {0};
    for (size_t i = 0; i < replies->count; i++) {
        const Object *reply = replies->data[i];
        summary_append_text(&out, object_field(reply, "node"));
        buffer_format(&out, ": %s", replies->answers[i] == ANSWER_GIVEN ? change->done : "");
        if (replies->answers[i] != ANSWER_GIVEN) {
            summary_append_text(&out, object_field(reply, "error"));
        } else if (change->awaits == AWAIT_SPREAD) {
            append_revision(&out, reply);
        }
        buffer_format(&out, "\n");
    }
    fputs(out.data, stdout);
    buffer_free(&out);
}

static bool follow_through(Query *query, const Change *change, const Round *replies)
{
    if (change->awaits != AWAIT_SPREAD || !round_is_whole(replies)) {
        return false;
    }
    bool has_spread = !is_held_back(replies->data[0]) && await_spread(query, replies);
    if (!has_spread) {
        fprintf(stderr,
                "asymmctl: the new epoch may not have reached every node; to wait for its result "
                "at another one, use `wait --epoch %" PRIu64 "`\n",
                round_epoch(replies));
    }
    return has_spread;
}

ExitStatus change_conclude(Query *query, const Change *change, const Round *replies)
{
    bool has_spread = follow_through(query, change, replies);
    ExitStatus status = round_outcome(replies, query);
    if (status != EXIT_DONE && !query->targets.is_cluster) {
        round_fail(replies, query);
    } else if (query->options->json) {
        print_json(query, change, replies, has_spread);
    } else {
        print_text(change, replies);
    }
    return status;
}

ExitStatus change_request(Query *query, const Change *change)
{
    /* The status first: a node that is down is soon found out, and is not changed on its return. */
    Round round = round_ask(query, "status", query_timeout(query->options));
    round_follow_up(&round, query, change->request, change->fields,
                    options_timeout_or(query->options, REPLY_SECONDS));
    if (change->awaits == AWAIT_EXIT) {
        await_exit(query, &round);
    }
    ExitStatus status = change_conclude(query, change, &round);
    round_free(&round);
    return status;
}
