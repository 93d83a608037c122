#include "node/reason.h"

#include "agree/holders.h"
#include "model/shape.h"
#include "model/tape_model.h"
#include "node/final_point.h"
#include "slice/sharing.h"

#include <stdlib.h>
#include <string.h>

enum { NAME_CAPACITY = 160, MOST_NAMED = 3 };
/* A reason names what matters: no name scores below this share of the worst, and no row below the
 * second of the network's worst. A variable runs away once it has grown so much. */
static const double NAMED_SHARE = 1e-2;
static const double NAMED_ROW_SHARE = 1e-3;
static const double NAMED_GROWTH = 1e3;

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
        floor = larger(floor, NAMED_SHARE * scores[worst]);
        scores[worst] = 0;
    }
}

static void name_disagreements(const Solve *solve, const Verdict *verdict, Witness witness,
                               Buffer *out)
{
    const Model *model = solve->slice->model;
    const Links *links = solve->links;
    double *scores = vector_new(model->size, 0);
    for (size_t link = 0; witness.operations != NULL && link < links->count; link++) {
        Buffer names = {0};
        vector_fill(scores, 0, model->size);
        witness.operations->gaps(witness.memory, link, scores);
        double floor = larger(solve->settings->tolerance, NAMED_SHARE * verdict->cause.weight);
        if (name_worst(model, scores, model_own_size(solve->slice->user), floor, model_name_element,
                       &names) > 0) {
            buffer_format(out, "%s%s cannot agree with %s on %s", out->size > 0 ? "; " : "",
                          links->name, links->link[link].name, names.data);
        }
        buffer_free(&names);
    }
    free(scores);
}

/* Those that the node uses, since a constraint's name would not show them. */
static void name_totals(const Solve *solve, Buffer *out)
{
    const Model *model = solve->slice->model;
    size_t named = 0;
    for (size_t t = 0; t < model->total_count; t++) {
        const Total *total = &model->totals[t];
        if (total->push == 0 || named++ >= MOST_NAMED) {
            continue;
        }
        buffer_format(out, "%s the total `%s`", named == 1 ? ", with" : ",", total->name);
        if (shape_size(total->shape) == 1) {
            buffer_format(out, " at %.6g",
                          solve->iterate->x[model->variables[total->variable].offset]);
        }
    }
}

static void name_bad_total(const Solve *solve, const Verdict *verdict, Buffer *out)
{
    const Model *model = solve->slice->model;
    for (size_t t = 0; t < model->total_count; t++) {
        if (holders_key(&model->totals[t]) == verdict->cause.key) {
            buffer_format(out, "it is `%s`, which is %s at %s", model->totals[t].name,
                          shape_describe(model->totals[t].shape).text, solve->links->name);
        }
    }
}

/* `rows` holds the rows' values, and is overwritten. */
static void name_conflict(const Solve *solve, const Verdict *verdict, double *rows, Buffer *out)
{
    const Model *model = solve->slice->model;
    for (size_t r = 0; r < model->row_count; r++) {
        rows[r] = row_violation(model, rows, r) / solve->iterate->scaling.row[r];
    }
    Buffer names = {0};
    double floor = NAMED_ROW_SHARE * verdict->cause.weight;
    if (name_worst(model, rows, model_own_row_count(solve->slice->user), floor, model_name_row,
                   &names) > 0) {
        buffer_format(out, "%s cannot meet %s (off by up to %.3g)", solve->links->name, names.data,
                      solve->result->latest.violation);
        name_totals(solve, out);
    }
    buffer_free(&names);
}

static void name_bounds_conflict(const Solve *solve, const Verdict *verdict, Buffer *out)
{
    for (size_t link = 0; link < solve->links->count; link++) {
        const Border *border = &solve->slice->borders[link];
        for (size_t i = 0; i < border->variable_count; i++) {
            const Variable *variable = &solve->slice->model->variables[border->variables[i]];
            if (sharing_key(solve->links, link, variable) == verdict->cause.key) {
                buffer_format(out, "it is `%s`, which %s holds", variable->name,
                              solve->links->name);
            }
        }
    }
}

static void name_runaways(const Solve *solve, Buffer *out)
{
    const Model *model = solve->slice->model;
    double *scores = vector_new(model->size, 0);
    for (size_t j = 0; j < model->size; j++) {
        scores[j] =
            fabs(solve->iterate->x[j] - model->start[j]) / solve->iterate->scaling.length[j];
    }
    Buffer names = {0};
    size_t count = name_worst(model, scores, model_own_size(solve->slice->user), NAMED_GROWTH,
                              model_name_element, &names);
    if (count > 0) {
        buffer_format(out, "%s at %s grow%s without bound", names.data, solve->links->name,
                      count == 1 ? "s" : "");
    }
    buffer_free(&names);
    free(scores);
}

