/* Finds a spanning tree, and a plan that all nodes share.
 *
 * Each node takes the first name that it has heard of for the root, and the nearest neighbour,
 * first by name, for its parent. It tells its neighbours of every change, unless one of their
 * names comes before that root's. Once nobody has anything left to tell, the tree depends on names
 * alone.
 *
 * To find that moment, a node that agrees with its neighbours reports to its parent, with a
 * balance: over its subtree's links, a hash of how many routes were sent, less the same of how many
 * were heard. The root's balance is 0 only if the reports cover the network and no route was on its
 * way between them. The root then floods the plan. */
#include "base/memory.h"
#include "base/random.h"
#include "node/internal.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* Each of ASYMM's cycles crosses the network. Past this, `auto`'s budget would buy only a few. */
enum { AUTO_ASYMM_DIAMETER_LIMIT = 12 };

typedef struct {
    uint64_t root_incarnation; /* settles a tie between two nodes of one name */
    size_t distance;
    char root[NODE_NAME_LIMIT + 1];
} Route;

typedef struct {
    Plan plan;
    uint64_t balance;
} Subtree;

typedef struct {
    bool is_owed;     /* this node's route has changed since the neighbour was told */
    bool is_due;      /* and that waits only for room in the channel */
    bool has_subtree; /* since its last route */
    uint64_t routes_sent;
    uint64_t routes_heard;
    Route route;
    Subtree subtree;
} Peer;

struct Discovery {
    Route route;
    const char *first_name; /* of this node and its neighbours; no later one can be the root */
    Peer *peers;            /* by link */
    bool has_news;          /* since the last report */
    bool has_plan;
    bool has_warned;
};

static void owe_routes(Node *node)
{
    for (size_t link = 0; link < node->link_count; link++) {
        node->discovery->peers[link].is_owed = true;
    }
}

void discovery_begin(Node *node)
{
    Discovery *discovery = memory_new(1, sizeof *discovery);
    discovery->peers = memory_new(node->link_count, sizeof(Peer));
    memcpy(discovery->route.root, node->name, sizeof node->name);
    discovery->route.root_incarnation = node->incarnation;
    discovery->first_name = node->name;
    for (size_t link = 0; link < node->link_count; link++) {
        if (strcmp(node->links[link].name, discovery->first_name) < 0) {
            discovery->first_name = node->links[link].name;
        }
    }
    discovery->has_news = true;
    node->discovery = discovery;
    node->phase = PHASE_DISCOVERY;
    node->parent = node->link_count;
    owe_routes(node);
}

void discovery_free(Discovery *discovery)
{
    if (discovery != NULL) {
        free(discovery->peers);
        free(discovery);
    }
}

/* Routes */

static int compare_roots(Node *node, const Route *a, const Route *b)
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

static void consider_route(Node *node, size_t link)
{
    Peer *peers = node->discovery->peers;
    Route *own = &node->discovery->route;
    size_t distance = peers[link].route.distance + 1;
    int order = compare_roots(node, &peers[link].route, own);
    if (order < 0 || (order == 0 && distance < own->distance)) {
        *own = peers[link].route;
        own->distance = distance;
        node->parent = link;
        owe_routes(node);
    } else if (order == 0 && distance == own->distance &&
               strcmp(node->links[link].name, node->links[node->parent].name) < 0) {
        peers[node->parent].is_owed = true;
        peers[link].is_owed = true;
        node->parent = link;
    }
}

static void get_route(Node *node, size_t link, Reader *message)
{
    Peer *peer = &node->discovery->peers[link];
    wire_get_text(message, peer->route.root, sizeof peer->route.root);
    peer->route.root_incarnation = wire_get_uint(message, UINT64_MAX);
    peer->route.distance = (size_t)wire_get_uint(message, NETWORK_SIZE_LIMIT - 1);
    node->links[link].peer.is_child = wire_get_flag(message);
    peer->routes_heard++;
    peer->has_subtree = false;
    node->discovery->has_news = true;
    if (message->ok) {
        consider_route(node, link);
    }
}

/* Whether the neighbour, as last heard, would take this node's route or might prefer it. */
static bool may_gain(Node *node, const Peer *peer)
{
    const Route *own = &node->discovery->route;
    return peer->routes_heard == 0 || compare_roots(node, &peer->route, own) != 0 ||
           peer->route.distance > own->distance;
}

static bool has_common_root(Node *node)
{
    for (size_t link = 0; link < node->link_count; link++) {
        const Peer *peer = &node->discovery->peers[link];
        if (peer->routes_heard == 0 ||
            compare_roots(node, &peer->route, &node->discovery->route) != 0) {
            return false;
        }
    }
    return true;
}

/* Most routes are soon replaced, so those who gain nothing hear only of one that all neighbours
 * have come to. A node thus waits only for nodes that took the root after it did, never in a
 * circle. A neighbour that falls behind gets only the latest route. */
