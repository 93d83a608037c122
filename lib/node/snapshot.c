/* A point with its multipliers and the residuals that were measured there. */
#include "node/internal.h"

#include <stdlib.h>

Snapshot snapshot_new(const Model *model)
{
    return (Snapshot){.x = vector_new(model->size, 0),
                      .multiplier = vector_new(model->row_count, 0)};
}

void snapshot_free(Snapshot *snapshot)
{
    free(snapshot->x);
    free(snapshot->multiplier);
}

void snapshot_copy(Snapshot *to, const Snapshot *from, const Model *model)
{
    Snapshot copy = *from;
    copy.x = to->x;
    copy.multiplier = to->multiplier;
    copy.edition = to->edition + 1;
    vector_copy(copy.x, from->x, model->size);
    vector_copy(copy.multiplier, from->multiplier, model->row_count);
    *to = copy;
}

void snapshot_take(Node *node, double objective, const Residuals *residuals, double gradient_unit)
{
    Snapshot now = {node->x, node->multiplier, false, objective, INFINITY, INFINITY, INFINITY, 0};
    if (residuals != NULL) {
        now.is_measured = true;
        now.violation = residuals->violation;
        now.disagreement = residuals->disagreement;
        now.stationarity = residuals->gradient / gradient_unit;
    }
    snapshot_copy(&node->latest, &now, node->model);
}
