/* The backward sweep over a tape. */
#include "model/tape.h"

#include "base/simd.h"
#include "model/operation.h"
#include "model/reduction.h"

static inline void add_adjoint(const Tape *tape, Slot slot, double share)
{
    if (slot < tape->varying) {
        tape_adjoints(tape)[slot] += share;
    }
}

static void add_by_partial(const Tape *tape, Step step, Partial partial, double adjoint,
                           Sweep sweep)
{
    Slot operand = partial == BY_A ? step.a : step.b;
    if (operand < tape->varying) {
        double slope = 0;
        Arguments arguments = step_arguments(step, tape->memory);
        function_partials(step.function, partial, &arguments, &slope);
        add_adjoint(tape, operand,
                    chain(adjoint, sweep == SWEEP_SIZES ? finite_size(slope) : slope));
    }
}

static void scalar_reverse(const Tape *tape, Step step)
{
    const double *values = tape->memory;
    double adjoint = tape_adjoints(tape)[step.out];
    switch (step.function) {
    case FUNCTION_ADD:
        add_adjoint(tape, step.a, adjoint);
        add_adjoint(tape, step.b, adjoint);
        break;
    case FUNCTION_SUBTRACT:
        add_adjoint(tape, step.a, adjoint);
        add_adjoint(tape, step.b, -adjoint);
        break;
    case FUNCTION_MULTIPLY:
        add_adjoint(tape, step.a, chain(adjoint, values[step.b]));
        add_adjoint(tape, step.b, chain(adjoint, values[step.a]));
        break;
    case FUNCTION_SQUARE:
        add_adjoint(tape, step.a, chain(adjoint, 2 * values[step.a]));
        break;
    default:
        add_by_partial(tape, step, BY_A, adjoint, SWEEP_QUICK);
        add_by_partial(tape, step, BY_B, adjoint, SWEEP_QUICK);
    }
}

static void scalar_reverse_sizes(const Tape *tape, Step step)
{
    double size = tape_adjoints(tape)[step.out];
    if (step.function == FUNCTION_ADD || step.function == FUNCTION_SUBTRACT) {
        add_adjoint(tape, step.a, size);
        add_adjoint(tape, step.b, size);
    } else {
        add_by_partial(tape, step, BY_A, size, SWEEP_SIZES);
        add_by_partial(tape, step, BY_B, size, SWEEP_SIZES);
    }
}

static void clear_adjoints(const Tape *tape)
{
    simd_clear(tape_adjoints(tape) + tape->block.begin, range_size(tape->block));
    for (size_t i = 0; i < tape->step_count; i++) {
        Step step = tape->steps[i];
        if (step.function != FUNCTION_COUNT) {
            tape_adjoints(tape)[step.out] = 0;
        } else if (!tape->graph.terms[step.out].is_overwritten) {
            const Term *term = &tape->graph.terms[step.out];
            simd_clear(term->adjoints + term->reach.begin, range_size(term->reach));
        }
    }
}

static void seed(const Tape *tape, double objective_weight, const double *row_weights, Sweep sweep)
{
    clear_adjoints(tape);
    add_adjoint(tape, tape->objective.slot, objective_weight);
    for (size_t i = 0; row_weights != NULL && i < tape->residual_count; i++) {
        for (Slot k = 0; k < tape->residuals[i].size; k++) {
            double weight = *row_weights++;
            add_adjoint(tape, tape->residuals[i].slot + k,
                        sweep == SWEEP_SIZES ? finite_size(weight) : weight);
        }
    }
}

static void array_reverse(const Term *terms, const Term *term, Sweep sweep)
{
    if (term->reduction != NULL) {
        reduction_reverse(terms, term, sweep);
    } else {
        operation_reverse(terms, term, term->reach, sweep);
    }
}

void tape_sweep_back(Tape *tape, double objective_weight, const double *row_weights, Range wanted,
                     Sweep sweep)
{
    tape_focus(tape, wanted);
    seed(tape, objective_weight, row_weights, sweep);
    const Term *terms = tape->graph.terms;
    for (size_t i = tape->step_count; i-- > 0;) {
        if (tape->steps[i].function == FUNCTION_COUNT) {
            array_reverse(terms, &terms[tape->steps[i].out], sweep);
        } else if (sweep == SWEEP_SIZES) {
            scalar_reverse_sizes(tape, tape->steps[i]);
        } else {
            scalar_reverse(tape, tape->steps[i]);
        }
    }
}

void tape_reverse(Tape *tape, double objective_weight, const double *row_weights, Range wanted)
{
    tape_sweep_back(tape, objective_weight, row_weights, wanted, SWEEP_QUICK);
    if (!simd_is_finite(tape_adjoints(tape) + wanted.begin, range_size(wanted))) {
        tape_sweep_back(tape, objective_weight, row_weights, wanted, SWEEP_CAREFUL);
    }
}
