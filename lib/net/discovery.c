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
 * way between them. The root then floods the plan.
 *
 * A pass over the tree takes twice its height in link delays, so the plan also moves the root to
 * the centre, which takes no further message. */
#include "net/discovery.h"

#include "base/memory.h"
#include "base/random.h"
#include "net/graph_map.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    uint64_t root_incarnation; /* settles a tie between two nodes of one name */
    size_t distance;
    char root[NODE_NAME_LIMIT + 1];
} Route;

typedef struct {
    TreeShape shape;
    Buffer census;
    GraphMap
        map; /* of its nodes' links; in a plan, a lower tree to take this one's place, or empty */
    uint64_t balance;
} Subtree;

typedef struct {
    bool is_owed;     /* this node's route has changed since the neighbour was told */
    bool is_due;      /* and that waits only for room in the channel */
    bool has_subtree; /* since its last route */
    bool has_plan;
    uint64_t routes_sent;
    uint64_t routes_heard;
    Route route;
    Subtree subtree;
} Neighbour;

struct Discovery {
    Links *links;
    Tree *tree;
    Buffer own_census;
    CensusMerger merge;
    Subtree subtree; /* this node's and, once it has the plan, the whole network's */
    Route route;
    const char *first_name; /* of this node and its neighbours; no later one can be the root */
    Neighbour *peers;       /* by link */
    bool has_news;          /* since the last report */
    bool has_plan;
    bool has_warned;
};

static void owe_routes(Discovery *discovery)
{
    for (size_t link = 0; link < discovery->links->count; link++) {
        discovery->peers[link].is_owed = true;
    }
}

Discovery *discovery_new(Links *links, Tree *tree, Buffer census, CensusMerger merge)
{
    Discovery *discovery = memory_new(1, sizeof *discovery);
    *discovery = (Discovery){.links = links,
                             .tree = tree,
                             .own_census = census,
                             .merge = merge,
                             .route = {.root_incarnation = links->incarnation},
                             .first_name = links->name,
                             .peers = memory_new(links->count, sizeof(Neighbour)),
                             .has_news = true};
    memcpy(discovery->route.root, links->name, sizeof links->name);
    for (size_t link = 0; link < links->count; link++) {
        tree->is_child[link] = false;
        if (strcmp(links->link[link].name, discovery->first_name) < 0) {
            discovery->first_name = links->link[link].name;
        }
    }
    tree->parent = tree->link_count = links->count;
    tree->next_child = 0;
    owe_routes(discovery);
    return discovery;
}

void discovery_free(Discovery *discovery)
{
    if (discovery == NULL) {
        return;
    }
    for (size_t link = 0; link < discovery->links->count; link++) {
        buffer_free(&discovery->peers[link].subtree.census);
        graph_map_free(&discovery->peers[link].subtree.map);
    }
    buffer_free(&discovery->own_census);
    buffer_free(&discovery->subtree.census);
    graph_map_free(&discovery->subtree.map);
    free(discovery->peers);
    free(discovery);
}

/* Routes */

static int compare_roots(Discovery *discovery, const Route *a, const Route *b)
{
    int order = strcmp(a->root, b->root);
    if (order != 0 || a->root_incarnation == b->root_incarnation) {
        return order;
    }
    if (!discovery->has_warned) {
        discovery->has_warned = true;
        notice(&discovery->links->notices, NOTICE_WARNING,
               "two nodes are named %s; give each a name of its own", a->root);
    }
    return a->root_incarnation < b->root_incarnation ? -1 : 1;
}

static void consider_route(Discovery *discovery, size_t link)
{
    Neighbour *peers = discovery->peers;
    Route *own = &discovery->route;
    size_t distance = peers[link].route.distance + 1;
    int order = compare_roots(discovery, &peers[link].route, own);
    if (order < 0 || (order == 0 && distance < own->distance)) {
        *own = peers[link].route;
        own->distance = distance;
        discovery->tree->parent = link;
        owe_routes(discovery);
    } else if (order == 0 && distance == own->distance &&
               strcmp(discovery->links->link[link].name,
                      discovery->links->link[discovery->tree->parent].name) < 0) {
        peers[discovery->tree->parent].is_owed = true;
        peers[link].is_owed = true;
        discovery->tree->parent = link;
    }
}

static void hear_route(Discovery *discovery, size_t link, Reader *message)
{
    Neighbour *peer = &discovery->peers[link];
    wire_get_text(message, peer->route.root, sizeof peer->route.root);
    peer->route.root_incarnation = wire_get_uint(message, UINT64_MAX);
    peer->route.distance = (size_t)wire_get_uint(message, NETWORK_SIZE_LIMIT - 1);
    discovery->tree->is_child[link] = wire_get_flag(message);
    peer->routes_heard++;
    peer->has_subtree = false;
    discovery->has_news = true;
    if (message->ok) {
        consider_route(discovery, link);
    }
}

/* Whether the neighbour, as last heard, would take this node's route or might prefer it. */
static bool may_gain(Discovery *discovery, const Neighbour *peer)
{
    const Route *own = &discovery->route;
    return peer->routes_heard == 0 || compare_roots(discovery, &peer->route, own) != 0 ||
           peer->route.distance > own->distance;
}

