#include "node/logbook.h"

#include "node/reason.h"

#include <inttypes.h>

/* A node that waits says so soon, once start-up skew cannot be the cause, and then now and then. */
static const double FIRST_REMINDER_SECONDS = 2;
static const double REMINDER_SECONDS = 30;
/* Between two lines of progress: most solves are over before the first. */
static const double PROGRESS_SECONDS = 10;

void logbook_begin_epoch(Logbook *logbook, double now)
{
    logbook->reminded_at = now + FIRST_REMINDER_SECONDS - REMINDER_SECONDS;
}

void logbook_begin_method(Logbook *logbook, double now)
{
    logbook->progress_at = now;
}

void logbook_remind(Logbook *logbook, const Solve *solve, bool is_solving)
{
    double now = solve->links->now;
    if (now < logbook->reminded_at + REMINDER_SECONDS) {
        return;
    }
    Buffer reason = {0};
    reason_for_waiting(solve, is_solving, now, &reason);
    if (reason.size > 0) {
        logbook->reminded_at = now;
        notice(&solve->links->notices, NOTICE_INFO, "%s", reason.data);
    }
    buffer_free(&reason);
}

/* The last two figures rest on the neighbours' points, which a forced stop leaves in doubt. */
static void log_figures(const Solve *solve, const char *lead, bool is_agreed)
{
    const Snapshot *point = &solve->result->latest;
    bool is_maximized = solve->slice->user->is_maximized;
    const char *const names[] = {is_maximized ? "maximized" : "objective", "violation",
                                 "disagreement", "stationarity"};
    const double values[] = {is_maximized ? 0 - point->objective : point->objective,
                             point->violation, point->disagreement, point->stationarity};
    Buffer text = {0};
    for (size_t i = 0; i < (is_agreed ? 4 : 2); i++) {
        if (isfinite(values[i])) {
            buffer_format(&text, "%s %s %.*g", text.size > 0 ? "," : "", names[i], i == 0 ? 9 : 2,
                          values[i]);
        }
    }
    notice(&solve->links->notices, NOTICE_INFO, "%s:%s", lead,
           text.size > 0 ? text.data : " nothing measured");
    buffer_free(&text);
}

/* A node that waits has none to show. */
void logbook_show_progress(Logbook *logbook, const Solve *solve)
{
    const Counters *counters = &solve->budget->counters;
    uint64_t progress = counters->cycles + counters->newton_iterations + counters->wakeups;
    double now = solve->links->now;
    if (now < logbook->progress_at + PROGRESS_SECONDS || progress == logbook->progress) {
        return;
    }
    logbook->progress_at = now;
    logbook->progress = progress;
    Buffer lead = {0};
    buffer_format(&lead, "solving for %.0f s, %" PRIu64 " cycles, %" PRIu64 " wake-ups",
                  budget_seconds_spent(solve->budget, now), counters->cycles, counters->wakeups);
    log_figures(solve, lead.data, true);
    buffer_free(&lead);
}

void logbook_show_result(const Solve *solve, const Ending *ending)
{
    const Verdict *verdict = &ending->announcement.verdict;
    Buffer text = {0};
    verdict_explain(verdict, ending->untried, ending_finding(ending), &text);
    Status status = outcome_status(verdict->outcome);
    notice(&solve->links->notices, status == STATUS_CONVERGED ? NOTICE_INFO : NOTICE_WARNING,
           "%s after %" PRIu64 " cycles%s%s", status_name(status), solve->budget->counters.cycles,
           text.size > 0 ? ": " : "", text.size > 0 ? text.data : "");
    buffer_free(&text);
    log_figures(solve, "this node's result", !ending->announcement.is_forced);
}