static void send_routes(Node *node, bool is_agreed)
{
    const Route *own = &node->discovery->route;
    if (strcmp(own->root, node->discovery->first_name) > 0) {
        return;
    }
    for (size_t link = 0; link < node->link_count; link++) {
        Peer *peer = &node->discovery->peers[link];
        peer->is_due = peer->is_due || (peer->is_owed && (is_agreed || may_gain(node, peer)));
        if (peer->is_due && channel_has_room(&node->links[link].channel)) {
            Buffer *out = message_begin(node, MESSAGE_ROUTE);
            wire_put_text(out, own->root);
            wire_put_uint(out, own->root_incarnation);
            wire_put_uint(out, own->distance);
            wire_put_flag(out, link == node->parent);
            link_send(node, link);
            peer->is_owed = false;
            peer->is_due = false;
            peer->routes_sent++;
        }
    }
}

/* Reports */

/* Whether a report could be the last. One that is not does no harm, but is wasted. */
static bool is_settled(const Node *node)
{
    const Route *own = &node->discovery->route;
    for (size_t link = 0; link < node->link_count; link++) {
        const Peer *peer = &node->discovery->peers[link];
        if (peer->is_owed || peer->route.distance > own->distance + 1 ||
            (node->links[link].peer.is_child && !peer->has_subtree)) {
            return false;
        }
    }
    return node_is_root(node) || channel_has_room(&node->links[node->parent].channel);
}

static uint64_t hash_routes(const char *sender, const char *receiver, uint64_t count)
{
    return random_next(&(Random){hash_text(hash_text(0, sender), receiver) + count});
}

static Subtree gather_subtree(const Node *node)
{
    Subtree subtree = {.plan = census_of_node(node)};
    for (size_t link = 0; link < node->link_count; link++) {
        const Peer *peer = &node->discovery->peers[link];
        const char *theirs = node->links[link].name;
        subtree.balance += hash_routes(node->name, theirs, peer->routes_sent) -
                           hash_routes(theirs, node->name, peer->routes_heard);
        if (node->links[link].peer.is_child) {
            census_add_subtree(&subtree.plan, &peer->subtree.plan);
            subtree.balance += peer->subtree.balance;
        }
    }
    return subtree;
}

static void get_subtree(Node *node, size_t link, Reader *message)
{
    Peer *peer = &node->discovery->peers[link];
    peer->subtree.plan = census_get(message);
    peer->subtree.balance = wire_get_uint(message, UINT64_MAX);
    peer->has_subtree = true;
    node->discovery->has_news = true;
    wire_require(message, node->links[link].peer.is_child);
}

static void adopt_plan(Node *node, const Plan *plan)
{
    node->plan = *plan;
    if (plan->objective_scale == 0) { /* nobody has an objective */
        node->plan.objective_scale = 1;
    }
    node->discovery->has_plan = true;
    census_put(message_begin(node, MESSAGE_PLAN), plan);
    for (size_t link = 0; link < node->link_count; link++) {
        link_send(node, link);
    }
}

static void report(Node *node)
{
    Subtree subtree = gather_subtree(node);
    node->discovery->has_news = false;
    if (!node_is_root(node)) {
        Buffer *out = message_begin(node, MESSAGE_SUBTREE);
        census_put(out, &subtree.plan);
        wire_put_uint(out, subtree.balance);
        link_send(node, node->parent);
    } else if (subtree.balance == 0) {
        adopt_plan(node, &subtree.plan);
    }
}

/* The plan */

/* It is a neighbour's last message of this phase. */
static void get_plan(Node *node, size_t link, Reader *message)
{
    Plan plan = census_get(message);
    node->links[link].peer.has_plan = true;
    if (node->discovery->has_plan) {
        wire_require(message, plan.solve == node->plan.solve);
    } else if (wire_require(message, !node_is_root(node) && !node->discovery->has_news)) {
        adopt_plan(node, &plan);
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

/* Returns false if the epoch started over. */
static bool read_messages(Node *node, size_t link)
{
    Reader message;
    MessageKind kind = MESSAGE_PLAN;
    while (!node->links[link].peer.has_plan && link_read(node, link, &message, &kind)) {
        if (kind == MESSAGE_ROUTE && !node->discovery->has_plan) {
            get_route(node, link, &message);
        } else if (kind == MESSAGE_SUBTREE && !node->discovery->has_plan) {
            get_subtree(node, link, &message);
        } else if (wire_require(&message, kind == MESSAGE_PLAN)) {
            get_plan(node, link, &message);
        }
        if (!link_consume(node, link, &message)) {
            return false;
        }
    }
    return true;
}

bool discovery_advance(Node *node)
{
    bool has_all_plans = true;
    for (size_t link = 0; link < node->link_count; link++) {
        if (!read_messages(node, link)) {
            return true;
        }
        has_all_plans = has_all_plans && node->links[link].peer.has_plan;
    }
    bool is_agreed = has_common_root(node);
    send_routes(node, is_agreed);
    if (is_agreed && node->discovery->has_news && is_settled(node)) {
        report(node);
    }
    if (node->discovery->has_plan && has_all_plans) {
        begin_solving(node);
        return true;
    }
    return false;
}