static bool has_common_root(Discovery *discovery)
{
    for (size_t link = 0; link < discovery->links->count; link++) {
        const Neighbour *peer = &discovery->peers[link];
        if (peer->routes_heard == 0 ||
            compare_roots(discovery, &peer->route, &discovery->route) != 0) {
            return false;
        }
    }
    return true;
}

/* Most routes are soon replaced, so those who gain nothing hear only of one that all neighbours
 * have come to. A node thus waits only for nodes that took the root after it did, never in a
 * circle. A neighbour that falls behind gets only the latest route. */
static void send_routes(Discovery *discovery, bool is_agreed)
{
    const Route *own = &discovery->route;
    if (strcmp(own->root, discovery->first_name) > 0) {
        return;
    }
    for (size_t link = 0; link < discovery->links->count; link++) {
        Neighbour *peer = &discovery->peers[link];
        peer->is_due = peer->is_due || (peer->is_owed && (is_agreed || may_gain(discovery, peer)));
        if (peer->is_due && link_has_room(discovery->links, link)) {
            Buffer *out = message_begin(discovery->links, MESSAGE_ROUTE);
            wire_put_text(out, own->root);
            wire_put_uint(out, own->root_incarnation);
            wire_put_uint(out, own->distance);
            wire_put_flag(out, link == discovery->tree->parent);
            link_send(discovery->links, link);
            peer->is_owed = false;
            peer->is_due = false;
            peer->routes_sent++;
        }
    }
}

/* Reports */

/* Whether a report could be the last. One that is not does no harm, but is wasted. */
static bool is_settled(const Discovery *discovery)
{
    const Route *own = &discovery->route;
    for (size_t link = 0; link < discovery->links->count; link++) {
        const Neighbour *peer = &discovery->peers[link];
        if (peer->is_owed || peer->route.distance > own->distance + 1 ||
            (discovery->tree->is_child[link] && !peer->has_subtree)) {
            return false;
        }
    }
    return tree_is_root(discovery->tree) ||
           link_has_room(discovery->links, discovery->tree->parent);
}

static uint64_t hash_routes(const char *sender, const char *receiver, uint64_t count)
{
    return hash_count(hash_text(hash_text(0, sender), receiver), count);
}

static size_t longer(size_t a, size_t b)
{
    return a > b ? a : b;
}

static void add_child(Discovery *discovery, const Subtree *child)
{
    TreeShape *shape = &discovery->subtree.shape;
    size_t height = child->shape.height + 1;
    shape->size += child->shape.size;
    shape->diameter =
        longer(longer(shape->diameter, child->shape.diameter), shape->height + height);
    shape->height = longer(shape->height, height);
    discovery->subtree.balance += child->balance;
    graph_map_join(&discovery->subtree.map, &child->map);
    Reader census = wire_reader(child->census.data, child->census.size);
    discovery->merge(&discovery->subtree.census, &census);
}

static void gather_subtree(Discovery *discovery)
{
    const Links *links = discovery->links;
    Subtree *subtree = &discovery->subtree;
    graph_map_free(&subtree->map);
    *subtree = (Subtree){
        {.size = 1, .id = links->incarnation}, subtree->census, graph_map_of_links(links), 0};
    buffer_clear(&subtree->census);
    buffer_append(&subtree->census, discovery->own_census.data, discovery->own_census.size);
    for (size_t link = 0; link < links->count; link++) {
        const Neighbour *peer = &discovery->peers[link];
        const char *theirs = links->link[link].name;
        subtree->balance += hash_routes(links->name, theirs, peer->routes_sent) -
                            hash_routes(theirs, links->name, peer->routes_heard);
        if (discovery->tree->is_child[link]) {
            add_child(discovery, &peer->subtree);
        }
    }
}

/* A plan is a subtree without its balance. */
static void put_plan(Buffer *out, const Subtree *plan)
{
    wire_put_uint(out, plan->shape.size);
    wire_put_uint(out, plan->shape.height);
    wire_put_uint(out, plan->shape.diameter);
    buffer_append(out, plan->census.data, plan->census.size);
    wire_put_uint(out, plan->shape.id);
    graph_map_put(out, &plan->map);
}

static void get_plan(const Discovery *discovery, Reader *message, Subtree *plan)
{
    plan->shape.size = (size_t)wire_get_uint(message, NETWORK_SIZE_LIMIT);
    plan->shape.height = (size_t)wire_get_uint(message, plan->shape.size);
    plan->shape.diameter = (size_t)wire_get_uint(message, plan->shape.size);
    buffer_clear(&plan->census);
    discovery->merge(&plan->census, message);
    plan->shape.id = wire_get_uint(message, UINT64_MAX);
    graph_map_get(message, &plan->map);
}

static void hear_subtree(Discovery *discovery, size_t link, Reader *message)
{
    Neighbour *peer = &discovery->peers[link];
    get_plan(discovery, message, &peer->subtree);
    peer->subtree.balance = wire_get_uint(message, UINT64_MAX);
    peer->has_subtree = true;
    discovery->has_news = true;
    wire_require(message, discovery->tree->is_child[link]);
}

