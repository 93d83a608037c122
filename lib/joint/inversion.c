#include "joint/inversion.h"

#include "base/memory.h"
#include "base/random.h"
#include "joint/information.h"
#include "joint/messages.h"

#include <stdlib.h>

/* What goes with an unknown on the wire, at most. */
enum { UNKNOWN_BYTES = 8 * (VECTOR_COUNT + 3) };

typedef enum { STAGE_ASSEMBLING, STAGE_GATHERING, STAGE_LISTENING } Stage;

/* A child's complement, at its positions here. */
typedef struct {
    uint32_t *position;
    size_t size;
    WideEntry *entries;
    size_t count;
} Block;

struct Inversion {
    const Solve *solve;
    const Interface *interfaces;
    Information information;
    Stage stage;
    Block *blocks; /* by link */
    size_t sent_size;
    size_t sent_count;
    double *kept_inverse;
};

Inversion *inversion_new(const Solve *solve, const Front *front, const Interface *interfaces,
                         const Snapshot *point, double unit)
{
    Inversion *self = memory_new(1, sizeof *self);
    *self =
        (Inversion){.solve = solve,
                    .interfaces = interfaces,
                    .information = information_new(solve->slice->model, solve->slice->user, front,
                                                   point, unit, hash_text(0, solve->links->name)),
                    .blocks = memory_new(solve->links->count, sizeof(Block))};
    return self;
}

void inversion_free(Inversion *inversion)
{
    if (inversion == NULL) {
        return;
    }
    for (size_t link = 0; link < inversion->solve->links->count; link++) {
        free(inversion->blocks[link].position);
        free(inversion->blocks[link].entries);
    }
    information_free(&inversion->information);
    free(inversion->blocks);
    free(inversion->kept_inverse);
    free(inversion);
}

/* Every message begins with one. Returns whether numbers follow. */
static bool get_obstacle(Reader *message, Information *information)
{
    Obstacle obstacle = (Obstacle)wire_get_uint(message, OBSTACLE_COUNT - 1);
    information->obstacle = obstacle > information->obstacle ? obstacle : information->obstacle;
    return obstacle == OBSTACLE_NONE && message->ok;
}

static Numbers get_exactly(Reader *message, size_t count)
{
    Numbers numbers = wire_get_numbers(message);
    wire_require(message, numbers.count == count);
    return numbers;
}

/* Up */

static void place_block(Information *information, const Interface *interface, size_t delayed,
                        Block *block)
{
    block->size = delayed + interface->count;
    block->position = memory_resize(block->position, block->size, sizeof(uint32_t));
    for (size_t i = 0; i < block->size; i++) {
        block->position[i] = i < delayed ? (uint32_t)semidefinite_add_pivot(information->matrix)
                                         : interface->position[i - delayed];
    }
}

static void get_entries(Reader *message, Information *information, Block *block)
{
    bool is_stiff = wire_get_flag(message);
    size_t width = is_stiff ? 2 : 1;
    Numbers values = wire_get_numbers(message);
    information->is_stiff |= is_stiff;
    wire_require(message, values.count % width == 0 && (block->size > 0 || values.count == 0));
    block->entries = memory_resize(block->entries, values.count / width, sizeof(WideEntry));
    block->count = 0;
    for (size_t i = 0; message->ok && i < values.count; i += width) {
        size_t row = (size_t)wire_get_uint(message, block->size - 1);
        size_t column = (size_t)wire_get_uint(message, row);
        WideEntry entry = {block->position[row],
                           block->position[column],
                           {numbers_at(values, i), is_stiff ? numbers_at(values, i + 1) : 0}};
        /* Two of its unknowns may be one here. */
        bool is_mirrored = row != column && entry.row == entry.column;
        semidefinite_add(information->matrix, entry.row, entry.column,
                         is_mirrored ? wide_sum(entry.value, entry.value) : entry.value);
        block->entries[block->count++] = entry;
    }
}

static void get_complement(void *context, size_t link, Reader *message)
{
    Inversion *self = context;
    Information *information = &self->information;
    const Interface *interface = &self->interfaces[link];
    if (!get_obstacle(message, information)) {
        return;
    }
    Numbers solution = get_exactly(message, interface->count);
    Numbers gradient = get_exactly(message, interface->count);
    size_t delayed = (size_t)wire_get_uint(message, SYMMETRIC_SIZE_LIMIT);
    Numbers vectors = get_exactly(message, (delayed + interface->count) * VECTOR_COUNT);
    if (!message->ok) {
        return;
    }
    for (size_t i = 0; i < interface->count; i++) {
        information->solution[interface->position[i]] = numbers_at(solution, i);
        information->gradient[interface->position[i]] += numbers_at(gradient, i);
    }
    Block *block = &self->blocks[link];
    place_block(information, interface, delayed, block);
    for (size_t i = 0; i < vectors.count; i++) {
        semidefinite_vectors(information->matrix,
                             block->position[i / VECTOR_COUNT])[i % VECTOR_COUNT] +=
            numbers_at(vectors, i);
    }
    get_entries(message, information, block);
}

static size_t index_bytes(size_t size)
{
    return 1 + (size <= UINT16_MAX ? sizeof(uint16_t) : sizeof(uint32_t));
}

