/* Neighbours go through rounds in lock step, so nothing depends on timing. In round 0 they compare
 * digests; in each later one they send the terms that differed, or that the last round changed.
 *
 * After a round without a change there is none. Each message names the latest round in which its
 * sender knows of one, and that news crosses the network in `diameter` rounds. So all nodes know
 * the last change, and stop, in the same round. */
#include "agree/terms.h"

#include "base/memory.h"
#include "base/random.h"
#include "slice/sharing.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef enum { PART_DIGESTS, PART_RUN, PART_END } Part;

/* Elements in one message: with four numbers each, it fits one piece. */
enum { RUN_LIMIT = 6000 };

/* Of one variable. */
typedef struct {
    bool has_start;    /* before this round */
    const char *giver; /* the neighbour whose start it takes in this round */
    bool is_news;
} Holding;

typedef struct {
    uint64_t key;
    size_t variable;
} Keyed;

struct Negotiation {
    const Solve *solve;
    Terms terms;
    Holding *holdings; /* by variable; NULL if there is nothing to negotiate */
    Keyed **keys;      /* by link, sorted: an order of the shared variables that both ends know */
    size_t round;
    size_t last_change;
    size_t next_link; /* those before it have ended the round */
    StopCause conflict;
};

/* Digests */

static uint64_t hash_bound(uint64_t seed, double number)
{
    return hash_number(seed, number != 0 ? number : 0); /* 0 has two forms */
}

/* Without the start's values, on which holders may differ. */
static uint64_t digest(const Model *model, size_t v, uint64_t key)
{
    const Variable *variable = &model->variables[v];
    uint64_t hash = hash_count(key, variable->has_start);
    for (size_t j = variable->offset; j < variable->offset + shape_size(variable->shape); j++) {
        hash = hash_bound(hash_bound(hash, model->lower[j]), model->upper[j]);
        hash = hash_bound(hash, model->scale != NULL ? model->scale[j] : 0);
    }
    return hash;
}

uint64_t terms_balance(const Solve *solve)
{
    const Model *model = solve->slice->user;
    const Links *links = solve->links;
    uint64_t balance = 0;
    for (size_t link = 0; link < links->count; link++) {
        const Border *border = &solve->slice->borders[link];
        /* The sum travels on, to nodes that should not be able to test guesses against it. */
        uint64_t salt = links->incarnation ^ links->link[link].peer.incarnation;
        bool adds = strcmp(links->name, links->link[link].name) < 0;
        for (size_t i = 0; i < border->variable_count; i++) {
            size_t v = border->variables[i];
            uint64_t hash = digest(model, v, sharing_key(links, link, &model->variables[v]) ^ salt);
            balance = adds ? balance + hash : balance - hash;
        }
    }
    return balance;
}

/* Sending */

static size_t shared_count(const Negotiation *self, size_t link)
{
    return self->solve->slice->borders[link].variable_count;
}

static Buffer *begin_part(const Negotiation *self, Part part)
{
    Buffer *out = message_begin(self->solve->links, MESSAGE_TERMS);
    wire_put_uint(out, part);
    return out;
}

static void send_digests(const Negotiation *self, size_t link)
{
    Buffer *out = begin_part(self, PART_DIGESTS);
    for (size_t i = 0; i < shared_count(self, link); i++) {
        Keyed keyed = self->keys[link][i];
        wire_put_uint(out, digest(self->solve->slice->user, keyed.variable, keyed.key));
    }
    link_send(self->solve->links, link);
}

/* One number stands for a run of equal ones, and the largest for an absent bound. */
static void put_field(Buffer *out, const double *values, size_t count)
{
    bool is_uniform = true;
    for (size_t i = 1; i < count; i++) {
        is_uniform = is_uniform && values[i] == values[0];
    }
    size_t sent = is_uniform && count > 0 ? 1 : count;
    double *finite = vector_new(sent, 0);
    for (size_t i = 0; i < sent; i++) {
        finite[i] = clamp(values[i], -DBL_MAX, DBL_MAX);
    }
    wire_put_numbers(out, finite, sent);
    free(finite);
}

