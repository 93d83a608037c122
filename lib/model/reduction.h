/* Long sums and dot products, worked tile by tile.
 *
 * Each tile keeps its own sum. A block recomputes the tiles that it reaches and adds all the sums
 * anew, so the result has the bits of a full evaluation.
 *
 * Very long elementwise terms that serve one reduction alone are its members. They hold one tile at
 * a time, and are computed again on the way back, so they take no memory to speak of. */
#ifndef ASYMM_MODEL_REDUCTION_H
#define ASYMM_MODEL_REDUCTION_H

#include "model/operation.h"

/* Below this many elements, storing a term is quicker than computing it twice. */
enum { SMALLEST_MEMBER = 128 * 1024 };

struct Reduction {
    double *sums; /* by tile */
    TermId *members;
    size_t member_count;
    size_t member_capacity;
    double *tiles; /* the members' values and adjoints */
};

/* Gives each long reduction among the live terms its Reduction, and points the members at their
 * tiles. `is_output` is by term. */
void reductions_attach(Graph *graph, const bool *is_output);
/* Makes the members ordinary terms, which the caller must give storage. False if there were none.
 */
bool reductions_release_members(Graph *graph);
void reductions_free(Graph *graph);

/* As operation_forward and operation_reverse, for what the operands' reaches call for. */
void reduction_forward(const Term *terms, const Term *term);
void reduction_reverse(const Term *terms, const Term *term, Sweep sweep);

#endif
