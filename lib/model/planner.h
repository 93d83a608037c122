/* The stages that write a Plan, and what they share. They work on single elements, each known by
 * the slot of its value, and compute with slots in place of numbers. A stage fails past a limit. */
#ifndef ASYMM_MODEL_PLANNER_H
#define ASYMM_MODEL_PLANNER_H

#include "model/plan.h"

/* An element depends on `input`, with the derivative `slope`. */
typedef struct {
    Slot input;
    Slot slope;
} Link;

/* `element` has the second derivative `second` by its inputs a and b. A mixed one counts twice. */
typedef struct {
    Slot element;
    Slot a;
    Slot b;
    Slot second;
    bool is_mixed;
} Curvature;

/* One entry of a gradient. */
typedef struct {
    uint32_t variable;
    Slot value;
} Entry;

/* An element's gradient is `scale` times the entries of its `base`. A chain of functions of one
 * input so shares one set of entries, and one outer product. */
typedef struct {
    Slot base;
    Slot scale;
    uint32_t first; /* these are the base's: its entries, by rising variable */
    uint32_t size;
} Gradient;

/* A sum of products in the making. A zeroed Sum is empty. */
typedef struct {
    Slot slot;
    bool has_terms;
    bool owns_slot;
} Sum;

typedef struct {
    const Tape *tape;
    Plan *plan;
    Slot one;
    Slot next_slot;

    Slot *original;       /* by element: what it is a copy of, which may be itself or a constant */
    uint32_t *link_start; /* by element, and one more */
    Link *links;
    size_t link_count;
    Curvature *curvatures; /* only those that an output depends on */
    size_t curvature_count;

    Gradient *gradients; /* by element; set for rows and for the inputs of curvatures */
    Entry *entries;
    size_t entry_count;
} Planner;

bool planner_is_too_dense(const Tape *tape);
bool planner_link(Planner *planner);
bool planner_find_gradients(Planner *planner);
bool planner_find_hessian(Planner *planner, Sparsity *sparsity);
void planner_find_jacobian(Planner *planner, size_t row_count, Sparsity *sparsity);
void planner_free(Planner *planner);

static inline bool planner_varies(const Planner *planner, Slot slot)
{
    return slot < planner->tape->varying;
}

static inline Slot planner_original(const Planner *planner, Slot slot)
{
    return planner_varies(planner, slot) ? planner->original[slot] : slot;
}

Slot planner_new_slots(Planner *planner, size_t count);
/* Adds a * b to the sum, with no instruction where a slot already holds the result. */
void planner_add(Planner *planner, Program *program, Sum *sum, Slot a, Slot b);
Slot planner_multiply(Planner *planner, Program *program, Slot a, Slot b);

#endif
