/* Carries the passes down and up the spanning tree, and presents them as a Method. */
#include "joint/joint.h"

#include "base/memory.h"
#include "joint/iteration.h"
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
    if (!solve->slice->start_is_defined) {
        joint->cause = stop_cause_new(OUTCOME_UNDEFINED, 0, solve->links->name);
    } else if (solve->slice->has_curvature) {
        joint->elimination = elimination_new(solve, has_point ? WARM_WEIGHT : 1);
    } else {
        joint->cause = stop_cause_new(OUTCOME_TOO_LARGE, 0, solve->links->name);
    }
}

static void end_attempt(Joint *joint)
{
    elimination_free(joint->elimination);
    local_kkt_free(joint->kkt);
    front_free(&joint->front);
    for (size_t link = 0; link < joint->solve->links->count; link++) {
        free(joint->interfaces[link].position);
    }
    free(joint->interfaces);
    free(joint->payload);
}

/* Laying out */

static void allocate_kkt(Joint *joint)
{
    const Solve *solve = joint->solve;
    size_t widest = joint_kept_count(joint);
    for (size_t link = 0; link < solve->links->count; link++) {
        widest = joint->interfaces[link].count > widest ? joint->interfaces[link].count : widest;
    }
    joint->payload = vector_new(reduction_payload_size(PASS_LINEARIZE, widest), 0);
    joint->kkt =
        local_kkt_new(solve->slice->model, &solve->iterate->scaling, &joint->front,
                      solve->iterate->x, solve->iterate->multiplier, solve->network->tolerance);
}

