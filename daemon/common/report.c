#include "common/report.h"

#include "base/memory.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void write_list(Writer *writer, const char *key, const double *values, size_t size)
{
    writer_open_list(writer, key);
    for (size_t i = 0; i < size; i++) {
        writer_number(writer, NULL, values[i]);
    }
    writer_close(writer);
}

static void write_array(Writer *writer, const char *key, Shape shape, const double *values)
{
    if (shape.rank == 0) {
        writer_number(writer, key, values[0]);
    } else if (shape.rank == 1) {
        write_list(writer, key, values, shape.rows);
    } else {
        writer_open_list(writer, key);
        for (size_t row = 0; row < shape.rows; row++) {
            write_list(writer, NULL, values + row * shape.columns, shape.columns);
        }
        writer_close(writer);
    }
}

static void write_rows(Writer *writer, const char *key, const Constraint *constraint,
                       const double *by_row)
{
    const double *values = by_row + constraint->offset;
    if (constraint->comparisons == 1) {
        write_array(writer, key, constraint->shape, values);
        return;
    }
    writer_open_list(writer, key);
    for (size_t i = 0; i < constraint->comparisons; i++) {
        write_array(writer, NULL, constraint->shape, values + i * shape_size(constraint->shape));
    }
    writer_close(writer);
}

/* Turns the constraint's multipliers into prices, in place. */
static void write_price(Writer *writer, const Model *model, const Constraint *constraint,
                        const double *binds, double *multipliers)
{
    size_t end = constraint->offset + constraint->comparisons * shape_size(constraint->shape);
    for (size_t r = constraint->offset; r < end; r++) {
        double price = model->is_equality[r] ? 0 - multipliers[r] : multipliers[r];
        multipliers[r] = binds[r] != 0 ? price : 0;
    }
    write_rows(writer, "price", constraint, multipliers);
    if (constraint->signature != 0) {
        char text[2 * sizeof constraint->signature + 1];
        snprintf(text, sizeof text, "%016" PRIx64, constraint->signature);
        writer_text(writer, "signature", text);
    }
}

static void write_multipliers(Writer *writer, const NodeReport *report)
{
    const Model *model = report->model;
    const Readout *readout = &report->readout;
    double *multipliers = vector_new(model->row_count, 0);
    model_report_multipliers(model, report->multipliers, multipliers);
    writer_open_list(writer, "multipliers");
    for (size_t i = 0; i < model->constraint_count; i++) {
        const Constraint *constraint = &model->constraints[i];
        writer_open_map(writer, NULL);
        if (constraint->name != NULL) {
            writer_text(writer, "name", constraint->name);
        }
        writer_text(writer, "constraint", constraint->text);
        write_rows(writer, "value", constraint, multipliers);
        if (readout->values != NULL) {
            const double *binds = readout->values + 2 * readout->size;
            write_rows(writer, "binds", constraint, binds);
            if (constraint->name != NULL) {
                write_price(writer, model, constraint, binds, multipliers);
            }
        }
        writer_close(writer);
    }
    writer_close(writer);
    free(multipliers);
}

static bool is_any_nonzero(const double *values, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (values[i] != 0) {
            return true;
        }
    }
    return false;
}

/* Only the sides that have a price somewhere, as most have none. */
static void write_bound_multipliers(Writer *writer, const Model *model, const Readout *readout)
{
    writer_open_map(writer, "bound_multipliers");
    for (size_t i = 0; readout->size > 0 && i < model->variable_count; i++) {
        const Variable *variable = &model->variables[i];
        const double *lower = readout->values + variable->offset;
        const double *upper = lower + readout->size;
        bool has_lower = is_any_nonzero(lower, shape_size(variable->shape));
        bool has_upper = is_any_nonzero(upper, shape_size(variable->shape));
        if (!has_lower && !has_upper) {
            continue;
        }
        writer_open_map(writer, variable->name);
        if (has_lower) {
            write_array(writer, "lower", variable->shape, lower);
        }
        if (has_upper) {
            write_array(writer, "upper", variable->shape, upper);
        }
        writer_close(writer);
    }
    writer_close(writer);
}

