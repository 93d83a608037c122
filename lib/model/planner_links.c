/* Unrolls the array operations into links and curvatures between single elements. */
#include "model/planner.h"

#include "base/memory.h"
#include "model/operation.h"

#include <stdlib.h>

/* Marks a derivative that is not needed. */
static const Slot ABSENT = UINT32_MAX;

typedef struct {
    uint64_t links;
    uint64_t curvatures;
    size_t partials;
} Bounds;

/* Of all the term's elements, at most. */
static uint64_t count_inputs(const Term *terms, const Term *term)
{
    uint64_t size = shape_size(term->shape);
    if (term_is_uneven_sum(term)) {
        return term->kind == TERM_CUMSUM ? 2 * size : shape_size(terms[term->a].shape);
    }
    return size * operation_input_count(terms, term);
}

/* Upper bounds from the shapes alone, so that a large model is refused before any work. */
static Bounds find_bounds(const Graph *graph)
{
    Bounds bounds = {0};
    for (size_t id = 1; id < graph->term_count; id++) {
        const Term *term = &graph->terms[id];
        if (!term_is_step(term)) {
            continue;
        }
        uint64_t size = shape_size(term->shape);
        uint64_t inputs = count_inputs(graph->terms, term);
        if (term->kind == TERM_PRODUCT) {
            bool both_vary = graph->terms[term->a].varies && graph->terms[term->b].varies;
            bounds.links += both_vary ? inputs : inputs / 2;
            bounds.curvatures += both_vary ? inputs / 2 : 0;
            continue;
        }
        bounds.links += inputs;
        for (Partial partial = BY_A; term->kind == TERM_FUNCTION && partial < PARTIAL_COUNT;
             partial++) {
            if (operation_needs_partial(graph->terms, term, partial)) {
                bounds.partials++;
                bounds.curvatures += partial >= BY_AA ? size : 0;
            }
        }
    }
    return bounds;
}

static Slot input_slot(const Planner *planner, const Term *term, size_t index, size_t k)
{
    const Term *terms = planner->tape->graph.terms;
    Element input = operation_input(terms, term, index, k);
    return planner_original(planner, terms[input.term].slot + (Slot)input.index);
}

static void add_link(Planner *planner, Slot input, Slot slope)
{
    if (planner_varies(planner, input)) {
        planner->links[planner->link_count++] = (Link){input, slope};
    }
}

static void add_curvature(Planner *planner, Curvature curvature)
{
    if (curvature.second != ABSENT && planner_varies(planner, curvature.a) &&
        planner_varies(planner, curvature.b)) {
        planner->curvatures[planner->curvature_count++] = curvature;
    }
}

static bool is_constant_zero(const Planner *planner, Slot slot)
{
    return !planner_varies(planner, slot) && planner->tape->memory[slot] == 0;
}

/* Zero coefficients are common in a matrix that stands for a network, and make no entries. */
static void link_product(Planner *planner, Slot element, Slot a, Slot b)
{
    if (is_constant_zero(planner, a) || is_constant_zero(planner, b)) {
        return;
    }
    add_link(planner, a, b);
    add_link(planner, b, a);
    add_curvature(planner, (Curvature){element, a, b, planner->one, true});
}

/* Where a partial derivative is for element 0, and how far on for each next one. */
typedef struct {
    Slot slot;
    Slot step;
} PartialSlots;

static PartialSlots plan_partial(Planner *planner, TermId id, Partial partial)
{
    const Tape *tape = planner->tape;
    const Term *term = &tape->graph.terms[id];
    Function function = term->function;
    if (term->kind != TERM_FUNCTION || function == FUNCTION_MULTIPLY ||
        !operation_needs_partial(tape->graph.terms, term, partial)) {
        return (PartialSlots){ABSENT, 0};
    }
    if (function == FUNCTION_NEGATE || (function == FUNCTION_SUBTRACT && partial == BY_B)) {
        return (PartialSlots){tape_fixed(tape, FIXED_MINUS_ONE), 0};
    }
    if (function == FUNCTION_ADD || function == FUNCTION_SUBTRACT) {
        return (PartialSlots){planner->one, 0};
    }
    if (function == FUNCTION_SQUARE && partial == BY_AA) {
        return (PartialSlots){tape_fixed(tape, FIXED_TWO), 0};
    }
    Slot out = planner_new_slots(planner, shape_size(term->shape));
    planner->plan->partials[planner->plan->partial_count++] =
        (PartialTask){tape_step(tape, id), partial, out};
    return (PartialSlots){out, 1};
}

