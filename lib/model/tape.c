#include "model/tape.h"

#include "base/memory.h"
#include "model/operation.h"
#include "model/reach.h"
#include "model/reduction.h"

#include <stdlib.h>

void tape_add_residual(Tape *tape, TermId term, bool is_equality)
{
    tape->residuals = memory_grow(tape->residuals, &tape->residual_capacity,
                                  tape->residual_count + 1, sizeof *tape->residuals);
    tape->residuals[tape->residual_count++] =
        (Output){.term = term, .is_equality = is_equality, .place = tape->graph.place};
}

void tape_mark_live(Tape *tape)
{
    Term *terms = tape->graph.terms;
    for (size_t id = 1; id < tape->graph.term_count; id++) {
        terms[id].is_live = false;
    }
    terms[tape->objective.term].is_live = true;
    for (size_t i = 0; i < tape->residual_count; i++) {
        terms[tape->residuals[i].term].is_live = true;
    }
    for (size_t id = tape->graph.term_count; id-- > 1;) {
        for (size_t k = 0; terms[id].is_live && k < term_operand_count(&terms[id]); k++) {
            terms[term_operand(&terms[id], k)].is_live = true;
        }
    }
}

/* Gives slots to the live terms that vary, or to those that do not. */
static bool assign_slots(Tape *tape, bool varies, Error *error)
{
    Graph *graph = &tape->graph;
    for (size_t id = 1; id < graph->term_count; id++) {
        Term *term = &graph->terms[id];
        if (!term->is_live || term->varies != varies) {
            continue;
        }
        if (term_is_alias(term)) {
            term->slot = graph->terms[term->a].slot + (Slot)term->views[0].offset;
            continue;
        }
        size_t size = shape_size(term->shape);
        if (term->values == NULL && !graph_reserve(graph, varies ? 2 * size : size, error)) {
            return source_blame(&graph->sources[term->place.source], term->place.position, error);
        }
        term->slot = (Slot)tape->slot_count;
        tape->slot_count += size;
    }
    return true;
}

static void bind(const Tape *tape, Term *term)
{
    term->values = term->is_live ? tape->memory + term->slot : NULL;
    term->adjoints = term->is_live && term->varies ? term->values + tape->varying : NULL;
    term->shares_adjoints = false;
}

/* Moves the known values into the tape's memory, and computes the other constants, once. */
static void fold_constants(Tape *tape)
{
    static const double fixed[FIXED_COUNT] = {
        [FIXED_ONE] = 1, [FIXED_MINUS_ONE] = -1, [FIXED_TWO] = 2};
    vector_copy(tape->memory + tape_fixed(tape, FIXED_ONE), fixed, FIXED_COUNT);
    for (size_t id = 1; id < tape->graph.term_count; id++) {
        Term *term = &tape->graph.terms[id];
        double *known = term->owns_values ? term->values : NULL;
        term->owns_values = false;
        bind(tape, term);
        if (term->is_live && known != NULL) {
            vector_copy(term->values, known, shape_size(term->shape));
        } else if (term->is_live && !term->varies && !term_is_alias(term)) {
            operation_forward(tape->graph.terms, term, term_elements(term));
        }
        free(known);
    }
}

Step tape_step(const Tape *tape, TermId id)
{
    const Term *terms = tape->graph.terms;
    const Term *term = &terms[id];
    if (term->kind != TERM_FUNCTION || shape_size(term->shape) != 1) {
        return (Step){.function = FUNCTION_COUNT, .out = id};
    }
    Slot b = term->b != NO_TERM ? terms[term->b].slot : tape_fixed(tape, FIXED_ONE);
    return (Step){term->function, term->slot, terms[term->a].slot, b};
}

/* For the whole of x every element counts, even a constant in a list, which must be copied once. */
static void list_steps(Tape *tape, Range block)
{
    bool is_whole = range_size(block) == tape->size;
    tape->block = block;
    tape->step_count = 0;
    for (TermId id = 1; id < tape->graph.term_count; id++) {
        Term *term = &tape->graph.terms[id];
        if (!term->is_live || !term->varies) {
            continue;
        }
        term->reach = is_whole ? term_elements(term) : reach_find(tape->graph.terms, term, block);
        if (!range_is_empty(term->reach) && term_is_step(term) && !term->is_tiled) {
            tape->steps[tape->step_count++] = tape_step(tape, id);
        }
    }
}

void tape_focus(Tape *tape, Range block)
{
    if (block.begin != tape->block.begin || block.end != tape->block.end) {
        list_steps(tape, block);
    }
}

static void attach_reductions(Tape *tape)
{
    bool *is_output = memory_new(tape->graph.term_count, sizeof *is_output);
    for (size_t i = 0; i < tape->residual_count; i++) {
        is_output[tape->residuals[i].term] = true;
    }
    reductions_attach(&tape->graph, is_output);
    free(is_output);
}

static void locate(const Tape *tape, Output *output)
{
    output->slot = tape->graph.terms[output->term].slot;
    output->size = (uint32_t)shape_size(graph_shape(&tape->graph, output->term));
}

/* Uses by term, counted up to 2. */
static uint8_t *count_uses(const Tape *tape)
{
    uint8_t *uses = memory_new(tape->graph.term_count, sizeof *uses);
    for (size_t i = 0; i < tape->residual_count; i++) {
        uses[tape->residuals[i].term] = 2;
    }
    for (size_t id = 1; id < tape->graph.term_count; id++) {
        const Term *term = &tape->graph.terms[id];
        for (size_t k = 0; term->is_live && k < term_operand_count(term); k++) {
            uses[term_operand(term, k)] = uses[term_operand(term, k)] == 0 ? 1 : 2;
        }
    }
    return uses;
}

