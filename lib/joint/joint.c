/* Carries the passes down and up the spanning tree, and presents them as a Method. */
#include "joint/joint.h"

#include "base/memory.h"
#include "joint/iteration.h"
#include "joint/layout.h"
#include "joint/lookahead.h"
#include "joint/messages.h"

#include <assert.h>
#include <stdlib.h>

static void begin_attempt(Joint *joint, const Solve *solve, MethodStart start, unsigned attempt)
{
    bool has_point = start.warm_start != START_COLD && solve->iterate->warm_start != START_COLD;
    if (!has_point) {
        slice_start(solve->slice, solve->iterate->x);
    }
    *joint = (Joint){.solve = solve,
                     .start = start,
                     .attempt = attempt,
                     .interfaces = memory_new(solve->links->count, sizeof(Interface))};
    joint->lane = &joint->main;
    layout_begin(joint, has_point);
}

static void end_attempt(Joint *joint)
{
    inversion_free(joint->inversion);
    elimination_free(joint->elimination);
    lookahead_free(joint);
    local_kkt_free(joint->main.kkt);
    front_free(&joint->main.front);
    for (size_t link = 0; link < joint->solve->links->count; link++) {
        free(joint->interfaces[link].position);
    }
    free(joint->interfaces);
    free(joint->main.payload);
    free(joint->search);
}

/* Laying out */

static void allocate_kkt(Joint *joint)
{
    const Solve *solve = joint->solve;
    joint->main.payload = joint_new_payload(joint);
    joint->main.kkt =
        local_kkt_new(solve->slice->model, &solve->iterate->scaling, &joint->main.front,
                      solve->iterate->x, solve->iterate->multiplier, solve->network->tolerance);
}

/* Once the layout is finished. */
static void begin_search(Joint *joint)
{
    Search search =
        iteration_begin(joint->solve->result, joint->solve->network->tolerance, joint->stake,
                        joint->start.warm_start == START_SOLVED, joint->attempt);
    search.is_least_squares = joint->solve->network->fit == FIT_NONLINEAR && joint->attempt == 0;
    search.broadcast.is_gauss_newton = search.is_least_squares;
    if (joint->main.cause.outcome == OUTCOME_NONE) {
        allocate_kkt(joint);
    } else {
        search_end(&search, joint->main.cause.outcome);
    }
    if (tree_is_root(joint->solve->tree)) {
        joint->search = memory_clone(&search, 1, sizeof search);
    }
    joint->stage = JOINT_LISTENING;
}

static void pass_layout(Joint *joint)
{
    const Solve *solve = joint->solve;
    layout_finish(joint, message_begin(solve->links, MESSAGE_LAYOUT));
    if (!tree_is_root(solve->tree)) {
        link_send(solve->links, solve->tree->parent);
    }
}

/* Only the report is kept: to lay out again costs little, and the run then owns all it uses. */
static void report_layout(const Solve *solve, const Buffer *reports, Buffer *out)
{
    Joint joint;
    begin_attempt(&joint, solve, (MethodStart){.warm_start = START_SOLVED}, 0);
    if (layout_hear_reports(&joint, reports)) {
        layout_finish(&joint, out);
    }
    end_attempt(&joint);
}

static void take_layouts(void *run, const Buffer *reports)
{
    Buffer known_to_parent = {0};
    layout_hear_reports(run, reports); /* which report_layout has checked */
    layout_finish(run, &known_to_parent);
    buffer_free(&known_to_parent);
    begin_search(run);
}

/* Ending */

static bool is_worth_retrying(const Joint *joint, Outcome outcome)
{
    bool is_dead_end = outcome == OUTCOME_INFEASIBLE || outcome == OUTCOME_STALLED;
    if (joint->start.warm_start != START_COLD) {
        return is_dead_end || outcome == OUTCOME_UNDEFINED || outcome == OUTCOME_ITERATION_LIMIT;
    }
    if (joint->attempt + 1 == FEASIBILITY_ATTEMPT) {
        return outcome == OUTCOME_INFEASIBLE;
    }
    return (is_dead_end || outcome == OUTCOME_ITERATION_LIMIT) &&
           joint->attempt + 1 < ATTEMPTS_FROM_START;
}

static bool is_inversion_due(const Joint *joint)
{
    const Census *network = joint->solve->network;
    return network->has_uncertainty && !network->has_gaps && joint->inversion == NULL &&
           joint->main.kkt != NULL;
}

