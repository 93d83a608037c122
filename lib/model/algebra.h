/* NumPy's operations, checked and written as terms of a graph. An operand, but no item of a list,
 * may be NO_TERM, which is passed on with its error, so that calls can be nested. */
#ifndef ASYMM_MODEL_ALGEBRA_H
#define ASYMM_MODEL_ALGEBRA_H

#include "model/graph.h"

typedef enum { AXIS_ALL, AXIS_0, AXIS_1 } Axis;

TermId algebra_number(Graph *graph, double number, Error *error);
TermId algebra_unary(Graph *graph, Function function, TermId a, Error *error);
TermId algebra_binary(Graph *graph, Function function, TermId a, TermId b, Error *error);

TermId algebra_view(Graph *graph, TermId a, Shape shape, View view, Error *error);
TermId algebra_transpose(Graph *graph, TermId a, Error *error);
/* [a, b, c]. Takes over `items`. */
TermId algebra_list(Graph *graph, TermId *items, size_t count, Error *error);

TermId algebra_matmul(Graph *graph, TermId a, TermId b, Error *error);
TermId algebra_dot(Graph *graph, TermId a, TermId b, Error *error);

/* An axis other than AXIS_ALL needs a matrix. */
TermId algebra_sum(Graph *graph, TermId a, Axis axis, Error *error);
TermId algebra_mean(Graph *graph, TermId a, Axis axis, Error *error);
TermId algebra_sumsq(Graph *graph, TermId a, Axis axis, Error *error);
TermId algebra_norm(Graph *graph, TermId a, Axis axis, Error *error);
TermId algebra_max(Graph *graph, TermId a, Axis axis, Error *error);
TermId algebra_min(Graph *graph, TermId a, Axis axis, Error *error);
TermId algebra_prod(Graph *graph, TermId a, Error *error);

#endif