static void link_function(Planner *planner, const Term *term, Slot index,
                          const PartialSlots *partials)
{
    Slot element = term->slot + index;
    Slot a = input_slot(planner, term, index, 0);
    Slot b = term->b != NO_TERM ? input_slot(planner, term, index, 1) : planner->one;
    if (term->function == FUNCTION_MULTIPLY) {
        link_product(planner, element, a, b);
        return;
    }
    Slot by[PARTIAL_COUNT];
    for (Partial partial = BY_A; partial < PARTIAL_COUNT; partial++) {
        by[partial] = partials[partial].slot + index * partials[partial].step;
    }
    add_link(planner, a, by[BY_A]);
    add_link(planner, b, by[BY_B]);
    add_curvature(planner, (Curvature){element, a, a, by[BY_AA], false});
    add_curvature(planner, (Curvature){element, a, b, by[BY_AB], true});
    add_curvature(planner, (Curvature){element, b, b, by[BY_BB], false});
}

static void link_term(Planner *planner, TermId id)
{
    const Term *terms = planner->tape->graph.terms;
    const Term *term = &terms[id];
    PartialSlots partials[PARTIAL_COUNT];
    for (Partial partial = BY_A; partial < PARTIAL_COUNT; partial++) {
        partials[partial] = plan_partial(planner, id, partial);
    }
    for (Slot i = 0; i < shape_size(term->shape); i++) {
        Slot element = term->slot + i;
        size_t inputs = operation_inputs_at(terms, (Element){id, i});
        planner->original[element] = element;
        switch (term->kind) {
        case TERM_FUNCTION:
            link_function(planner, term, i, partials);
            break;
        case TERM_SUM:
        case TERM_CUMSUM:
        case TERM_GROUP_SUM:
            for (size_t k = 0; k < inputs; k++) {
                add_link(planner, input_slot(planner, term, i, k), planner->one);
            }
            break;
        case TERM_PRODUCT:
            for (size_t k = 0; k < inputs; k += 2) {
                link_product(planner, element, input_slot(planner, term, i, k),
                             input_slot(planner, term, i, k + 1));
            }
            break;
        default:
            planner->original[element] = input_slot(planner, term, i, 0);
        }
        planner->link_start[element + 1] = (uint32_t)planner->link_count;
    }
}

static void mark_output(const Planner *planner, Output output, bool *is_live)
{
    for (Slot k = 0; k < output.size; k++) {
        Slot element = planner_original(planner, output.slot + k);
        if (planner_varies(planner, element)) {
            is_live[element] = true;
        }
    }
}

/* A live array can have elements that nothing reads. */
static void drop_dead_curvatures(Planner *planner)
{
    const Tape *tape = planner->tape;
    bool *is_live = memory_new(tape->varying, sizeof *is_live);
    mark_output(planner, tape->objective, is_live);
    for (size_t i = 0; i < tape->residual_count; i++) {
        mark_output(planner, tape->residuals[i], is_live);
    }
    for (size_t element = tape->varying; element-- > 0;) {
        for (size_t k = planner->link_start[element];
             is_live[element] && k < planner->link_start[element + 1]; k++) {
            is_live[planner->links[k].input] = true;
        }
    }
    size_t kept = 0;
    for (size_t i = 0; i < planner->curvature_count; i++) {
        if (is_live[planner->curvatures[i].element]) {
            planner->curvatures[kept++] = planner->curvatures[i];
        }
    }
    planner->curvature_count = kept;
    free(is_live);
}

bool planner_link(Planner *planner)
{
    const Tape *tape = planner->tape;
    if (tape->varying >= PLAN_ELEMENT_LIMIT) {
        return false;
    }
    Bounds bounds = find_bounds(&tape->graph);
    if (bounds.links > plan_work_limit(tape) || planner_is_too_dense(tape)) {
        return false;
    }
    planner->original = memory_new(tape->varying, sizeof *planner->original);
    planner->link_start = memory_new(tape->varying + 1, sizeof *planner->link_start);
    planner->links = memory_new(bounds.links, sizeof *planner->links);
    planner->curvatures = memory_new(bounds.curvatures, sizeof *planner->curvatures);
    planner->plan->partials = memory_new(bounds.partials, sizeof *planner->plan->partials);
    for (Slot variable = 0; variable < tape->size; variable++) {
        planner->original[variable] = variable;
    }
    for (TermId id = 1; id < tape->graph.term_count; id++) {
        if (term_is_step(&tape->graph.terms[id])) {
            link_term(planner, id);
        }
    }
    drop_dead_curvatures(planner);
    return true;
}
