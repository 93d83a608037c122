/* The totals of a problem while it is compiled. Each is read when its name is first needed, since
 * its term may use one `let`, and a later one may use its sum. */
#ifndef ASYMM_MODEL_TOTALS_H
#define ASYMM_MODEL_TOTALS_H

#include "model/scope.h"
#include "model/tape.h"

/* Each needs a pass over the network before and after a solve, whose messages hold it twice. */
enum { TOTAL_COUNT_LIMIT = 256, TOTAL_SIZE_LIMIT = 1000 * 1000 };

typedef struct {
    char *name;
    TermId term; /* these two are NO_TERM until it is read */
    TermId sum;
    Place place; /* of its term */
} PendingTotal;

typedef struct {
    PendingTotal *items;
    size_t count;
} PendingTotals;

bool totals_declare(PendingTotals *totals, Graph *graph, const char *name, const char *term,
                    Origin origin, Error *error);
/* Reads those that the expression of the `let` names or, if both are NULL, all. */
bool totals_read(PendingTotals *totals, Graph *graph, Scope *names, const char *let,
                 const char *expression, Error *error);

/* Before the kinks are rewritten: lists them in the model, and makes their terms the last rows. */
bool totals_add_rows(PendingTotals *totals, Tape *tape, Model *model, Error *error);
/* After that: gives their sums the last places in x. */
bool totals_add_variables(const PendingTotals *totals, Tape *tape, Model *model, Error *error);

void totals_free(PendingTotals *totals);

#endif
