/* The public calls that tell how far a node has come. */
#include "api/handle.h"
#include "base/memory.h"

#include <assert.h>
#include <math.h>
#include <string.h>

/* The public numbers are fixed; the internal ones need not be. */
static const asymm_status STATUSES[] = {
    [STATUS_WAITING] = ASYMM_WAITING,     [STATUS_RUNNING] = ASYMM_RUNNING,
    [STATUS_CONVERGED] = ASYMM_CONVERGED, [STATUS_INFEASIBLE] = ASYMM_INFEASIBLE,
    [STATUS_UNBOUNDED] = ASYMM_UNBOUNDED, [STATUS_STALLED] = ASYMM_STALLED,
    [STATUS_LIMIT] = ASYMM_LIMIT,         [STATUS_FAILED] = ASYMM_FAILED,
    [STATUS_PARTIAL] = ASYMM_PARTIAL,
};

/* Before the start the report has no model. */
static NodeReport report_of(const asymm_node *node)
{
    if (node->machine != NULL) {
        return node_report(node->machine, node->now);
    }
    if (node->stage == STAGE_FINISHED) {
        return node->result;
    }
    return (NodeReport){.status = STATUS_WAITING, .reason = "the node has not started"};
}

void handle_keep_result(asymm_node *node)
{
    NodeReport report = report_of(node);
    report.reason = node->reason = text_clone(report.reason);
    report.point = node->point = vector_clone(report.point, node->model->size);
    vector_copy(node->multipliers, report.multipliers, node->model->row_count);
    report.multipliers = node->multipliers;
    report.name = node->name;
    report.finding = report.missing = "";
    report.missing_count = 0;
    report.readout = (Readout){0};
    node->result = report;
    node->machine = NULL;
    node->stage = STAGE_FINISHED;
}

asymm_status asymm_node_status(const asymm_node *node)
{
    return STATUSES[report_of(node).status];
}

const char *asymm_status_name(asymm_status status)
{
    for (Status inner = STATUS_WAITING; inner <= STATUS_LAST; inner++) {
        if (STATUSES[inner] == status) {
            return status_name(inner);
        }
    }
    return "unknown";
}

const char *asymm_node_reason(const asymm_node *node)
{
    return report_of(node).reason;
}

double asymm_node_figure(const asymm_node *node, const char *key)
{
    NodeReport report = report_of(node);
    const struct {
        const char *key;
        double value;
    } figures[] = {
        {"objective", report.objective},       {"violation", report.violation},
        {"disagreement", report.disagreement}, {"stationarity", report.stationarity},
        {"cycles", (double)report.cycles},     {"wakeups", (double)report.wakeups},
        {"messages", (double)report.messages}, {"bytes", (double)report.bytes},
        {"feasible", report.is_feasible},
    };
    for (size_t i = 0; report.model != NULL && i < sizeof figures / sizeof *figures; i++) {
        if (key != NULL && strcmp(key, figures[i].key) == 0) {
            return figures[i].value;
        }
    }
    return NAN;
}

static const double *counted(const double *values, size_t size, size_t *count)
{
    if (count != NULL) {
        *count = size;
    }
    return values;
}

const double *asymm_node_variable(const asymm_node *node, const char *name, size_t *count)
{
    NodeReport report = report_of(node);
    for (size_t i = 0; report.model != NULL && i < report.model->variable_count; i++) {
        const Variable *variable = &report.model->variables[i];
        if (name != NULL && strcmp(name, variable->name) == 0) {
            return counted(report.point + variable->offset, shape_size(variable->shape), count);
        }
    }
    return counted(NULL, 0, count);
}

const double *asymm_node_multipliers(const asymm_node *node, size_t *count)
{
    NodeReport report = report_of(node);
    if (report.model == NULL) {
        return counted(NULL, 0, count);
    }
    model_report_multipliers(report.model, report.multipliers, node->multipliers);
    return counted(node->multipliers, model_own_row_count(report.model), count);
}

static const Total *find_total(const NodeReport *report, const char *name)
{
    for (size_t i = 0; report->has_sums && name != NULL && i < report->model->total_count; i++) {
        if (strcmp(name, report->model->totals[i].name) == 0) {
            return &report->model->totals[i];
        }
    }
    return NULL;
}

const double *asymm_node_total(const asymm_node *node, const char *name, size_t *count)
{
    NodeReport report = report_of(node);
    const Total *total = find_total(&report, name);
    if (total == NULL) {
        return counted(NULL, 0, count);
    }
    assert(report.model != NULL);
    return counted(report.point + report.model->variables[total->variable].offset,
                   shape_size(total->shape), count);
}

const double *asymm_node_total_price(const asymm_node *node, const char *name, size_t *count)
{
    NodeReport report = report_of(node);
    const Total *total = find_total(&report, name);
    if (total == NULL) {
        return counted(NULL, 0, count);
    }
    return counted(report.multipliers + total->row, shape_size(total->shape), count);
}
