/* Finds a spanning tree, and a plan that all nodes share.
 *
 * In lock-step rounds each node adopts the first name it has heard of as the root, and the nearest
 * neighbour, first by name, as its parent; so the tree depends on names alone. A node is complete
 * when its neighbours have the same root and its children are complete. Only the true root can
 * become complete, and it then floods the plan. */
#include "base/memory.h"
#include "node/internal.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* With more shared elements than this, `auto` finds the Schur complements too dear. */
enum { AUTO_JOINT_SHARED_LIMIT = 600 };

/* Each of ASYMM's cycles crosses the network. Past this, `auto`'s budget would buy only a few. */
enum { AUTO_ASYMM_DIAMETER_LIMIT = 12 };

typedef struct {
    char root[NODE_NAME_LIMIT + 1];
    uint64_t root_incarnation; /* settles a tie between two nodes of one name */
    size_t distance;
    bool is_child; /* of the receiver */
    bool is_complete;
    Plan subtree; /* sent only by a complete child */
} Round;

struct Discovery {
    Round own;
    Round *heard; /* by link */
    bool has_plan;
    bool has_warned;
};

static void put_plan(Buffer *out, const Plan *plan)
{
    wire_put_uint(out, plan->size);
    wire_put_uint(out, plan->height);
    wire_put_uint(out, plan->diameter);
    wire_put_uint(out, plan->method);
    wire_put_flag(out, plan->can_join);
    wire_put_flag(out, plan->has_joined);
    wire_put_uint(out, plan->warmth);
    wire_put_number(out, plan->tolerance);
    wire_put_number(out, plan->objective_scale);
    blame_put(out, &plan->blame);
    wire_put_uint(out, plan->solve);
}

static Plan get_plan(Reader *message)
{
    Plan plan;
    plan.size = (size_t)wire_get_uint(message, NETWORK_SIZE_LIMIT);
    plan.height = (size_t)wire_get_uint(message, plan.size);
    plan.diameter = (size_t)wire_get_uint(message, plan.size);
    plan.method = (Method)wire_get_uint(message, METHOD_ASYMM);
    plan.can_join = wire_get_flag(message);
    plan.has_joined = wire_get_flag(message);
    plan.warmth = (Warmth)wire_get_uint(message, WARMTH_SOLVED);
    plan.tolerance = wire_get_size(message);
    plan.objective_scale = wire_get_size(message);
    plan.blame = blame_get(message);
    plan.solve = wire_get_uint(message, UINT64_MAX);
    wire_require(message, plan.tolerance > 0);
    return plan;
}

static Plan own_plan(const Node *node)
{
    Plan plan = {.size = 1,
                 .method = node->settings.method,
                 .can_join = node->is_prepared,
                 .has_joined = node->warmth != WARMTH_COLD && node->method == METHOD_JOINT,
                 .warmth = node->warmth,
                 .tolerance = node->settings.tolerance,
                 .objective_scale = node->scaling.objective,
                 .solve = node->incarnation};
    for (size_t link = 0; link < node->link_count; link++) {
        plan.can_join = plan.can_join && node->edges[link].size <= AUTO_JOINT_SHARED_LIMIT;
    }
    if (!node->start_is_defined) {
        plan.blame = blame_new(OUTCOME_UNDEFINED, 0, node->name);
    }
    return plan;
}

static size_t longer(size_t a, size_t b)
{
    return a > b ? a : b;
}

static void add_subtree(Plan *plan, const Plan *child)
{
    plan->size += child->size;
    plan->diameter =
        longer(longer(plan->diameter, child->diameter), plan->height + child->height + 1);
    plan->height = longer(plan->height, child->height + 1);
    plan->method = child->method > plan->method ? child->method : plan->method;
    plan->can_join = plan->can_join && child->can_join;
    plan->has_joined = plan->has_joined || child->has_joined;
    plan->warmth = child->warmth > plan->warmth ? child->warmth : plan->warmth;
    plan->tolerance = lesser(plan->tolerance, child->tolerance);
    plan->objective_scale = larger(plan->objective_scale, child->objective_scale);
    blame_merge(&plan->blame, &child->blame);
}

static void send_round(Node *node)
{
    const Round *own = &node->discovery->own;
    for (size_t link = 0; link < node->link_count; link++) {
        Buffer *out = message_begin(node, MESSAGE_ROUND);
        wire_put_text(out, own->root);
        wire_put_uint(out, own->root_incarnation);
        wire_put_uint(out, own->distance);
        wire_put_flag(out, link == node->parent);
        wire_put_flag(out, own->is_complete);
        if (link == node->parent && own->is_complete) {
            put_plan(out, &own->subtree);
        }
        link_send(node, link);
    }
}

static void get_round(Reader *message, Round *round)
{
    wire_get_text(message, round->root, sizeof round->root);
    round->root_incarnation = wire_get_uint(message, UINT64_MAX);
    round->distance = (size_t)wire_get_uint(message, NETWORK_SIZE_LIMIT);
    round->is_child = wire_get_flag(message);
    round->is_complete = wire_get_flag(message);
    if (round->is_child && round->is_complete) {
        round->subtree = get_plan(message);
    }
}

void discovery_begin(Node *node)
{
    Discovery *discovery = memory_new(1, sizeof *discovery);
    discovery->heard = memory_new(node->link_count, sizeof(Round));
    memcpy(discovery->own.root, node->name, sizeof node->name);
    discovery->own.root_incarnation = node->incarnation;
    node->discovery = discovery;
    node->phase = PHASE_DISCOVERY;
    node->parent = node->link_count;
    send_round(node);
}

