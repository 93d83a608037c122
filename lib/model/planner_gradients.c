/* Sparse forward differentiation, with slots for numbers. Only elements that are needed for their
 * own sake, or more than once, get a gradient. The others are passed through on the way down from
 * their one user, so a long sum costs its length and not the square of it. */
#include "model/planner.h"

#include "base/memory.h"

#include <stdlib.h>

/* SQUARED is KEPT, and its gradient has an outer product with itself. */
enum { UNUSED, USED_ONCE, KEPT, SQUARED };

/* Sums by key, and the keys that have one. */
typedef struct {
    Sum *sums;
    uint32_t *keys;
    size_t count;
} Tally;

typedef struct {
    Planner *planner;
    Program *program;
    uint8_t *uses; /* by element */
    Link *pending;
    Tally by_base;
    Tally by_variable;
    size_t entry_capacity;
} Differentiator;

static Tally tally_new(size_t key_count)
{
    return (Tally){memory_new(key_count, sizeof(Sum)), memory_new(key_count, sizeof(uint32_t)), 0};
}

static void tally_add(Differentiator *state, Tally *tally, uint32_t key, Slot a, Slot b)
{
    if (!tally->sums[key].has_terms) {
        tally->keys[tally->count++] = key;
    }
    planner_add(state->planner, state->program, &tally->sums[key], a, b);
}

static Slot tally_take(Tally *tally, uint32_t key)
{
    Slot slot = tally->sums[key].slot;
    tally->sums[key] = (Sum){0};
    return slot;
}

static void tally_free(Tally *tally)
{
    free(tally->sums);
    free(tally->keys);
}

static uint8_t *count_uses(const Planner *planner)
{
    const Tape *tape = planner->tape;
    uint8_t *uses = memory_new(tape->varying, sizeof *uses);
    for (size_t i = 0; i < tape->residual_count; i++) {
        for (Slot k = 0; k < tape->residuals[i].size; k++) {
            Slot row = planner_original(planner, tape->residuals[i].slot + k);
            if (planner_varies(planner, row)) {
                uses[row] = KEPT;
            }
        }
    }
    for (size_t i = 0; i < planner->curvature_count; i++) {
        uses[planner->curvatures[i].a] = KEPT;
        uses[planner->curvatures[i].b] = KEPT;
    }
    for (size_t element = tape->varying; element-- > 0;) {
        for (size_t k = planner->link_start[element];
             uses[element] != UNUSED && k < planner->link_start[element + 1]; k++) {
            Slot input = planner->links[k].input;
            uses[input] = uses[input] == UNUSED && input >= tape->size ? USED_ONCE : KEPT;
        }
    }
    for (size_t i = 0; i < planner->curvature_count; i++) {
        if (planner->curvatures[i].a == planner->curvatures[i].b) {
            uses[planner->curvatures[i].a] = SQUARED;
        }
    }
    return uses;
}

/* Tallies the derivative of the element by each base beneath it. */
static void tally_bases(Differentiator *state, Slot element)
{
    Planner *planner = state->planner;
    size_t count = 1;
    state->pending[0] = (Link){element, planner->one};
    while (count > 0) {
        Link path = state->pending[--count];
        for (size_t k = planner->link_start[path.input]; k < planner->link_start[path.input + 1];
             k++) {
            Link link = planner->links[k];
            link.slope = planner_multiply(planner, state->program, path.slope, link.slope);
            Gradient gradient = planner->gradients[link.input];
            if (state->uses[link.input] == USED_ONCE) {
                state->pending[count++] = link;
            } else if (gradient.size > 0) {
                tally_add(state, &state->by_base, gradient.base, link.slope, gradient.scale);
            }
        }
    }
}

static int compare_variables(const void *a, const void *b)
{
    const uint32_t *left = a;
    const uint32_t *right = b;
    return (*left > *right) - (*left < *right);
}

static void sort_keys(Tally *tally)
{
    for (size_t i = 1; i < tally->count; i++) {
        if (tally->keys[i - 1] > tally->keys[i]) {
            qsort(tally->keys, tally->count, sizeof *tally->keys, compare_variables);
            return;
        }
    }
}

/* Makes the element a base, whose entries are those tallied by variable. */
static Gradient new_base(Differentiator *state, Slot element)
{
    Planner *planner = state->planner;
    Tally *tally = &state->by_variable;
    Gradient gradient = {element, planner->one, (uint32_t)planner->entry_count,
                         (uint32_t)tally->count};
    sort_keys(tally);
    planner->entries = memory_grow(planner->entries, &state->entry_capacity,
                                   planner->entry_count + tally->count, sizeof *planner->entries);
    for (size_t i = 0; i < tally->count; i++) {
        planner->entries[planner->entry_count++] =
            (Entry){tally->keys[i], tally_take(tally, tally->keys[i])};
    }
    tally->count = 0;
    return gradient;
}

