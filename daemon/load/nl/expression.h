/* The expressions of a .nl file, as terms of a graph. They go through the same algebra as those
 * that a user writes, and so get the same derivatives. */
#ifndef ASYMM_LOAD_NL_EXPRESSION_H
#define ASYMM_LOAD_NL_EXPRESSION_H

#include "load/nl/outline.h"
#include "model/graph.h"

typedef struct {
    const NlOutline *outline;
    NlScanner *scanner;
    Graph *graph;
    Error *error;                 /* set when the graph is full */
    TermId *variables;            /* by column, then the defined ones; NO_TERM until made */
    const char *library_operator; /* one seen that only the AMPL solver library computes */
    const char *tape_operator;    /* one seen that only the tape computes */
    bool is_full;                 /* the graph, or the nesting, is past its limit */

    struct NlPending *pending; /* operators that wait for operands */
    size_t pending_capacity;
    struct NlEntry *entries; /* of a linear part */
    size_t entry_capacity;
} NlExpressions;

NlExpressions nl_expressions_new(const NlOutline *outline, NlScanner *scanner, Graph *graph,
                                 Error *error);
void nl_expressions_free(NlExpressions *expressions);

/* These three give NO_TERM if they fail, and then the scanner has failed too. After a
 * `library_operator` they still check the file, but their terms mean nothing. */

/* Reads an expression in prefix notation. */
TermId nl_read_expression(NlExpressions *expressions);
/* Reads `count` lines of a variable below `end` and its coefficient, and gives their sum. Counts
 * each variable in `uses`, unless that is NULL. */
TermId nl_read_linear(NlExpressions *expressions, size_t count, size_t end, size_t *uses);
/* a + b, without the 0 that a file has in place of a missing part. */
TermId nl_add(NlExpressions *expressions, TermId a, TermId b);

#endif
