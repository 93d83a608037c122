/* Carries the joint step's passes up and down the spanning tree. */
#include "node/joint.h"

#include "base/memory.h"

#include <stdlib.h>

/* A failure from one start says little about a nonconvex problem, so a few are tried. */
enum { ATTEMPTS_FROM_START = 3 };
/* A node that has already worked on the problem outweighs one that has just joined. */
static const double WARM_WEIGHT = 1e9;

static void begin_attempt(Node *node, Warmth warmth, unsigned attempt)
{
    node_stop_methods(node);
    bool has_point = warmth != WARMTH_COLD && node->warmth != WARMTH_COLD;
    if (!has_point) {
        start_restore(node);
    }
    const Plan *plan = &node->plan;
    Joint *joint = memory_new(1, sizeof *joint);
    *joint = (Joint){.warmth = warmth,
                     .attempt = attempt,
                     .interfaces = memory_new(node->link_count, sizeof(Interface)),
                     .gradient_unit = plan->objective_scale,
                     .search = search_new(plan->tolerance, plan->objective_scale,
                                          warmth == WARMTH_SOLVED, attempt)};
    if (node->is_prepared) {
        joint->elimination = elimination_new(node, has_point ? WARM_WEIGHT : 1);
    } else {
        joint->blame = blame_new(OUTCOME_TOO_LARGE, 0, node->name);
    }
    node->joint = joint;
    node->phase = PHASE_JOINT;
    node->method = METHOD_JOINT;
    node->warmth = WARMTH_MIDWAY;
}

void joint_begin(Node *node, Warmth warmth)
{
    begin_attempt(node, warmth, 0);
}

void joint_free(Joint *joint)
{
    if (joint == NULL) {
        return;
    }
    elimination_free(joint->elimination);
    barrier_free(joint->barrier);
    front_free(&joint->front);
    for (size_t link = 0; link < joint->interface_count; link++) {
        free(joint->interfaces[link].position);
    }
    free(joint->interfaces);
    free(joint->payload);
    free(joint);
}

typedef enum { GATHER_WAITING, GATHER_COMPLETE, GATHER_RESTARTED } Gathering;

static Gathering gather(Node *node, MessageKind expected,
                        void (*get)(Node *node, size_t link, Reader *message))
{
    for (size_t *link = &node->joint->next_child; *link < node->link_count; ++*link) {
        Reader message;
        MessageKind kind = expected;
        if (!node->links[*link].peer.is_child) {
            continue;
        }
        if (!link_read(node, *link, &message, &kind)) {
            return GATHER_WAITING;
        }
        if (wire_require(&message, kind == expected)) {
            get(node, *link, &message);
        }
        if (!link_consume(node, *link, &message)) {
            return GATHER_RESTARTED;
        }
    }
    node->joint->next_child = 0;
    return GATHER_COMPLETE;
}

/* Laying out */

static void get_layout(Node *node, size_t link, Reader *message)
{
    Joint *joint = node->joint;
    Reader variables = wire_get_bytes(message);
    Blame blame = blame_get(message);
    blame_merge(&joint->blame, &blame);
    if (joint->blame.alarm == OUTCOME_NONE) {
        elimination_add_child(joint->elimination, link, &variables);
        wire_require(message, wire_finish(&variables));
    }
}

static void allocate_barrier(Node *node)
{
    Joint *joint = node->joint;
    size_t widest = joint->front.size - joint->front.pivots;
    for (size_t link = 0; link < node->link_count; link++) {
        widest = joint->interfaces[link].count > widest ? joint->interfaces[link].count : widest;
    }
    joint->payload = vector_new(answer_payload_size(PASS_LINEARIZE, widest), 0);
    joint->barrier =
        barrier_new(node->model, &node->scaling, &joint->front, node->x, node->multiplier);
}

static void finish_layout(Node *node)
{
    Joint *joint = node->joint;
    Buffer variables = {0};
    if (joint->blame.alarm == OUTCOME_NONE) {
        double margin = search_start_margin(joint->warmth == WARMTH_SOLVED);
        joint->blame = elimination_finish(joint->elimination, margin, &joint->front,
                                          joint->interfaces, &variables);
        joint->interface_count = node->link_count;
    }
    elimination_free(joint->elimination);
    joint->elimination = NULL;
    if (joint->blame.alarm == OUTCOME_NONE) {
        allocate_barrier(node);
    } else {
        search_end(&joint->search, joint->blame.alarm);
    }
    if (!node_is_root(node)) {
        Buffer *out = message_begin(node, MESSAGE_LAYOUT);
        wire_put_bytes(out, variables.data, variables.size);
        blame_put(out, &joint->blame);
        link_send(node, node->parent);
    }
    buffer_free(&variables);
    joint->stage = JOINT_LISTENING;
}

/* Ending */

static bool is_worth_retrying(const Joint *joint, Outcome outcome)
{
    bool is_dead_end = outcome == OUTCOME_INFEASIBLE || outcome == OUTCOME_STALLED;
    if (joint->warmth != WARMTH_COLD) {
        return is_dead_end || outcome == OUTCOME_UNDEFINED || outcome == OUTCOME_ITERATION_LIMIT;
    }
    return is_dead_end && joint->attempt + 1 < ATTEMPTS_FROM_START;
}

