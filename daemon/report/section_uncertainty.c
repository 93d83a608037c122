/* Estimates with their standard errors, as a forest plot. */
#include "report/html.h"
#include "report/sections.h"

#include <math.h>

/* These keep the page small enough to mail. */
enum { ROW_LIMIT = 120, VARIABLE_ROW_LIMIT = 30, WARNING_LIMIT = 5 };
static const double NORMAL_95 = 1.959964; /* standard errors on each side, for 95% */

typedef struct {
    const Object *name;
    const char *holder; /* NULL if it is not private */
    const Object *values;
    const Object *errors;
    size_t columns; /* 0 unless it is a matrix */
    size_t size;
} Estimate;

static double element_of(const Estimate *estimate, const Object *array, size_t i)
{
    if (estimate->columns > 0) {
        return object_number(
            object_item(object_item(array, i / estimate->columns), i % estimate->columns));
    }
    return object_number(object_size(array) > 0 ? object_item(array, i) : array);
}

static void append_name(Buffer *out, const Estimate *estimate, size_t i)
{
    html_value(out, estimate->name);
    if (estimate->columns > 0) {
        buffer_format(out, "[%zu, %zu]", i / estimate->columns, i % estimate->columns);
    } else if (object_size(estimate->errors) > 0) {
        buffer_format(out, "[%zu]", i);
    }
    if (estimate->holder != NULL) {
        buffer_format(out, " at ");
        html_text(out, estimate->holder);
    }
}

/* The axis runs from `low` to `high`, which have 0 between them. */
static void append_bar(Buffer *out, double value, double reach, double low, double high)
{
    double percent = 100 / (high - low);
    buffer_format(out, "<td style='width:45%%'>");
    if (isfinite((value + reach) * percent)) {
        buffer_format(
            out,
            "<svg viewBox='0 0 460 16' stroke='currentColor' fill='currentColor' role='img' "
            "aria-label='95%% interval'><line x1='%.2f%%' x2='%.2f%%' y2='16' "
            "opacity='.3'/><line x1='%.2f%%' x2='%.2f%%' y1='8' y2='8' "
            "stroke-width='2'/><circle cx='%.2f%%' cy='8' r='2.5'/></svg>",
            -low * percent, -low * percent, (value - reach - low) * percent,
            (value + reach - low) * percent, (value - low) * percent);
    }
    buffer_format(out, "</td>");
}

static void append_rows(Buffer *out, const Estimate *estimate, size_t count)
{
    double low = 0;
    double high = 0;
    for (size_t i = 0; i < count; i++) {
        double value = element_of(estimate, estimate->values, i);
        double reach = NORMAL_95 * element_of(estimate, estimate->errors, i);
        low = fmin(low, value - reach);
        high = fmax(high, value + reach);
    }
    for (size_t i = 0; i < count; i++) {
        double value = element_of(estimate, estimate->values, i);
        double error = element_of(estimate, estimate->errors, i);
        buffer_format(out, "<tr><th>");
        append_name(out, estimate, i);
        buffer_format(out, "</th><td>%s</td><td>%s</td>", label_number(value, 6).text,
                      label_number(error, 3).text);
        append_bar(out, value, NORMAL_95 * error, low, high);
        buffer_format(out, "</tr>\n");
    }
}

static Estimate estimate_of(const StoryNode *node, const msgpack_object_kv *errors)
{
    Estimate estimate = {.name = &errors->key,
                         .holder =
                             report_is_private(node->result, &errors->key) ? node->name : NULL,
                         .errors = &errors->val,
                         .columns = object_size(object_item(&errors->val, 0)),
                         .size = object_size(&errors->val) > 0 ? object_size(&errors->val) : 1};
    estimate.size *= estimate.columns > 0 ? estimate.columns : 1;
    const Object *variables = object_field(node->result, "variables");
    for (size_t i = 0; object_entry(variables, i) != NULL; i++) {
        if (msgpack_object_equal(object_entry(variables, i)->key, errors->key)) {
            estimate.values = &object_entry(variables, i)->val;
        }
    }
    return estimate;
}

typedef struct {
    Buffer rows;
    size_t count;
    bool is_cut;
    Estimate listed[ROW_LIMIT];
    size_t listed_count;
} Forest;

/* Nodes that are not neighbours may have different variables of one name, with other values. */
static void add_estimate(Forest *forest, const Estimate *estimate)
{
    for (const Estimate *old = forest->listed; old < forest->listed + forest->listed_count; old++) {
        if (estimate->holder == NULL && old->holder == NULL &&
            msgpack_object_equal(*old->name, *estimate->name) &&
            msgpack_object_equal(*old->values, *estimate->values)) {
            return;
        }
    }
    size_t count = estimate->size < VARIABLE_ROW_LIMIT ? estimate->size : VARIABLE_ROW_LIMIT;
    count = count < ROW_LIMIT - forest->count ? count : ROW_LIMIT - forest->count;
    forest->is_cut |= count < estimate->size;
    if (count > 0) {
        forest->listed[forest->listed_count++] = *estimate;
        forest->count += count;
        append_rows(&forest->rows, estimate, count);
    }
}

static void append_warnings(Buffer *out, const Story *story)
{
    for (size_t n = 0, shown = 0; n < story->node_count && shown < WARNING_LIMIT; n++) {
        const Object *warning = object_field(story->nodes[n].result, "uncertainty_warning");
        if (warning != NULL) {
            buffer_format(out, "<p class='note'>At ");
            html_text(out, story->nodes[n].name);
            buffer_format(out, ", ");
            html_value(out, warning);
            buffer_format(out, ".</p>");
            shown++;
        }
    }
}

void section_uncertainty(Buffer *out, const Story *story)
{
    Forest forest = {0};
    for (const StoryNode *node = story->nodes; node < story->nodes + story->node_count; node++) {
        const Object *errors = object_field(node->result, "standard_errors");
        for (size_t i = 0;
             !(forest.is_cut && forest.count == ROW_LIMIT) && object_entry(errors, i) != NULL;
             i++) {
            Estimate estimate = estimate_of(node, object_entry(errors, i));
            if (estimate.values != NULL) {
                add_estimate(&forest, &estimate);
            }
        }
    }
    if (forest.count > 0) {
        buffer_format(out,
                      "<section id='uncertainty'><h2>Uncertainty</h2><div class='scroll'><table>"
                      "<thead><tr><th>element</th><td>estimate</td><td>standard error</td>"
                      "<td>95%% interval</td></tr></thead><tbody>\n%s</tbody></table></div>"
                      "<p class='note'>A bar spans 1.96 standard errors each way. Each variable "
                      "has its own scale, with a rule at 0.%s</p>",
                      forest.rows.data, forest.is_cut ? " The JSON result has more." : "");
        append_warnings(out, story);
        buffer_format(out, "</section>\n");
    }
    buffer_free(&forest.rows);
}
