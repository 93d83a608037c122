/* Indexing as NumPy does it: by whole numbers, slices and arrays of whole numbers. */
#ifndef ASYMM_MODEL_SUBSCRIPT_H
#define ASYMM_MODEL_SUBSCRIPT_H

#include "model/graph.h"

/* What stands for one axis: `index`, or if that is NO_TERM a slice, any part of which may be too.
 */
typedef struct {
    TermId index;
    TermId start;
    TermId stop;
    TermId step;
} Subscript;

/* `count` is 1 or 2. */
TermId subscript_apply(Graph *graph, TermId a, const Subscript *subscripts, size_t count,
                       Error *error);

/* Reads a term that must be one constant whole number. `role` names it in an error: "an axis". */
bool subscript_whole_number(Graph *graph, TermId id, const char *role, double *number,
                            Error *error);
/* The same for an array of them. NULL after an error. */
const double *subscript_whole_numbers(Graph *graph, TermId id, const char *role, Error *error);

#endif