void discovery_free(Discovery *discovery)
{
    if (discovery != NULL) {
        free(discovery->heard);
        free(discovery);
    }
}

static int compare_roots(Node *node, const Round *a, const Round *b)
{
    int order = strcmp(a->root, b->root);
    if (order != 0 || a->root_incarnation == b->root_incarnation) {
        return order;
    }
    if (!node->discovery->has_warned) {
        node->discovery->has_warned = true;
        node_notice(node, NOTICE_WARNING, "two nodes are named %s; give each a name of its own",
                    a->root);
    }
    return a->root_incarnation < b->root_incarnation ? -1 : 1;
}

static void choose_parent(Node *node)
{
    Round *own = &node->discovery->own;
    for (size_t link = 0; link < node->link_count; link++) {
        const Round *heard = &node->discovery->heard[link];
        int order = compare_roots(node, heard, own);
        bool is_as_near = order == 0 && heard->distance + 1 == own->distance;
        if (order < 0 ||
            (is_as_near && strcmp(node->links[link].name, node->links[node->parent].name) < 0)) {
            memcpy(own->root, heard->root, sizeof own->root);
            own->root_incarnation = heard->root_incarnation;
            own->distance = heard->distance + 1;
            node->parent = link;
        }
    }
}

static void check_completeness(Node *node)
{
    Round *own = &node->discovery->own;
    own->is_complete = true;
    own->subtree = own_plan(node);
    for (size_t link = 0; link < node->link_count; link++) {
        const Round *heard = &node->discovery->heard[link];
        node->links[link].peer.is_child = heard->is_child;
        if (compare_roots(node, heard, own) != 0 || (heard->is_child && !heard->is_complete)) {
            own->is_complete = false;
        } else if (heard->is_child) {
            add_subtree(&own->subtree, &heard->subtree);
        }
    }
}

static void adopt_plan(Node *node, const Plan *plan)
{
    node->plan = *plan;
    if (plan->objective_scale == 0) { /* nobody has an objective */
        node->plan.objective_scale = 1;
    }
    node->discovery->has_plan = true;
    put_plan(message_begin(node, MESSAGE_PLAN), plan);
    for (size_t link = 0; link < node->link_count; link++) {
        link_send(node, link);
    }
}

static void begin_solving(Node *node)
{
    const Plan *plan = &node->plan;
    node_notice(node, NOTICE_INFO,
                "epoch %" PRIu64 ": solving with %zu nodes, at most %zu hops apart", node->epoch,
                plan->size, plan->diameter);
    bool may_join = plan->method == METHOD_AUTO && plan->can_join;
    if (plan->blame.alarm != OUTCOME_NONE) {
        ending_begin(node, plan->blame.alarm, &plan->blame, true);
    } else if (plan->method == METHOD_JOINT ||
               (may_join && (plan->has_joined || plan->diameter > AUTO_ASYMM_DIAMETER_LIMIT))) {
        joint_begin(node, plan->warmth);
    } else {
        asymm_begin(node, may_join);
    }
}

/* A neighbour's plan is its last message of this phase; rounds before it no longer matter. */
static bool await_plans(Node *node)
{
    bool has_all = true;
    for (size_t link = 0; link < node->link_count; link++) {
        Acquaintance *peer = &node->links[link].peer;
        Reader message;
        MessageKind kind = MESSAGE_PLAN;
        while (!peer->has_plan && link_read(node, link, &message, &kind)) {
            peer->has_plan = kind == MESSAGE_PLAN;
            if (peer->has_plan) {
                wire_require(&message, get_plan(&message).solve == node->plan.solve);
            } else if (wire_require(&message, kind == MESSAGE_ROUND)) {
                get_round(&message, &node->discovery->heard[link]);
            }
            if (!link_consume(node, link, &message)) {
                return true;
            }
        }
        has_all = has_all && peer->has_plan;
    }
    if (has_all) {
        begin_solving(node);
    }
    return has_all;
}

static void play_round(Node *node)
{
    Discovery *discovery = node->discovery;
    for (size_t link = 0; link < node->link_count; link++) {
        Reader message;
        MessageKind kind = MESSAGE_ROUND;
        link_read(node, link, &message, &kind);
        wire_require(&message, kind == MESSAGE_ROUND);
        get_round(&message, &discovery->heard[link]);
        if (!link_consume(node, link, &message)) {
            return;
        }
    }
    choose_parent(node);
    check_completeness(node);
    if (discovery->own.is_complete && node->parent == node->link_count) {
        adopt_plan(node, &discovery->own.subtree);
    } else {
        send_round(node);
    }
}

bool discovery_advance(Node *node)
{
    if (node->discovery->has_plan) {
        return await_plans(node);
    }
    bool has_all = true;
    for (size_t link = 0; link < node->link_count; link++) {
        Reader message;
        MessageKind kind = MESSAGE_ROUND;
        has_all = link_read(node, link, &message, &kind) && has_all;
        if (kind == MESSAGE_PLAN) {
            Plan plan = get_plan(&message);
            wire_require(&message, node->discovery->own.is_complete);
            if (link_consume(node, link, &message)) {
                node->links[link].peer.has_plan = true;
                adopt_plan(node, &plan);
            }
            return true;
        }
    }
    if (has_all) {
        play_round(node);
    }
    return has_all;
}
