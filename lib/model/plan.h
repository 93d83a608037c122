/* A straight-line program for the Jacobian and the Hessian of a tape, written once by `prepare`.
 *
 * The Hessian is a sum over the nonlinear operations y = f(a, b) of terms such as
 *
 *     adjoint(y) * d2f/da db * (grad(a) grad(b)' + grad(b) grad(a)').
 *
 * So the plan finds the sparse gradients of those operands and of the rows, and then adds up outer
 * products. All bookkeeping is done while planning; what runs is a list of multiply-adds, and
 * matrix products where many gradients have the same sparsity. */
#ifndef ASYMM_MODEL_PLAN_H
#define ASYMM_MODEL_PLAN_H

#include "model/tape.h"

/* Past any of these the model has first derivatives only. */
enum {
    PLAN_ELEMENT_LIMIT = 2 * 1000 * 1000, /* elements of x and of all values that vary */
    PLAN_HESSIAN_LIMIT = 2500 * 1000,     /* entries in the lower triangle */
};

/* The limit on links, multiply-adds and gradient entries, each. It grows with the data, so that a
 * fit keeps its Hessian as records are added, up to some hundreds of megabytes for each. */
enum {
    PLAN_LEAST_WORK = 8 * 1000 * 1000,
    PLAN_WORK_BY_DATUM = 8,
    PLAN_MOST_WORK = 32 * 1000 * 1000
};

static inline size_t plan_work_limit(const Tape *tape)
{
    size_t limit = PLAN_LEAST_WORK + PLAN_WORK_BY_DATUM * (tape->slot_count - 2 * tape->varying);
    return limit < PLAN_MOST_WORK ? limit : PLAN_MOST_WORK;
}

/* memory[out] += memory[a] * memory[b] */
typedef struct {
    Slot out;
    Slot a;
    Slot b;
} MultiplyAdd;

typedef struct {
    MultiplyAdd *items;
    size_t count;
    size_t capacity;
} Program;

/* A partial derivative of a function, for all the elements of a step. */
typedef struct {
    Step step;
    Partial partial;
    Slot out;
} PartialTask;

/* out += the sum over `count` pairs of weight * left right'. For each pair, `slots` has the weight,
 * the left gradient and, unless it is the same, the right one. */
typedef struct {
    size_t count;
    uint32_t left_size;
    uint32_t right_size;
    bool is_symmetric;
    Slot *slots;
    Slot out;
} Block;

static inline size_t block_pair_size(const Block *block)
{
    return 1 + (size_t)block->left_size + (block->is_symmetric ? 0 : block->right_size);
}

enum { BLOCK_BATCH = 128 }; /* pairs in one matrix product */

typedef struct {
    PartialTask *partials;
    size_t partial_count;
    Program gradients;
    Range gradient_slots; /* those that `gradients` adds to */

    Program weights; /* of the outer products */
    Block *blocks;
    size_t block_count;
    double *batch; /* room for BLOCK_BATCH pairs of any block */
    Program entries;
    Range hessian_slots; /* those that the three above add to */

    Slot *jacobian; /* where the values are, in the order of the sparsities */
    Slot *hessian;
} Plan;

/* Sets the model's sparsities and extends the tape, or past a limit changes nothing and fails. */
bool plan_build(Plan *plan, Tape *tape, Model *model);
void plan_free(Plan *plan);

/* Needs the tape's values. */
void plan_run_gradients(const Plan *plan, Tape *tape);
/* Needs those gradients and the tape's adjoints. */
void plan_run_hessian(const Plan *plan, Tape *tape);

#endif
