/* Turns curvatures into outer products of gradients, and adds those into the Hessian's entries. */
#include "model/planner.h"

#include "base/memory.h"
#include "base/random.h"

#include <stdlib.h>

/* A matrix product pays for gathering its factors from about these sizes. */
enum { BLOCK_LEAST_PAIRS = 4, BLOCK_LEAST_WIDTH = 3, BLOCK_LEAST_WORK = 256 };

/* weight * left left' if the two bases are one, and else weight * (left right' + right left'). */
typedef struct {
    Slot left;
    Slot right;
    Sum weight;
    Slot left_pattern; /* the first base seen with the same variables */
    Slot right_pattern;
} Outer;

typedef struct {
    uint32_t row;
    uint32_t column;
    Sum sum;
} Cell;

typedef struct {
    Planner *planner;
    Plan *plan;
    Outer *outers;
    size_t outer_count;
    Cell *cells;
    size_t cell_count;
    size_t cell_capacity;
    Table cell_table;
    size_t block_capacity;
    size_t block_slots;
    size_t widest_block;
} Assembler;

static uint64_t pair_key(uint32_t first, uint32_t second)
{
    return (uint64_t)first << 32U | second;
}

static bool same_variables(const Planner *planner, Gradient a, Gradient b)
{
    size_t k = 0;
    while (a.size == b.size && k < a.size &&
           planner->entries[a.first + k].variable == planner->entries[b.first + k].variable) {
        k++;
    }
    return a.size == b.size && k == a.size;
}

/* `patterns` remembers the answer, plus one, by base. */
static Slot find_pattern(const Planner *planner, Table *table, Slot *patterns, Slot base)
{
    if (patterns[base] == 0) {
        Gradient gradient = planner->gradients[base];
        uint64_t hash = 0;
        for (size_t k = gradient.first; k < gradient.first + gradient.size; k++) {
            hash = hash_bytes(hash, &planner->entries[k].variable, sizeof(uint32_t));
        }
        Slot twin = base;
        bool is_known = false;
        for (size_t probe = 0; !is_known && table_next(table, hash, &probe, &twin);) {
            is_known = same_variables(planner, gradient, planner->gradients[twin]);
        }
        if (!is_known) {
            table_insert(table, hash, base);
        }
        patterns[base] = 1 + (is_known ? twin : base);
    }
    return patterns[base] - 1;
}

static void find_patterns(Assembler *state)
{
    Table table = {0};
    Slot *patterns = memory_new(state->planner->tape->varying, sizeof *patterns);
    for (size_t i = 0; i < state->outer_count; i++) {
        Outer *outer = &state->outers[i];
        outer->left_pattern = find_pattern(state->planner, &table, patterns, outer->left);
        outer->right_pattern = find_pattern(state->planner, &table, patterns, outer->right);
    }
    free(patterns);
    table_free(&table);
}

static void add_weight(Planner *planner, Outer *outer, Curvature curvature)
{
    Program *program = &planner->plan->weights;
    Slot factor = curvature.second;
    if (curvature.is_mixed && outer->left == outer->right) {
        factor = planner_multiply(planner, program, factor, tape_fixed(planner->tape, FIXED_TWO));
    }
    factor = planner_multiply(planner, program, factor, planner->gradients[curvature.a].scale);
    factor = planner_multiply(planner, program, factor, planner->gradients[curvature.b].scale);
    Slot adjoint = curvature.element + (Slot)planner->tape->varying;
    planner_add(planner, program, &outer->weight, adjoint, factor);
}

