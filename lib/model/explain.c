#include "model/explain.h"

#include "base/random.h"
#include "model/operation.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    char text[128];
} Phrase;

static double value_of(const Term *terms, Element element)
{
    return terms[element.term].values[element.index];
}

/* "log(-1)" or "1 / 0". */
static Phrase describe_function(const Term *terms, const Term *term, size_t index)
{
    Phrase phrase;
    const char *name =
        function_name(term->function == FUNCTION_LENGTH ? FUNCTION_SQRT : term->function);
    double a = value_of(terms, operation_input(terms, term, index, 0));
    double b = term->b != NO_TERM ? value_of(terms, operation_input(terms, term, index, 1)) : 2;
    if (term->function == FUNCTION_ATAN2 || term->function == FUNCTION_SIGNED_POWER) {
        snprintf(phrase.text, sizeof phrase.text, "%s(%.10g, %.10g)", name, a, b);
    } else if (strcmp(name, "^") == 0) {
        snprintf(phrase.text, sizeof phrase.text, a < 0 ? "(%.10g)^%.10g" : "%.10g^%.10g", a, b);
    } else if (function_is_binary(term->function)) {
        snprintf(phrase.text, sizeof phrase.text, "%.10g %s %.10g", a, name, b);
    } else {
        snprintf(phrase.text, sizeof phrase.text, "%s(%.10g)", name, a);
    }
    return phrase;
}

static Phrase describe(const Term *terms, Element element)
{
    const Term *term = &terms[element.term];
    switch (term->kind) {
    case TERM_FUNCTION:
        return describe_function(terms, term, element.index);
    case TERM_CONSTANT:
        return (Phrase){"a parameter"};
    case TERM_VARIABLE:
        return (Phrase){"a variable"};
    case TERM_PRODUCT:
        return (Phrase){"a sum of products"};
    default:
        return (Phrase){"a sum"};
    }
}

static void report(const Tape *tape, const char *subject, Element element, Place place,
                   double value, Error *error)
{
    const Term *terms = tape->graph.terms;
    const Source *source = &tape->graph.sources[place.source];
    Shape shape = terms[element.term].shape;
    bool is_array = shape_size(shape) > 1;
    error_at(error, source_origin(source), "%s%s in `%s` is %s%s%s", subject,
             describe(terms, element).text, source_excerpt(source, place.position).text,
             isnan(value) ? "undefined" : "infinite", is_array ? " at element " : "",
             is_array ? shape_subscript(shape, element.index).text : "");
}

/* Moves to an input of the element that is not finite either, if there is one. */
static bool follow_fault(const Term *terms, Element *element)
{
    const Term *term = &terms[element->term];
    for (size_t k = 0; k < operation_input_count(terms, term); k++) {
        Element input = operation_input(terms, term, element->index, k);
        if (!isfinite(value_of(terms, input))) {
            *element = input;
            return true;
        }
    }
    return false;
}

static bool explain_output(const Tape *tape, const Output *output, Error *error)
{
    const Term *terms = tape->graph.terms;
    for (size_t i = 0; i < output->size; i++) {
        Element element = {output->term, i};
        if (isfinite(value_of(terms, element))) {
            continue;
        }
        /* A parameter or a variable is blamed where it is used. */
        Place place = output->place;
        do {
            if (operation_input_count(terms, &terms[element.term]) > 0) {
                place = terms[element.term].place;
            }
        } while (follow_fault(terms, &element));
        report(tape, "", element, place, value_of(terms, element), error);
        return true;
    }
    return false;
}

static bool explain_partial(const Tape *tape, TermId id, Partial partial, Error *error)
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
        if (isfinite(term->adjoints[i]) && !isfinite(chain(term->adjoints[i], value))) {
            report(tape, partial <= BY_B ? "the derivative of " : "the second derivative of ",
                   (Element){id, i}, term->place, value, error);
            return true;
        }
    }
    return false;
}

/* Finds the adjoints for weights that are all different, so that no two rows cancel. */
static void find_influence(Tape *tape)
{
    Random random = {1};
    size_t row_count = 0;
    for (size_t i = 0; i < tape->residual_count; i++) {
        row_count += tape->residuals[i].size;
    }
    double *weights = vector_new(row_count, 0);
    for (size_t row = 0; row < row_count; row++) {
        weights[row] = random_uniform(&random, 1, 2);
    }
    tape_sweep_back(tape, 1, weights, (Range){0, tape->size}, SWEEP_CAREFUL);
    free(weights);
}

void explain_tape(Tape *tape, Error *error)
{
    tape_store_all(tape);
    if (explain_output(tape, &tape->objective, error)) {
        return;
    }
    for (size_t i = 0; i < tape->residual_count; i++) {
        if (explain_output(tape, &tape->residuals[i], error)) {
            return;
        }
    }
    find_influence(tape);
    for (Partial partial = BY_A; partial < PARTIAL_COUNT; partial++) {
        for (TermId id = 1; id < tape->graph.term_count; id++) {
            if (explain_partial(tape, id, partial, error)) {
                return;
            }
        }
    }
    error_set(error, "a derivative overflowed, though each operation has a finite one; rescale the "
                     "variables or bound them");
}
