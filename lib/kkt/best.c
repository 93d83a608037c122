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

bool best_rank(BestRank *rank, const Residuals *residuals, double objective, double tolerance)
{
    double infeasibility = larger(residuals->infeasibility, tolerance);
    double least = rank->is_set ? rank->least_infeasibility : INFINITY;
    bool is_feasible = least == tolerance;
    if (!(infeasibility <=
          (is_feasible && !isnan(objective) ? 1 : LATER_POINT_ALLOWANCE) * least) ||
        (rank->is_set && infeasibility >= rank->infeasibility && objective > rank->objective)) {
        return false;
    }
    *rank = (BestRank){true, lesser(least, infeasibility), infeasibility, objective};
    return true;
}
