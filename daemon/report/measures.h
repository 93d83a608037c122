/* The three residuals, as statuses, results and histories name them. */
#ifndef ASYMM_REPORT_MEASURES_H
#define ASYMM_REPORT_MEASURES_H

#include "base/vector.h"

#include <math.h>

enum { MEASURE_COUNT = 3 };

static const char *const MEASURES[MEASURE_COUNT] = {"violation", "disagreement", "stationarity"};

/* The larger, or a NaN from either side, so that an undefined value is never hidden. */
static inline double worse(double a, double b)
{
    return isnan(a) ? a : larger(a, b);
}

#endif
