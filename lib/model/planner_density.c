/* Spots a model of dense data, such as a network, before unrolling it takes a second and hundreds
 * of megabytes. It counts the variables behind a few elements of each matrix product, and takes the
 * fewest to hold for all its elements. */
#include "model/planner.h"

#include "base/memory.h"
#include "model/operation.h"

#include <stdlib.h>

enum { SAMPLES = 3, MOST_VISITS = 1000 * 1000 };

/* What the plan needs of a term's elements: their gradients, or also each one's outer product. */
typedef enum { NEEDS_NOTHING, NEEDS_GRADIENTS, NEEDS_SQUARES } Need;

typedef struct {
    const Tape *tape;
    uint32_t *seen; /* by slot: the last search that met it */
    uint32_t search;
    Element *pending;
    size_t count;
    size_t capacity;
    size_t visits;
} Probe;

static bool is_zero(const Term *terms, Element element)
{
    return !terms[element.term].varies && terms[element.term].values[element.index] == 0;
}

static void push_inputs(Probe *probe, Element element)
{
    const Term *terms = probe->tape->graph.terms;
    const Term *term = &terms[element.term];
    size_t inputs = operation_inputs_at(terms, element);
    bool has_pairs = term->kind == TERM_PRODUCT ||
                     (term->kind == TERM_FUNCTION && term->function == FUNCTION_MULTIPLY);
    probe->visits += inputs;
    probe->pending =
        memory_grow(probe->pending, &probe->capacity, probe->count + inputs, sizeof element);
    for (size_t k = 0; k < inputs; k++) {
        Element input = operation_input(terms, term, element.index, k);
        if (terms[input.term].varies &&
            !(has_pairs && is_zero(terms, operation_input(terms, term, element.index, k ^ 1U)))) {
            probe->pending[probe->count++] = input;
        }
    }
}

/* Too few, once the visits are used up. */
static uint64_t count_variables(Probe *probe, Element start)
{
    uint64_t variables = 0;
    probe->search++;
    probe->count = 0;
    push_inputs(probe, start);
    while (probe->count > 0 && probe->visits < MOST_VISITS) {
        Element element = probe->pending[--probe->count];
        const Term *term = &probe->tape->graph.terms[element.term];
        uint32_t *seen = &probe->seen[term->slot + element.index];
        if (*seen == probe->search) {
            continue;
        }
        if (term->kind != TERM_VIEW) { /* which may share its operand's slots */
            *seen = probe->search;
        }
        variables += term->kind == TERM_VARIABLE;
        push_inputs(probe, element);
    }
    return variables;
}

static bool is_past_limits(const Tape *tape, uint64_t elements, uint64_t variables, Need need)
{
    return elements * variables > plan_work_limit(tape) ||
           (need == NEEDS_SQUARES && variables * variables / 2 > PLAN_HESSIAN_LIMIT);
}

static bool is_product_too_dense(Probe *probe, TermId id, Need need)
{
    size_t size = shape_size(graph_shape(&probe->tape->graph, id));
    bool is_too_dense = size > 0 && is_past_limits(probe->tape, size, probe->tape->size, need);
    for (size_t k = 0; is_too_dense && k < SAMPLES; k++) {
        Element sample = {id, k * (size - 1) / (SAMPLES - 1)};
        is_too_dense = probe->visits < MOST_VISITS &&
                       is_past_limits(probe->tape, size, count_variables(probe, sample), need);
    }
    return is_too_dense;
}

static Need need_of_operand(const Term *terms, const Term *term, Need own, size_t k)
{
    switch (term->kind) {
    case TERM_FUNCTION:
        return operation_needs_partial(terms, term, k == 0 ? BY_AA : BY_BB) ? NEEDS_SQUARES : own;
    case TERM_PRODUCT:
        return term->a == term->b && term_is_reduction(term) ? NEEDS_SQUARES : NEEDS_NOTHING;
    case TERM_VIEW:
        return shape_size(term->shape) == shape_size(terms[term->a].shape) ? own : NEEDS_NOTHING;
    default:
        return NEEDS_NOTHING;
    }
}

bool planner_is_too_dense(const Tape *tape)
{
    const Term *terms = tape->graph.terms;
    Probe probe = {.tape = tape, .seen = memory_new(tape->varying, sizeof *probe.seen)};
    Need *needs = memory_new(tape->graph.term_count, sizeof *needs);
    for (size_t i = 0; i < tape->residual_count; i++) {
        needs[tape->residuals[i].term] = NEEDS_GRADIENTS;
    }
    bool is_too_dense = false;
    for (TermId id = (TermId)tape->graph.term_count; !is_too_dense && id-- > 1;) {
        const Term *term = &terms[id];
        if (!term->is_live || !term->varies) {
            continue;
        }
        for (size_t k = 0; k < term_operand_count(term); k++) {
            Need need = need_of_operand(terms, term, needs[id], k);
            Need *known = &needs[term_operand(term, k)];
            *known = need > *known ? need : *known;
        }
        is_too_dense = term->kind == TERM_PRODUCT && term->extents.inner > 1 &&
                       needs[id] != NEEDS_NOTHING && is_product_too_dense(&probe, id, needs[id]);
    }
    free(needs);
    free(probe.seen);
    free(probe.pending);
    return is_too_dense;
}
