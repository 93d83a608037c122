/* Says in words why a node ended as it did, or what it is waiting for. */
#include "node/internal.h"

#include <stdlib.h>
#include <string.h>

enum { NAME_CAPACITY = 160, MOST_NAMED = 3 };

/* Appends the names with the highest scores above `floor`, and returns how many. Clears those. */
static size_t name_worst(const Model *model, double *scores, size_t count, double floor,
                         void (*name)(const Model *, size_t, char *, size_t), Buffer *out)
{
    for (size_t named = 0;; named++) {
        size_t worst = 0;
        for (size_t i = 1; i < count; i++) {
            worst = scores[i] > scores[worst] ? i : worst;
        }
        if (count == 0 || !(scores[worst] > floor)) {
            return named;
        }
        if (named == MOST_NAMED) {
            buffer_format(out, " and more");
            return named;
        }
        char text[NAME_CAPACITY];
        name(model, worst, text, sizeof text);
        buffer_format(out, "%s`%s`", named > 0 ? ", " : "", text);
        floor = larger(floor, 1e-2 * scores[worst]);
        scores[worst] = 0;
    }
}

static void name_disagreements(const Node *node, Buffer *out)
{
    const Model *model = node->model;
    double *scores = vector_new(model->size, 0);
    for (size_t link = 0; node->method == METHOD_ASYMM && link < node->link_count; link++) {
        const Edge *edge = &node->edges[link];
        Buffer names = {0};
        vector_fill(scores, 0, model->size);
        for (size_t k = 0; k < edge->size; k++) {
            double x = node->x[edge->element[k]];
            scores[edge->element[k]] = fabs(x - edge->their_value[k]) / magnitude(x);
        }
        double floor = larger(node->settings.tolerance, 1e-2 * node->ending.verdict.blame.weight);
        if (name_worst(model, scores, model->size, floor, model_name_element, &names) > 0) {
            buffer_format(out, "%s%s cannot agree with %s on %s", out->size > 0 ? "; " : "",
                          node->name, node->links[link].name, names.data);
        }
        buffer_free(&names);
    }
    free(scores);
}

/* `rows` holds the rows' values, and is overwritten. */
static void name_conflict(const Node *node, double *rows, Buffer *out)
{
    const Model *model = node->model;
    for (size_t r = 0; r < model->row_count; r++) {
        rows[r] = row_violation(model, rows, r) / node->scaling.row[r];
    }
    Buffer names = {0};
    double floor = 1e-3 * node->ending.verdict.blame.weight;
    if (name_worst(model, rows, model->row_count, floor, model_name_row, &names) > 0) {
        buffer_format(out, "%s cannot meet %s (off by up to %.3g)", node->name, names.data,
                      node->latest.violation);
    }
    buffer_free(&names);
    name_disagreements(node, out);
}

static void name_bounds_conflict(const Node *node, Buffer *out)
{
    for (size_t link = 0; link < node->link_count; link++) {
        for (size_t i = 0; i < node->links[link].shared_count; i++) {
            size_t variable = node->links[link].shared[i];
            if (sharing_key(node, link, variable) == node->ending.verdict.blame.key) {
                buffer_format(out, "it is `%s`, which %s holds",
                              node->model->variables[variable].name, node->name);
            }
        }
    }
}

static void name_runaways(const Node *node, Buffer *out)
{
    const Model *model = node->model;
    double *scores = vector_new(model->size, 0);
    for (size_t j = 0; j < model->size; j++) {
        scores[j] = fabs(node->x[j]) / magnitude(model->start[j]);
    }
    Buffer names = {0};
    size_t count = name_worst(model, scores, model->size, 1e3, model_name_element, &names);
    if (count > 0) {
        buffer_format(out, "%s at %s grow%s without bound", names.data, node->name,
                      count == 1 ? "s" : "");
    }
    buffer_free(&names);
    free(scores);
}

/* A point that no cycle has measured still has an objective and a violation. */
static bool evaluate_result(Node *node, double *rows)
{
    Model *model = node->model;
    Snapshot *result = &node->latest;
    double objective = NAN;
    if (!model->operations->evaluate(model, node->x, (Range){0, model->size}, &objective, rows)) {
        return false;
    }
    result->objective = objective;
    result->violation =
        residuals_of_rows(model, &node->scaling, node->x, objective, rows, node->multiplier)
            .violation;
    return true;
}

void reason_investigate(Node *node)
{
    const Verdict *verdict = &node->ending.verdict;
    Buffer finding = {0};
    if (verdict->outcome != OUTCOME_CONVERGED) {
        double *rows = vector_new(node->model->row_count, 0);
        if (evaluate_result(node, rows) && verdict->outcome == OUTCOME_INFEASIBLE) {
            name_conflict(node, rows, &finding);
        }
        free(rows);
    }
    bool is_blamed = strcmp(verdict->blame.node, node->name) == 0;
    if (verdict->outcome == OUTCOME_BOUNDS_CONFLICT) {
        name_bounds_conflict(node, &finding);
    } else if (verdict->outcome == OUTCOME_UNBOUNDED) {
        name_runaways(node, &finding);
    } else if (verdict->outcome == OUTCOME_UNDEFINED && (is_blamed || !node->start_is_defined)) {
        buffer_format(&finding, "at %s: %s", node->name, node->detail.text);
    } else if (verdict->outcome == OUTCOME_ABORTED && is_blamed) {
        buffer_format(&finding, "%s", node->abort_reason.text);
    }
    error_set(&node->finding, "%s", finding.size > 0 ? finding.data : "");
    buffer_free(&finding);
}

/* Lists the links in one state, as "waiting for a (silent for 4 s), b (...)". Returns how many. */
static size_t list_absent(const Node *node, LinkState state, const char *how, double now,
                          Buffer *out)
{
    size_t count = 0;
    for (size_t i = 0; i < node->link_count; i++) {
        const Link *link = &node->links[i];
        if (link_state(node, link, now) == state) {
            const char *lead = out->size > 0 ? "; waiting for " : "waiting for ";
            buffer_format(out, "%s%s (%s %.0f s)", count++ > 0 ? ", " : lead, link->name, how,
                          now - link->heard_at);
        }
    }
    return count;
}

static void write_waiting(const Node *node, double now, Buffer *out)
{
    if (node->is_paused) {
        buffer_format(out, "paused");
    }
    for (size_t i = 0; i < node->link_count; i++) {
        if (node->links[i].problem[0] != '\0') {
            buffer_format(out, "%s%s", out->size > 0 ? "; " : "", node->links[i].problem);
        }
    }
    list_absent(node, LINK_SILENT, "silent for", now, out);
    if (list_absent(node, LINK_UNSEEN, "not heard in", now, out) > 0) {
        buffer_format(out, ": each must be running, with %s among its neighbours", node->name);
    }
    if (out->size == 0 && node->phase <= PHASE_DISCOVERY) {
        buffer_format(out, "waiting for the rest of the network to meet");
    }
}

const char *reason_text(const Node *node, double now)
{
    Buffer *out = node->reason;
    buffer_clear(out);
    if (node->phase == PHASE_DONE) {
        const Verdict *verdict = &node->ending.verdict;
        verdict_explain(verdict->outcome, verdict->blame.node, node->finding.text, out);
    } else {
        write_waiting(node, now, out);
    }
    return out->size > 0 ? out->data : "";
}
