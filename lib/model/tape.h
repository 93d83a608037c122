/* The live terms of a graph, laid out in one block of memory and run forwards for values and
 * backwards for gradients. A slot is an index into that memory, which holds in order:
 *
 *     x and the other values that vary    `varying` slots, operands first
 *     their adjoints                      as many, in the same order
 *     the numbers of Fixed, then values that do not vary
 *     whatever tape_extend adds
 *
 * The slots of a tiled term, and those of adjoints that are shared, are never touched, and so cost
 * nothing, until tape_store_all. */
#ifndef ASYMM_MODEL_TAPE_H
#define ASYMM_MODEL_TAPE_H

#include "model/operation.h"

typedef uint32_t Slot;

typedef enum { FIXED_ONE, FIXED_MINUS_ONE, FIXED_TWO, FIXED_COUNT } Fixed;

/* The objective, or the residual of one comparison. */
typedef struct {
    TermId term;
    bool is_equality;
    Place place;
    Slot slot; /* these two are set by tape_build */
    uint32_t size;
} Output;

/* A function of scalars carries all that it needs. For anything else `function` is FUNCTION_COUNT,
 * and `out` is the term. */
typedef struct {
    Function function;
    Slot out;
    Slot a;
    Slot b;
} Step;

typedef struct Kink Kink;

typedef struct {
    Graph graph;
    size_t size; /* of x */
    Output objective;
    Output *residuals; /* their elements are the rows */
    size_t residual_count;
    size_t residual_capacity;
    Kink *kinks; /* by rising term */
    size_t kink_count;

    Range block; /* of x; the terms' reaches and the steps are for this */
    Step *steps; /* those with a reach, with room for all */
    size_t step_count;
    bool has_values; /* of some point */
    double *memory;
    size_t varying;
    size_t slot_count;

    /* The rounding errors of the values that do not vary, in their order. Those of plain data are
     * never written, and so cost nothing. */
    double *constant_errors;
    bool has_constant_errors;
} Tape;

/* At the graph's present place. */
void tape_add_residual(Tape *tape, TermId term, bool is_equality);
/* Marks the terms that the outputs use, and no others. */
void tape_mark_live(Tape *tape);

/* Completes a tape whose graph, size and outputs are set. */
bool tape_build(Tape *tape, Error *error);
void tape_free(Tape *tape);

/* From now on every term has all its values in its slots. */
void tape_store_all(Tape *tape);
/* The same, and grows the memory to `slot_count`, keeping what is there. */
void tape_extend(Tape *tape, size_t slot_count);

static inline Slot tape_fixed(const Tape *tape, Fixed fixed)
{
    return (Slot)(2 * tape->varying) + fixed;
}

/* By the slot of the value. */
static inline double *tape_adjoints(const Tape *tape)
{
    return tape->memory + tape->varying;
}

/* Whether the term is computed anew at each point. */
static inline bool term_is_step(const Term *term)
{
    return term->is_live && term->varies && !term_is_alias(term);
}

Step tape_step(const Tape *tape, TermId id);

static inline Arguments step_arguments(Step step, const double *memory)
{
    return (Arguments){1, &memory[step.a], &memory[step.b], &memory[step.out], true};
}

/* Sets `block`. A wake-up asks about one block several times, and pays for its steps' list once. */
void tape_focus(Tape *tape, Range block);

/* Outside `changed`, x is as in the last call. False if the objective or a row is not finite. */
bool tape_forward(Tape *tape, const double *x, Range changed, double *objective, double *rows);
/* Computes one term from its operands, if it is a step. The focus must be the whole of x. */
void tape_forward_term(Tape *tape, TermId id);

/* Fills the adjoints that lead to x[wanted] for that weighted sum. Those of x are its gradient. */
void tape_reverse(Tape *tape, double objective_weight, const double *row_weights, Range wanted);

/* The same by one sweep of the given kind. NULL weights are zeros. */
void tape_sweep_back(Tape *tape, double objective_weight, const double *row_weights, Range wanted,
                     Sweep sweep);

#endif
