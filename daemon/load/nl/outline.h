/* All of a .nl model but its functions. Both readers fill in its numbers, so the variables, the
 * rows and the fingerprint do not depend on which one read the file. */
#ifndef ASYMM_LOAD_NL_OUTLINE_H
#define ASYMM_LOAD_NL_OUTLINE_H

#include "asymm.h"
#include "load/nl/header.h"
#include "load/nl/nl.h"

typedef struct {
    double lower;
    double upper;
} NlRange;

/* A constraint is a body within a range, and gets a row for each finite end, with the sign that it
 * would have as an expression. The row is sign * (body - end). */
typedef struct {
    size_t body;
    double sign;
    double end;
} NlRow;

/* In the file's order. */
typedef struct {
    double *start;
    char *has_start;
    NlRange *bounds; /* NaN where the file sets none, as in the next */
    NlRange *ranges; /* by constraint, for its body */
} NlNumbers;

typedef struct {
    const NlFile *file;
    NlHeader header;
    size_t *position; /* in x, by column */
    asymm_variable *variables;
    size_t variable_count;

    NlRow *rows; /* nl_outline_describe sets these */
    size_t row_count;
    size_t *first_row; /* by constraint, and one more */
    asymm_constraint *constraints;
    double *arrays; /* of the variables */
} NlOutline;

NlNumbers nl_numbers_new(const NlHeader *header);
bool nl_numbers_check(const NlNumbers *numbers, const NlHeader *header, Error *error);
void nl_numbers_free(NlNumbers *numbers);

/* Reads the header and the names. Free the outline also after a failure. */
bool nl_outline_open(NlOutline *outline, const NlFile *file, Error *error);
void nl_outline_free(NlOutline *outline);

/* Finds the rows. The result has only variables and constraints, which point into the outline. */
asymm_callbacks nl_outline_describe(NlOutline *outline, const NlNumbers *numbers);
/* Tells the model that was made from that description what the description cannot say. */
void nl_outline_finish(const NlOutline *outline, const NlNumbers *numbers, Model *model);

/* Returns false. */
bool nl_refuse_ordered_sets(Error *error);

#endif
