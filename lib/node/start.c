/* Where a node starts. A start on a bound is often only the default, 0, pushed there; and the bound
 * is often what keeps a logarithm or a quotient from its pole. Such a start is moved inside. */
#include "node/internal.h"

static const double MARGIN = 1e-2;
/* A slope that falls by this factor within the margin belongs to a pole, not to the problem. */
static const double POLE_RATIO = 5;

void start_restore(Node *node)
{
    const Model *model = node->model;
    for (size_t j = 0; j < model->size; j++) {
        node->x[j] =
            move_inside(model->start[j], model->lower[j], model->upper[j], node->start_margin);
    }
}

static bool starts_on_bound(const Model *model)
{
    for (size_t j = 0; j < model->size; j++) {
        bool is_on_bound = model->start[j] == model->lower[j] || model->start[j] == model->upper[j];
        if (is_on_bound && model->lower[j] < model->upper[j]) {
            return true;
        }
    }
    return false;
}

static bool is_far_steeper(const Scaling *outside, const Scaling *inside, size_t row_count)
{
    for (size_t r = 0; r < row_count; r++) {
        if (outside->row[r] > POLE_RATIO * inside->row[r]) {
            return true;
        }
    }
    return outside->objective > POLE_RATIO * inside->objective;
}

static bool measure(Node *node, double margin, Scaling *scaling, Error *error)
{
    node->start_margin = margin;
    start_restore(node);
    return scaling_measure(scaling, node->model, node->is_prepared, node->x, error);
}

void start_survey(Node *node)
{
    node->start_is_defined = measure(node, 0, &node->scaling, &node->detail);
    if (node->start_is_defined && !starts_on_bound(node->model)) {
        return;
    }
    Scaling inside = {0};
    Error unused;
    if (measure(node, MARGIN, &inside, &unused) &&
        (!node->start_is_defined ||
         is_far_steeper(&node->scaling, &inside, node->model->row_count))) {
        scaling_free(&node->scaling);
        node->scaling = inside;
        node->start_is_defined = true;
    } else {
        scaling_free(&inside);
        node->start_margin = 0;
        start_restore(node);
    }
}
