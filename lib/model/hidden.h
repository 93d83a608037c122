/* Adds the variables and rows that the compiler needs, and that the user never sees. */
#ifndef ASYMM_MODEL_HIDDEN_H
#define ASYMM_MODEL_HIDDEN_H

#include "model/tape.h"

/* For each element of x: its start, two bounds, its value and its adjoint. */
enum { DOUBLES_PER_VARIABLE = 5 };

/* Appends one to x, free and at 0. The model must have its start and bounds. */
bool hidden_add_variable(Tape *tape, Model *model, const char *name, Shape shape, Error *error);
/* Appends the rows `residual <= 0`. */
bool hidden_add_rows(Tape *tape, Model *model, const char *name, TermId residual, Error *error);

/* A total's variable gets its place in x last. Until then its term has this offset. */
static inline ptrdiff_t total_provisional_offset(size_t total)
{
    return -1 - (ptrdiff_t)total;
}

static inline size_t total_of_provisional(ptrdiff_t offset)
{
    return (size_t)(-1 - offset);
}

#endif
