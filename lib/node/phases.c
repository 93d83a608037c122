#include "node/phases.h"

#include "agree/holders.h"
#include "agree/terms.h"
#include "net/handshake.h"
#include "node/methods.h"

#include <inttypes.h>
#include <string.h>

static bool read_hello(void *context, size_t link, Reader *hello)
{
    const Supervisor *supervisor = context;
    Sharing sharing = sharing_read_hello(supervisor->greeting, link, hello);
    supervisor_note_sharing(supervisor, link, sharing);
    return sharing == SHARING_AS_BEFORE || sharing == SHARING_CHANGED;
}

/* Beyond a link that is left out, any node that took part before may be missing. */
static Attendance own_attendance(const Supervisor *supervisor)
{
    const Links *links = supervisor->solve->links;
    Attendance attendance = {0};
    attendance_add(&attendance, links->name, true);
    for (size_t link = links->count; link < links->known; link++) {
        attendance_add(&attendance, links->link[link].name, false);
    }
    for (size_t i = 0; links->count < links->known && i < supervisor->attendance.count; i++) {
        attendance_add(&attendance, supervisor->attendance.entries[i].name, false);
    }
    return attendance;
}

static void begin_roll_call(Supervisor *supervisor)
{
    const Solve *solve = supervisor->solve;
    sharing_warn_of_namesakes(solve->slice, solve->links);
    Census own = {.warm_start = solve->iterate->warm_start,
                  .tolerance = solve->settings->tolerance,
                  .has_totals = solve->slice->total_count > 0,
                  .common_totals = holders_digest(solve->slice->model),
                  .terms_balance = terms_balance(solve)};
    choice_declare(solve, supervisor->method, &own);
    identity_declare(&supervisor->identity, &own);
    own.has_gaps = solve->links->count < solve->links->known;
    own.allows_gaps = solve->settings->drop_after > 0;
    Attendance attendance = own.allows_gaps ? own_attendance(supervisor) : (Attendance){0};
    Buffer census = {0};
    census_put(&census, &own, &attendance);
    attendance_free(&attendance);
    if (solve->budget->earlier_seconds == 0) { /* those may prove to be another problem's */
        budget_start_clock(solve->budget, solve->links->now);
    }
    supervisor_enter(supervisor, PHASE_ROLL_CALL);
    supervisor->head_start = head_start_new(solve, supervisor->method);
    supervisor->roll_call = roll_call_new(solve->links, solve->tree, &supervisor->kept_tree, census,
                                          census_merge, head_start_rider(supervisor->head_start));
}

static void begin_method(Supervisor *supervisor, Choice choice)
{
    supervisor_enter(supervisor, PHASE_SOLVING);
    supervisor->method = choice.method;
    supervisor->choice_reason = choice.reason;
    logbook_begin_method(&supervisor->logbook, supervisor->solve->links->now);
    supervisor->run =
        method_at(choice.method)
            ->begin(supervisor->solve, supervisor->memories[choice.method], choice.start);
    supervisor->solve->iterate->warm_start = START_MIDWAY;
    memset(supervisor->solve->iterate->is_given, 0,
           supervisor->solve->slice->model->variable_count * sizeof(bool));
    notice(&supervisor->solve->links->notices, NOTICE_INFO, "method %s, because %s",
           method_at(choice.method)->name, choice_explain(choice.reason));
}

static void begin_terms(Supervisor *supervisor, Reader census)
{
    const TreeShape *tree = &supervisor->solve->tree->shape;
    Links *links = supervisor->solve->links;
    Census *network = &supervisor->network;
    attendance_free(&supervisor->attendance);
    *network = census_get(&census, &supervisor->attendance);
    if (network->method >= method_count()) { /* only a faulty neighbour asks for no such method */
        links->malformed_by = links->name;   /* which has passed it on */
        backoff_note_fault(&supervisor->backoff, links->now);
        return;
    }
    if (network->has_gaps && !network->allows_gaps) { /* until the missing return */
        budget_hold_clock(supervisor->solve->budget,
                          budget_seconds_spent(supervisor->solve->budget, links->now));
        return;
    }
    memset(supervisor->has_retried, 0, links->known * sizeof(bool));
    if (!identity_continues(&supervisor->identity, network)) {
        supervisor->backoff = (Backoff){0};
        budget_reset(supervisor->solve->budget);
    }
    budget_start_clock(supervisor->solve->budget, links->now);
    notice(&supervisor->solve->links->notices, NOTICE_INFO,
           "epoch %" PRIu64 ": solving with %zu nodes, at most %zu hops apart", supervisor->epoch,
           tree->size, tree->diameter);
    supervisor_enter(supervisor, PHASE_TERMS);
    supervisor->preparation = preparation_new(supervisor->solve);
}

