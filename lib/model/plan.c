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
    for (size_t i = 0; i < program->count; i++) {
        memory[items[i].out] += chain(memory[items[i].a], memory[items[i].b]);
    }
}

static void clear(double *memory, Range slots)
{
    memset(memory + slots.begin, 0, (slots.end - slots.begin) * sizeof *memory);
}

void plan_run_gradients(const Plan *plan, Tape *tape)
{
    const Term *terms = tape->graph.terms;
    for (size_t i = 0; i < plan->partial_count; i++) {
        PartialTask task = plan->partials[i];
        const Term *term = &terms[task.term];
        operation_partials(terms, term, task.partial, (Range){0, shape_size(term->shape)},
                           tape->memory + task.out);
    }
    clear(tape->memory, plan->gradient_slots);
    run_program(&plan->gradients, tape->memory);
}

static void run_block(const Block *block, double *batch, double *memory)
{
    size_t right_start = block->is_symmetric ? 1 : 1 + block->left_size;
    double *lefts = batch;
    double *rights = batch + (size_t)BLOCK_BATCH * block->left_size;
    Extents extents = {block->left_size, 0, block->right_size};
    for (size_t pair = 0; pair < block->count; pair++) {
        const Slot *slots = block->slots + pair * (right_start + block->right_size);
        double weight = memory[slots[0]];
        if (weight != 0) {
            double *left = lefts + (size_t)extents.inner * block->left_size;
            double *right = rights + (size_t)extents.inner * block->right_size;
            for (size_t i = 0; i < block->left_size; i++) {
                left[i] = chain(weight, memory[slots[1 + i]]);
            }
            for (size_t i = 0; i < block->right_size; i++) {
                right[i] = memory[slots[right_start + i]];
            }
            extents.inner++;
        }
        if (extents.inner == BLOCK_BATCH || pair + 1 == block->count) {
            matrix_add_product(extents, (Factor){lefts, true}, (Factor){rights, false},
                               memory + block->out);
            extents.inner = 0;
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
