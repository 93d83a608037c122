/* A network's totals, named constraints and priced bounds, in the words that the summary and the
 * page share. */
#ifndef ASYMM_REPORT_PRICE_LIST_H
#define ASYMM_REPORT_PRICE_LIST_H

#include "common/record.h"

/* None of the text is escaped. */
typedef struct {
    Buffer name;
    Buffer state;
    Buffer price; /* empty if there is none */
} PriceRow;

typedef struct {
    PriceRow *rows;
    size_t count;
    size_t capacity;
    size_t left_out;
} PriceList;

/* Takes up to `limit` rows of each of the three kinds. */
PriceList price_list_of(const Object *result, size_t limit);
void price_list_free(PriceList *list);

/* Adds the elements of a number or of nested lists to `sums`, unless that is NULL. Returns how many
 * there are, at least 1. */
size_t array_flatten(const Object *array, double *sums);
/* Abridges a long one, and then gives its size. */
void array_append(Buffer *out, const Object *array);

#endif
