#include "common/report.h"

#include "base/memory.h"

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

static void write_multiplier(Writer *writer, const Constraint *constraint, const double *by_row)
{
    const double *values = by_row + constraint->offset;
    writer_open_map(writer, NULL);
    if (constraint->name != NULL) {
        writer_text(writer, "name", constraint->name);
    }
    writer_text(writer, "constraint", constraint->text);
    if (constraint->comparisons == 1) {
        write_array(writer, "value", constraint->shape, values);
    } else {
        writer_open_list(writer, "value");
        for (size_t i = 0; i < constraint->comparisons; i++) {
            write_array(writer, NULL, constraint->shape,
                        values + i * shape_size(constraint->shape));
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
    writer_text(writer, "method", method_name(report->method));
    if (report->method_reason[0] != '\0') {
        writer_text(writer, "method_reason", report->method_reason);
    }
    writer_number(writer, "objective", report->objective);
    writer_number(writer, "violation", report->violation);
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
    writer_open_list(writer, "multipliers");
    double *multipliers = vector_new(model->row_count, 0);
    model_report_multipliers(model, report->multipliers, multipliers);
    for (size_t i = 0; i < model->constraint_count; i++) {
        write_multiplier(writer, &model->constraints[i], multipliers);
    }
    free(multipliers);
    writer_close(writer);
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
    for (Status status = STATUS_WAITING; status <= STATUS_FAILED; status++) {
        if (object_is(name, status_name(status))) {
            return status;
        }
    }
    return STATUS_RUNNING;
}

ExitStatus report_exit_status(const Object *report)
{
    return report_status(report) == STATUS_CONVERGED ? EXIT_DONE : EXIT_UNSOLVED;
}