bool reason_is_own_failure(const Solve *solve, const Verdict *verdict)
{
    return verdict->outcome == OUTCOME_UNDEFINED &&
           (strcmp(verdict->cause.node, solve->links->name) == 0 ||
            (solve->slice->is_surveyed && !solve->slice->start_is_defined));
}

void reason_investigate(const Solve *solve, const Verdict *verdict, Witness witness, Buffer *out)
{
    double *rows = vector_new(solve->slice->model->row_count, 0);
    if (verdict->outcome == OUTCOME_INFEASIBLE && solve->slice->is_surveyed &&
        final_point_evaluate(solve, rows)) {
        name_conflict(solve, verdict, rows, out);
        name_disagreements(solve, verdict, witness, out);
    }
    free(rows);
    Error edge;
    if (verdict->outcome == OUTCOME_STALLED && solve->slice->is_surveyed &&
        final_point_evaluate(solve, NULL) && tape_model_explain_edge(solve->slice->user, &edge)) {
        buffer_format(out, "at %s: %s", solve->links->name, edge.text);
    }
    if (verdict->outcome == OUTCOME_BOUNDS_CONFLICT) {
        name_bounds_conflict(solve, verdict, out);
    } else if (verdict->outcome >= OUTCOME_TOTAL_KINK && verdict->outcome <= OUTCOME_TOTAL_SHAPES) {
        name_bad_total(solve, verdict, out);
    } else if (verdict->outcome == OUTCOME_UNBOUNDED && solve->slice->is_surveyed) {
        name_runaways(solve, out);
    } else if (reason_is_own_failure(solve, verdict)) {
        buffer_format(out, "at %s: %s", solve->links->name, slice_failure(solve->slice)->text);
    }
}

static const char *separator(size_t count)
{
    return count == 0 ? "" : count < MOST_NAMED ? ", " : " and more";
}

void reason_for_gaps(const Solve *solve, const Attendance *attendance, Buffer *out)
{
    size_t count = 0;
    buffer_format(out, "%swithout ", out->size > 0 ? "; " : "");
    for (size_t i = 0; i < attendance->count && count <= MOST_NAMED; i++) {
        if (!attendance->entries[i].is_present) {
            buffer_format(out, "%s%s", separator(count),
                          count < MOST_NAMED ? attendance->entries[i].name : "");
            count++;
        }
    }
    buffer_format(out, "%s", count == 0 ? "a link between two nodes that are both up" : "");
    const Model *user = solve->slice->user;
    count = 0;
    for (size_t v = 0; v < user->variable_count && count <= MOST_NAMED; v++) {
        if (solve->slice->agreement.is_adrift[v]) {
            buffer_format(out, "%s",
                          count == 0 ? "; with no `alone` and no agreed value, "
                                     : separator(count));
            if (count++ < MOST_NAMED) {
                buffer_format(out, "`%s`", user->variables[v].name);
            }
        }
    }
    if (count > 0) {
        buffer_format(out, " at %s %s free", solve->links->name, count == 1 ? "was" : "were");
    }
}

/* Lists the links in one state, as "waiting for a (silent for 4 s), b (...)". Returns how many. */
static size_t list_absent(const Links *links, LinkState state, const char *how, double now,
                          Buffer *out)
{
    size_t count = 0;
    for (const Link *link = links->link; link < links->link + links->count; link++) {
        if (link_state(link, now) == state) {
            const char *lead = out->size > 0 ? "; waiting for " : "waiting for ";
            buffer_format(out, "%s%s (%s %.0f s)", count++ > 0 ? ", " : lead, link->name, how,
                          now - link->heard_at);
        }
    }
    return count;
}

void reason_for_waiting(const Solve *solve, bool is_solving, double now, Buffer *out)
{
    const Links *links = solve->links;
    if (solve->budget->is_paused) {
        buffer_format(out, "paused");
    }
    for (size_t i = 0; i < links->count; i++) {
        if (links->link[i].problem != NULL) {
            buffer_format(out, "%s%s", out->size > 0 ? "; " : "", links->link[i].problem);
        }
    }
    list_absent(links, LINK_SILENT, "silent for", now, out);
    if (list_absent(links, LINK_UNSEEN, "not heard in", now, out) > 0) {
        buffer_format(out, ": each must be running, with %s among its neighbours", links->name);
    }
    if (out->size == 0 && solve->network->has_gaps && !solve->network->allows_gaps) {
        buffer_format(
            out, "waiting for a node that is out of reach, since not every node sets `drop_after`");
    }
    if (out->size == 0 && !is_solving) {
        buffer_format(out, "waiting for the rest of the network to meet");
    }
}
