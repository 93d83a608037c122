#include "model/plan.h"

#include "model/operation.h"
#include "model/planner.h"

#include <stdlib.h>
#include <string.h>

bool plan_build(Plan *plan, Tape *tape, Model *model)
{
    Planner planner = {.tape = tape, .plan = plan, .next_slot = (Slot)tape->slot_count};
    planner.one = tape_fixed(tape, FIXED_ONE);
    bool is_built = planner_link(&planner) && planner_find_gradients(&planner) &&
                    planner_find_hessian(&planner, &model->hessian_sparsity);
    if (is_built) {
        planner_find_jacobian(&planner, model->row_count, &model->jacobian_sparsity);
        tape_extend(tape, planner.next_slot);
    } else {
        plan_free(plan);
    }
    planner_free(&planner);
    return is_built;
}

void plan_free(Plan *plan)
{
    for (size_t i = 0; i < plan->block_count; i++) {
        free(plan->blocks[i].slots);
    }
    free(plan->partials);
    free(plan->gradients.items);
    free(plan->weights.items);
    free(plan->blocks);
    free(plan->batch);
    free(plan->entries.items);
    free(plan->jacobian);
    free(plan->hessian);
    *plan = (Plan){0};
}

static void run_program(const Program *program, double *memory)
{
    const MultiplyAdd *items = program->items;
    size_t count = program->count;
    for (size_t i = 0; i < count; i++) {
        memory[items[i].out] += chain(memory[items[i].a], memory[items[i].b]);
    }
}

static void clear(double *memory, Range slots)
{
    memset(memory + slots.begin, 0, (slots.end - slots.begin) * sizeof *memory);
}

static void run_partial(const Tape *tape, PartialTask task)
{
    double *out = tape->memory + task.out;
    if (task.step.function == FUNCTION_COUNT) {
        const Term *term = &tape->graph.terms[task.step.out];
        operation_partials(tape->graph.terms, term, task.partial, term_elements(term), out);
    } else {
        Arguments arguments = step_arguments(task.step, tape->memory);
        function_partials(task.step.function, task.partial, &arguments, out);
    }
}

void plan_run_gradients(const Plan *plan, Tape *tape)
{
    for (size_t i = 0; i < plan->partial_count; i++) {
        run_partial(tape, plan->partials[i]);
    }
    clear(tape->memory, plan->gradient_slots);
    run_program(&plan->gradients, tape->memory);
}

/* Copies one pair of a block into the two factors, the weight going to the left one. */
static void gather_pair(const Block *block, const Slot *slots, const double *memory, double *left,
                        double *right)
{
    double weight = memory[*slots++];
    if (block->is_symmetric) {
        for (size_t i = 0; i < block->left_size; i++) {
            double value = memory[slots[i]];
            left[i] = chain(weight, value);
            right[i] = value;
        }
        return;
    }
    for (size_t i = 0; i < block->left_size; i++) {
        left[i] = chain(weight, memory[*slots++]);
    }
    for (size_t i = 0; i < block->right_size; i++) {
        right[i] = memory[*slots++];
    }
}

static void run_block(const Block *block, double *batch, double *memory)
{
    double *lefts = batch;
    double *rights = batch + (size_t)BLOCK_BATCH * block->left_size;
    Extents extents = {block->left_size, 0, block->right_size};
    bool is_steep = false; /* an infinite weight must not reach entries whose gradient is 0 */
    for (size_t pair = 0; pair < block->count; pair++) {
        const Slot *slots = block->slots + pair * block_pair_size(block);
        if (memory[slots[0]] != 0) { /* a weight of zero hides even infinite gradients */
            gather_pair(block, slots, memory, lefts + (size_t)extents.inner * block->left_size,
                        rights + (size_t)extents.inner * block->right_size);
            extents.inner++;
            is_steep = is_steep || !isfinite(memory[slots[0]]);
        }
        if (extents.inner == BLOCK_BATCH || pair + 1 == block->count) {
            (is_steep ? matrix_add_chained : matrix_add_product)(
                extents, (Factor){lefts, block->left_size, true},
                (Factor){rights, block->right_size, false}, memory + block->out);
            extents.inner = 0;
            is_steep = false;
        }
    }
}

void plan_run_hessian(const Plan *plan, Tape *tape)
{
    clear(tape->memory, plan->hessian_slots);
    run_program(&plan->weights, tape->memory);
    for (size_t i = 0; i < plan->block_count; i++) {
        run_block(&plan->blocks[i], plan->batch, tape->memory);
    }
    run_program(&plan->entries, tape->memory);
}
