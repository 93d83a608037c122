#include "agree/tally.h"

#include "base/memory.h"

#include <stdlib.h>

struct Tally {
    const Solve *solve;
    double *x;
    double *multiplier;
    double *rows; /* the totals' hold the sums over this node's subtree */
    size_t total; /* they go one after another, in the same order at every node */
    bool has_reported;
};

Tally *tally_new(const Solve *solve, double *x, double *multiplier)
{
    Model *user = solve->slice->user;
    Tally *tally = memory_new(1, sizeof *tally);
    *tally = (Tally){.solve = solve, .rows = vector_new(user->row_count, 0)};
    tally->x = x;
    tally->multiplier = multiplier;
    double *settled = vector_clone(x, user->size);
    double objective = 0;
    model_settle(user, settled, SETTLE_RESULT);
    user->operations->evaluate(user, settled, (Range){0, user->size}, &objective, tally->rows);
    free(settled);
    return tally;
}

void tally_free(Tally *tally)
{
    if (tally != NULL) {
        free(tally->rows);
        free(tally);
    }
}

static const Total *present(const Tally *tally)
{
    return &tally->solve->slice->model->totals[tally->total];
}

static double *values_of(const Tally *tally, size_t variable)
{
    return &tally->x[tally->solve->slice->model->variables[variable].offset];
}

static double *flow_on(const Tally *tally, size_t link)
{
    return values_of(tally, flows_variable(tally->solve->slice->whole, tally->total, link));
}

static void get_flow(void *context, size_t link, Reader *message)
{
    const Tally *tally = context;
    size_t size = shape_size(present(tally)->shape);
    wire_copy_numbers(message, flow_on(tally, link), size);
    vector_add_scaled(&tally->rows[present(tally)->row], 1, flow_on(tally, link), size);
}

static void report_flow(const Tally *tally, const Tree *tree)
{
    const Total *total = present(tally);
    double *out =
        tree_is_root(tree) ? values_of(tally, total->variable) : flow_on(tally, tree->parent);
    for (size_t i = 0; i < shape_size(total->shape); i++) {
        out[i] = isfinite(tally->rows[total->row + i]) ? tally->rows[total->row + i] : 0;
    }
    if (!tree_is_root(tree)) {
        wire_put_numbers(message_begin(tally->solve->links, MESSAGE_TALLY), out,
                         shape_size(total->shape));
        link_send(tally->solve->links, tree->parent);
    }
}

static void put_sum(void *context, size_t link, Buffer *out)
{
    (void)link;
    const Tally *tally = context;
    const Total *total = present(tally);
    wire_put_numbers(out, values_of(tally, total->variable), shape_size(total->shape));
    if (tally->multiplier != NULL) {
        wire_put_numbers(out, &tally->multiplier[total->row], shape_size(total->shape));
    }
}

static void get_sum(void *context, size_t link, Reader *message)
{
    (void)link;
    const Tally *tally = context;
    const Total *total = present(tally);
    wire_copy_numbers(message, values_of(tally, total->variable), shape_size(total->shape));
    if (tally->multiplier != NULL) {
        wire_copy_numbers(message, &tally->multiplier[total->row], shape_size(total->shape));
    }
}

Reading tally_advance(Tally *tally)
{
    Links *links = tally->solve->links;
    for (; tally->total < tally->solve->slice->total_count; tally->total++) {
        Tree *tree = &tally->solve->slice->branches[tally->total].tree;
        Reading reading = READING_COMPLETE;
        if (!tally->has_reported &&
            (reading = tree_hear_children(tree, links, MESSAGE_TALLY, get_flow, tally)) ==
                READING_COMPLETE) {
            report_flow(tally, tree);
            tally->has_reported = true;
        }
        if (tally->has_reported && !tree_is_root(tree)) {
            reading = tree_hear_parent(tree, links, MESSAGE_TALLY, get_sum, tally);
        }
        if (reading != READING_COMPLETE) {
            return reading;
        }
        tree_tell_children(tree, links, MESSAGE_TALLY, put_sum, tally);
        tally->has_reported = false;
    }
    return READING_COMPLETE;
}