static void end_roll_call(Supervisor *supervisor)
{
    const Solve *solve = supervisor->solve;
    Reader census = roll_call_census(supervisor->roll_call);
    if (!roll_call_is_off(supervisor->roll_call)) {
        begin_terms(supervisor, census);
        return;
    }
    Buffer own = {0};
    buffer_append(&own, census.at, census.left);
    supervisor_enter(supervisor, PHASE_DISCOVERY);
    supervisor->discovery = discovery_new(solve->links, solve->tree, own, census_merge);
}

static void end_discovery(Supervisor *supervisor)
{
    const Solve *solve = supervisor->solve;
    kept_tree_free(&supervisor->kept_tree);
    supervisor->kept_tree = kept_tree_new(solve->tree, solve->links, supervisor->epoch);
    begin_terms(supervisor, discovery_census(supervisor->discovery));
}

static void begin_solving(Supervisor *supervisor)
{
    Slice *slice = supervisor->solve->slice;
    StopCause cause = preparation_conflict(supervisor->preparation);
    if (supervisor->network.has_uncertainty && supervisor->network.method == METHOD_ASYMM) {
        cause = stop_cause_new(OUTCOME_NO_CURVATURE, 0, "");
    }
    if (cause.outcome != OUTCOME_NONE) {
        supervisor->conclusion =
            (Conclusion){.outcome = cause.outcome, .cause = cause, .is_latest = true};
        supervisor_finish(supervisor);
        return;
    }
    for (size_t link = 0; slice->total_count > 0 && link < slice->border_count; link++) {
        supervisor_note_sharing(supervisor, link, sharing_add_totals(slice, link));
    }
    begin_method(supervisor, choice_first(&supervisor->network));
    head_start_give(supervisor->head_start, supervisor->method, supervisor->run);
}

static void end_solving(Supervisor *supervisor)
{
    const Solve *solve = supervisor->solve;
    if (solve->slice->total_count == 0) {
        supervisor_finish(supervisor);
        return;
    }
    Snapshot *point = result_point(solve->result, supervisor->conclusion.is_latest);
    supervisor_enter(supervisor, PHASE_TALLY);
    supervisor->tally = tally_new(solve, point->x, point->multiplier);
}

static Next next_after(Supervisor *supervisor, Reading reading, void (*begin_next)(Supervisor *))
{
    if (reading != READING_COMPLETE) {
        return reading == READING_WAITS ? NEXT_WAIT : NEXT_MALFORMED;
    }
    begin_next(supervisor);
    return NEXT_GO_ON;
}

/* The channel has acknowledged the malformed message, so only a new epoch can go on. */
static Next recover(Supervisor *supervisor)
{
    const Links *links = supervisor->solve->links;
    if (links->now < supervisor->backoff.until) {
        return NEXT_WAIT;
    }
    if (backoff_is_exhausted(&supervisor->backoff)) {
        supervisor_force_end(supervisor, OUTCOME_MALFORMED, links->malformed_by, "");
    } else {
        kept_tree_free(&supervisor->kept_tree); /* which may be what was at fault */
        supervisor_begin_epoch(supervisor, epoch_after(supervisor->epoch));
    }
    return NEXT_GO_ON;
}

Next phases_advance(Supervisor *supervisor)
{
    if (supervisor->phase == PHASE_DONE) {
        return NEXT_WAIT;
    }
    if (supervisor->backoff.is_waiting) {
        return recover(supervisor);
    }
    if (supervisor->phase == PHASE_SOLVING) {
        Conclusion *conclusion = &supervisor->conclusion;
        Next next = method_at(supervisor->method)->advance(supervisor->run, conclusion);
        if (next == NEXT_FINISHED) {
            end_solving(supervisor);
        } else if (next == NEXT_HAND_OVER) {
            begin_method(supervisor, choice_next(supervisor->method, conclusion->warm_start));
        }
        return next;
    }
    if (supervisor->phase == PHASE_TALLY) {
        return next_after(supervisor, tally_advance(supervisor->tally), supervisor_finish);
    }
    if (supervisor->phase == PHASE_MEETING) {
        Reading reading = handshake_advance(supervisor->solve->links, read_hello, supervisor);
        return next_after(supervisor, reading, begin_roll_call);
    }
    if (!supervisor->network.allows_gaps && supervisor->network.has_gaps) { /* see begin_terms */
        return NEXT_WAIT;
    }
    if (supervisor->phase == PHASE_ROLL_CALL) {
        return next_after(supervisor, roll_call_advance(supervisor->roll_call), end_roll_call);
    }
    if (supervisor->phase == PHASE_DISCOVERY) {
        return next_after(supervisor, discovery_advance(supervisor->discovery), end_discovery);
    }
    return next_after(supervisor, preparation_advance(supervisor->preparation), begin_solving);
}