static void finish_layout(Joint *joint)
{
    Buffer variables = {0};
    if (joint->cause.outcome == OUTCOME_NONE) {
        double margin = joint->start.warm_start == START_SOLVED ? WARM_MARGIN : COLD_MARGIN;
        joint->cause = elimination_finish(joint->elimination, margin, &joint->front,
                                          joint->interfaces, &variables);
    }
    elimination_free(joint->elimination);
    joint->elimination = NULL;
    joint->stake = larger(joint->stake, joint->front.stake);
    joint->search =
        iteration_begin(joint->solve->result, joint->solve->network->tolerance, joint->stake,
                        joint->start.warm_start == START_SOLVED, joint->attempt);
    if (joint->cause.outcome == OUTCOME_NONE) {
        allocate_kkt(joint);
    } else {
        search_end(&joint->search, joint->cause.outcome);
    }
    if (!tree_is_root(joint->solve->tree)) {
        joint_send_layout(joint, &variables);
    }
    buffer_free(&variables);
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

static Next conclude(Joint *joint, Conclusion *conclusion)
{
    Outcome outcome = joint->broadcast.outcome;
    if (outcome == OUTCOME_INFEASIBLE &&
        joint->was_cut_short) { /* that attempt might have got there */
        outcome = OUTCOME_STALLED;
    }
    *conclusion = (Conclusion){outcome, joint->cause, joint->broadcast.is_best, START_MIDWAY};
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

static void relay_broadcast(Joint *joint)
{
    const Solve *solve = joint->solve;
    if (joint->broadcast.is_best) {
        solve_keep_as_best(solve);
    }
    if (joint->broadcast.pass != PASS_END) {
        joint->vector = local_kkt_receive(joint->kkt, &joint->broadcast, joint->payload);
    }
    tree_tell_children(solve->tree, solve->links, MESSAGE_BROADCAST, joint_put_broadcast, joint);
}

static void work(Joint *joint)
{
    const Solve *solve = joint->solve;
    Model *model = solve->slice->model;
    assert(joint->kkt != NULL && joint->broadcast.pass != PASS_END);
    solve->budget->counters.wakeups++;
    joint->reduction = (Reduction){0};
    Outcome outcome = solve_limit(solve);
    if (!local_kkt_work(joint->kkt, &joint->broadcast, &joint->reduction)) {
        outcome = OUTCOME_UNDEFINED;
        model->operations->explain(model, &solve->slice->failure);
    }
    if (joint->broadcast.pass == PASS_LINEARIZE) {
        joint->own_residuals = joint->reduction.maxima.residuals;
    }
    joint->cause = stop_cause_new(outcome, joint->own_residuals.infeasibility, solve->links->name);
}

/* The children's reductions are in: eliminate, and add what that shows. */
static void complete_reduction(Joint *joint)
{
    const Solve *solve = joint->solve;
    PassKind pass = joint->broadcast.pass;
    Reduction own = {0};
    size_t size = reduction_payload_size(pass, joint_kept_count(joint));
    if (!stop_cause_breaks_pass(&joint->cause)) {
        bool is_finite = local_kkt_conclude(joint->kkt, &joint->broadcast, &own, joint->payload);
        reduction_merge(&joint->reduction, &own);
        if (!is_finite || !reduction_is_finite(&joint->reduction) ||
            !vector_is_finite(joint->payload, size)) {
            Outcome outcome =
                local_kkt_is_too_large(joint->kkt) ? OUTCOME_TOO_LARGE : OUTCOME_UNDEFINED;
            joint->cause = stop_cause_new(outcome, 0, solve->links->name);
            error_set(&solve->slice->failure, "the numbers in its Newton step overflowed");
        }
    }
    if (pass == PASS_LINEARIZE) {
        joint->own_residuals.stationarity = own.maxima.residuals.stationarity;
        bool is_defined = !stop_cause_breaks_pass(&joint->cause);
        solve_take_snapshot(solve, local_kkt_objective(joint->kkt),
                            is_defined ? &joint->own_residuals : NULL);
        bool has_moved = joint->broadcast.numbers.length > 0;
        solve->budget->counters.newton_iterations += has_moved;
        solve->budget->counters.cycles += has_moved;
        solve->cycle_ended(solve->context);
    }
}

static void log_iteration(const Joint *joint)
{
    const Search *search = &joint->search;
    const StepNumbers *numbers = &joint->broadcast.numbers;
    notice(&joint->solve->links->notices, NOTICE_DEBUG,
           "iteration %u%s: objective %.9g, infeasibility %.1e, stationarity %.1e, barrier %.1e, "
           "regularization %.1e, step %.1e",
           search->iterations, joint->broadcast.entry == ENTRY_RESTORE ? " (restoring)" : "",
           search->point.sums.objective, search->residuals.primal_error,
           search->residuals.stationarity, numbers->barrier, search->point.maxima.regularization,
           numbers->length);
}

static void steer(Joint *joint)
{
    Search *search = &joint->search;
    Outcome outcome = joint->cause.outcome;
    if (outcome == OUTCOME_UNDEFINED) {
        iteration_break_down(search);
        return;
    }
    if (outcome != OUTCOME_TOO_LARGE) {
        iteration_advance(search, &joint->reduction);
        if (joint->broadcast.pass == PASS_LINEARIZE) {
            log_iteration(joint);
        }
    }
    if (outcome != OUTCOME_NONE && search->broadcast.outcome != OUTCOME_CONVERGED) {
        search_end(search, outcome);
    }
}

/* Reads what the present stage needs. */
static Reading listen(Joint *joint)
{
    Tree *tree = joint->solve->tree;
    Links *links = joint->solve->links;
    if (joint->stage == JOINT_LAYING_OUT) {
        return tree_hear_children(tree, links, MESSAGE_LAYOUT, joint_get_layout, joint);
    }
    if (joint->stage == JOINT_GATHERING) {
        return tree_hear_children(tree, links, MESSAGE_REDUCTION, joint_get_reduction, joint);
    }
    if (joint->stage == JOINT_LISTENING && !tree_is_root(tree)) {
        return tree_hear_parent(tree, links, MESSAGE_BROADCAST, joint_get_broadcast, joint);
    }
    joint->broadcast = joint->stage == JOINT_LISTENING ? joint->search.broadcast : joint->broadcast;
    return READING_COMPLETE;
}

static Next advance(void *run, Conclusion *conclusion)
{
    Joint *joint = run;
    Reading reading = listen(joint);
    if (reading != READING_COMPLETE) {
        return reading == READING_WAITS ? NEXT_WAIT : NEXT_MALFORMED;
    }
    switch (joint->stage) {
    case JOINT_LAYING_OUT:
        finish_layout(joint);
        joint->stage = JOINT_LISTENING;
        break;
    case JOINT_LISTENING: /* the children's broadcast leaves before this node's work begins */
        relay_broadcast(joint);
        joint->stage = JOINT_WORKING;
        return joint->broadcast.pass == PASS_END ? conclude(joint, conclusion) : NEXT_GO_ON;
    case JOINT_WORKING:
        work(joint);
        joint->stage = JOINT_GATHERING;
        break;
    case JOINT_GATHERING:
        complete_reduction(joint);
        joint->stage = JOINT_LISTENING;
        if (tree_is_root(joint->solve->tree)) {
            steer(joint);
        } else {
            joint_send_reduction(joint);
        }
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

const Method JOINT_METHOD = {.name = "joint",
                             .message_kinds = {MESSAGE_LAYOUT, MESSAGE_REDUCTION + 1},
                             .begin = begin,
                             .advance = advance,
                             .end = end};