static void mark_overwritten(Tape *tape)
{
    uint8_t *uses = count_uses(tape);
    for (size_t id = 1; id < tape->graph.term_count; id++) {
        const Term *user = &tape->graph.terms[id];
        if (!term_is_step(user) || user->kind != TERM_FUNCTION || shape_size(user->shape) == 1) {
            continue;
        }
        for (size_t k = 0; k < term_operand_count(user); k++) {
            Term *operand = &tape->graph.terms[term_operand(user, k)];
            /* A reduction with no weight skips its members, which then write nothing. */
            operand->is_overwritten = uses[term_operand(user, k)] == 1 && term_is_step(operand) &&
                                      view_is_contiguous(user->views[k]) &&
                                      operand->is_tiled == user->is_tiled;
        }
    }
    free(uses);
}

/* Lets a chain of functions run backwards in place, since a pass over one more long array mostly
 * waits for memory. */
static void share_adjoints(Tape *tape)
{
    Term *terms = tape->graph.terms;
    for (size_t id = tape->graph.term_count; id-- > 1;) {
        const Term *user = &terms[id];
        if (!term_is_step(user) || user->kind != TERM_FUNCTION || user->is_tiled) {
            continue;
        }
        Term *operand = &terms[terms[user->a].is_overwritten ? user->a : user->b];
        if (operand->is_overwritten) {
            operand->shares_adjoints = true;
            operand->adjoints = user->adjoints;
        }
    }
}

bool tape_build(Tape *tape, Error *error)
{
    table_free(&tape->graph.known);
    tape_mark_live(tape);
    tape->slot_count = tape->size;
    if (!assign_slots(tape, true, error)) {
        return false;
    }
    tape->varying = tape->slot_count;
    tape->slot_count = 2 * tape->varying + FIXED_COUNT;
    if (!assign_slots(tape, false, error)) {
        return false;
    }
    tape->memory = memory_new(tape->slot_count, sizeof *tape->memory);
    tape->constant_errors = memory_new(tape->slot_count - 2 * tape->varying, sizeof(double));
    fold_constants(tape);
    attach_reductions(tape);
    mark_overwritten(tape);
    share_adjoints(tape);
    tape->steps = memory_new(tape->graph.term_count, sizeof *tape->steps);
    list_steps(tape, (Range){0, tape->size});
    locate(tape, &tape->objective);
    for (size_t i = 0; i < tape->residual_count; i++) {
        locate(tape, &tape->residuals[i]);
    }
    return true;
}

void tape_free(Tape *tape)
{
    reductions_free(&tape->graph);
    graph_free(&tape->graph);
    free(tape->residuals);
    free(tape->kinks);
    free(tape->steps);
    free(tape->memory);
    free(tape->constant_errors);
    *tape = (Tape){0};
}

static void array_forward(const Term *terms, const Term *term)
{
    if (term->reduction != NULL) {
        reduction_forward(terms, term);
    } else {
        operation_forward(terms, term, term->reach);
    }
}

static void step_forward(const Term *terms, Step step, double *values)
{
    switch (step.function) {
    case FUNCTION_ADD:
        values[step.out] = values[step.a] + values[step.b];
        break;
    case FUNCTION_SUBTRACT:
        values[step.out] = values[step.a] - values[step.b];
        break;
    case FUNCTION_MULTIPLY:
        values[step.out] = values[step.a] * values[step.b];
        break;
    case FUNCTION_SQUARE:
        values[step.out] = values[step.a] * values[step.a];
        break;
    case FUNCTION_COUNT:
        array_forward(terms, &terms[step.out]);
        break;
    default: {
        Arguments arguments = step_arguments(step, values);
        function_values(step.function, &arguments, &values[step.out]);
    }
    }
}

void tape_forward_term(Tape *tape, TermId id)
{
    const Term *term = &tape->graph.terms[id];
    if (term_is_step(term) && !term->is_tiled) {
        step_forward(tape->graph.terms, tape_step(tape, id), tape->memory);
    }
}

static void sweep_forward(Tape *tape)
{
    for (size_t i = 0; i < tape->step_count; i++) {
        step_forward(tape->graph.terms, tape->steps[i], tape->memory);
    }
}

void tape_store_all(Tape *tape)
{
    bool had_members = reductions_release_members(&tape->graph);
    for (size_t id = 1; id < tape->graph.term_count; id++) {
        bind(tape, &tape->graph.terms[id]);
    }
    if (had_members) {
        list_steps(tape, (Range){0, tape->size});
        sweep_forward(tape);
    }
}

void tape_extend(Tape *tape, size_t slot_count)
{
    tape->memory = memory_resize(tape->memory, slot_count, sizeof *tape->memory);
    tape->slot_count = slot_count;
    tape_store_all(tape);
}

bool tape_forward(Tape *tape, const double *x, Range changed, double *objective, double *rows)
{
    double *values = tape->memory;
    tape_focus(tape, tape->has_values ? changed : (Range){0, tape->size});
    tape->has_values = true;
    vector_copy(values + tape->block.begin, x + tape->block.begin, range_size(tape->block));
    /* It runs to the end whatever it meets, so a failure leaves nothing stale for the next call. */
    sweep_forward(tape);
    *objective = values[tape->objective.slot];
    size_t row = 0;
    for (size_t i = 0; i < tape->residual_count; i++) {
        for (size_t k = 0; k < tape->residuals[i].size; k++) {
            rows[row++] = values[tape->residuals[i].slot + k];
        }
    }
    return isfinite(*objective) && vector_is_finite(rows, row);
}
