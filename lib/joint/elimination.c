#include "joint/elimination.h"

#include "base/memory.h"
#include "linalg/symmetric.h"
#include "slice/sharing.h"

#include <float.h>
#include <stdlib.h>

/* What each element carries; an absent bound travels as the largest double. */
enum {
    FIELD_LOWER,
    FIELD_UPPER,
    FIELD_START,
    FIELD_LENGTH,
    FIELD_WEIGHT,
    FIELD_SLOPE,
    FIELD_CURVE,
    FIELDS
};

/* A variable as one holder, or one child's subtree, has it. */
typedef struct {
    size_t source; /* a link, or link_count for the node itself */
    size_t size;
    double weight;
    double *fields; /* size * FIELDS */
    size_t leader;  /* union-find: the claim that stands for all that are the same variable */
    uint64_t any_key;
    size_t open_keys; /* these two are kept for leaders */
    size_t position;
} Claim;

typedef struct {
    uint64_t key;
    size_t claim;
    bool is_open;
} Key;

struct Elimination {
    const Solve *solve;
    Claim *claims;
    size_t claim_count;
    size_t claim_capacity;
    Key *keys;
    size_t key_count;
    size_t key_capacity;
};

static Claim *add_claim(Elimination *elimination, size_t source, size_t size, double weight)
{
    size_t index = elimination->claim_count++;
    elimination->claims =
        memory_grow(elimination->claims, &elimination->claim_capacity, index + 1, sizeof(Claim));
    elimination->claims[index] = (Claim){.source = source,
                                         .size = size,
                                         .weight = weight,
                                         .fields = vector_new(size * FIELDS, 0),
                                         .leader = index};
    return &elimination->claims[index];
}

static void add_key(Elimination *elimination, uint64_t key, size_t claim)
{
    size_t index = elimination->key_count++;
    elimination->keys =
        memory_grow(elimination->keys, &elimination->key_capacity, index + 1, sizeof(Key));
    elimination->keys[index] = (Key){key, claim, true};
    elimination->claims[claim].any_key = key;
}

Elimination *elimination_new(const Solve *solve, double weight)
{
    const Model *model = solve->slice->model;
    const Scaling *scaling = &solve->iterate->scaling;
    Elimination *elimination = memory_new(1, sizeof *elimination);
    elimination->solve = solve;
    for (size_t v = 0; v < model->variable_count; v++) {
        const Variable *variable = &model->variables[v];
        Claim *claim = add_claim(elimination, solve->links->count, shape_size(variable->shape),
                                 solve->iterate->is_given[v] ? GIVEN_WEIGHT : weight);
        for (size_t i = 0, j = variable->offset; i < claim->size; i++, j++) {
            double *fields = &claim->fields[i * FIELDS];
            fields[FIELD_LOWER] = larger(model->lower[j], -DBL_MAX);
            fields[FIELD_UPPER] = lesser(model->upper[j], DBL_MAX);
            fields[FIELD_LENGTH] =
                scale_at(scaling->length[j], model->start[j], solve->iterate->x[j]);
            fields[FIELD_WEIGHT] = scaling->weight[j];
            fields[FIELD_SLOPE] = scaling->slope[j];
            fields[FIELD_CURVE] = scaling->curve[j];
            fields[FIELD_START] = solve->iterate->x[j];
        }
    }
    for (size_t link = 0; link < solve->links->count; link++) {
        for (size_t i = 0; i < solve->slice->borders[link].variable_count; i++) {
            size_t variable = solve->slice->borders[link].variables[i];
            add_key(elimination, sharing_key(solve->links, link, &model->variables[variable]),
                    variable);
        }
    }
    return elimination;
}

void elimination_free(Elimination *elimination)
{
    if (elimination == NULL) {
        return;
    }
    for (size_t c = 0; c < elimination->claim_count; c++) {
        free(elimination->claims[c].fields);
    }
    free(elimination->claims);
    free(elimination->keys);
    free(elimination);
}

void elimination_add_child(Elimination *elimination, size_t link, Reader *message)
{
    size_t room = KEPT_SIZE_LIMIT;
    size_t first = elimination->claim_count;
    size_t count = (size_t)wire_get_uint(message, room);
    for (size_t i = 0; i < count && message->ok; i++) {
        size_t size = (size_t)wire_get_uint(message, room);
        room -= size;
        Claim *claim = add_claim(elimination, link, size, wire_get_size(message));
        wire_copy_numbers(message, claim->fields, size * FIELDS);
        wire_require(message, claim->weight > 0);
        for (size_t e = 0; e < size; e++) {
            const double *fields = &claim->fields[e * FIELDS];
            wire_require(message, fields[FIELD_LENGTH] > 0 && fields[FIELD_WEIGHT] > 0);
        }
    }
    for (uint64_t left = wire_get_uint(message, message->left); left > 0; left--) {
        uint64_t key = wire_get_uint(message, UINT64_MAX);
        size_t claim = (size_t)wire_get_uint(message, count);
        if (!wire_require(message, claim < count)) {
            return;
        }
        add_key(elimination, key, first + claim);
    }
}