static void write_uncertainty(Writer *writer, const Model *model, const Uncertainty *uncertainty)
{
    const Variable *end = model->variables + model->variable_count;
    const double *values = uncertainty->values;
    writer_open_map(writer, "standard_errors");
    for (const Variable *v = model->variables; v < end; values += uncertainty_size(v++)) {
        if (v->has_uncertainty) {
            write_array(writer, v->name, v->shape, values);
        }
    }
    writer_close(writer);
    values = uncertainty->values;
    writer_open_map(writer, "covariance");
    for (const Variable *v = model->variables; v < end; values += uncertainty_size(v++)) {
        size_t size = shape_size(v->shape);
        if (covariance_size(v) > 0) {
            write_array(writer, v->name, (Shape){2, size, size}, values + size);
        }
    }
    writer_close(writer);
    Buffer warning = {0};
    uncertainty_explain(uncertainty, model, &warning);
    if (warning.size > 0) {
        writer_text(writer, "uncertainty_warning", warning.data);
    }
    buffer_free(&warning);
}

static void write_sums(Writer *writer, const NodeReport *report)
{
    const Model *model = report->model;
    writer_open_map(writer, "totals");
    for (size_t t = 0; t < model->total_count; t++) {
        const Total *total = &model->totals[t];
        writer_open_map(writer, total->name);
        if (report->has_sums) {
            write_array(writer, "value", total->shape,
                        report->point + model->variables[total->variable].offset);
            write_array(writer, "price", total->shape, report->multipliers + total->row);
        } else {
            writer_number(writer, "value", NAN);
            writer_number(writer, "price", NAN);
        }
        writer_close(writer);
    }
    writer_close(writer);
}

static void write_common_fields(Writer *writer, const NodeReport *report)
{
    writer_text(writer, "node", report->name);
    writer_text(writer, "status", status_name(report->status));
    if (report->status != STATUS_CONVERGED) {
        writer_text(writer, "reason", report->reason[0] != '\0' ? report->reason : "still at work");
    }
    if (report->finding[0] != '\0') {
        writer_text(writer, "finding", report->finding);
    }
    if (report->has_gaps) {
        writer_open_list(writer, "missing");
        const char *name = report->missing;
        for (size_t i = 0; i < report->missing_count; i++, name += strlen(name) + 1) {
            writer_text(writer, NULL, name);
        }
        writer_close(writer);
    }
    writer_text(writer, "method", method_name(report->method));
    if (report->method_reason[0] != '\0') {
        writer_text(writer, "method_reason", report->method_reason);
    }
    writer_number(writer, "objective", report->objective);
    if (report->model != NULL && report->model->is_maximized) {
        writer_number(writer, "maximized", 0 - report->objective);
    }
    writer_number(writer, "violation", report->violation);
    if (report->status == STATUS_LIMIT) {
        writer_flag(writer, "feasible", report->is_feasible);
    }
    writer_number(writer, "disagreement", report->disagreement);
    writer_number(writer, "stationarity", report->stationarity);
    writer_count(writer, "epoch", report->epoch);
    writer_count(writer, "cycles", report->cycles);
    writer_count(writer, "newton_iterations", report->newton_iterations);
    writer_count(writer, "wakeups", report->wakeups);
    writer_count(writer, "messages", report->messages);
    writer_count(writer, "bytes", report->bytes);
    writer_number(writer, "seconds", report->seconds);
    writer_number(writer, "met_at", report->met_at);
    writer_number(writer, "finished_at", report->finished_at);
}

