/* asymmctl wait */
#include "common/clock.h"
#include "common/report.h"
#include "ctl/command.h"
#include "ctl/round.h"

#include <math.h>

/* A REP socket cannot hold a request back, so the node is asked again and again: with pauses that
 * are a small share of the time waited so far. */
static const double PAUSE_SHARE = 0.1;
static const double SHORTEST_PAUSE_SECONDS = 0.005;
static const double LONGEST_PAUSE_SECONDS = 0.2;
/* A request dies with a daemon that restarts, so it is repeated. */
static const double REPEAT_SECONDS = 1;
/* Without --timeout, a node that is silent for so long is taken to be gone. */
static const double SILENCE_SECONDS = 10;
/* A node that was left out and is up again gets this long to rejoin: a few heartbeats. */
static const double REJOIN_SECONDS = 4;

static bool has_refusal(const Round *round)
{
    for (size_t i = 0; i < round->count; i++) {
        if (round->answers[i] == ANSWER_REFUSED) {
            return true;
        }
    }
    return false;
}

/* The nodes that answer are at work, and will go on without those that do not. */
static bool is_about_to_drop(const Round *round)
{
    bool is_at_work = false;
    for (size_t i = 0; i < round->count; i++) {
        const Object *status = round->data[i];
        if (round->answers[i] == ANSWER_GIVEN && !(field_number(status, "drop_after") > 0)) {
            return false;
        }
        is_at_work |= round->answers[i] == ANSWER_GIVEN &&
                      !status_is_final(report_status(status)) &&
                      object_field(status, "prepared") == NULL;
    }
    return is_at_work;
}

static ExitStatus await_result(Query *query)
{
    double timeout = query->options->timeout;
    uint64_t epoch = query->options->epoch;
    double started = clock_now();
    double heard = started;
    double awaited_since = INFINITY;
    for (;;) {
        Round round = round_ask(query, "status", REPEAT_SECONDS);
        double now = clock_now();
        bool is_awaited = round_set_apart(&round) && now < awaited_since + REJOIN_SECONDS;
        awaited_since = is_awaited ? lesser(awaited_since, now) : awaited_since;
        heard = round_is_whole(&round) || is_about_to_drop(&round) ? now : heard;
        bool gives_up = now >= started + timeout || has_refusal(&round) ||
                        (isinf(timeout) && now >= heard + SILENCE_SECONDS);
        if (gives_up || (!is_awaited && round_is_settled(&round, epoch))) {
            round_fetch_results(&round, query);
        }
        /* Asked again, since another epoch may have begun between the status and the result. */
        if (gives_up || (!is_awaited && round_is_settled(&round, epoch))) {
            ExitStatus status = round_print_results(&round, query);
            round_free(&round);
            return status;
        }
        round_free(&round);
        double pause =
            clamp(PAUSE_SHARE * (now - started), SHORTEST_PAUSE_SECONDS, LONGEST_PAUSE_SECONDS);
        clock_poll(NULL, 0, lesser(now + pause, started + timeout));
    }
}

static ExitStatus run(const Options *options)
{
    return query_run_at(options->operand, options, await_result, await_result);
}

const Command COMMAND_WAIT = {
    .name = "wait",
    .operand = "[PATH]",
    .summary = "wait for the result, and print it",
    .description = "Wait until a running node has finished, and print its result. The node may be\n"
                   "starting or restarting: it gets until --timeout to answer, or else 10 s.\n"
                   "For a cluster's folder, wait until all its nodes have finished the same epoch.",
    .options = QUERY_OPTIONS | OPTION_EPOCH,
    .run = run,
};
