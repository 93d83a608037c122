/* All the expressions of a problem as one graph of array operations. Equal terms are stored once,
 * and a term's operands come before it. */
#ifndef ASYMM_MODEL_GRAPH_H
#define ASYMM_MODEL_GRAPH_H

#include "base/table.h"
#include "model/elementwise.h"
#include "model/matrix.h"
#include "model/range.h"
#include "model/shape.h"
#include "model/source.h"

enum {
    TERM_LIMIT = 2 * 1000 * 1000,
    MODEL_MEMORY_LIMIT = 256 * 1024 * 1024, /* in doubles: 2 GiB */
};

/* Counts from 1. Functions that make a term return NO_TERM once they have set an error. */
typedef uint32_t TermId;
enum { NO_TERM = 0 };

typedef enum {
    TERM_CONSTANT, /* a number or a parameter */
    TERM_VARIABLE, /* x from views[0].offset on */
    TERM_VIEW,     /* a through views[0] */
    TERM_GATHER,   /* the elements of a that `list` names */
    TERM_STACK,    /* the terms that `list` names, end to end */
    TERM_SUM, /* element i of a is added to element i of views[0] of the result; with a `function`,
                 the extremum is taken instead, and kink.h replaces the term before it is ever run
               */
    TERM_PRODUCT,   /* a times b, read as matrices of `extents` whatever their shapes */
    TERM_FUNCTION,  /* `function` of a through views[0] and b through views[1] */
    TERM_CUMSUM,    /* each row is that of a plus its own row before */
    TERM_GROUP_SUM, /* `list` has where each row's members start, and the end; then rows of a */
} TermKind;

/* Long arrays are worked through in tiles of this many elements, which stay in the cache. */
enum { TILE = 512 };

typedef struct Reduction Reduction;

/* Where the user wrote a term. */
typedef struct {
    uint32_t source;
    uint32_t position;
} Place;

typedef struct {
    TermKind kind;
    Function function;
    TermId a;
    TermId b;
    Shape shape;
    View views[2];
    Extents extents;
    uint32_t list_size;
    uint32_t *list;
    bool is_ragged; /* a stack whose `list` goes on with where each item starts, and the end */

    TermId first_user; /* of those whose youngest operand it is */
    Place place;
    bool varies;         /* with x */
    bool is_computed;    /* by arithmetic, and is no mere copy of x or of data */
    bool is_parameter;   /* a constant whose source is its name */
    bool has_infinity;   /* an infinite constant goes into it */
    bool is_nonnegative; /* by its form, as a weighted sum of squares is */
    bool owns_values;
    bool is_live;         /* the objective or a constraint uses it */
    bool is_tiled;        /* `values` and `adjoints` hold one tile at a time */
    bool is_overwritten;  /* its one user writes its adjoints, which so need no clearing */
    bool shares_adjoints; /* and does so in place, over its own */
    uint32_t slot;        /* of its first element in the tape's memory */
    double *values;       /* NULL until they are needed */
    double *adjoints;
    Range reach;          /* the elements that depend on the tape's block */
    Reduction *reduction; /* NULL unless it is a long one */
} Term;

typedef struct {
    Term *terms;
    size_t term_count;
    size_t term_capacity;
    Table known; /* terms by their hash, unless they are a `first_user` */
    Source *sources;
    size_t source_count;
    size_t source_capacity;
    Place place; /* given to new terms */
    size_t doubles_held;
    TermId slack; /* the -1 that stands for a row with no limit, once there is one */
} Graph;

void graph_init(Graph *graph);
void graph_free(Graph *graph);

/* Copies the text, and moves `place` to its start. */
const Source *graph_add_source(Graph *graph, const char *text, Origin origin);

/* Adds the term, or finds its twin. Takes over `list`. Pointers to terms do not outlast this. */
TermId graph_add(Graph *graph, Term term, Error *error);
/* Copies the values. */
TermId graph_constant(Graph *graph, Shape shape, const double *values, Error *error);
/* The same, but never the twin of an equal number, so that it can be recognized. */
TermId graph_unique_constant(Graph *graph, Shape shape, const double *values, Error *error);

/* Counts memory that is about to be allocated, and fails past MODEL_MEMORY_LIMIT. */
bool graph_reserve(Graph *graph, size_t doubles, Error *error);

/* The values of a term that does not vary, computed on first use. */
const double *graph_values(Graph *graph, TermId id, Error *error);

static inline Shape graph_shape(const Graph *graph, TermId id)
{
    return graph->terms[id].shape;
}

static inline size_t term_operand_count(const Term *term)
{
    if (term->kind == TERM_STACK) {
        return term->list_size;
    }
    return term->b != NO_TERM ? 2 : term->a != NO_TERM;
}

static inline TermId term_operand(const Term *term, size_t k)
{
    if (term->kind == TERM_STACK) {
        return term->list[k];
    }
    return k == 0 ? term->a : term->b;
}

/* Where item k of a stack starts. */
static inline size_t term_item_start(const Term *term, size_t k)
{
    return term->is_ragged ? term->list[term->list_size + k] : k * term->shape.columns;
}

/* Whether the term is a sum whose elements differ in their number of inputs. */
static inline bool term_is_uneven_sum(const Term *term)
{
    return term->kind == TERM_CUMSUM || term->kind == TERM_GROUP_SUM;
}

/* Whether the term is a run of x or of another term, and so needs no storage of its own. */
static inline bool term_is_alias(const Term *term)
{
    return term->kind == TERM_VARIABLE ||
           (term->kind == TERM_VIEW && view_is_contiguous(term->views[0]));
}

/* Whether each element is one of an operand's. */
static inline bool term_is_copy(const Term *term)
{
    return term->kind == TERM_VIEW || term->kind == TERM_GATHER || term->kind == TERM_STACK;
}

/* Whether the term is a sum of all elements, or a dot product. */
static inline bool term_is_reduction(const Term *term)
{
    return (term->kind == TERM_SUM || term->kind == TERM_PRODUCT) && shape_size(term->shape) == 1;
}

/* Whether neighbouring elements of a sum's operand go to the same result. */
static inline bool term_sums_rows(const Term *term)
{
    return term->views[0].column_step == 0;
}

static inline Range term_elements(const Term *term)
{
    return (Range){0, shape_size(term->shape)};
}

static inline double *term_values_from(const Term *term, size_t index)
{
    return term->values + (term->is_tiled ? index % TILE : index);
}

static inline double *term_adjoints_from(const Term *term, size_t index)
{
    return term->adjoints + (term->is_tiled ? index % TILE : index);
}

#endif
