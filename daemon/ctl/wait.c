/* asymmctl wait */
#include "common/clock.h"
#include "common/report.h"
#include "ctl/command.h"
#include "ctl/query.h"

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

static ExitStatus await_result(Query *query)
{
    double timeout = query->options->timeout;
    double started = clock_now();
    double heard = started;
    for (;;) {
        Record status;
        Answer answer = query_ask(query, "status", REPEAT_SECONDS, &status);
        double now = clock_now();
        bool is_late = now >= started + timeout;
        if (answer == ANSWER_GIVEN) {
            bool is_final = status_is_final(report_status(reply_data(&status)));
            record_free(&status);
            if (is_final || is_late) {
                return query_print_result(query);
            }
            heard = now;
        } else if (answer == ANSWER_REFUSED || is_late ||
                   (isinf(timeout) && now >= heard + SILENCE_SECONDS)) {
            return query_fail(query, answer);
        }
        double pause =
            clamp(PAUSE_SHARE * (now - started), SHORTEST_PAUSE_SECONDS, LONGEST_PAUSE_SECONDS);
        clock_poll(NULL, 0, lesser(now + pause, started + timeout));
    }
}

static ExitStatus run(const Options *options)
{
    return query_run(options, await_result);
}

const Command COMMAND_WAIT = {
    .name = "wait",
    .summary = "wait until a running node has finished, and print its result",
    .description = "Wait until a running node has finished, and print its result. The node may be\n"
                   "starting or restarting: it gets until --timeout to answer, or else 10 s.",
    .options = QUERY_OPTIONS,
    .run = run,
};
