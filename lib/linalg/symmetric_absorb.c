/* Adding another matrix's Schur complement. */
#include "base/memory.h"
#include "base/vector.h"
#include "linalg/symmetric_forms.h"

#include <stdlib.h>

/* `unknown` is by the complement's own numbering. */
static void add_terms(Symmetric *matrix, const Complement *complement, const uint32_t *unknown)
{
    for (size_t i = 0; i < complement->count; i++) {
        EntryPlace place = complement->places[i];
        /* Two of its unknowns may be one here. */
        bool is_merged = place.row != place.column && unknown[place.row] == unknown[place.column];
        symmetric_add(matrix, unknown[place.row], unknown[place.column],
                      (is_merged ? 2 : 1) * complement->values[i]);
    }
    for (size_t r = 0; r < complement->product_count; r++) {
        const double *product = complement_product(complement, r);
        symmetric_add_outer(matrix, product[0], unknown, &product[1], complement->size);
    }
}

/* A dense matrix has no room for delayed pivots, and loses nothing by their fill. */
static void eliminate_and_add(Symmetric *matrix, const Complement *complement,
                              const uint32_t *position)
{
    size_t size = complement->size;
    Symmetric *whole = symmetric_new(size, complement->delayed);
    symmetric_never_delay(whole);
    uint32_t *same = memory_new(size, sizeof *same);
    for (size_t j = 0; j < size; j++) {
        same[j] = (uint32_t)j;
    }
    add_terms(whole, complement, same);
    double *shift = vector_new(complement->delayed, 0);
    bool is_factored = symmetric_factor(whole, shift);
    while (!is_factored && shift[0] < 1 && !symmetric_is_too_large(whole)) {
        vector_fill(shift, next_inherited_shift(shift[0]), complement->delayed);
        is_factored = symmetric_factor(whole, shift);
    }
    Complement plain = {0};
    if (is_factored) {
        symmetric_complement(whole, &plain);
        add_terms(matrix, &plain, position);
    } else {
        symmetric_give_up(matrix);
    }
    complement_free(&plain);
    free(shift);
    free(same);
    symmetric_free(whole);
}

void symmetric_add_complement(Symmetric *matrix, const Complement *complement,
                              const uint32_t *position)
{
    if (!symmetric_has_room(matrix, complement)) {
        symmetric_give_up(matrix);
    } else if (complement->delayed == 0) {
        add_terms(matrix, complement, position);
    } else if (symmetric_is_dense(matrix)) {
        eliminate_and_add(matrix, complement, position);
    } else {
        size_t first = symmetric_inherit(matrix, complement->delayed);
        uint32_t *unknown = memory_new(complement->size, sizeof *unknown);
        for (size_t j = 0; j < complement->size; j++) {
            unknown[j] =
                j < complement->delayed ? (uint32_t)(first + j) : position[j - complement->delayed];
        }
        add_terms(matrix, complement, unknown);
        free(unknown);
    }
}