/* Plans */

/* At the root. The tree's own centre serves unless the map shows a better one. */
static void make_plan(Subtree *plan)
{
    Centre centre = {0};
    bool is_mapped = graph_map_find_centre(&plan->map, plan->shape.size, &centre);
    graph_map_free(&plan->map);
    plan->shape.height = (plan->shape.diameter + 1) / 2;
    if (is_mapped) {
        plan->shape.diameter = centre.diameter;
    }
    if (is_mapped && centre.radius < plan->shape.height) {
        plan->shape.height = centre.radius;
        plan->map = centre.tree;
    } else {
        graph_map_free(&centre.tree);
    }
}

/* The subtrees that are at least half as high as the tree is wide lie on one path, from the root to
 * the tree's centre. Both ends of each of its edges can tell, and turn it round. */
static void turn_towards_centre(const Discovery *discovery, size_t radius)
{
    Tree *tree = discovery->tree;
    size_t height = 0;
    size_t highest = 0;
    for (size_t link = 0; link < tree->link_count; link++) {
        if (tree->is_child[link] && discovery->peers[link].subtree.shape.height >= height) {
            height = discovery->peers[link].subtree.shape.height + 1;
            highest = link;
        }
    }
    if (height >= radius && !tree_is_root(tree)) {
        tree->is_child[tree->parent] = true;
        tree->parent = tree->link_count;
    }
    if (height > radius) {
        tree->is_child[highest] = false;
        tree->parent = highest;
    }
}

/* Returns false if the plan's tree does not fit this node's links. */
static bool move_root(const Discovery *discovery)
{
    const Subtree *plan = &discovery->subtree;
    if (plan->map.count > 0) {
        return plan->map.count + 1 == plan->shape.size &&
               graph_map_apply_tree(&plan->map, discovery->links, discovery->tree);
    }
    turn_towards_centre(discovery, plan->shape.height);
    return true;
}

static void flood_plan(Discovery *discovery)
{
    discovery->tree->shape = discovery->subtree.shape;
    discovery->has_plan = true;
    put_plan(message_begin(discovery->links, MESSAGE_PLAN), &discovery->subtree);
    for (size_t link = 0; link < discovery->links->count; link++) {
        link_send(discovery->links, link);
    }
}

static void report(Discovery *discovery)
{
    gather_subtree(discovery);
    discovery->has_news = false;
    if (!tree_is_root(discovery->tree)) {
        Buffer *out = message_begin(discovery->links, MESSAGE_SUBTREE);
        put_plan(out, &discovery->subtree);
        wire_put_uint(out, discovery->subtree.balance);
        link_send(discovery->links, discovery->tree->parent);
    } else if (discovery->subtree.balance == 0) {
        make_plan(&discovery->subtree);
        move_root(discovery); /* if a faulty report misled it, the neighbours will object */
        flood_plan(discovery);
    }
}

/* It is a neighbour's last message of this phase. */
static void hear_plan(Discovery *discovery, size_t link, Reader *message)
{
    Neighbour *peer = &discovery->peers[link];
    peer->has_plan = true;
    get_plan(discovery, message, discovery->has_plan ? &peer->subtree : &discovery->subtree);
    if (discovery->has_plan) {
        wire_require(message, peer->subtree.shape.id == discovery->tree->shape.id);
    } else if (wire_require(message, !tree_is_root(discovery->tree) && !discovery->has_news) &&
               wire_require(message, move_root(discovery))) {
        flood_plan(discovery);
    }
}

/* Returns false if one was malformed. */
static bool read_messages(Discovery *discovery, size_t link)
{
    Reader message;
    unsigned kind = 0;
    while (!discovery->peers[link].has_plan && link_read(discovery->links, link, &message, &kind)) {
        if (kind == MESSAGE_ROUTE && !discovery->has_plan) {
            hear_route(discovery, link, &message);
        } else if (kind == MESSAGE_SUBTREE && !discovery->has_plan) {
            hear_subtree(discovery, link, &message);
        } else if (wire_require(&message, kind == MESSAGE_PLAN)) {
            hear_plan(discovery, link, &message);
        }
        if (!link_consume(discovery->links, link, &message)) {
            return false;
        }
    }
    return true;
}

Reading discovery_advance(Discovery *discovery)
{
    bool has_all_plans = true;
    for (size_t link = 0; link < discovery->links->count; link++) {
        if (!read_messages(discovery, link)) {
            return READING_MALFORMED;
        }
        has_all_plans = has_all_plans && discovery->peers[link].has_plan;
    }
    bool is_agreed = has_common_root(discovery);
    send_routes(discovery, is_agreed);
    if (is_agreed && discovery->has_news && is_settled(discovery)) {
        report(discovery);
    }
    return discovery->has_plan && has_all_plans ? READING_COMPLETE : READING_WAITS;
}

Reader discovery_census(const Discovery *discovery)
{
    return wire_reader(discovery->subtree.census.data, discovery->subtree.census.size);
}