/* Curvatures over the same two bases share one outer product. */
static bool collect_outers(Assembler *state)
{
    Planner *planner = state->planner;
    Table table = {0};
    bool fits = true;
    state->outers = memory_new(planner->curvature_count, sizeof *state->outers);
    for (size_t i = 0; fits && i < planner->curvature_count; i++) {
        Gradient a = planner->gradients[planner->curvatures[i].a];
        Gradient b = planner->gradients[planner->curvatures[i].b];
        if (a.size == 0 || b.size == 0) {
            continue;
        }
        Outer outer = {.left = a.base < b.base ? a.base : b.base,
                       .right = a.base < b.base ? b.base : a.base};
        uint32_t at = (uint32_t)state->outer_count;
        size_t probe = 0;
        if (!table_next(&table, pair_key(outer.left, outer.right), &probe, &at)) {
            table_insert(&table, pair_key(outer.left, outer.right), at);
            state->outers[state->outer_count++] = outer;
        }
        add_weight(planner, &state->outers[at], planner->curvatures[i]);
        fits = (uint64_t)a.size * b.size / 2 <= PLAN_HESSIAN_LIMIT &&
               state->plan->weights.count <= plan_work_limit(state->planner->tape);
    }
    table_free(&table);
    return fits;
}

static int order(uint64_t a, uint64_t b)
{
    return (a > b) - (a < b);
}

static int compare_kinds(const Outer *a, const Outer *b)
{
    int by_pattern = order(pair_key(a->left_pattern, a->right_pattern),
                           pair_key(b->left_pattern, b->right_pattern));
    return by_pattern != 0 ? by_pattern : order(a->left == a->right, b->left == b->right);
}

/* A total order, so that sums do not depend on how the C library sorts. */
static int compare_outers(const void *first, const void *second)
{
    const Outer *a = first;
    const Outer *b = second;
    int by_kind = compare_kinds(a, b);
    return by_kind != 0 ? by_kind : order(pair_key(a->left, a->right), pair_key(b->left, b->right));
}

static int compare_cells(const void *first, const void *second)
{
    const Cell *a = first;
    const Cell *b = second;
    return order(pair_key(a->row, a->column), pair_key(b->row, b->column));
}

/* Adds a * b for the variables i and j of the outer product. */
static void add_to_cell(Assembler *state, const Outer *outer, uint32_t i, uint32_t j, Slot a,
                        Slot b)
{
    Cell cell = {.row = i > j ? i : j, .column = i > j ? j : i};
    uint32_t at = (uint32_t)state->cell_count;
    size_t probe = 0;
    if (!table_next(&state->cell_table, pair_key(cell.row, cell.column), &probe, &at)) {
        table_insert(&state->cell_table, pair_key(cell.row, cell.column), at);
        state->cells = memory_grow(state->cells, &state->cell_capacity, at + 1, sizeof cell);
        state->cells[state->cell_count++] = cell;
    }
    planner_add(state->planner, &state->plan->entries, &state->cells[at].sum, a, b);
    if (i == j && outer->left != outer->right) {
        planner_add(state->planner, &state->plan->entries, &state->cells[at].sum, a, b);
    }
}

/* Adds one outer product or, given a block, the sum of many that are laid out like this one. */
static bool add_outer(Assembler *state, const Outer *outer, const Block *block)
{
    Planner *planner = state->planner;
    Gradient left = planner->gradients[outer->left];
    Gradient right = planner->gradients[outer->right];
    for (uint32_t i = 0; i < left.size; i++) {
        Entry row = planner->entries[left.first + i];
        Slot factor = block != NULL ? planner->one
                                    : planner_multiply(planner, &state->plan->entries,
                                                       outer->weight.slot, row.value);
        for (uint32_t j = 0; j < (outer->left == outer->right ? i + 1 : right.size); j++) {
            Entry column = planner->entries[right.first + j];
            Slot value = block != NULL ? block->out + i * right.size + j : column.value;
            add_to_cell(state, outer, row.variable, column.variable, factor, value);
        }
        if (state->cell_count > PLAN_HESSIAN_LIMIT ||
            state->plan->entries.count > plan_work_limit(state->planner->tape)) {
            return false;
        }
    }
    return true;
}

static Slot *list_values(const Planner *planner, Slot base, Slot *slots)
{
    Gradient gradient = planner->gradients[base];
    for (size_t k = gradient.first; k < gradient.first + gradient.size; k++) {
        *slots++ = planner->entries[k].value;
    }
    return slots;
}