static Next conclude(Joint *joint, Conclusion *conclusion)
{
    Outcome outcome = joint->main.broadcast.outcome;
    if (outcome == OUTCOME_INFEASIBLE &&
        joint->was_cut_short) { /* that attempt might have got there */
        outcome = OUTCOME_STALLED;
    }
    *conclusion =
        (Conclusion){outcome, joint->main.cause, joint->main.broadcast.is_best, START_MIDWAY};
    if (outcome == OUTCOME_CONVERGED && is_inversion_due(joint)) {
        const Lane *lane = &joint->main;
        joint->inversion = inversion_new(joint->solve, &lane->front, joint->interfaces,
                                         result_point(joint->solve->result, conclusion->is_latest),
                                         lane->broadcast.numbers.unit);
        return NEXT_GO_ON;
    }
    if (!is_worth_retrying(joint, outcome)) {
        return outcome == OUTCOME_TOO_LARGE && joint->start.may_hand_over ? NEXT_HAND_OVER
                                                                          : NEXT_FINISHED;
    }
    notice(&joint->solve->links->notices, NOTICE_INFO,
           "no solution from this start; trying another");
    MethodStart start = joint->start;
    unsigned attempt = start.warm_start == START_COLD ? joint->attempt + 1 : 0;
    start.warm_start = START_COLD;
    bool was_cut_short = joint->was_cut_short || outcome == OUTCOME_ITERATION_LIMIT;
    end_attempt(joint);
    begin_attempt(joint, joint->solve, start, attempt);
    joint->was_cut_short = was_cut_short;
    return NEXT_GO_ON;
}

/* Passes */

static void record_point(const Joint *joint, bool has_moved)
{
    const Solve *solve = joint->solve;
    const Lane *lane = &joint->main;
    solve_take_snapshot(solve, local_kkt_objective(lane->kkt),
                        stop_cause_breaks_pass(&lane->cause) ? NULL : &lane->own_residuals);
    solve->budget->counters.newton_iterations += has_moved;
    solve->budget->counters.cycles += has_moved;
    solve->cycle_ended(solve->context);
}

static void relay_broadcast(Joint *joint)
{
    const Solve *solve = joint->solve;
    Lane *lane = joint->lane;
    if (lane->broadcast.adopts) {
        lookahead_adopt(joint);
        record_point(joint, true);
    }
    joint->may_adopt = false;
    if (lane->broadcast.is_best) {
        solve_keep_as_best(solve);
    }
    if (lane->broadcast.pass != PASS_END) {
        lane->vector = local_kkt_receive(lane->kkt, &lane->broadcast, lane->payload);
    }
    tree_tell_children(solve->tree, solve->links, MESSAGE_BROADCAST, joint_put_broadcast, joint);
}

static void work(Joint *joint)
{
    const Solve *solve = joint->solve;
    Lane *lane = joint->lane;
    Model *model = solve->slice->model;
    assert(lane->kkt != NULL && lane->broadcast.pass != PASS_END);
    if (joint_is_ahead(joint) &&
        joint->main.cause.outcome != OUTCOME_NONE) { /* it will not stand */
        lane->cause = stop_cause_new(OUTCOME_UNDEFINED, 0, solve->links->name);
        return;
    }
    solve->budget->counters.wakeups++;
    lane->reduction = (Reduction){0};
    Outcome outcome = solve_limit(solve);
    if (!local_kkt_work(lane->kkt, &lane->broadcast, &lane->reduction)) {
        outcome = OUTCOME_UNDEFINED;
        model->operations->explain(model, slice_failure(solve->slice));
    }
    if (lane->broadcast.pass == PASS_LINEARIZE) {
        lane->own_residuals = lane->reduction.maxima.residuals;
    }
    lane->cause = stop_cause_new(outcome, lane->own_residuals.infeasibility, solve->links->name);
}

/* The children's reductions are in: eliminate, and add what that shows. */
static void complete_reduction(Joint *joint)
{
    const Solve *solve = joint->solve;
    Lane *lane = joint->lane;
    PassKind pass = lane->broadcast.pass;
    Reduction own = {0};
    size_t size = reduction_payload_size(pass, joint_kept_count(joint));
    if (!stop_cause_breaks_pass(&lane->cause)) {
        bool is_finite = local_kkt_conclude(lane->kkt, &lane->broadcast, &own, lane->payload);
        reduction_merge(&lane->reduction, &own);
        if (!is_finite || !reduction_is_finite(&lane->reduction) ||
            !vector_is_finite(lane->payload, size)) {
            Outcome outcome =
                local_kkt_is_too_large(lane->kkt) ? OUTCOME_TOO_LARGE : OUTCOME_UNDEFINED;
            lane->cause = stop_cause_new(outcome, 0, solve->links->name);
            error_set(slice_failure(solve->slice), "the numbers in its Newton step overflowed");
        }
    }
    if (pass == PASS_LINEARIZE) {
        lane->own_residuals.stationarity = own.maxima.residuals.stationarity;
    }
    if (joint_is_ahead(joint)) {
        joint->may_adopt = lane->cause.outcome == OUTCOME_NONE;
    } else if (pass == PASS_LINEARIZE) {
        record_point(joint, lane->broadcast.numbers.length > 0);
    }
}

/* At the root */

static void read_reduction(Joint *joint, const Lane *lane)
{
    Search *search = joint->search;
    const StepNumbers *numbers = &lane->broadcast.numbers;
    iteration_advance(search, &lane->reduction);
    if (lane->broadcast.pass == PASS_LINEARIZE) {
        notice(&joint->solve->links->notices, NOTICE_DEBUG,
               "iteration %u%s: objective %.9g, infeasibility %.1e, stationarity %.1e, "
               "barrier %.1e, regularization %.1e, step %.1e",
               search->iterations, lane->broadcast.entry == ENTRY_RESTORE ? " (restoring)" : "",
               search->point.sums.objective, search->residuals.primal_error,
               search->residuals.stationarity, numbers->barrier,
               search->point.maxima.regularization, numbers->length);
    }
}

