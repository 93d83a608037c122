#include "node/supervisor.h"

#include "agree/holders.h"
#include "agree/terms.h"
#include "base/memory.h"
#include "base/random.h"
#include "net/handshake.h"
#include "net/presence.h"
#include "node/choice.h"
#include "node/final_point.h"
#include "node/methods.h"
#include "node/reason.h"
#include "slice/alone.h"

#include <assert.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* Past its time limit a node waits this long for the network to agree to stop. */
static const double TIME_LIMIT_GRACE = 5;
/* A node that waits says so soon, once start-up skew cannot be the cause, and then now and then. */
static const double FIRST_REMINDER_SECONDS = 2;
static const double REMINDER_SECONDS = 30;
/* Between two lines of progress: most solves are over before the first. */
static const double PROGRESS_SECONDS = 10;

static const Notices *notices(const Supervisor *supervisor)
{
    return &supervisor->solve->links->notices;
}

/* The only place where the phase changes. It ends the work of the last, even if that is the same.
 */
static void enter(Supervisor *supervisor, Phase phase)
{
    assert(phase == PHASE_MEETING || phase >= supervisor->phase);
    greeting_free(supervisor->greeting);
    supervisor->greeting = NULL;
    discovery_free(supervisor->discovery);
    supervisor->discovery = NULL;
    preparation_free(supervisor->preparation);
    supervisor->preparation = NULL;
    tally_free(supervisor->tally);
    supervisor->tally = NULL;
    if (supervisor->run != NULL) {
        method_at(supervisor->method)->end(supervisor->run);
        supervisor->run = NULL;
    }
    supervisor->backoff.is_waiting = false;
    supervisor->phase = phase;
    supervisor->has_work = true;
}

/* Epochs */

static void forget_progress(const Supervisor *supervisor)
{
    const Solve *solve = supervisor->solve;
    slice_start(solve->slice, solve->iterate->x);
    vector_fill(solve->iterate->multiplier, 0, solve->slice->model->row_count);
    for (size_t link = 0; link < solve->links->count; link++) {
        border_set_elements(&solve->slice->borders[link], NULL, 0);
    }
    for (size_t method = 0; method < method_count(); method++) {
        if (supervisor->memories[method] != NULL) {
            method_at(method)->memory->forget(supervisor->memories[method]);
        }
    }
}

/* What a solve has spent outlasts its end at a limit, until a census shows another problem. */
static void reopen(Supervisor *supervisor)
{
    Outcome outcome = supervisor->ending.announcement.verdict.outcome;
    supervisor->backoff = (Backoff){0};
    supervisor->identity.was_stopped = outcome_status(outcome) == STATUS_LIMIT;
    if (supervisor->identity.was_stopped) {
        budget_hold_clock(supervisor->solve->budget, supervisor->ending.seconds_spent);
    } else {
        supervisor->identity.problem = 0;
        budget_reset(supervisor->solve->budget);
    }
}

static void begin_epoch(Supervisor *supervisor, uint64_t epoch)
{
    const Solve *solve = supervisor->solve;
    if (supervisor->phase == PHASE_DONE) {
        reopen(supervisor);
    }
    enter(supervisor, PHASE_MEETING);
    if (solve->iterate->warm_start == START_COLD) {
        forget_progress(supervisor);
    }
    supervisor->epoch = epoch;
    supervisor->due_at =
        solve->settings->deadline > 0 ? solve->links->now + solve->settings->deadline : INFINITY;
    supervisor->choice_reason = CHOICE_NOT_MADE;
    supervisor->reminded_at = solve->links->now + FIRST_REMINDER_SECONDS - REMINDER_SECONDS;
    ending_free(&supervisor->ending);
    solve->tree->shape = (TreeShape){0};
    supervisor->network.has_gaps = solve->links->count < solve->links->known;
    supervisor->network.allows_gaps = true;
    solve->result->best.is_measured = false;
    solve_take_snapshot(solve, NAN, NULL);
    solve->result->latest.iteration = 0;
    solve->result->rank = (BestRank){0};
    solve->result->history = (Evidence){0};
    uncertainty_free(&solve->result->uncertainty);
    links_reset(solve->links);
    supervisor->greeting = greeting_new(solve->slice, solve->links, solve->settings->schedule);
}