static bool add_block(Assembler *state, const Outer *outers, Block block)
{
    Plan *plan = state->plan;
    size_t width = (size_t)block.left_size + block.right_size;
    size_t area = (size_t)block.left_size * block.right_size;
    size_t slot_count = block.count * block_pair_size(&block);
    state->block_slots += slot_count + area;
    if (state->block_slots > 2 * plan_work_limit(state->planner->tape)) {
        return false;
    }
    state->widest_block = width > state->widest_block ? width : state->widest_block;
    block.out = planner_new_slots(state->planner, area);
    block.slots = memory_new(slot_count, sizeof *block.slots);
    Slot *slots = block.slots;
    for (size_t i = 0; i < block.count; i++) {
        *slots++ = outers[i].weight.slot;
        slots = list_values(state->planner, outers[i].left, slots);
        if (!block.is_symmetric) {
            slots = list_values(state->planner, outers[i].right, slots);
        }
    }
    plan->blocks =
        memory_grow(plan->blocks, &state->block_capacity, plan->block_count + 1, sizeof block);
    plan->blocks[plan->block_count++] = block;
    return add_outer(state, outers, &block);
}

/* Adds outer products that all touch the same entries. */
static bool add_group(Assembler *state, const Outer *outers, size_t count)
{
    Block block = {.count = count,
                   .left_size = state->planner->gradients[outers->left].size,
                   .right_size = state->planner->gradients[outers->right].size,
                   .is_symmetric = outers->left == outers->right};
    if (count >= BLOCK_LEAST_PAIRS && block.left_size >= BLOCK_LEAST_WIDTH &&
        block.right_size >= BLOCK_LEAST_WIDTH &&
        count * block.left_size * block.right_size >= BLOCK_LEAST_WORK) {
        return add_block(state, outers, block);
    }
    for (size_t i = 0; i < count; i++) {
        if (!add_outer(state, &outers[i], NULL)) {
            return false;
        }
    }
    return true;
}

static bool add_groups(Assembler *state)
{
    find_patterns(state);
    qsort(state->outers, state->outer_count, sizeof *state->outers, compare_outers);
    for (size_t begin = 0, end = 0; begin < state->outer_count; begin = end) {
        while (end < state->outer_count &&
               compare_kinds(&state->outers[begin], &state->outers[end]) == 0) {
            end++;
        }
        if (!add_group(state, &state->outers[begin], end - begin)) {
            return false;
        }
    }
    return true;
}

static void list_cells(Assembler *state, Sparsity *sparsity)
{
    size_t size = state->planner->tape->size;
    qsort(state->cells, state->cell_count, sizeof *state->cells, compare_cells);
    sparsity->start = memory_new(size + 1, sizeof *sparsity->start);
    sparsity->column = memory_new(state->cell_count, sizeof *sparsity->column);
    state->plan->hessian = memory_new(state->cell_count, sizeof *state->plan->hessian);
    for (size_t i = 0; i < state->cell_count; i++) {
        sparsity->start[state->cells[i].row + 1]++;
        sparsity->column[i] = state->cells[i].column;
        state->plan->hessian[i] = state->cells[i].sum.slot;
    }
    for (size_t row = 0; row < size; row++) {
        sparsity->start[row + 1] += sparsity->start[row];
    }
}

bool planner_find_hessian(Planner *planner, Sparsity *sparsity)
{
    Plan *plan = planner->plan;
    Assembler state = {.planner = planner, .plan = plan, .cells = memory_new(0, sizeof(Cell))};
    plan->hessian_slots.begin = planner->next_slot;
    bool fits = collect_outers(&state) && add_groups(&state);
    plan->hessian_slots.end = planner->next_slot;
    table_free(&state.cell_table);
    if (fits) {
        plan->batch = memory_new(BLOCK_BATCH * state.widest_block, sizeof *plan->batch);
        list_cells(&state, sparsity);
    }
    free(state.outers);
    free(state.cells);
    return fits;
}
