/* Neighbours tell each other what they can share, and check that their files agree. Variables are
 * named by a hash, and private ones not at all. */
#include "base/memory.h"
#include "base/random.h"
#include "node/internal.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { SHAPE_TEXT_CAPACITY = 48 };

typedef struct {
    uint64_t key;
    size_t variable;
} Offer;

uint64_t sharing_key(const Node *node, size_t link, size_t variable)
{
    const char *theirs = node->links[link].name;
    bool is_first = strcmp(node->name, theirs) < 0;
    uint64_t edge =
        hash_text(hash_text(0, is_first ? node->name : theirs), is_first ? theirs : node->name);
    return hash_text(edge, node->model->variables[variable].name);
}

void greeting_begin(Node *node)
{
    const Model *model = node->model;
    size_t count = 0;
    for (size_t v = 0; v < model->variable_count; v++) {
        count += !model->variables[v].is_private;
    }
    for (size_t link = 0; link < node->link_count; link++) {
        Buffer *out = message_begin(node, MESSAGE_HELLO);
        wire_put_uint(out, node->settings.schedule);
        wire_put_uint(out, count);
        for (size_t v = 0; v < model->variable_count; v++) {
            const Variable *variable = &model->variables[v];
            if (!variable->is_private) {
                wire_put_uint(out, sharing_key(node, link, v));
                wire_put_uint(out, variable->shape.rank);
                wire_put_uint(out, variable->shape.rows);
                wire_put_uint(out, variable->shape.columns);
            }
        }
        link_send(node, link);
    }
}

static int compare_offers(const void *a, const void *b)
{
    uint64_t first = ((const Offer *)a)->key;
    uint64_t second = ((const Offer *)b)->key;
    return (first > second) - (first < second);
}

static const char *shape_text(Shape shape, char text[SHAPE_TEXT_CAPACITY])
{
    if (shape.rank == 0) {
        return "a scalar";
    }
    if (shape.rank == 1) {
        snprintf(text, SHAPE_TEXT_CAPACITY, "a vector of %zu", shape.rows);
    } else {
        snprintf(text, SHAPE_TEXT_CAPACITY, "a %zu by %zu matrix", shape.rows, shape.columns);
    }
    return text;
}

/* Our public variables, and which of them the neighbour offers too. */
typedef struct {
    Offer *offers; /* sorted by key */
    size_t offer_count;
    size_t *matches; /* variables, in the neighbour's order */
    size_t match_count;
    bool *is_shared; /* by variable */
    bool is_agreed;
} Matching;

static Matching matching_new(const Node *node, size_t link)
{
    const Model *model = node->model;
    Matching matching = {.offers = memory_new(model->variable_count, sizeof(Offer)),
                         .matches = memory_new(model->variable_count, sizeof(size_t)),
                         .is_shared = memory_new(model->variable_count, sizeof(bool)),
                         .is_agreed = true};
    for (size_t v = 0; v < model->variable_count; v++) {
        if (!model->variables[v].is_private) {
            matching.offers[matching.offer_count++] = (Offer){sharing_key(node, link, v), v};
        }
    }
    qsort(matching.offers, matching.offer_count, sizeof(Offer), compare_offers);
    return matching;
}

static void read_offer(Node *node, size_t link, Reader *message, Matching *matching)
{
    Offer theirs = {.key = wire_get_uint(message, UINT64_MAX)};
    Shape shape;
    shape.rank = (unsigned)wire_get_uint(message, 2);
    shape.rows = (size_t)wire_get_uint(message, UINT32_MAX);
    shape.columns = (size_t)wire_get_uint(message, UINT32_MAX);
    const Offer *ours =
        bsearch(&theirs, matching->offers, matching->offer_count, sizeof(Offer), compare_offers);
    if (ours == NULL || !wire_require(message, !matching->is_shared[ours->variable])) {
        return;
    }
    matching->is_shared[ours->variable] = true;
    matching->matches[matching->match_count++] = ours->variable;
    const Variable *variable = &node->model->variables[ours->variable];
    if (shape.rank != variable->shape.rank || shape.rows != variable->shape.rows ||
        shape.columns != variable->shape.columns) {
        char texts[2][SHAPE_TEXT_CAPACITY];
        matching->is_agreed = false;
        link_set_problem(node, link,
                         "variable %.80s is %s here but %s at %s; give it one shape, or make it "
                         "private",
                         variable->name, shape_text(variable->shape, texts[0]),
                         shape_text(shape, texts[1]), node->links[link].name);
    }
}