static bool differentiate(Differentiator *state, Slot element)
{
    Planner *planner = state->planner;
    Tally *bases = &state->by_base;
    if (element < planner->tape->size) {
        tally_add(state, &state->by_variable, element, planner->one, planner->one);
    } else {
        tally_bases(state, element);
    }
    if (bases->count == 1) {
        planner->gradients[element] = planner->gradients[bases->keys[0]];
        planner->gradients[element].scale = tally_take(bases, bases->keys[0]);
        bases->count = 0;
        return true;
    }
    for (size_t i = 0; i < bases->count; i++) {
        Gradient base = planner->gradients[bases->keys[i]];
        Slot slope = tally_take(bases, base.base);
        if (state->program->count + base.size > plan_work_limit(planner->tape)) {
            return false;
        }
        for (size_t k = base.first; k < base.first + base.size; k++) {
            tally_add(state, &state->by_variable, planner->entries[k].variable, slope,
                      planner->entries[k].value);
        }
    }
    bases->count = 0;
    planner->gradients[element] = new_base(state, element);
    return planner->entry_count <= plan_work_limit(planner->tape);
}

static Gradient row_gradient(const Planner *planner, Slot slot)
{
    Slot element = planner_original(planner, slot);
    return planner_varies(planner, element) ? planner->gradients[element] : (Gradient){0};
}

/* Lists the slots of the Jacobian, with each row's scale multiplied in. */
static bool plan_rows(Planner *planner)
{
    const Tape *tape = planner->tape;
    Plan *plan = planner->plan;
    size_t count = 0;
    size_t capacity = 0;
    for (size_t i = 0; i < tape->residual_count; i++) {
        for (Slot k = 0; k < tape->residuals[i].size; k++) {
            Gradient row = row_gradient(planner, tape->residuals[i].slot + k);
            if (count + row.size > plan_work_limit(planner->tape)) {
                return false;
            }
            plan->jacobian = memory_grow(plan->jacobian, &capacity, count + row.size, sizeof(Slot));
            for (size_t j = row.first; j < row.first + row.size; j++) {
                plan->jacobian[count++] = planner_multiply(planner, &plan->gradients, row.scale,
                                                           planner->entries[j].value);
            }
        }
    }
    return true;
}

bool planner_find_gradients(Planner *planner)
{
    const Tape *tape = planner->tape;
    Differentiator state = {
        .planner = planner,
        .program = &planner->plan->gradients,
        .uses = count_uses(planner),
        .pending = memory_new(tape->varying, sizeof(Link)),
        .by_base = tally_new(tape->varying),
        .by_variable = tally_new(tape->size),
    };
    planner->gradients = memory_new(tape->varying, sizeof *planner->gradients);
    planner->plan->gradient_slots.begin = planner->next_slot;
    bool fits = true;
    for (Slot element = 0; fits && element < tape->varying; element++) {
        fits = state.uses[element] < KEPT || differentiate(&state, element);
        if (fits && state.uses[element] == SQUARED) { /* refuse early what cannot fit later */
            uint64_t size = planner->gradients[element].size;
            fits = size * size / 2 <= PLAN_HESSIAN_LIMIT;
        }
    }
    fits = fits && plan_rows(planner);
    planner->plan->gradient_slots.end = planner->next_slot;
    free(state.uses);
    free(state.pending);
    tally_free(&state.by_base);
    tally_free(&state.by_variable);
    return fits;
}

void planner_find_jacobian(Planner *planner, size_t row_count, Sparsity *sparsity)
{
    const Tape *tape = planner->tape;
    size_t capacity = 0;
    size_t count = 0;
    size_t row = 0;
    sparsity->start = memory_new(row_count + 1, sizeof *sparsity->start);
    sparsity->column = memory_new(0, sizeof *sparsity->column);
    for (size_t i = 0; i < tape->residual_count; i++) {
        for (Slot k = 0; k < tape->residuals[i].size; k++) {
            Gradient gradient = row_gradient(planner, tape->residuals[i].slot + k);
            sparsity->column = memory_grow(sparsity->column, &capacity, count + gradient.size,
                                           sizeof *sparsity->column);
            for (size_t j = gradient.first; j < gradient.first + gradient.size; j++) {
                sparsity->column[count++] = planner->entries[j].variable;
            }
            sparsity->start[++row] = count;
        }
    }
}
