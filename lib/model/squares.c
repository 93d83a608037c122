#include "model/squares.h"

#include "base/memory.h"

#include <stdlib.h>

/* Where a term is used. */
enum { IN_OBJECTIVE = 1, IN_RESIDUAL = 2, IN_ROW = 4 };

static bool is_loss(const Term *term)
{
    if (term->kind == TERM_FUNCTION &&
        (term->function == FUNCTION_SQUARE || term->function == FUNCTION_HUBER)) {
        return true;
    }
    bool is_product = term->kind == TERM_PRODUCT
                          ? term->shape.rank == 0
                          : term->kind == TERM_FUNCTION && term->function == FUNCTION_MULTIPLY;
    return is_product && term->a == term->b;
}

static bool is_linear(const Term *terms, const Term *term)
{
    if (term->kind == TERM_PRODUCT ||
        (term->kind == TERM_FUNCTION && term->function == FUNCTION_MULTIPLY)) {
        return !terms[term->a].varies || !terms[term->b].varies;
    }
    return term->kind != TERM_FUNCTION || term->function == FUNCTION_ADD ||
           term->function == FUNCTION_SUBTRACT || term->function == FUNCTION_NEGATE ||
           (term->function == FUNCTION_DIVIDE && !terms[term->b].varies);
}

/* Rising and concave, of something that squares make up: Cauchy's loss, or the pseudo-Huber. */
static bool is_robust_loss(const Term *terms, const Term *term)
{
    Function function = term->function;
    return term->kind == TERM_FUNCTION && terms[term->a].is_nonnegative &&
           (function == FUNCTION_LOG || function == FUNCTION_LOG1P || function == FUNCTION_LENGTH ||
            function == FUNCTION_ATAN || function == FUNCTION_TANH);
}

static uint8_t *find_uses(const Tape *tape)
{
    const Term *terms = tape->graph.terms;
    uint8_t *uses = memory_new(tape->graph.term_count, sizeof *uses);
    uses[tape->objective.term] = IN_OBJECTIVE;
    for (size_t i = 0; i < tape->residual_count; i++) {
        uses[tape->residuals[i].term] |= IN_ROW;
    }
    for (size_t id = tape->graph.term_count; id-- > 1;) {
        uint8_t use = uses[id];
        if ((use & IN_OBJECTIVE) != 0 && is_loss(&terms[id])) {
            use = (uint8_t)((use & ~IN_OBJECTIVE) | IN_RESIDUAL);
        }
        for (size_t k = 0; use != 0 && k < term_operand_count(&terms[id]); k++) {
            uses[term_operand(&terms[id], k)] |= use;
        }
    }
    return uses;
}

Squares squares_find(const Tape *tape, Model *model)
{
    const Term *terms = tape->graph.terms;
    uint8_t *uses = find_uses(tape);
    Squares squares = {0};
    size_t capacity = 0;
    bool has_curved_residual = false;
    bool has_other_curvature = false;
    for (TermId id = 1; id < tape->graph.term_count; id++) {
        const Term *term = &terms[id];
        if (!term_is_step(term) || is_linear(terms, term)) {
            continue;
        }
        bool is_robust = uses[id] == IN_OBJECTIVE && is_robust_loss(terms, term);
        has_other_curvature |= (uses[id] & IN_OBJECTIVE) != 0 && !is_loss(term) && !is_robust;
        if (is_robust || uses[id] == IN_RESIDUAL) {
            has_curved_residual = true;
            squares.dropped = memory_grow(squares.dropped, &capacity, squares.count + 1, sizeof id);
            squares.dropped[squares.count++] = id;
        }
    }
    free(uses);
    model->fit = has_other_curvature ? FIT_OTHER : has_curved_residual ? FIT_NONLINEAR : FIT_LINEAR;
    return squares;
}

void squares_drop_curvature(const Squares *squares, Tape *tape)
{
    for (size_t i = 0; i < squares->count; i++) {
        const Term *term = &tape->graph.terms[squares->dropped[i]];
        vector_fill(term->adjoints, 0, shape_size(term->shape));
    }
}
