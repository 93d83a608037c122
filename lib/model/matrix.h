/* Products of row-major matrices: through BLAS, or plain loops where its set-up would dominate. */
#ifndef ASYMM_MODEL_MATRIX_H
#define ASYMM_MODEL_MATRIX_H

#include <stdbool.h>
#include <stdint.h>

/* A `rows` by `inner` matrix times an `inner` by `columns` one. */
typedef struct {
    uint32_t rows;
    uint32_t inner;
    uint32_t columns;
} Extents;

typedef struct {
    const double *values;
    uint32_t stride;    /* from one row of `values` to the next */
    bool is_transposed; /* `values` holds the transpose of the factor */
} Factor;

/* out += a b */
void matrix_add_product(Extents extents, Factor a, Factor b, double *out);
/* The same, slowly, with zero times anything taken as zero. */
void matrix_add_chained(Extents extents, Factor a, Factor b, double *out);
/* The same with the size of each element, or 0 if that is not finite; and with its square. */
void matrix_add_sizes(Extents extents, Factor a, Factor b, double *out);
void matrix_add_squares(Extents extents, Factor a, Factor b, double *out);

#endif