/* Each end lists the shared elements in its own order. If they are the same ones as in the last
 * epoch, the edge keeps its multipliers. */
static void lay_out_edge(Node *node, size_t index, const Matching *matching)
{
    const Model *model = node->model;
    Link *link = &node->links[index];
    size_t *first_position = memory_new(model->variable_count, sizeof(size_t));
    size_t size = 0;
    link->shared = memory_resize(link->shared, matching->match_count, sizeof(size_t));
    link->shared_count = 0;
    for (size_t v = 0; v < model->variable_count; v++) {
        if (matching->is_shared[v]) {
            link->shared[link->shared_count++] = v;
            first_position[v] = size;
            size += shape_size(model->variables[v].shape);
        }
    }
    uint32_t *element = memory_new(size, sizeof *element);
    link->their_order = memory_resize(link->their_order, size, sizeof(uint32_t));
    for (size_t m = 0, theirs = 0; m < matching->match_count; m++) {
        const Variable *variable = &model->variables[matching->matches[m]];
        for (size_t i = 0; i < shape_size(variable->shape); i++) {
            size_t position = first_position[matching->matches[m]] + i;
            element[position] = (uint32_t)(variable->offset + i);
            link->their_order[theirs++] = (uint32_t)position;
        }
    }
    free(first_position);
    Edge *edge = &node->edges[index];
    if (size > 0 && edge->size == size &&
        memcmp(edge->element, element, size * sizeof *element) == 0) {
        free(element);
    } else {
        edge_free(edge);
        *edge = edge_new(element, size);
    }
}

/* Returns false if the epoch started over. */
static bool read_hello(Node *node, size_t index, Reader *message)
{
    Link *link = &node->links[index];
    Schedule schedule = (Schedule)wire_get_uint(message, SCHEDULE_TIMER);
    Matching matching = matching_new(node, index);
    for (uint64_t left = wire_get_uint(message, message->left); left > 0 && message->ok; left--) {
        read_offer(node, index, message, &matching);
    }
    bool is_valid = link_consume(node, index, message);
    if (is_valid && schedule != node->settings.schedule) {
        link_set_problem(node, index, "`schedule` is %s here but %s at %s; neighbours must agree",
                         schedule_name(node->settings.schedule), schedule_name(schedule),
                         link->name);
    } else if (is_valid && matching.is_agreed) {
        lay_out_edge(node, index, &matching);
        link->problem[0] = '\0';
        link->peer.is_greeted = true;
        node_notice(node, NOTICE_DEBUG, "met %s; %zu elements are shared", link->name,
                    node->edges[index].size);
    }
    free(matching.offers);
    free(matching.matches);
    free(matching.is_shared);
    return is_valid;
}

bool greeting_advance(Node *node)
{
    bool has_met_all = true;
    for (size_t link = 0; link < node->link_count; link++) {
        Reader message;
        MessageKind kind = MESSAGE_HELLO;
        if (!node->links[link].peer.is_greeted && link_read(node, link, &message, &kind)) {
            wire_require(&message, kind == MESSAGE_HELLO);
            if (!read_hello(node, link, &message)) {
                return true;
            }
        }
        has_met_all = has_met_all && node->links[link].peer.is_greeted;
    }
    if (has_met_all) {
        node->met_at = node->now;
        discovery_begin(node);
    }
    return has_met_all;
}
