/* Neighbours go through rounds in lock step, and stop as in terms.c. In each, a holder takes the
 * best route that it has heard of, as in Bellman and Ford's method.
 *
 * The root is a node that uses the total if there is one, so that a sum which only one node needs
 * is a variable of that one alone. Routes keep to the network's own tree where they can, since a
 * flow off it is one more unknown for every node up to the two ends' common ancestor.
 *
 * The roots are then listed up the network's tree. A total with two has holders that are apart. */
#include "agree/holders.h"

#include "base/memory.h"
#include "base/random.h"
#include "slice/sharing.h"

#include <stdlib.h>
#include <string.h>

/* The cost of a link off the network's tree, where one on it costs 1. */
static const uint64_t DETOUR = NETWORK_SIZE_LIMIT;

/* What a holder knows of one total. The least root wins, and then the least cost. */
typedef struct {
    uint64_t root;
    uint64_t cost;
    Push push; /* these three are of any holder */
    Push need;
    bool shares_sum;
} Route;

typedef struct {
    Route route;
    bool is_news;
    bool *is_held; /* by link */
} Holding;

typedef enum { STAGE_ROUNDS, STAGE_UP, STAGE_DOWN, STAGE_SKIPPED } Stage;

struct Holders {
    const Solve *solve;
    Holding *holdings; /* by total */
    Stage stage;
    size_t round;
    size_t last_change;
    size_t next_link;
    uint64_t *roots; /* the keys of the totals that have one in this subtree */
    size_t root_count;
    size_t root_capacity;
    StopCause conflict;
};

uint64_t holders_key(const Total *total)
{
    return hash_text(0, total->name);
}

static void object(Holders *self, Outcome outcome, uint64_t key)
{
    StopCause cause = stop_cause_new(outcome, 0, self->solve->links->name);
    cause.key = key;
    stop_cause_merge(&self->conflict, &cause);
}

/* Rounds */

static uint64_t edge_key(const Holders *self, size_t link, size_t t)
{
    const Model *model = self->solve->slice->model;
    return sharing_key(self->solve->links, link, &model->variables[model->totals[t].variable]);
}

static uint64_t hash_shape(Shape shape)
{
    return hash_count(hash_count(shape.rank, shape.rows), shape.columns);
}

uint64_t holders_digest(const Model *model)
{
    uint64_t digest = 0;
    for (size_t t = 0; t < model->total_count; t++) {
        const Total *total = &model->totals[t];
        if (total->push == 0 || total->need != 0) {
            return 0;
        }
        digest = hash_count(hash_text(digest, total->name), hash_shape(total->shape));
    }
    return digest;
}

static bool is_due(const Holders *self, size_t link, size_t t)
{
    return self->round == 1 || (self->holdings[t].is_news && self->holdings[t].is_held[link]);
}

static void put_route(const Holders *self, size_t link, size_t t, Buffer *out)
{
    const Slice *slice = self->solve->slice;
    const Route *route = &self->holdings[t].route;
    wire_put_uint(out, edge_key(self, link, t));
    wire_put_uint(out, hash_shape(slice->model->totals[t].shape));
    wire_put_uint(out, route->root);
    wire_put_uint(out, route->cost);
    wire_put_uint(out, route->push);
    wire_put_uint(out, route->need);
    wire_put_flag(out, route->shares_sum);
    wire_put_flag(out, slice->branches[t].tree.parent == link);
}

static void begin_round(Holders *self)
{
    Links *links = self->solve->links;
    size_t total_count = self->solve->slice->total_count;
    self->round++;
    self->next_link = 0;
    for (size_t link = 0; link < links->count; link++) {
        size_t count = 0;
        for (size_t t = 0; t < total_count; t++) {
            count += is_due(self, link, t);
        }
        Buffer *out = message_begin(links, MESSAGE_HOLDERS);
        wire_put_uint(out, self->last_change);
        wire_put_uint(out, count);
        for (size_t t = 0; t < total_count; t++) {
            if (is_due(self, link, t)) {
                put_route(self, link, t, out);
            }
        }
        link_send(links, link);
    }
    for (size_t t = 0; t < total_count; t++) {
        self->holdings[t].is_news = false;
    }
}