static void put_complement(Buffer *out, Information *information, const WideComplement *complement)
{
    size_t pivots = information->front->pivots;
    size_t kept = information->front->size - pivots;
    size_t width = information->is_stiff ? 2 : 1;
    size_t count = complement->count;
    const WideEntry *entries = complement->entries;
    double *values = vector_new(count * width, 0);
    for (size_t i = 0; i < count * width; i++) {
        values[i] = i % width == 0 ? entries[i / width].value.high : entries[i / width].value.low;
    }
    size_t entry_bytes = width * sizeof(double) + 2 * index_bytes(complement->size);
    if (count * entry_bytes + (complement->size + 1) * UNKNOWN_BYTES > MESSAGE_SIZE_LIMIT) {
        information->obstacle = OBSTACLE_TOO_LARGE;
    } else if (!vector_is_finite(values, count * width) ||
               !vector_is_finite(complement->vectors, complement->size * VECTOR_COUNT) ||
               !vector_is_finite(&information->gradient[pivots], kept)) {
        information->obstacle = OBSTACLE_UNDEFINED;
    }
    wire_put_uint(out, information->obstacle);
    if (information->obstacle == OBSTACLE_NONE) {
        wire_put_numbers(out, &information->solution[pivots], kept);
        wire_put_numbers(out, &information->gradient[pivots], kept);
        wire_put_uint(out, complement->delayed);
        wire_put_numbers(out, complement->vectors, complement->size * VECTOR_COUNT);
        wire_put_flag(out, information->is_stiff);
        wire_put_numbers(out, values, count * width);
        for (size_t i = 0; i < count; i++) {
            wire_put_uint(out, entries[i].row);
            wire_put_uint(out, entries[i].column);
        }
    }
    free(values);
}

static void send_complement(Inversion *self)
{
    Information *information = &self->information;
    Buffer *out = message_begin(self->solve->links, MESSAGE_REDUCTION);
    if (information->obstacle == OBSTACLE_NONE) {
        WideComplement complement = semidefinite_complement(information->matrix);
        put_complement(out, information, &complement);
        self->sent_size = complement.size;
        self->sent_count = complement.count;
        wide_complement_free(&complement);
    } else {
        wire_put_uint(out, information->obstacle);
    }
    link_send(self->solve->links, self->solve->tree->parent);
}

/* Down */

static void put_inverse(void *context, size_t link, Buffer *out)
{
    const Inversion *self = context;
    const Information *information = &self->information;
    if (information->obstacle != OBSTACLE_NONE) {
        wire_put_uint(out, information->obstacle);
        return;
    }
    const Block *block = &self->blocks[link];
    size_t head = block->size * VECTOR_COUNT;
    size_t count = information->round == ROUND_ACTIVE_SET ? 0 : block->count;
    double *numbers = vector_new(head + count, 0);
    for (size_t i = 0; i < block->size; i++) {
        vector_copy(&numbers[i * VECTOR_COUNT],
                    semidefinite_vectors(information->matrix, block->position[i]), VECTOR_COUNT);
    }
    for (size_t i = 0; i < count; i++) {
        numbers[head + i] = semidefinite_inverse_at(information->matrix, block->entries[i].row,
                                                    block->entries[i].column);
    }
    bool is_finite = vector_is_finite(numbers, head + count);
    wire_put_uint(out, is_finite ? OBSTACLE_NONE : OBSTACLE_UNDEFINED);
    if (is_finite) {
        wire_put_numbers(out, numbers, head);
        wire_put_numbers(out, &numbers[head], count);
    }
    free(numbers);
}

static void get_inverse(void *context, size_t link, Reader *message)
{
    (void)link;
    Inversion *self = context;
    Information *information = &self->information;
    if (!get_obstacle(message, information)) {
        return;
    }
    size_t count = information->round == ROUND_ACTIVE_SET ? 0 : self->sent_count;
    double *solutions = vector_new(self->sent_size * VECTOR_COUNT, 0);
    free(self->kept_inverse);
    self->kept_inverse = vector_new(count, 0);
    wire_copy_numbers(message, solutions, self->sent_size * VECTOR_COUNT);
    wire_copy_numbers(message, self->kept_inverse, count);
    if (information->obstacle == OBSTACLE_NONE) {
        semidefinite_take_solutions(information->matrix, solutions);
    }
    free(solutions);
}

static Next finish_round(Inversion *self)
{
    const Solve *solve = self->solve;
    Information *information = &self->information;
    if (information->obstacle == OBSTACLE_NONE) {
        semidefinite_solve(information->matrix);
    }
    if (information->obstacle == OBSTACLE_NONE && information->round != ROUND_ACTIVE_SET) {
        semidefinite_invert(information->matrix, self->kept_inverse);
    }
    tree_tell_children(solve->tree, solve->links, MESSAGE_BROADCAST, put_inverse, self);
    information_learn(information);
    self->stage = STAGE_ASSEMBLING;
    if (information->round < ROUND_COUNT) {
        return NEXT_GO_ON;
    }
    uncertainty_free(&solve->result->uncertainty);
    solve->result->uncertainty = information_uncertainty(information);
    return NEXT_FINISHED;
}

Next inversion_advance(Inversion *inversion)
{
    Tree *tree = inversion->solve->tree;
    Links *links = inversion->solve->links;
    if (inversion->stage == STAGE_ASSEMBLING) {
        information_assemble(&inversion->information);
        inversion->stage = STAGE_GATHERING;
        return NEXT_GO_ON;
    }
    Reading reading = READING_COMPLETE;
    if (inversion->stage == STAGE_GATHERING) {
        reading = tree_hear_children(tree, links, MESSAGE_REDUCTION, get_complement, inversion);
    } else if (!tree_is_root(tree)) {
        reading = tree_hear_parent(tree, links, MESSAGE_BROADCAST, get_inverse, inversion);
    }
    if (reading != READING_COMPLETE) {
        return reading == READING_WAITS ? NEXT_WAIT : NEXT_MALFORMED;
    }
    if (inversion->stage == STAGE_LISTENING) {
        return finish_round(inversion);
    }
    information_factor(&inversion->information);
    if (!tree_is_root(tree)) {
        send_complement(inversion);
    }
    inversion->stage = STAGE_LISTENING;
    return NEXT_GO_ON;
}