void supervisor_start(Supervisor *supervisor)
{
    supervisor->method = choice_expected(supervisor->solve->settings);
    supervisor->memories = memory_new(method_count(), sizeof(void *));
    for (size_t method = METHOD_AUTO + 1; method < method_count(); method++) {
        if (method_at(method)->memory != NULL) {
            supervisor->memories[method] = method_at(method)->memory->create(supervisor->solve);
        }
    }
    supervisor->has_retried = memory_new(supervisor->solve->links->known, sizeof(bool));
    supervisor->identity.token = hash_count(0, supervisor->solve->links->incarnation);
    budget_reset(supervisor->solve->budget);
    begin_epoch(supervisor, 1);
}

void supervisor_free(Supervisor *supervisor)
{
    enter(supervisor, PHASE_DONE);
    for (size_t method = 0; method < method_count(); method++) {
        if (supervisor->memories[method] != NULL) {
            method_at(method)->memory->destroy(supervisor->memories[method]);
        }
    }
    free((void *)supervisor->memories);
    free(supervisor->has_retried);
    attendance_free(&supervisor->attendance);
    ending_free(&supervisor->ending);
}

/* Ending */

/* The result is in the latest snapshot. Only one that went somewhere good is worth starting from.
 */
static void enter_ending(Supervisor *supervisor, const Verdict *verdict, bool is_forced)
{
    const Solve *solve = supervisor->solve;
    const Model *model = solve->slice->model;
    Status status = outcome_status(verdict->outcome);
    enter(supervisor, PHASE_DONE);
    supervisor->due_at = INFINITY;
    if (verdict->outcome != OUTCOME_DEADLINE) { /* which may come before the point has moved */
        solve->iterate->warm_start = status == STATUS_CONVERGED || status == STATUS_PARTIAL
                                         ? START_SOLVED
                                     : status == STATUS_LIMIT ? START_MIDWAY
                                                              : START_COLD;
    }
    vector_copy(solve->iterate->x, solve->result->latest.x, model->size);
    vector_copy(solve->iterate->multiplier, solve->result->latest.multiplier, model->row_count);
    Announcement announcement = {.verdict = *verdict,
                                 .is_forced = is_forced,
                                 .problem = supervisor->identity.problem,
                                 .iteration = solve->result->latest.iteration,
                                 .leaves = supervisor->leaves_when_done};
    ending_enter(&supervisor->ending, solve->links, &announcement, !supervisor->stores_result);
}

/* The last two figures rest on the neighbours' points, which a forced stop leaves in doubt. */
static void log_figures(const Supervisor *supervisor, const char *lead, bool is_agreed)
{
    const Snapshot *point = &supervisor->solve->result->latest;
    bool is_maximized = supervisor->solve->slice->user->is_maximized;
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
    notice(notices(supervisor), NOTICE_INFO, "%s:%s", lead,
           text.size > 0 ? text.data : " nothing measured");
    buffer_free(&text);
}

/* `remark` is for a finding that no investigation could make. */
static void conclude(Supervisor *supervisor, const Verdict *verdict, bool is_forced,
                     const char *remark)
{
    const Solve *solve = supervisor->solve;
    Result *result = solve->result;
    result->latest.edition++; /* a tally writes into the point */
    if (result_point(result, verdict->is_latest) == &result->best) {
        snapshot_copy(&result->latest, &result->best, solve->slice->model);
    }
    Ending *ending = &supervisor->ending;
    if (supervisor->phase != PHASE_DONE) {
        ending->seconds_spent = budget_seconds_spent(solve->budget, solve->links->now);
    }
    ending->untried = supervisor->phase == PHASE_SOLVING || supervisor->phase == PHASE_TALLY
                          ? choice_untried(&supervisor->network, supervisor->method)
                          : METHOD_AUTO;
    ending->is_point_agreed = !is_forced;
    enter_ending(supervisor, verdict, is_forced);
    Witness witness = {method_at(supervisor->method)->memory,
                       supervisor->memories[supervisor->method]};
    bool is_solved = verdict->outcome == OUTCOME_CONVERGED || verdict->outcome == OUTCOME_PARTIAL;
    final_point_read(solve, &ending->readout, is_solved);
    ending->is_feasible = final_point_is_feasible(solve, ending->is_point_agreed);
    if (is_solved) {
        final_point_take_uncertainty(solve, &ending->readout, supervisor->method == METHOD_JOINT);
    }
    if (is_solved && solve->settings->drop_after > 0) {
        alone_note_agreement(solve->slice, result->latest.x, verdict->outcome == OUTCOME_CONVERGED);
    }
    Buffer text = {0};
    reason_investigate(solve, verdict, witness, &text);
    buffer_clear(&ending->missing);
    if (supervisor->network.has_gaps && verdict->solve != 0) {
        ending->missing_count = attendance_list_missing(&supervisor->attendance, &ending->missing);
        reason_for_gaps(solve, &supervisor->attendance, &text);
    }
    buffer_clear(&ending->finding); /* cut to what a stored state holds */
    buffer_format(&ending->finding, "%.*s", ERROR_CAPACITY - 1, text.size > 0 ? text.data : remark);
    buffer_clear(&text);
    verdict_explain(verdict, ending->untried, ending_finding(ending), &text);
    Status status = outcome_status(verdict->outcome);
    notice(notices(supervisor), status == STATUS_CONVERGED ? NOTICE_INFO : NOTICE_WARNING,
           "%s after %" PRIu64 " cycles%s%s", status_name(status), solve->budget->counters.cycles,
           text.size > 0 ? ": " : "", text.size > 0 ? text.data : "");
    buffer_free(&text);
    log_figures(supervisor, "this node's result", !is_forced);
}