static void send_variable(const Negotiation *self, size_t link, size_t place)
{
    size_t v = self->keys[link][place].variable;
    const Variable *variable = &self->solve->slice->user->variables[v];
    size_t size = shape_size(variable->shape);
    for (size_t first = 0; first < size; first += RUN_LIMIT) {
        size_t count = size - first < RUN_LIMIT ? size - first : RUN_LIMIT;
        size_t j = variable->offset + first;
        Buffer *out = begin_part(self, PART_RUN);
        wire_put_uint(out, place);
        wire_put_uint(out, first);
        wire_put_uint(out, count);
        put_field(out, &self->terms.lower[j], count);
        put_field(out, &self->terms.upper[j], count);
        put_field(out, &self->terms.scale[j], count);
        put_field(out, &self->terms.start[j], self->holdings[v].has_start ? count : 0);
        link_send(self->solve->links, link);
    }
}

static void begin_round(Negotiation *self)
{
    self->round++;
    self->next_link = 0;
    size_t variable_count = self->solve->slice->user->variable_count;
    for (Holding *holding = self->holdings; holding < self->holdings + variable_count; holding++) {
        holding->has_start = holding->has_start || holding->giver != NULL;
    }
    for (size_t link = 0; link < self->solve->links->count; link++) {
        for (size_t place = 0; place < shared_count(self, link); place++) {
            if (self->holdings[self->keys[link][place].variable].is_news) {
                send_variable(self, link, place);
            }
        }
        Buffer *out = begin_part(self, PART_END);
        wire_put_uint(out, self->last_change);
        stop_cause_put(out, &self->conflict);
        link_send(self->solve->links, link);
    }
    for (size_t v = 0; v < variable_count; v++) {
        self->holdings[v].is_news = false;
    }
}

/* Hearing */

static void hear_digests(Negotiation *self, size_t link, Reader *message)
{
    for (size_t i = 0; i < shared_count(self, link); i++) {
        Keyed keyed = self->keys[link][i];
        if (wire_get_uint(message, UINT64_MAX) !=
            digest(self->solve->slice->user, keyed.variable, keyed.key)) {
            self->holdings[keyed.variable].is_news = true;
        }
    }
}

static bool fits(Numbers field, size_t count)
{
    return field.count == 1 || field.count == count;
}

static double field_value(Numbers field, size_t i)
{
    return numbers_at(field, field.count == 1 ? 0 : i);
}

/* Returns whether the element's terms changed. */
static bool tighten(Terms *terms, size_t j, double lower, double upper, double scale)
{
    bool raises = lower > -DBL_MAX && lower > terms->lower[j];
    bool lowers = upper < DBL_MAX && upper < terms->upper[j];
    bool refines = scale > 0 && (terms->scale[j] == 0 || scale < terms->scale[j]);
    terms->lower[j] = raises ? lower : terms->lower[j];
    terms->upper[j] = lowers ? upper : terms->upper[j];
    terms->scale[j] = refines ? scale : terms->scale[j];
    return raises || lowers || refines;
}

static void hear_run(Negotiation *self, size_t link, Reader *message)
{
    const Links *links = self->solve->links;
    size_t place = (size_t)wire_get_uint(message, SIZE_MAX);
    if (!wire_require(message, place < shared_count(self, link))) {
        return;
    }
    Keyed keyed = self->keys[link][place];
    const Variable *variable = &self->solve->slice->user->variables[keyed.variable];
    size_t first = (size_t)wire_get_uint(message, shape_size(variable->shape));
    size_t count = (size_t)wire_get_uint(message, shape_size(variable->shape) - first);
    Numbers lower = wire_get_numbers(message);
    Numbers upper = wire_get_numbers(message);
    Numbers scale = wire_get_numbers(message);
    Numbers start = wire_get_numbers(message);
    if (!wire_require(message, fits(lower, count) && fits(upper, count) && fits(scale, count) &&
                                   (start.count == 0 || fits(start, count)))) {
        return;
    }
    Holding *holding = &self->holdings[keyed.variable];
    const char *name = links->link[link].name;
    bool takes_start = start.count > 0 && !holding->has_start &&
                       (holding->giver == NULL || strcmp(name, holding->giver) <= 0);
    holding->giver = takes_start ? name : holding->giver;
    bool has_changed = takes_start;
    for (size_t i = 0, j = variable->offset + first; i < count; i++, j++) {
        has_changed |= tighten(&self->terms, j, field_value(lower, i), field_value(upper, i),
                               field_value(scale, i));
        self->terms.start[j] = takes_start ? field_value(start, i) : self->terms.start[j];
        if (self->terms.lower[j] > self->terms.upper[j]) {
            StopCause conflict = stop_cause_new(OUTCOME_BOUNDS_CONFLICT, 0, links->name);
            conflict.key = keyed.key;
            stop_cause_merge(&self->conflict, &conflict);
        }
    }
    if (has_changed) {
        /* No holder is that many hops away, so a later change is a neighbour's invention. */
        wire_require(message, self->round < self->solve->tree->shape.size);
        holding->is_news = true;
        self->last_change = self->round;
    }
}