static void write_link(Writer *writer, const LinkReport *link)
{
    writer_open_map(writer, link->name);
    writer_text(writer, "state", link_state_name(link->state));
    if (link->problem[0] != '\0') {
        writer_text(writer, "problem", link->problem);
    }
    writer_number(writer, "silent_seconds", link->silent_seconds);
    writer_count(writer, "shared", link->shared);
    writer_number(writer, "disagreement", link->disagreement);
    writer_number(writer, "penalty", link->penalty);
    writer_count(writer, "sent", link->sent);
    writer_count(writer, "received", link->received);
    writer_count(writer, "resent", link->resent);
    writer_count(writer, "dropped", link->dropped);
    writer_close(writer);
}

void report_write_status_of(Writer *writer, const NodeReport *report, const LinkReport *links,
                            size_t link_count)
{
    write_common_fields(writer, report);
    writer_text(writer, "phase", report->phase);
    writer_flag(writer, "paused", report->paused);
    writer_count(writer, "network_size", report->network_size);
    writer_count(writer, "diameter", report->diameter);
    writer_open_map(writer, "neighbours");
    for (size_t i = 0; i < link_count; i++) {
        write_link(writer, &links[i]);
    }
    writer_close(writer);
}

static void write_result(Writer *writer, const NodeReport *report)
{
    const Model *model = report->model;
    write_common_fields(writer, report);
    writer_open_map(writer, "variables");
    for (size_t i = 0; i < model->variable_count; i++) {
        const Variable *variable = &model->variables[i];
        write_array(writer, variable->name, variable->shape, report->point + variable->offset);
    }
    writer_close(writer);
    writer_open_list(writer, "private");
    for (size_t i = 0; i < model->variable_count; i++) {
        if (model->variables[i].is_private) {
            writer_text(writer, NULL, model->variables[i].name);
        }
    }
    writer_close(writer);
    write_multipliers(writer, report);
    if (report->readout.values != NULL) {
        write_bound_multipliers(writer, model, &report->readout);
    }
    if (report->readout.uncertainty.values != NULL) {
        write_uncertainty(writer, model, &report->readout.uncertainty);
    }
    if (model->total_count > 0) {
        write_sums(writer, report);
    }
}

void report_write_result_of(Writer *writer, const NodeReport *report)
{
    write_result(writer, report);
    const Error *cause = report->cause;
    if (cause != NULL && cause->line > 0 && strstr(report->finding, cause->file) != NULL) {
        writer_open_map(writer, "place");
        writer_text(writer, "file", cause->file);
        writer_count(writer, "line", cause->line);
        writer_text(writer, "key", cause->key);
        writer_close(writer);
    }
}

Record report_result_of(const NodeReport *report)
{
    Writer writer = {0};
    writer_open_map(&writer, NULL);
    write_result(&writer, report);
    writer_close(&writer);
    return record_from(&writer);
}

void report_write_status(Writer *writer, const Node *node, double now)
{
    size_t count = node_link_count(node);
    LinkReport *links = memory_new(count, sizeof *links);
    for (size_t i = 0; i < count; i++) {
        links[i] = node_link_report(node, i, now);
    }
    NodeReport report = node_report(node, now);
    report_write_status_of(writer, &report, links, count);
    free(links);
}

void report_write_result(Writer *writer, const Node *node, double now)
{
    NodeReport report = node_report(node, now);
    report_write_result_of(writer, &report);
}

Record report_result(const Node *node, double now)
{
    NodeReport report = node_report(node, now);
    return report_result_of(&report);
}

Status report_status(const Object *report)
{
    const Object *name = object_field(report, "status");
    for (Status status = STATUS_WAITING; status <= STATUS_LAST; status++) {
        if (object_is(name, status_name(status))) {
            return status;
        }
    }
    return STATUS_RUNNING;
}

bool report_is_private(const Object *result, const Object *name)
{
    const Object *names = object_field(result, "private");
    for (size_t i = 0; object_item(names, i) != NULL; i++) {
        if (msgpack_object_equal(*object_item(names, i), *name)) {
            return true;
        }
    }
    return false;
}

ExitStatus report_exit_status(const Object *report)
{
    return report_status(report) == STATUS_CONVERGED ? EXIT_DONE : EXIT_UNSOLVED;
}
