#include "node/supervisor.h"

#include "base/memory.h"
#include "base/random.h"
#include "net/presence.h"
#include "node/choice.h"
#include "node/final_point.h"
#include "node/methods.h"
#include "node/reason.h"
#include "slice/alone.h"

#include <assert.h>
#include <inttypes.h>
#include <stdlib.h>

void supervisor_enter(Supervisor *supervisor, Phase phase)
{
    assert(phase == PHASE_MEETING || phase >= supervisor->phase);
    greeting_free(supervisor->greeting);
    supervisor->greeting = NULL;
    roll_call_free(supervisor->roll_call);
    supervisor->roll_call = NULL;
    if (phase == PHASE_MEETING || phase > PHASE_SOLVING) {
        head_start_free(supervisor->head_start);
        supervisor->head_start = NULL;
    }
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

void supervisor_begin_epoch(Supervisor *supervisor, uint64_t epoch)
{
    const Solve *solve = supervisor->solve;
    if (supervisor->phase == PHASE_DONE) {
        reopen(supervisor);
    }
    supervisor_enter(supervisor, PHASE_MEETING);
    if (solve->iterate->warm_start == START_COLD) {
        forget_progress(supervisor);
    }
    supervisor->epoch = epoch;
    supervisor->due_at =
        solve->settings->deadline > 0 ? solve->links->now + solve->settings->deadline : INFINITY;
    supervisor->choice_reason = CHOICE_NOT_MADE;
    logbook_begin_epoch(&supervisor->logbook, solve->links->now);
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
    supervisor->greeting = greeting_new(solve->slice, solve->links, solve->settings->schedule,
                                        kept_tree_offer(&supervisor->kept_tree, solve->links));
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
    supervisor_begin_epoch(supervisor, 1);
}

void supervisor_free(Supervisor *supervisor)
{
    supervisor_enter(supervisor, PHASE_DONE);
    for (size_t method = 0; method < method_count(); method++) {
        if (supervisor->memories[method] != NULL) {
            method_at(method)->memory->destroy(supervisor->memories[method]);
        }
    }
    free((void *)supervisor->memories);
    free(supervisor->has_retried);
    kept_tree_free(&supervisor->kept_tree);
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
    supervisor_enter(supervisor, PHASE_DONE);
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
    buffer_free(&text);
    logbook_show_result(solve, ending);
}

void supervisor_finish(Supervisor *supervisor)
{
    const Conclusion *conclusion = &supervisor->conclusion;
    const TreeShape *tree = &supervisor->solve->tree->shape;
    bool is_partial = conclusion->outcome == OUTCOME_CONVERGED && supervisor->network.has_gaps;
    Verdict verdict = {is_partial ? OUTCOME_PARTIAL : conclusion->outcome, conclusion->cause,
                       conclusion->is_latest, tree->id, tree->diameter};
    conclude(supervisor, &verdict, false, "");
}

/* With a diameter of 0 the node waits for nobody's result: the network may be broken. */
void supervisor_force_end(Supervisor *supervisor, Outcome outcome, const char *blamed,
                          const char *remark)
{
    Verdict verdict = {.outcome = outcome, .cause = stop_cause_new(outcome, 0, blamed)};
    conclude(supervisor, &verdict, true, remark);
}

void supervisor_adopt(Supervisor *supervisor, const Verdict *verdict)
{
    conclude(supervisor, verdict, true, "");
}

void supervisor_abort(Supervisor *supervisor, const char *reason)
{
    if (supervisor->phase != PHASE_DONE) {
        supervisor_force_end(supervisor, OUTCOME_ABORTED, supervisor->solve->links->name, reason);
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
    supervisor_begin_epoch(supervisor, epoch_after(supervisor->epoch));
}

void supervisor_resume(Supervisor *supervisor, const StoredSolve *stored, bool keeps_epoch)
{
    const Solve *solve = supervisor->solve;
    supervisor->epoch = stored->epoch;
    supervisor->method = stored->method;
    kept_tree_free(&supervisor->kept_tree);
    supervisor->kept_tree = stored->tree;
    uint64_t token =
        stored->identity.token != 0 ? stored->identity.token : supervisor->identity.token;
    supervisor->identity = stored->identity;
    supervisor->identity.token = token;
    if (!stored->has_result) {
        budget_hold_clock(solve->budget, stored->seconds_spent);
        supervisor_begin_epoch(supervisor,
                               keeps_epoch ? stored->epoch : epoch_after(stored->epoch));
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

/* Links */

void supervisor_note_sharing(const Supervisor *supervisor, size_t link, Sharing sharing)
{
    for (size_t method = 0; sharing == SHARING_CHANGED && method < method_count(); method++) {
        if (supervisor->memories[method] != NULL) {
            method_at(method)->memory->reset_border(supervisor->memories[method], link);
        }
    }
}

static void change_links(Supervisor *supervisor, uint64_t epoch)
{
    slice_clear_borders(supervisor->solve->slice);
    for (size_t link = 0; link < supervisor->solve->links->known; link++) {
        supervisor_note_sharing(supervisor, link, SHARING_CHANGED);
    }
    supervisor_begin_epoch(supervisor, epoch);
}

void supervisor_leave_out(Supervisor *supervisor)
{
    supervisor_enter(supervisor, supervisor->phase);
    presence_leave_out(supervisor->solve->links, supervisor->solve->settings->drop_after);
    change_links(supervisor, epoch_after(supervisor->epoch));
}

bool supervisor_retry(Supervisor *supervisor, size_t link)
{
    const Link *late = &supervisor->solve->links->link[link];
    if (supervisor->has_retried[late->index]) {
        return false;
    }
    supervisor->has_retried[late->index] = true;
    notice(&supervisor->solve->links->notices, NOTICE_INFO,
           "%s and this node have met after a `deadline`; starting epoch %" PRIu64, late->name,
           epoch_after(supervisor->epoch));
    supervisor_begin_epoch(supervisor, epoch_after(supervisor->epoch));
    return true;
}

void supervisor_take_back(Supervisor *supervisor, size_t link, uint64_t their_epoch)
{
    supervisor_enter(supervisor, supervisor->phase);
    presence_take_back(supervisor->solve->links, link);
    change_links(supervisor,
                 epoch_after(epoch_is_newer(their_epoch, supervisor->epoch) ? their_epoch
                                                                            : supervisor->epoch));
}
