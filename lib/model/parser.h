/* Reads expressions into a graph. An error has its origin, an excerpt and a caret. */
#ifndef ASYMM_MODEL_PARSER_H
#define ASYMM_MODEL_PARSER_H

#include "model/scope.h"

enum {
    NESTING_LIMIT = 200, /* brackets, calls, signs and powers inside one another */
    CHAIN_LIMIT = 64,    /* comparisons in one constraint */
    EXPRESSION_SIZE_LIMIT = 64 * 1024 * 1024,
};

/* Each comparison holds when its residual is 0 or, unless it is an equality, below. */
typedef struct {
    Shape shape; /* of every residual */
    size_t count;
    TermId residuals[CHAIN_LIMIT];
    bool is_equality[CHAIN_LIMIT];
} Comparisons;

TermId parse_expression(Graph *graph, const Scope *scope, const char *text, Origin origin,
                        Error *error);
bool parse_comparisons(Graph *graph, const Scope *scope, const char *text, Origin origin,
                       Comparisons *comparisons, Error *error);

#endif
