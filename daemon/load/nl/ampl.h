/* The AMPL solver library, made safe to use for several models and from several threads. Variables
 * and constraints are in the order of the .nl file. */
#ifndef ASYMM_LOAD_NL_AMPL_H
#define ASYMM_LOAD_NL_AMPL_H

#include "load/nl/outline.h"

#include <stddef.h>
#include <stdio.h>

typedef struct {
    size_t count;
    size_t *rows;
    size_t *columns;
} AmplPattern;

typedef struct {
    size_t variable_count;
    size_t defined_count; /* of defined variables, which stand for expressions */
    size_t constraint_count;
    size_t objective_count;
    NlNumbers numbers;
    AmplPattern jacobian;
    AmplPattern hessian; /* its `rows` is NULL if there are no second derivatives */
    struct ASL *library;
    double *objective_weights;
    FILE *sink; /* swallows the library's messages */
} Ampl;

/* The path ends in ".nl". */
Ampl *ampl_open(const char *path, const NlHeader *header, Error *error);
void ampl_close(Ampl *ampl);
bool ampl_is_maximized(const Ampl *ampl);

/* The objective is the file's first, negated if that is maximized. Where the model is undefined,
 * these mark the objective or the row at fault with NaNs, or return false if they cannot. */
bool ampl_values(Ampl *ampl, double *x, double *objective, double *bodies);
void ampl_derivatives(Ampl *ampl, double *x, double *gradient, double *jacobian);
bool ampl_hessian(Ampl *ampl, double *x, double objective_weight, double *body_weights,
                  double *hessian);

#endif