/* Returns whether that changed anything. Of equal routes the first by name wins. */
static bool consider(Holders *self, size_t link, size_t t, Route heard)
{
    const Solve *solve = self->solve;
    Tree *tree = &solve->slice->branches[t].tree;
    Holding *holding = &self->holdings[t];
    Route *own = &holding->route;
    Route old = *own;
    heard.cost += solve->tree->parent == link || solve->tree->is_child[link] ? 1 : DETOUR;
    bool is_better = heard.root != own->root   ? heard.root < own->root
                     : heard.cost != own->cost ? heard.cost < own->cost
                                               : strcmp(solve->links->link[link].name,
                                                        solve->links->link[tree->parent].name) < 0;
    if (is_better) {
        own->root = heard.root;
        own->cost = heard.cost;
        tree->parent = link;
    }
    own->push |= heard.push;
    own->need |= heard.need;
    own->shares_sum |=
        heard.shares_sum || (solve->slice->model->totals[t].push != 0 && !tree_is_root(tree));
    return is_better || own->push != old.push || own->need != old.need ||
           own->shares_sum != old.shares_sum;
}

static void hear_route(Holders *self, size_t link, Reader *message)
{
    const Slice *slice = self->solve->slice;
    uint64_t key = wire_get_uint(message, UINT64_MAX);
    uint64_t shape_hash = wire_get_uint(message, UINT64_MAX);
    Route route = {.root = wire_get_uint(message, UINT64_MAX)};
    route.cost = wire_get_uint(message, DETOUR * NETWORK_SIZE_LIMIT);
    route.push = (Push)wire_get_uint(message, PUSH_BOTH);
    route.need = (Push)wire_get_uint(message, PUSH_BOTH);
    route.shares_sum = wire_get_flag(message);
    bool is_child = wire_get_flag(message);
    for (size_t t = 0; message->ok && t < slice->total_count; t++) {
        const Total *total = &slice->model->totals[t];
        if (key != edge_key(self, link, t)) {
            continue;
        }
        if (shape_hash != hash_shape(total->shape)) {
            object(self, OUTCOME_TOTAL_SHAPES, holders_key(total));
        }
        self->holdings[t].is_held[link] = true;
        slice->branches[t].tree.is_child[link] = is_child;
        if (consider(self, link, t, route)) {
            self->holdings[t].is_news = true;
            self->last_change = self->round;
        }
    }
}

static Reading hear_round(Holders *self)
{
    Links *links = self->solve->links;
    for (; self->next_link < links->count; self->next_link++) {
        Reader message;
        unsigned kind = 0;
        if (!link_read(links, self->next_link, &message, &kind)) {
            return READING_WAITS;
        }
        wire_require(&message, kind == MESSAGE_HOLDERS);
        size_t last_change = (size_t)wire_get_uint(&message, self->round - 1);
        self->last_change = last_change > self->last_change ? last_change : self->last_change;
        for (uint64_t left = wire_get_uint(&message, message.left); left > 0 && message.ok;
             left--) {
            hear_route(self, self->next_link, &message);
        }
        /* A route, and then the flags that it sets, each cross the network at most once. */
        wire_require(&message, self->last_change <= 2 * self->solve->tree->shape.size);
        if (!link_consume(links, self->next_link, &message)) {
            return READING_MALFORMED;
        }
    }
    return READING_COMPLETE;
}

/* Roots */

static void add_root(Holders *self, uint64_t key)
{
    self->roots = memory_grow(self->roots, &self->root_capacity, self->root_count + 1, sizeof key);
    self->roots[self->root_count++] = key;
}

static void end_rounds(Holders *self)
{
    const Slice *slice = self->solve->slice;
    for (size_t t = 0; t < slice->total_count; t++) {
        const Route *route = &self->holdings[t].route;
        const Total *total = &slice->model->totals[t];
        Branch *branch = &slice->branches[t];
        branch->shares_sum = route->shares_sum;
        if (tree_is_root(&branch->tree)) {
            add_root(self, holders_key(total));
        } else { /* which only a faulty neighbour would claim */
            branch->tree.is_child[branch->tree.parent] = false;
        }
        if (total->need != 0 && (route->need | route->push) == PUSH_BOTH) {
            object(self, OUTCOME_TOTAL_KINK, holders_key(total));
        }
    }
    self->stage = STAGE_UP;
}

static void get_roots(void *context, size_t link, Reader *message)
{
    (void)link;
    Holders *self = context;
    StopCause conflict = stop_cause_get(message);
    wire_require(message,
                 conflict.outcome == OUTCOME_NONE || conflict.outcome >= OUTCOME_TOTAL_KINK);
    stop_cause_merge(&self->conflict, &conflict);
    for (uint64_t left = wire_get_uint(message, message->left); left > 0; left--) {
        add_root(self, wire_get_uint(message, UINT64_MAX));
    }
}

