#include "model/fault.h"

#include "base/random.h"
#include "model/trace.h"

#include <stdlib.h>

/* Moves to an input of the element that is not finite either, if there is one. */
static bool follow(const Term *terms, Element *element)
{
    const Term *term = &terms[element->term];
    for (size_t k = 0; k < operation_inputs_at(terms, *element); k++) {
        Element input = operation_input(terms, term, element->index, k);
        if (!isfinite(element_value(terms, input))) {
            *element = input;
            return true;
        }
    }
    return false;
}

static bool has_infinite_side(const Term *terms, Element row)
{
    Element side = operation_original(terms, row);
    if (!follow(terms, &side)) {
        return false;
    }
    side = operation_original(terms, side);
    return !terms[side.term].varies && isinf(element_value(terms, side));
}

static Fault find_in_output(const Tape *tape, const Output *output)
{
    const Term *terms = tape->graph.terms;
    for (size_t i = 0; i < output->size; i++) {
        const Element start = {output->term, i};
        if (isfinite(element_value(terms, start))) {
            continue;
        }
        /* A parameter or a variable is blamed where it is used. */
        Fault fault = {.kind = FAULT_VALUE, .element = start, .place = output->place};
        do {
            if (operation_inputs_at(terms, fault.element) > 0) {
                fault.place = terms[fault.element.term].place;
            }
        } while (follow(terms, &fault.element));
        fault.value = element_value(terms, fault.element);
        if (output != &tape->objective && terms[fault.element.term].is_parameter &&
            has_infinite_side(terms, start)) {
            fault.kind = FAULT_LIMIT;
            fault.place = output->place;
        }
        return fault;
    }
    return (Fault){0};
}

/* No method uses the derivatives by a fixed variable, so those are not at fault. */
static bool is_by_what_moves(const Tape *tape, const Model *model, Element element, Partial partial)
{
    const Term *terms = tape->graph.terms;
    bool is_by[] = {partial != BY_B && partial != BY_BB, partial != BY_A && partial != BY_AA};
    for (size_t k = 0; k < 2; k++) {
        if (is_by[k]) {
            Trace trace = {0};
            trace_add(&trace, tape, model,
                      operation_input(terms, &terms[element.term], element.index, k));
            if (!trace.can_move) {
                return false;
            }
        }
    }
    return true;
}

/* Keeps the first fault that it meets in *fault, until it finds one by what moves. */
static bool find_in_partial(const Tape *tape, const Model *model, TermId id, Partial partial,
                            Fault *fault)
{
    const Term *terms = tape->graph.terms;
    const Term *term = &terms[id];
    if (!term_is_step(term) || term->kind != TERM_FUNCTION ||
        !operation_needs_partial(terms, term, partial)) {
        return false;
    }
    for (size_t i = 0; i < shape_size(term->shape); i++) {
        double value = 0;
        operation_partials(terms, term, partial, (Range){i, i + 1}, &value);
        if (!isfinite(term->adjoints[i]) || isfinite(chain(term->adjoints[i], value))) {
            continue;
        }
        bool moves = is_by_what_moves(tape, model, (Element){id, i}, partial);
        if (moves || fault->kind == FAULT_NONE) {
            *fault = (Fault){partial <= BY_B ? FAULT_DERIVATIVE : FAULT_SECOND_DERIVATIVE,
                             {id, i},
                             term->place,
                             value};
        }
        if (moves) {
            return true;
        }
    }
    return false;
}

/* Finds the adjoints for weights that are all different, so that no two rows cancel. */
static void find_influence(Tape *tape, size_t row_count)
{
    Random random = {1};
    double *weights = vector_new(row_count, 0);
    for (size_t row = 0; row < row_count; row++) {
        weights[row] = random_uniform(&random, 1, 2);
    }
    tape_sweep_back(tape, 1, weights, (Range){0, tape->size}, SWEEP_CAREFUL);
    free(weights);
}

Fault fault_find(Tape *tape, const Model *model)
{
    Fault fault = find_in_output(tape, &tape->objective);
    for (size_t i = 0; fault.kind == FAULT_NONE && i < tape->residual_count; i++) {
        fault = find_in_output(tape, &tape->residuals[i]);
    }
    if (fault.kind != FAULT_NONE) {
        return fault;
    }
    find_influence(tape, model->row_count);
    for (Partial partial = BY_A; partial < PARTIAL_COUNT; partial++) {
        for (TermId id = 1; id < tape->graph.term_count; id++) {
            if (find_in_partial(tape, model, id, partial, &fault)) {
                return fault;
            }
        }
    }
    return fault;
}