static size_t find_leader(Elimination *elimination, size_t claim)
{
    while (elimination->claims[claim].leader != claim) {
        size_t *leader = &elimination->claims[claim].leader;
        *leader = elimination->claims[*leader].leader;
        claim = *leader;
    }
    return claim;
}

static void unite(Elimination *elimination, size_t a, size_t b)
{
    a = find_leader(elimination, a);
    b = find_leader(elimination, b);
    Claim *leader = &elimination->claims[a < b ? a : b];
    Claim *other = &elimination->claims[a < b ? b : a];
    /* Greetings have checked the shapes, so only a faulty child gets the sizes wrong. */
    if (a == b || leader->size != other->size) {
        return;
    }
    other->leader = leader->leader;
    leader->weight += other->weight;
    for (size_t i = 0; i < leader->size * FIELDS; i += FIELDS) {
        double *ours = &leader->fields[i];
        const double *theirs = &other->fields[i];
        ours[FIELD_LOWER] = larger(ours[FIELD_LOWER], theirs[FIELD_LOWER]);
        ours[FIELD_UPPER] = lesser(ours[FIELD_UPPER], theirs[FIELD_UPPER]);
        ours[FIELD_LENGTH] = length_merged(ours[FIELD_LENGTH], ours[FIELD_WEIGHT],
                                           theirs[FIELD_LENGTH], theirs[FIELD_WEIGHT]);
        ours[FIELD_WEIGHT] += theirs[FIELD_WEIGHT];
        ours[FIELD_SLOPE] = larger(ours[FIELD_SLOPE], theirs[FIELD_SLOPE]);
        ours[FIELD_CURVE] = larger(ours[FIELD_CURVE], theirs[FIELD_CURVE]);
        ours[FIELD_START] +=
            (theirs[FIELD_START] - ours[FIELD_START]) * (other->weight / leader->weight);
    }
}

static int compare_keys(const void *a, const void *b)
{
    const Key *first = a;
    const Key *second = b;
    if (first->key != second->key) {
        return first->key < second->key ? -1 : 1;
    }
    return (first->claim > second->claim) - (first->claim < second->claim);
}

/* Returns how many stay open. */
static size_t close_keys(Elimination *elimination)
{
    Key *keys = elimination->keys;
    if (elimination->key_count > 0) {
        qsort(keys, elimination->key_count, sizeof(Key), compare_keys);
    }
    for (size_t k = 1; k < elimination->key_count; k++) {
        if (keys[k].key == keys[k - 1].key) {
            unite(elimination, keys[k - 1].claim, keys[k].claim);
            keys[k - 1].is_open = false;
            keys[k].is_open = false;
        }
    }
    bool is_root = tree_is_root(elimination->solve->tree);
    size_t open_keys = 0;
    for (size_t k = 0; k < elimination->key_count; k++) {
        keys[k].is_open = keys[k].is_open && !is_root;
        elimination->claims[find_leader(elimination, keys[k].claim)].open_keys += keys[k].is_open;
        open_keys += keys[k].is_open;
    }
    return open_keys;
}

/* Gives the leaders that are kept, or those that are not, the positions from `size` on. */
static size_t place_leaders(Elimination *elimination, bool is_kept, size_t size)
{
    for (size_t c = 0; c < elimination->claim_count; c++) {
        Claim *claim = &elimination->claims[c];
        if (claim->leader == c && (claim->open_keys > 0) == is_kept) {
            claim->position = size;
            size += claim->size;
        }
    }
    return size;
}

static StopCause check_bounds(const Elimination *elimination)
{
    for (size_t c = 0; c < elimination->claim_count; c++) {
        const Claim *claim = &elimination->claims[c];
        for (size_t i = 0; i < claim->size * FIELDS; i += FIELDS) {
            if (claim->fields[i + FIELD_LOWER] > claim->fields[i + FIELD_UPPER]) {
                StopCause cause =
                    stop_cause_new(OUTCOME_BOUNDS_CONFLICT, 0, elimination->solve->links->name);
                cause.key = claim->any_key;
                return cause;
            }
        }
    }
    return (StopCause){0};
}