static void put_roots(void *context, size_t link, Buffer *out)
{
    const Holders *self = context;
    size_t count = link == self->solve->tree->parent ? self->root_count : 0;
    stop_cause_put(out, &self->conflict);
    wire_put_uint(out, count);
    for (size_t i = 0; i < count; i++) {
        wire_put_uint(out, self->roots[i]);
    }
}

static int compare_keys(const void *a, const void *b)
{
    return (*(const uint64_t *)a > *(const uint64_t *)b) -
           (*(const uint64_t *)a < *(const uint64_t *)b);
}

static void report_roots(Holders *self)
{
    const Solve *solve = self->solve;
    if (self->root_count > 0) {
        qsort(self->roots, self->root_count, sizeof *self->roots, compare_keys);
    }
    for (size_t i = 1; i < self->root_count; i++) {
        if (self->roots[i] == self->roots[i - 1]) {
            object(self, OUTCOME_TOTAL_APART, self->roots[i]);
        }
    }
    if (!tree_is_root(solve->tree)) {
        put_roots(self, solve->tree->parent, message_begin(solve->links, MESSAGE_ROOTS));
        link_send(solve->links, solve->tree->parent);
    }
    self->stage = STAGE_DOWN;
}

Reading holders_advance(Holders *holders)
{
    const Solve *solve = holders->solve;
    if (holders->stage == STAGE_SKIPPED) {
        return READING_COMPLETE;
    }
    Reading reading = READING_COMPLETE;
    while (holders->stage == STAGE_ROUNDS && (reading = hear_round(holders)) == READING_COMPLETE) {
        if (holders->round <= holders->last_change + solve->tree->shape.diameter) {
            begin_round(holders);
        } else {
            end_rounds(holders);
        }
    }
    if (holders->stage == STAGE_UP &&
        (reading = tree_hear_children(solve->tree, solve->links, MESSAGE_ROOTS, get_roots,
                                      holders)) == READING_COMPLETE) {
        report_roots(holders);
    }
    if (holders->stage == STAGE_DOWN && !tree_is_root(solve->tree)) {
        reading = tree_hear_parent(solve->tree, solve->links, MESSAGE_ROOTS, get_roots, holders);
    }
    if (reading == READING_COMPLETE) {
        tree_tell_children(solve->tree, solve->links, MESSAGE_ROOTS, put_roots, holders);
    }
    return reading;
}

/* The usual case, a constraint on a total in the common problem, needs no message. */
static void take_network_tree(Holders *self)
{
    const Tree *network = self->solve->tree;
    for (size_t t = 0; t < self->solve->slice->total_count; t++) {
        Branch *branch = &self->solve->slice->branches[t];
        branch->shares_sum = true;
        branch->tree.parent = tree_is_root(network) ? branch->tree.link_count : network->parent;
        memcpy(branch->tree.is_child, network->is_child, network->link_count * sizeof(bool));
    }
    self->stage = STAGE_SKIPPED;
}

Holders *holders_new(const Solve *solve)
{
    const Slice *slice = solve->slice;
    size_t link_count = slice->border_count;
    Holders *self = memory_new(1, sizeof *self);
    *self = (Holders){.solve = solve, .holdings = memory_new(slice->total_count, sizeof(Holding))};
    for (size_t t = 0; t < slice->total_count; t++) {
        const Total *total = &slice->model->totals[t];
        uint64_t rank = (uint64_t)(total->push == 0) << 63U |
                        (uint64_t)!tree_is_root(solve->tree) << 62U |
                        hash_text(0, solve->links->name) >> 2U;
        self->holdings[t] = (Holding){.route = {rank, 0, total->push, total->need, false},
                                      .is_held = memory_new(link_count, sizeof(bool))};
        Tree *tree = &slice->branches[t].tree;
        tree->parent = link_count;
        tree->next_child = 0;
        memset(tree->is_child, 0, link_count * sizeof(bool));
    }
    if (solve->network->common_totals != 0) {
        take_network_tree(self);
    } else {
        begin_round(self);
    }
    return self;
}

void holders_free(Holders *holders)
{
    if (holders == NULL) {
        return;
    }
    for (size_t t = 0; t < holders->solve->slice->total_count; t++) {
        free(holders->holdings[t].is_held);
    }
    free(holders->holdings);
    free(holders->roots);
    free(holders);
}

StopCause holders_conflict(const Holders *holders)
{
    return holders->conflict;
}