static void hear_end(Negotiation *self, Reader *message)
{
    size_t last_change = (size_t)wire_get_uint(message, self->round - 1);
    StopCause conflict = stop_cause_get(message);
    wire_require(message, last_change < self->solve->tree->shape.size &&
                              (conflict.outcome == OUTCOME_NONE ||
                               conflict.outcome == OUTCOME_BOUNDS_CONFLICT));
    self->last_change = last_change > self->last_change ? last_change : self->last_change;
    stop_cause_merge(&self->conflict, &conflict);
}

static Reading hear_round(Negotiation *self)
{
    Links *links = self->solve->links;
    while (self->next_link < links->count) {
        size_t link = self->next_link;
        Reader message;
        unsigned kind = 0;
        if (!link_read(links, link, &message, &kind)) {
            return READING_WAITS;
        }
        Part part = (Part)wire_get_uint(&message, PART_END);
        wire_require(&message,
                     kind == MESSAGE_TERMS && (part == PART_DIGESTS) == (self->round == 0));
        if (part == PART_DIGESTS) {
            hear_digests(self, link, &message);
        } else if (part == PART_RUN) {
            hear_run(self, link, &message);
        } else {
            hear_end(self, &message);
        }
        if (!link_consume(links, link, &message)) {
            return READING_MALFORMED;
        }
        self->next_link += part != PART_RUN;
    }
    return READING_COMPLETE;
}

Reading negotiation_advance(Negotiation *negotiation)
{
    if (negotiation->holdings == NULL) {
        return READING_COMPLETE;
    }
    size_t diameter = negotiation->solve->tree->shape.diameter;
    Reading reading = hear_round(negotiation);
    while (reading == READING_COMPLETE &&
           negotiation->round <= negotiation->last_change + diameter) {
        begin_round(negotiation);
        reading = hear_round(negotiation);
    }
    return reading;
}

/* Setting up */

static int compare_keys(const void *a, const void *b)
{
    uint64_t first = ((const Keyed *)a)->key;
    uint64_t second = ((const Keyed *)b)->key;
    return (first > second) - (first < second);
}

static Keyed *sort_keys(const Solve *solve, size_t link)
{
    const Border *border = &solve->slice->borders[link];
    Keyed *keys = memory_new(border->variable_count, sizeof *keys);
    for (size_t i = 0; i < border->variable_count; i++) {
        size_t v = border->variables[i];
        keys[i] = (Keyed){sharing_key(solve->links, link, &solve->slice->user->variables[v]), v};
    }
    qsort(keys, border->variable_count, sizeof *keys, compare_keys);
    return keys;
}

Negotiation *negotiation_new(const Solve *solve)
{
    const Model *model = solve->slice->user;
    Negotiation *self = memory_new(1, sizeof *self);
    *self = (Negotiation){.solve = solve, .terms = terms_new(solve->slice->whole)};
    if (solve->network->terms_balance == 0) {
        return self;
    }
    self->holdings = memory_new(model->variable_count, sizeof(Holding));
    for (size_t v = 0; v < model->variable_count; v++) {
        self->holdings[v].has_start = model->variables[v].has_start;
    }
    self->keys = memory_new(solve->links->count, sizeof(Keyed *));
    for (size_t link = 0; link < solve->links->count; link++) {
        self->keys[link] = sort_keys(solve, link);
        send_digests(self, link);
    }
    return self;
}

void negotiation_free(Negotiation *negotiation)
{
    if (negotiation == NULL) {
        return;
    }
    for (size_t link = 0; negotiation->keys != NULL && link < negotiation->solve->links->count;
         link++) {
        free(negotiation->keys[link]);
    }
    free((void *)negotiation->keys);
    free(negotiation->holdings);
    terms_free(&negotiation->terms);
    free(negotiation);
}

StopCause negotiation_conflict(const Negotiation *negotiation)
{
    return negotiation->conflict;
}

Terms *negotiation_terms(Negotiation *negotiation)
{
    return &negotiation->terms;
}
