#include "kkt/best.h"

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

bool rank_by_feasibility(BestRank *best, const Residuals *residuals, double objective,
                         double tolerance)
{
    double infeasibility = larger(residuals->infeasibility, tolerance);
    if (infeasibility > best->infeasibility ||
        (infeasibility == best->infeasibility && objective > best->objective)) {
        return false;
    }
    *best = (BestRank){infeasibility, objective};
    return true;
}

double kkt_error(const Residuals *residuals, double objective_scale)
{
    return larger(residuals->infeasibility, residuals->gradient / objective_scale);
}

bool rank_by_error(double *lowest_error, double error)
{
    bool is_best = error <= LATER_POINT_ALLOWANCE * *lowest_error;
    *lowest_error = lesser(*lowest_error, error);
    return is_best;
}