static void finish(Supervisor *supervisor)
{
    const Conclusion *conclusion = &supervisor->conclusion;
    const TreeShape *tree = &supervisor->solve->tree->shape;
    bool is_partial = conclusion->outcome == OUTCOME_CONVERGED && supervisor->network.has_gaps;
    Verdict verdict = {is_partial ? OUTCOME_PARTIAL : conclusion->outcome, conclusion->cause,
                       conclusion->is_latest, tree->id, tree->diameter};
    conclude(supervisor, &verdict, false, "");
}

/* Ends without the network's agreement. With a diameter of 0 the node waits for nobody's result:
 * the network may be broken. */
static void force_end(Supervisor *supervisor, Outcome outcome, const char *blamed,
                      const char *remark)
{
    Verdict verdict = {.outcome = outcome, .cause = stop_cause_new(outcome, 0, blamed)};
    conclude(supervisor, &verdict, true, remark);
}

void supervisor_abort(Supervisor *supervisor, const char *reason)
{
    if (supervisor->phase != PHASE_DONE) {
        force_end(supervisor, OUTCOME_ABORTED, supervisor->solve->links->name, reason);
    }
}

void supervisor_result_stored(Supervisor *supervisor, uint64_t epoch)
{
    if (supervisor->phase == PHASE_DONE && epoch == supervisor->epoch) {
        supervisor->ending.all_stored.flag = true;
        supervisor->has_work = true;
    }
}

void supervisor_note_revision(Supervisor *supervisor)
{
    supervisor->identity.is_revised = true;
}

void supervisor_solve_again(Supervisor *supervisor)
{
    Identity *identity = &supervisor->identity;
    supervisor->leaves_when_done = false; /* or it would not follow its neighbours' next epochs */
    identity->token = hash_count(identity->token, supervisor->epoch);
    identity->is_revised = true;
    begin_epoch(supervisor, epoch_after(supervisor->epoch));
}

void supervisor_resume(Supervisor *supervisor, const StoredSolve *stored, bool keeps_epoch)
{
    const Solve *solve = supervisor->solve;
    supervisor->epoch = stored->epoch;
    supervisor->method = stored->method;
    uint64_t token =
        stored->identity.token != 0 ? stored->identity.token : supervisor->identity.token;
    supervisor->identity = stored->identity;
    supervisor->identity.token = token;
    if (!stored->has_result) {
        budget_hold_clock(solve->budget, stored->seconds_spent);
        begin_epoch(supervisor, keeps_epoch ? stored->epoch : epoch_after(stored->epoch));
        return;
    }
    links_reset(solve->links);
    supervisor->choice_reason = stored->choice_reason;
    solve->tree->shape =
        (TreeShape){.size = stored->network_size, .diameter = stored->verdict.diameter};
    solve->budget->met_at = solve->links->now - stored->seconds;
    Ending *ending = &supervisor->ending;
    buffer_clear(&ending->finding);
    buffer_format(&ending->finding, "%s", stored->finding.text);
    ending->seconds_spent = stored->seconds_spent;
    ending->untried = stored->untried;
    ending->is_point_agreed = stored->is_point_agreed;
    ending->is_restored = true;
    enter_ending(supervisor, &stored->verdict, true);
    ending->readout = stored->readout;
    final_point_evaluate(solve, NULL);
    ending->is_feasible = final_point_is_feasible(solve, ending->is_point_agreed);
}

