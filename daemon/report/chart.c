#include "report/chart.h"

#include "base/vector.h"
#include "report/html.h"

#include <math.h>
#include <stdlib.h>

enum {
    MARGIN_LEFT = 54,
    MARGIN_RIGHT = 14,
    MARGIN_TOP = 10,
    MARGIN_BOTTOM = 24,
    CAPTION_HEIGHT = 14,
    ZERO_ROW_HEIGHT = 26,
    PIXELS_PER_ROW = 34,
    PIXELS_PER_COLUMN = 70,
};

/* Beyond this a difference of two values could overflow. */
static const double LARGEST_VALUE = 1e300;
/* Points nearer than this to the last one drawn add bytes and no detail. */
static const double FINEST_PIXELS = 1.5;

static bool can_show(const Chart *chart, double value)
{
    return fabs(value) <= LARGEST_VALUE && (!chart->is_logarithmic || value >= 0);
}

void chart_include(Chart *chart, double value)
{
    if (!can_show(chart, value)) {
        return;
    }
    if (chart->is_logarithmic && value == 0) {
        chart->has_zero = true;
        return;
    }
    double level = chart->is_logarithmic ? log10(value) : value;
    chart->low = chart->has_range ? lesser(chart->low, level) : level;
    chart->high = chart->has_range ? larger(chart->high, level) : level;
    chart->has_range = true;
}

/* The least of 1, 2, 5, 10, 20 ... (or their tenths) that is at least `rough`. */
static double round_step(double rough)
{
    double unit = pow(10, floor(log10(rough)));
    if (rough <= 2 * unit) {
        return rough <= unit ? unit : 2 * unit;
    }
    return rough <= 5 * unit ? 5 * unit : 10 * unit;
}

static double floor_y(const Chart *chart)
{
    return chart->height - MARGIN_BOTTOM;
}

static double top_y(const Chart *chart)
{
    return MARGIN_TOP + (chart->has_captions ? CAPTION_HEIGHT : 0);
}

static double scale_height(const Chart *chart)
{
    return floor_y(chart) - top_y(chart) - (chart->has_zero ? ZERO_ROW_HEIGHT : 0);
}

static void settle_scale(Chart *chart)
{
    double rows = scale_height(chart) / PIXELS_PER_ROW;
    chart->last_cycle = larger(1, chart->last_cycle);
    if (chart->is_logarithmic) {
        chart->low = floor(chart->low);
        chart->high = larger(ceil(chart->high), chart->low + 1);
        chart->step = ceil((chart->high - chart->low) / rows);
        return;
    }
    /* A line that is flat but for rounding is drawn flat. */
    double least = larger(1e-3 * larger(fabs(chart->low), fabs(chart->high)), 1e-12);
    double span = chart->high - chart->low;
    double margin = chart->low == 0 && span == 0 ? 1 : larger(0.06 * span, least);
    chart->low -= margin;
    chart->high += margin;
    chart->step = round_step((chart->high - chart->low) / (rows + 1));
}

static double x_of(const Chart *chart, double cycle)
{
    return MARGIN_LEFT + (chart->width - MARGIN_LEFT - MARGIN_RIGHT) * cycle / chart->last_cycle;
}

static double y_of_level(const Chart *chart, double level)
{
    return top_y(chart) +
           scale_height(chart) * ((chart->high - level) / (chart->high - chart->low));
}

static double y_of(const Chart *chart, double value)
{
    if (!chart->is_logarithmic) {
        return y_of_level(chart, value);
    }
    return value > 0 ? y_of_level(chart, log10(value)) : floor_y(chart) - 6;
}

/* Draws a grid line, and leaves its label open. */
static void open_row(Buffer *out, const Chart *chart, double y)
{
    buffer_format(out, "<path class='grid' d='M%d %.1fH%.0f'/><text class='end' x='%d' y='%.1f'>",
                  MARGIN_LEFT, y, chart->width - MARGIN_RIGHT, MARGIN_LEFT - 7, y + 4);
}

