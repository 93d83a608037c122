/* One node's slice of the problem, as the solver sees it:
 *
 *     minimize f(x)  subject to  lower <= x <= upper,  c_r(x) == 0 or c_r(x) <= 0 for each row r.
 *
 * Every kind of model stands behind this interface. A model remembers its last evaluation, so it
 * serves one node at a time. */
#ifndef ASYMM_MODEL_MODEL_H
#define ASYMM_MODEL_MODEL_H

#include "base/error.h"
#include "base/vector.h"

#include <stdint.h>

/* Rank 0 is a scalar, 1 a vector of `rows`, 2 a row-major matrix. Unused extents are 1. */
typedef struct {
    unsigned rank;
    size_t rows;
    size_t columns;
} Shape;

static inline size_t shape_size(Shape shape)
{
    return shape.rows * shape.columns;
}

enum { VARIABLE_NAME_LIMIT = 255 };

typedef struct {
    char *name;
    Shape shape;
    size_t offset; /* of its first element in x */
    bool is_private;
    bool has_start;       /* the user gave one */
    bool is_radius;       /* a norm's helper, which divides it: see kink.h */
    bool has_uncertainty; /* the user asks for its standard errors */
} Variable;

/* One entry of `subject_to`. Each comparison in it makes shape_size(shape) consecutive rows:
 * a - b for `a == b` and `a <= b`, and b - a for `a >= b`. */
typedef struct {
    char *name; /* NULL unless the user gave one */
    char *text;
    Shape shape;        /* the comparisons of a chain are broadcast to one shape */
    size_t comparisons; /* 1, or more for a chain */
    size_t offset;      /* of its first row */
    uint64_t signature; /* equal in its copies at other nodes; 0 if unnamed, or it can have none */
} Constraint;

/* The ways in which a problem gains from a change in a value. */
enum { PUSH_DOWN = 1, PUSH_UP = 2, PUSH_BOTH = 3 };
typedef unsigned Push;

static inline Push push_reversed(Push push)
{
    return (push & PUSH_DOWN ? PUSH_UP : 0) | (push & PUSH_UP ? PUSH_DOWN : 0);
}

/* A sum over the network. The model has a hidden variable for the sum, and hidden rows that hold
 * this node's term; slice/flows.h ties the two together. */
typedef struct {
    char *name;
    Shape shape;
    size_t variable; /* among the model's */
    size_t row;      /* the first */
    Push push;       /* by this node's objective and constraints; 0 if they do not use it */
    Push need;       /* the only one under which the kinks in the term are exact; 0 for any */
} Total;

/* Compressed rows: row r has the columns column[start[r]] .. column[start[r + 1] - 1], rising. */
typedef struct {
    size_t *start;
    uint32_t *column;
} Sparsity;

/* All finite and not negative. */
typedef struct {
    double objective;
    double *rows;
    /* Of f + sum of row_weights[r] * c_r, from adding up its terms. It leaves out how the terms
     * themselves move when x is rounded, which the Hessian tells. */
    double *gradient;
} Rounding;

/* What kind of least squares the objective is. A network's is the first of its nodes'. */
typedef enum { FIT_OTHER, FIT_NONLINEAR, FIT_LINEAR } Fit;

typedef struct Model Model;

/* Derivatives are taken at the point of the last `evaluate`, which must have succeeded. They may be
 * infinite or NaN, and callers check. Only `prepare` and `explain` allocate. */
typedef struct {
    /* Writes f(x) and all rows; false if one is not finite. Outside `changed`, x is as it was in
     * the last call. The model may keep the pointer x until the next call. */
    bool (*evaluate)(Model *model, const double *x, Range changed, double *objective, double *rows);

    /* Writes gradient[wanted] of objective_weight * f + sum of row_weights[r] * c_r, and leaves the
     * other elements alone. */
    void (*gradient)(Model *model, double objective_weight, const double *row_weights, Range wanted,
                     double *gradient);

    /* Finds the two sparsities, once, before the functions below are used. Returns false, quickly,
     * if the model has no second derivatives or they would be too large to hold. */
    bool (*prepare)(Model *model);

    /* Writes the values that go with jacobian_sparsity. */
    void (*jacobian)(Model *model, double *values);

    /* Writes the values that go with hessian_sparsity, for the same sum as `gradient`. */
    void (*hessian)(Model *model, double objective_weight, const double *row_weights,
                    double *values);

    /* After a value or a derivative was not finite: names the expression, the cause and a remedy.
     * The text is for this node's own user, and is never sent to another node. */
    void (*explain)(Model *model, Error *error);

    /* Releases `state` and nothing else. */
    void (*free_state)(Model *model);

    /* Estimates how far rounding may have put the last evaluation off, from the sizes of the terms
     * that went into it; x and the constants count as rounded once. Overwrites nothing that the
     * other functions need. NULL if the model cannot look inside its functions. */
    void (*rounding)(Model *model, const double *row_weights, Rounding *rounding);

    /* May be NULL; see model_settle. A norm of 0 gets `least_norm`. The next `evaluate` is whole.
     */
    void (*settle)(Model *model, double *x, double least_norm);

    /* As `hessian`, with the objective's Gauss-Newton matrix. Only for FIT_NONLINEAR. */
    void (*gauss_newton)(Model *model, double objective_weight, const double *row_weights,
                         double *values);
} ModelOperations;

struct Model {
    size_t size; /* elements of x */
    Variable *variables;
    size_t variable_count;        /* the user's, which come first, also in x */
    size_t hidden_variable_count; /* helpers for kinks, and then the totals */
    double *start;                /* within the bounds */
    double *lower;                /* -INFINITY where there is none */
    double *upper;
    double *scale; /* the user's hint, a change that counts as large; 0, or NULL for all, if none */
    /* By the user's element, or NULL for none: where it is held while it is cut off. NaN where none
     * is given, and INFINITY for `free`. */
    double *alone;

    size_t row_count;
    Constraint *constraints;
    size_t constraint_count; /* likewise */
    size_t hidden_constraint_count;
    Total *totals; /* in the order of their names */
    size_t total_count;
    Fit fit;
    bool is_maximized; /* the objective is minus what the user wrote */
    bool *is_equality; /* by row */
    /* By row, or NULL for none: its limit is infinite, so it is the constant -1. */
    bool *is_unlimited;

    Sparsity jacobian_sparsity; /* row_count rows */
    Sparsity hessian_sparsity;  /* `size` rows, lower triangle */
    bool has_differenced_hessian;

    /* Changes with any variable, bound, parameter or expression; ties a checkpoint to its problem.
     */
    uint64_t fingerprint;

    const ModelOperations *operations;
    void *state;
};

/* Releases the model and everything that it points to. NULL is allowed. */
void model_free(Model *model);

/* The elements and the rows that the user wrote. */
size_t model_own_size(const Model *model);
size_t model_own_row_count(const Model *model);

/* Gives the helper variables the values of the kinks that they stand for, so that the objective and
 * the user's rows are just what the user wrote. A start keeps off the apex of a norm. */
typedef enum { SETTLE_RESULT, SETTLE_START } Settling;
void model_settle(Model *model, double *x, Settling purpose);

/* Copies the multipliers for a result, with exactly 0 where there is no limit. */
void model_report_multipliers(const Model *model, const double *by_row, double *out);

/* Write the user's name for an element of x ("x", "x[2]", "w[0, 1]") or for a row (the constraint's
 * name, or else its text, with the element if it has several), cut to fit. */
void model_name_element(const Model *model, size_t index, char *text, size_t capacity);
void model_name_row(const Model *model, size_t row, char *text, size_t capacity);

#endif