/* Phases */

static void note_sharing(const Supervisor *supervisor, size_t link, Sharing sharing)
{
    for (size_t method = 0; sharing == SHARING_CHANGED && method < method_count(); method++) {
        if (supervisor->memories[method] != NULL) {
            method_at(method)->memory->reset_border(supervisor->memories[method], link);
        }
    }
}

static bool read_hello(void *context, size_t link, Reader *hello)
{
    const Supervisor *supervisor = context;
    Sharing sharing = sharing_read_hello(supervisor->greeting, link, hello);
    note_sharing(supervisor, link, sharing);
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

static void begin_discovery(Supervisor *supervisor)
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
    enter(supervisor, PHASE_DISCOVERY);
    supervisor->discovery = discovery_new(solve->links, solve->tree, census, census_merge);
}

static void begin_method(Supervisor *supervisor, Choice choice)
{
    enter(supervisor, PHASE_SOLVING);
    supervisor->method = choice.method;
    supervisor->choice_reason = choice.reason;
    supervisor->progress_at = supervisor->solve->links->now;
    supervisor->run =
        method_at(choice.method)
            ->begin(supervisor->solve, supervisor->memories[choice.method], choice.start);
    supervisor->solve->iterate->warm_start = START_MIDWAY;
    memset(supervisor->solve->iterate->is_given, 0,
           supervisor->solve->slice->model->variable_count * sizeof(bool));
    notice(notices(supervisor), NOTICE_INFO, "method %s, because %s",
           method_at(choice.method)->name, choice_explain(choice.reason));
}

static void begin_terms(Supervisor *supervisor)
{
    const TreeShape *tree = &supervisor->solve->tree->shape;
    Links *links = supervisor->solve->links;
    Reader census = discovery_census(supervisor->discovery);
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
    notice(notices(supervisor), NOTICE_INFO,
           "epoch %" PRIu64 ": solving with %zu nodes, at most %zu hops apart", supervisor->epoch,
           tree->size, tree->diameter);
    enter(supervisor, PHASE_TERMS);
    supervisor->preparation = preparation_new(supervisor->solve);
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
        finish(supervisor);
        return;
    }
    for (size_t link = 0; slice->total_count > 0 && link < slice->border_count; link++) {
        note_sharing(supervisor, link, sharing_add_totals(slice, link));
    }
    begin_method(supervisor, choice_first(&supervisor->network));
}

static void end_solving(Supervisor *supervisor)
{
    const Solve *solve = supervisor->solve;
    if (solve->slice->total_count == 0) {
        finish(supervisor);
        return;
    }
    Snapshot *point = result_point(solve->result, supervisor->conclusion.is_latest);
    enter(supervisor, PHASE_TALLY);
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
        force_end(supervisor, OUTCOME_MALFORMED, links->malformed_by, "");
    } else {
        begin_epoch(supervisor, epoch_after(supervisor->epoch));
    }
    return NEXT_GO_ON;
}

static Next advance_phase(Supervisor *supervisor)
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
        return next_after(supervisor, tally_advance(supervisor->tally), finish);
    }
    if (supervisor->phase == PHASE_MEETING) {
        Reading reading = handshake_advance(supervisor->solve->links, read_hello, supervisor);
        return next_after(supervisor, reading, begin_discovery);
    }
    if (supervisor->phase == PHASE_DISCOVERY) {
        return !supervisor->network.allows_gaps && supervisor->network.has_gaps
                   ? NEXT_WAIT
                   : next_after(supervisor, discovery_advance(supervisor->discovery), begin_terms);
    }
    return next_after(supervisor, preparation_advance(supervisor->preparation), begin_solving);
}

static void remind_of_waiting(Supervisor *supervisor)
{
    double now = supervisor->solve->links->now;
    if (now < supervisor->reminded_at + REMINDER_SECONDS) {
        return;
    }
    Buffer reason = {0};
    reason_for_waiting(supervisor->solve, supervisor->phase >= PHASE_SOLVING, now, &reason);
    if (reason.size > 0) {
        supervisor->reminded_at = now;
        notice(notices(supervisor), NOTICE_INFO, "%s", reason.data);
    }
    buffer_free(&reason);
}

