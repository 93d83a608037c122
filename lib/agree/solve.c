#include "agree/solve.h"

Outcome solve_limit(const Solve *solve)
{
    return budget_limit(solve->budget, solve->settings, solve->links->now);
}

size_t solve_longest_run(const Solve *solve)
{
    size_t blocks = solve->settings->blocks;
    size_t half_block = solve->slice->model->size / blocks / 2 + 1;
    return blocks > 1 && half_block < LONGEST_RUN ? half_block : LONGEST_RUN;
}

void solve_take_snapshot(const Solve *solve, double objective, const Residuals *residuals)
{
    const Iterate *iterate = solve->iterate;
    Snapshot now = {.x = iterate->x,
                    .multiplier = iterate->multiplier,
                    .objective = objective,
                    .violation = INFINITY,
                    .disagreement = INFINITY,
                    .stationarity = INFINITY,
                    .iteration = solve->result->latest.iteration + 1};
    if (residuals != NULL) {
        now.is_measured = true;
        now.violation = residuals->violation;
        now.disagreement = residuals->disagreement;
        now.stationarity = residuals->stationarity;
    }
    snapshot_copy(&solve->result->latest, &now, solve->slice->model);
}

void solve_keep_as_best(const Solve *solve)
{
    snapshot_copy(&solve->result->best, &solve->result->latest, solve->slice->model);
}