static void draw_rows(Buffer *out, const Chart *chart)
{
    long last = lround(floor(chart->high / chart->step));
    for (long i = lround(ceil(chart->low / chart->step)); i <= last; i++) {
        double level = (double)i * chart->step;
        open_row(out, chart, y_of_level(chart, level));
        if (chart->is_logarithmic) {
            buffer_format(out, "10<tspan class='power' dy='-5'>%s%ld</tspan></text>",
                          level < 0 ? "−" : "", labs(lround(level)));
        } else {
            buffer_format(out, "%s</text>", label_number(level, 5).text);
        }
    }
    if (chart->has_zero) {
        open_row(out, chart, y_of(chart, 0));
        buffer_format(out, "0</text><path class='axis' d='M%d %.1fl10 -3m-10 7l10 -3'/>",
                      MARGIN_LEFT - 5, floor_y(chart) - ZERO_ROW_HEIGHT + 9);
    }
}

static void draw_columns(Buffer *out, const Chart *chart)
{
    double columns = (chart->width - MARGIN_LEFT) / PIXELS_PER_COLUMN + 1;
    double step = round_step(larger(1, chart->last_cycle / columns));
    buffer_format(out, "<path class='axis' d='M%d %.0fH%.0f'/>", MARGIN_LEFT, floor_y(chart),
                  chart->width - MARGIN_RIGHT);
    for (long i = 0; (double)i * step <= chart->last_cycle; i++) {
        double x = x_of(chart, (double)i * step);
        buffer_format(out, "<path class='axis' d='M%.1f %.0fv4'/>", x, floor_y(chart));
        buffer_format(out, "<text class='middle' x='%.1f' y='%.0f'>%.0f</text>", x,
                      floor_y(chart) + 17, (double)i * step);
    }
}

void chart_open(Buffer *out, Chart *chart, const char *description)
{
    settle_scale(chart);
    buffer_format(out, "<svg viewBox='0 0 %.0f %.0f' role='img' aria-label='%s'>", chart->width,
                  chart->height, description);
    draw_rows(out, chart);
    draw_columns(out, chart);
    buffer_format(out, "\n");
}

void chart_close(Buffer *out)
{
    buffer_format(out, "</svg>\n");
}

static bool is_shown(const Chart *chart, const ChartPoint *points, size_t count, size_t index)
{
    return index < count && can_show(chart, points[index].value) && points[index].cycle >= 0 &&
           points[index].cycle <= chart->last_cycle;
}

void chart_line(Buffer *out, const Chart *chart, const ChartPoint *points, size_t count,
                const char *colour, const char *name)
{
    Buffer path = {0};
    Buffer dots = {0}; /* where the line breaks off, so that a lone point shows too */
    bool is_drawing = false;
    double drawn_x = 0;
    double drawn_y = 0;
    for (size_t i = 0; i < count; i++) {
        if (!is_shown(chart, points, count, i)) {
            continue;
        }
        double x = x_of(chart, points[i].cycle);
        double y = y_of(chart, points[i].value);
        bool goes_on = is_shown(chart, points, count, i + 1);
        if (!is_drawing || !goes_on || hypot(x - drawn_x, y - drawn_y) >= FINEST_PIXELS) {
            buffer_format(&path, "%c%.1f %.1f", is_drawing ? 'L' : 'M', x, y);
            drawn_x = x;
            drawn_y = y;
        }
        if (!goes_on) {
            buffer_format(&dots, "M%.1f %.1fh0", x, y);
        }
        is_drawing = goes_on;
    }
    if (path.size > 0) {
        buffer_format(out, "<g class='line' style='stroke:%s'><title>", colour);
        html_text(out, name);
        buffer_format(out, "</title><path d='%s'/><path class='dots' d='%s'/></g>\n", path.data,
                      dots.data);
    }
    buffer_free(&path);
    buffer_free(&dots);
}

void chart_mark(Buffer *out, const Chart *chart, double cycle, const char *caption)
{
    double x = x_of(chart, lesser(cycle, chart->last_cycle));
    if (cycle > 0) {
        buffer_format(out, "<path class='mark' d='M%.1f %dV%.0f'/>", x, MARGIN_TOP - 4,
                      floor_y(chart));
    }
    if (caption != NULL) {
        buffer_format(out, "<text class='halo' x='%.1f' y='%d'>", x + 5, MARGIN_TOP + 5);
        html_text(out, caption);
        buffer_format(out, "</text>");
    }
}