static void end(Node *node)
{
    Joint *joint = node->joint;
    Outcome outcome = joint->order.outcome;
    if (outcome == OUTCOME_TOO_LARGE && node->plan.method == METHOD_AUTO) {
        node_notice(node, NOTICE_INFO,
                    "too much is shared for the joint step; going on with ASYMM");
        asymm_begin(node, false);
    } else if (is_worth_retrying(joint, outcome)) {
        node_notice(node, NOTICE_INFO, "no solution from this start; trying another");
        Record record = joint->search.record;
        begin_attempt(node, WARMTH_COLD, joint->warmth == WARMTH_COLD ? joint->attempt + 1 : 0);
        node->joint->search.record = record;
    } else {
        Blame blame = joint->blame;
        ending_begin(node, outcome, &blame, joint->order.is_best);
    }
}

/* Passes */

static void relay_order(Node *node)
{
    Joint *joint = node->joint;
    const Order *order = &joint->order;
    node->latest.stationarity = joint->own_residuals.gradient / joint->gradient_unit;
    if (order->is_best) {
        snapshot_copy(&node->best, &node->latest, node->model);
    }
    const double *vector = NULL;
    if (order->pass != PASS_END) {
        vector = barrier_receive(joint->barrier, order, joint->payload);
    }
    for (size_t link = 0; link < node->link_count; link++) {
        if (node->links[link].peer.is_child) {
            joint_send_order(node, link, vector);
        }
    }
    joint->stage = JOINT_WORKING;
}

static bool await_order(Node *node)
{
    Joint *joint = node->joint;
    if (node_is_root(node)) {
        joint->order = joint->search.order;
    } else {
        Reader message;
        MessageKind kind = MESSAGE_ORDER;
        if (!link_read(node, node->parent, &message, &kind)) {
            return false;
        }
        wire_require(&message, kind == MESSAGE_ORDER);
        joint_get_order(node, &message);
        if (!link_consume(node, node->parent, &message)) {
            return true;
        }
    }
    relay_order(node);
    if (joint->order.pass == PASS_END) {
        end(node);
    }
    return true;
}

static void work(Node *node)
{
    Joint *joint = node->joint;
    node->counters.wakeups++;
    joint->tally = (Tally){0};
    Outcome alarm = node_limit(node);
    if (!barrier_work(joint->barrier, &joint->order, &joint->tally)) {
        alarm = OUTCOME_UNDEFINED;
        node->model->operations->explain(node->model, &node->detail);
    }
    if (joint->order.pass == PASS_LINEARIZE) {
        joint->own_residuals = joint->tally.maxima.residuals;
    }
    joint->blame = blame_new(alarm, joint->own_residuals.infeasibility, node->name);
    joint->stage = JOINT_GATHERING;
}

static void conclude(Node *node)
{
    Joint *joint = node->joint;
    PassKind pass = joint->order.pass;
    Tally own = {0};
    size_t size = answer_payload_size(pass, joint->front.size - joint->front.pivots);
    if (!blame_breaks_pass(&joint->blame)) {
        bool is_finite = barrier_conclude(joint->barrier, &joint->order, &own, joint->payload);
        tally_merge(&joint->tally, &own);
        if (!is_finite || !tally_is_finite(&joint->tally) ||
            !vector_is_finite(joint->payload, size)) {
            bool is_too_large = barrier_is_too_large(joint->barrier);
            joint->blame =
                blame_new(is_too_large ? OUTCOME_TOO_LARGE : OUTCOME_UNDEFINED, 0, node->name);
            error_set(&node->detail, "the numbers in its Newton step overflowed");
        }
    }
    if (pass == PASS_LINEARIZE) {
        joint->own_residuals.gradient = own.maxima.residuals.gradient;
        bool is_defined = !blame_breaks_pass(&joint->blame);
        snapshot_take(node, barrier_objective(joint->barrier),
                      is_defined ? &joint->own_residuals : NULL, joint->gradient_unit);
        bool has_moved = joint->order.numbers.length > 0;
        node->counters.newton_iterations += has_moved;
        node->counters.cycles += has_moved;
        if (node->observer.cycle_ended != NULL) {
            node->observer.cycle_ended(node->observer.context, node);
        }
    }
}

static void steer(Joint *joint)
{
    Search *search = &joint->search;
    if (joint->blame.alarm == OUTCOME_UNDEFINED) {
        search_break_down(search);
        return;
    }
    if (joint->blame.alarm == OUTCOME_TOO_LARGE) {
        search_end(search, OUTCOME_TOO_LARGE);
        return;
    }
    search_advance(search, &joint->tally);
    joint->gradient_unit = residuals_gradient_unit(&search->residuals, search->objective_scale);
    if (joint->blame.alarm != OUTCOME_NONE && search->order.outcome != OUTCOME_CONVERGED) {
        search_end(search, joint->blame.alarm);
    }
}

bool joint_advance(Node *node)
{
    Joint *joint = node->joint;
    if (joint->stage == JOINT_LISTENING) {
        return await_order(node);
    }
    if (joint->stage == JOINT_WORKING) {
        work(node);
        return true;
    }
    bool is_laying_out = joint->stage == JOINT_LAYING_OUT;
    Gathering gathering = is_laying_out ? gather(node, MESSAGE_LAYOUT, get_layout)
                                        : gather(node, MESSAGE_ANSWER, joint_get_answer);
    if (gathering != GATHER_COMPLETE) {
        return gathering == GATHER_RESTARTED;
    }
    if (is_laying_out) {
        finish_layout(node);
        return true;
    }
    conclude(node);
    joint->stage = JOINT_LISTENING;
    if (node_is_root(node)) {
        steer(joint);
    } else {
        joint_send_answer(node);
    }
    return true;
}