static void fill_front(const Claim *claim, double margin, Front *front)
{
    for (size_t i = 0, p = claim->position; i < claim->size; i++, p++) {
        const double *fields = &claim->fields[i * FIELDS];
        double lower = fields[FIELD_LOWER] > -DBL_MAX ? fields[FIELD_LOWER] : -INFINITY;
        double upper = fields[FIELD_UPPER] < DBL_MAX ? fields[FIELD_UPPER] : INFINITY;
        double length = fields[FIELD_LENGTH];
        double x = move_inside(fields[FIELD_START], lower, upper, length, margin);
        x = x <= lower ? nextafter(lower, upper) : x >= upper ? nextafter(upper, lower) : x;
        if (x <= lower || x >= upper) { /* no number lies well between the bounds */
            x = clamp(x, lower, upper);
            lower = x;
            upper = x;
        }
        front->lower[p] = lower;
        front->upper[p] = upper;
        front->length[p] = length;
        front->is_priced[p] = fields[FIELD_SLOPE] > 0 || fields[FIELD_CURVE] > 0;
        if (p < front->pivots && lower < upper) {
            front->stake = larger(
                front->stake, objective_stake(fields[FIELD_SLOPE], fields[FIELD_CURVE], length));
        }
        front->x[p] = x;
    }
}

/* Lists where the elements of one source's claims are, in the order that it gave them. */
static Interface trace_source(Elimination *elimination, size_t source)
{
    Interface interface = {0};
    size_t capacity = 0;
    for (size_t c = 0; c < elimination->claim_count; c++) {
        const Claim *claim = &elimination->claims[c];
        if (claim->source != source) {
            continue;
        }
        interface.position = memory_grow(interface.position, &capacity,
                                         interface.count + claim->size, sizeof(uint32_t));
        size_t position = elimination->claims[find_leader(elimination, c)].position;
        for (size_t i = 0; i < claim->size; i++) {
            interface.position[interface.count++] = (uint32_t)(position + i);
        }
    }
    return interface;
}

static void put_kept(Elimination *elimination, Buffer *out)
{
    size_t *rank = memory_new(elimination->claim_count, sizeof(size_t));
    size_t count = 0;
    size_t open_keys = 0;
    for (size_t c = 0; c < elimination->claim_count; c++) {
        rank[c] = count;
        count += elimination->claims[c].open_keys > 0;
        open_keys += elimination->claims[c].open_keys;
    }
    wire_put_uint(out, count);
    for (size_t c = 0; c < elimination->claim_count; c++) {
        const Claim *claim = &elimination->claims[c];
        if (claim->open_keys > 0) {
            wire_put_uint(out, claim->size);
            wire_put_number(out, claim->weight);
            wire_put_numbers(out, claim->fields, claim->size * FIELDS);
        }
    }
    wire_put_uint(out, open_keys);
    for (size_t k = 0; k < elimination->key_count; k++) {
        if (elimination->keys[k].is_open) {
            wire_put_uint(out, elimination->keys[k].key);
            wire_put_uint(out, rank[find_leader(elimination, elimination->keys[k].claim)]);
        }
    }
    free(rank);
}

StopCause elimination_finish(Elimination *elimination, double margin, Front *front,
                             Interface *interfaces, Buffer *out)
{
    const Solve *solve = elimination->solve;
    size_t open_keys = close_keys(elimination);
    size_t pivots = place_leaders(elimination, false, 0);
    size_t size = place_leaders(elimination, true, pivots);
    bool is_too_large = size > SYMMETRIC_SIZE_LIMIT || size - pivots > KEPT_SIZE_LIMIT ||
                        open_keys > OPEN_KEY_LIMIT;
    StopCause cause = is_too_large ? stop_cause_new(OUTCOME_TOO_LARGE, 0, solve->links->name)
                                   : check_bounds(elimination);
    if (cause.outcome != OUTCOME_NONE) {
        return cause;
    }
    *front = (Front){size,
                     pivots,
                     trace_source(elimination, solve->links->count).position,
                     vector_new(size, 0),
                     vector_new(size, 0),
                     vector_new(size, 0),
                     vector_new(size, 0),
                     vector_new(size, 0),
                     memory_new(size, sizeof(bool)),
                     0};
    for (size_t c = 0; c < elimination->claim_count; c++) {
        if (elimination->claims[c].leader == c) {
            fill_front(&elimination->claims[c], margin, front);
        }
    }
    for (size_t link = 0; link < solve->links->count; link++) {
        if (solve->tree->is_child[link]) {
            interfaces[link] = trace_source(elimination, link);
        }
    }
    put_kept(elimination, out);
    return cause;
}
