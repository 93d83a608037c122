/* What each kind of term does to whole arrays, and which elements it reads to do so. `terms` is the
 * graph's array. */
#ifndef ASYMM_MODEL_OPERATION_H
#define ASYMM_MODEL_OPERATION_H

#include "model/graph.h"

/* Computes the term's values `range`, and perhaps others, from those of its operands. An element
 * gets the same bits in any range. For a tiled term or operand, the range lies in one tile. */
void operation_forward(const Term *terms, const Term *term, Range range);

/* The values of a TERM_SUM whose function is a maximum or minimum, from `size` of its operand's. */
void operation_extremum(const Term *term, const double *values, size_t size, double *out);

typedef enum {
    SWEEP_QUICK,
    SWEEP_CAREFUL, /* matrix products too take zero times infinity as zero, which is slow */
    SWEEP_SIZES,   /* each derivative counts by its finite_size, so that nothing cancels */
} Sweep;

/* Adds the share of the term's elements `range` to the adjoints in its operands' reaches, or writes
 * it where they are overwritten, and may spoil those outside, and its own if they are shared. */
void operation_reverse(const Term *terms, const Term *term, Range range, Sweep sweep);

/* The same two for a reduction, over the elements `inputs` of its operands. */
double operation_reduce(const Term *terms, const Term *term, Range inputs);
void operation_reduce_reverse(const Term *terms, const Term *term, Range inputs, Sweep sweep);

/* At most a tile of a function's arguments, with a broadcast operand spread out on the stack. */
typedef struct {
    Range range;
    Arguments arguments;
    double spread[2][TILE];
} Chunk;

void operation_load_chunk(const Term *terms, const Term *term, Range range, Chunk *chunk);

/* Writes a partial derivative of a TERM_FUNCTION for its elements `range` to out[0 ..]. */
void operation_partials(const Term *terms, const Term *term, Partial partial, Range range,
                        double *out);

/* Whether the function has that derivative, and the operands that it is taken by vary. */
bool operation_needs_partial(const Term *terms, const Term *term, Partial partial);

typedef struct {
    TermId term;
    size_t index;
} Element;

/* The number of inputs of each element, for any term but an uneven sum, and that of one element of
 * any term. Those of a product come in pairs, the left factor first. A running sum's second input
 * is its own element a row before, which keeps its derivatives linear in its length. */
size_t operation_input_count(const Term *terms, const Term *term);
size_t operation_inputs_at(const Term *terms, Element element);
Element operation_input(const Term *terms, const Term *term, size_t index, size_t k);
/* The element that this one is a copy of, or else itself. */
Element operation_original(const Term *terms, Element element);

static inline double element_value(const Term *terms, Element element)
{
    return terms[element.term].values[element.index];
}

#endif