/* A node that waits has none to show. */
static void log_progress(Supervisor *supervisor)
{
    const Solve *solve = supervisor->solve;
    const Counters *counters = &solve->budget->counters;
    uint64_t progress = counters->cycles + counters->newton_iterations + counters->wakeups;
    double now = solve->links->now;
    if (now < supervisor->progress_at + PROGRESS_SECONDS || progress == supervisor->progress) {
        return;
    }
    supervisor->progress_at = now;
    supervisor->progress = progress;
    Buffer lead = {0};
    buffer_format(&lead, "solving for %.0f s, %" PRIu64 " cycles, %" PRIu64 " wake-ups",
                  budget_seconds_spent(solve->budget, now), counters->cycles, counters->wakeups);
    log_figures(supervisor, lead.data, true);
    buffer_free(&lead);
}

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
        force_end(supervisor, OUTCOME_ABORTED, solve->links->name, remark.text);
        supervisor->ending.is_deserted = true;
    }
}

static void change_links(Supervisor *supervisor, uint64_t epoch)
{
    slice_clear_borders(supervisor->solve->slice);
    for (size_t link = 0; link < supervisor->solve->links->known; link++) {
        note_sharing(supervisor, link, SHARING_CHANGED);
    }
    begin_epoch(supervisor, epoch);
}

/* A result that stands is never given up for want of a neighbour. */
static void watch_presence(Supervisor *supervisor)
{
    const Solve *solve = supervisor->solve;
    bool may_drop = solve->settings->drop_after > 0 && supervisor->phase != PHASE_DONE &&
                    !solve->budget->is_paused;
    if (presence_watch(solve->links, may_drop ? solve->settings->drop_after : INFINITY)) {
        enter(supervisor, supervisor->phase);
        presence_leave_out(solve->links, solve->settings->drop_after);
        change_links(supervisor, epoch_after(supervisor->epoch));
    }
}

void supervisor_advance(Supervisor *supervisor)
{
    const Solve *solve = supervisor->solve;
    links_watch(solve->links);
    if (solve->links->now >= supervisor->due_at) {
        force_end(supervisor, OUTCOME_DEADLINE, solve->links->name, "");
    }
    watch_presence(supervisor);
    solve->links->has_news = false;
    Next next = solve->budget->is_paused ? NEXT_WAIT : advance_phase(supervisor);
    supervisor->has_work = next != NEXT_WAIT;
    if (next == NEXT_MALFORMED) {
        backoff_note_fault(&supervisor->backoff, solve->links->now);
    }
    if (supervisor->phase != PHASE_DONE &&
        budget_seconds_left(solve->budget, solve->settings, solve->links->now) <=
            -TIME_LIMIT_GRACE) {
        force_end(supervisor, OUTCOME_TIME_LIMIT, solve->links->name, "");
    }
    watch_departures(supervisor);
    if (supervisor->phase == PHASE_SOLVING) {
        log_progress(supervisor);
    }
    if (supervisor->phase == PHASE_DONE) {
        ending_advance(&supervisor->ending, solve->links);
    } else if (!supervisor->has_work) {
        remind_of_waiting(supervisor);
    }
}

/* Slower timers need no entry here: heartbeats wake the node every second. */
double supervisor_deadline(const Supervisor *supervisor)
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

/* What neighbours' frames ask for */

void supervisor_begin_epoch(Supervisor *supervisor, uint64_t epoch)
{
    begin_epoch(supervisor, epoch);
}

bool supervisor_retry(Supervisor *supervisor, size_t link)
{
    const Link *late = &supervisor->solve->links->link[link];
    if (supervisor->has_retried[late->index]) {
        return false;
    }
    supervisor->has_retried[late->index] = true;
    notice(notices(supervisor), NOTICE_INFO,
           "%s and this node have met after a `deadline`; starting epoch %" PRIu64, late->name,
           epoch_after(supervisor->epoch));
    begin_epoch(supervisor, epoch_after(supervisor->epoch));
    return true;
}

void supervisor_take_back(Supervisor *supervisor, size_t link, uint64_t their_epoch)
{
    enter(supervisor, supervisor->phase);
    presence_take_back(supervisor->solve->links, link);
    change_links(supervisor,
                 epoch_after(epoch_is_newer(their_epoch, supervisor->epoch) ? their_epoch
                                                                            : supervisor->epoch));
}

void supervisor_adopt(Supervisor *supervisor, const Verdict *verdict)
{
    conclude(supervisor, verdict, true, "");
}
