/* The elementwise functions of statistics, from FUNCTION_LOG1P on, for elementwise.c. */
#ifndef ASYMM_MODEL_SPECIAL_H
#define ASYMM_MODEL_SPECIAL_H

#include "model/elementwise.h"

void special_values(Function function, const Arguments *arguments, double *out);
void special_partials(Function function, Partial partial, const Arguments *arguments, double *out);

#endif
