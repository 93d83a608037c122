#include "node/watch.h"

#include "net/presence.h"
#include "node/methods.h"
#include "node/phases.h"

/* Past its time limit a node waits this long for the network to agree to stop. */
static const double TIME_LIMIT_GRACE = 5;

/* A node that exits when done does not wait for one that has. `drop_after` has its own answer. */
static void watch_departures(Supervisor *supervisor)
{
    const Solve *solve = supervisor->solve;
    bool is_stuck = supervisor->leaves_when_done && supervisor->phase != PHASE_DONE &&
                    !supervisor->has_work && !solve->budget->is_paused &&
                    solve->settings->drop_after == 0;
    const Link *gone = is_stuck ? ending_find_departed(solve->links) : NULL;
    if (gone != NULL) {
        Error remark;
        error_set(&remark, "%s finished and left before %s had a result; start all nodes again",
                  gone->name, solve->links->name);
        supervisor_force_end(supervisor, OUTCOME_ABORTED, solve->links->name, remark.text);
        supervisor->ending.is_deserted = true;
    }
}

/* A result that stands is never given up for want of a neighbour. */
static void watch_presence(Supervisor *supervisor)
{
    const Solve *solve = supervisor->solve;
    bool may_drop = solve->settings->drop_after > 0 && supervisor->phase != PHASE_DONE &&
                    !solve->budget->is_paused;
    if (presence_watch(solve->links, may_drop ? solve->settings->drop_after : INFINITY)) {
        supervisor_leave_out(supervisor);
    }
}

void watch_advance(Supervisor *supervisor)
{
    const Solve *solve = supervisor->solve;
    links_watch(solve->links);
    if (solve->links->now >= supervisor->due_at) {
        supervisor_force_end(supervisor, OUTCOME_DEADLINE, solve->links->name, "");
    }
    watch_presence(supervisor);
    solve->links->has_news = false;
    Next next = solve->budget->is_paused ? NEXT_WAIT : phases_advance(supervisor);
    supervisor->has_work = next != NEXT_WAIT;
    if (next == NEXT_MALFORMED) {
        backoff_note_fault(&supervisor->backoff, solve->links->now);
    }
    if (supervisor->phase != PHASE_DONE &&
        budget_seconds_left(solve->budget, solve->settings, solve->links->now) <=
            -TIME_LIMIT_GRACE) {
        supervisor_force_end(supervisor, OUTCOME_TIME_LIMIT, solve->links->name, "");
    }
    watch_departures(supervisor);
    if (supervisor->phase == PHASE_SOLVING) {
        logbook_show_progress(&supervisor->logbook, solve);
    }
    if (supervisor->phase == PHASE_DONE) {
        ending_advance(&supervisor->ending, solve->links);
    } else if (!supervisor->has_work) {
        logbook_remind(&supervisor->logbook, solve, supervisor->phase >= PHASE_SOLVING);
    }
}

/* Slower timers need no entry here: heartbeats wake the node every second. */
double watch_deadline(const Supervisor *supervisor)
{
    const Solve *solve = supervisor->solve;
    if (supervisor->has_work || solve->links->has_news) {
        return -INFINITY;
    }
    double due = lesser(supervisor->due_at, links_deadline(solve->links));
    if (supervisor->backoff.is_waiting && !solve->budget->is_paused) {
        return lesser(supervisor->backoff.until, due);
    }
    const Method *method = method_at(supervisor->method);
    bool has_timer =
        supervisor->run != NULL && method->deadline != NULL && !solve->budget->is_paused;
    return lesser(has_timer ? method->deadline(supervisor->run) : INFINITY, due);
}
