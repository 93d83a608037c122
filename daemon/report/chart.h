/* A line chart in SVG, with cycles across and a linear or logarithmic scale upwards. */
#ifndef ASYMM_REPORT_CHART_H
#define ASYMM_REPORT_CHART_H

#include "base/buffer.h"

#include <stdbool.h>

typedef struct {
    double cycle;
    double value;
} ChartPoint;

/* Set the first five fields, then call chart_include with every value, and then draw. */
typedef struct {
    double width;
    double height;
    double last_cycle;
    bool is_logarithmic;
    bool has_captions; /* then there is room for them at the top */

    bool has_range;
    bool has_zero; /* a logarithmic chart then has a row for it, below the scale */
    double low;    /* as powers of ten if it is logarithmic */
    double high;
    double step;
} Chart;

void chart_include(Chart *chart, double value);

/* Opens the SVG element and draws the axes. `description` is markup. */
void chart_open(Buffer *out, Chart *chart, const char *description);
void chart_close(Buffer *out);

/* A value that is not finite leaves a gap. `name` is text, shown under the pointer. */
void chart_line(Buffer *out, const Chart *chart, const ChartPoint *points, size_t count,
                const char *colour, const char *name);

/* A vertical rule. `caption` is text to stand above it, and may be NULL. */
void chart_mark(Buffer *out, const Chart *chart, double cycle, const char *caption);

#endif