static void steer(Joint *joint)
{
    Search *search = joint->search;
    if (joint_is_ahead(joint) && joint->ahead.cause.outcome != OUTCOME_NONE &&
        !stop_cause_breaks_pass(&joint->ahead.cause)) { /* a limit */
        stop_cause_merge(&joint->main.cause, &joint->ahead.cause);
    }
    Outcome outcome = joint->main.cause.outcome;
    search->broadcast.adopts = false;
    if (outcome == OUTCOME_UNDEFINED) {
        iteration_break_down(search);
        return;
    }
    if (outcome != OUTCOME_TOO_LARGE) {
        read_reduction(joint, &joint->main);
    }
    if (outcome == OUTCOME_NONE && lookahead_has_come_true(joint)) {
        read_reduction(joint, &joint->ahead);
        search->broadcast.adopts = true;
    }
    if (outcome != OUTCOME_NONE && search->broadcast.outcome != OUTCOME_CONVERGED) {
        search_end(search, outcome);
    }
}

static Broadcast next_broadcast(const Joint *joint)
{
    if (joint_is_ahead(joint)) {
        return iteration_after_acceptance(joint->search);
    }
    Broadcast broadcast = joint->search->broadcast;
    broadcast.looks_ahead = !joint->has_large_front && iteration_expects_acceptance(joint->search);
    return broadcast;
}

/* Stages */

/* Reads what the present stage needs. */
static Reading listen(Joint *joint)
{
    Tree *tree = joint->solve->tree;
    Links *links = joint->solve->links;
    if (joint->stage == JOINT_LAYING_OUT) {
        return tree_hear_children(tree, links, MESSAGE_LAYOUT, layout_hear, joint);
    }
    if (joint->stage == JOINT_GATHERING) {
        return tree_hear_children(tree, links, MESSAGE_REDUCTION, joint_get_reduction, joint);
    }
    if (joint->stage == JOINT_LISTENING && !tree_is_root(tree)) {
        return tree_hear_parent(tree, links, MESSAGE_BROADCAST, joint_get_broadcast, joint);
    }
    if (joint->stage == JOINT_LISTENING) {
        joint->lane->broadcast = next_broadcast(joint);
    }
    return READING_COMPLETE;
}

/* Both lanes work before either gathers, so that they share one round trip. */
static void finish_work(Joint *joint)
{
    bool is_followed = joint->lane->broadcast.looks_ahead;
    if (is_followed) {
        lookahead_fork(joint);
    }
    joint->lane = is_followed ? &joint->ahead : &joint->main;
    joint->stage = is_followed ? JOINT_LISTENING : JOINT_GATHERING;
}

static void finish_gathering(Joint *joint)
{
    bool is_followed = joint->lane->broadcast.looks_ahead;
    if (!tree_is_root(joint->solve->tree)) {
        joint_send_reduction(joint);
    } else if (!is_followed) {
        steer(joint);
    }
    joint->lane = is_followed ? &joint->ahead : &joint->main;
    joint->stage = is_followed ? JOINT_GATHERING : JOINT_LISTENING;
}

static Next advance(void *run, Conclusion *conclusion)
{
    Joint *joint = run;
    if (joint->inversion != NULL) {
        Next next = inversion_advance(joint->inversion);
        return next == NEXT_FINISHED ? conclude(joint, conclusion) : next;
    }
    Reading reading = listen(joint);
    if (reading != READING_COMPLETE) {
        return reading == READING_WAITS ? NEXT_WAIT : NEXT_MALFORMED;
    }
    switch (joint->stage) {
    case JOINT_LAYING_OUT:
        pass_layout(joint);
        begin_search(joint);
        break;
    case JOINT_LISTENING: /* the children's broadcast leaves before this node's work begins */
        relay_broadcast(joint);
        joint->stage = JOINT_WORKING;
        return joint->lane->broadcast.pass == PASS_END ? conclude(joint, conclusion) : NEXT_GO_ON;
    case JOINT_WORKING:
        work(joint);
        finish_work(joint);
        break;
    case JOINT_GATHERING:
        complete_reduction(joint);
        finish_gathering(joint);
        break;
    }
    return NEXT_GO_ON;
}

static void *begin(const Solve *solve, void *memory, MethodStart start)
{
    (void)memory;
    Joint *joint = memory_new(1, sizeof *joint);
    begin_attempt(joint, solve, start, 0);
    return joint;
}

static void end(void *run)
{
    end_attempt(run);
    free(run);
}

static const MethodHeadStart HEAD_START = {LOOKAHEAD_SIZE_LIMIT, report_layout, take_layouts};

const Method JOINT_METHOD = {.name = "joint",
                             .message_kinds = {MESSAGE_LAYOUT, MESSAGE_REDUCTION + 1},
                             .begin = begin,
                             .advance = advance,
                             .end = end,
                             .head_start = &HEAD_START};
