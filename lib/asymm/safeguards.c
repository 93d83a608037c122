#include "asymm/safeguards.h"

#include "asymm/radii.h"

#include <stdlib.h>

bool safeguard_has_turn(const Asymm *asymm)
{
    bool has_turn = safeguard_takes_turns(asymm->solve->settings);
    for (size_t link = 0; has_turn && link < asymm->solve->links->count; link++) {
        has_turn = asymm->partners[link].token_is_ours;
    }
    return has_turn;
}

double safeguard_cycle_sweeps(const Asymm *asymm)
{
    return (double)asymm->cycle_steps / (double)asymm->solve->settings->blocks;
}

bool safeguard_is_calm(Asymm *asymm, double gradient, double tolerance)
{
    const Settings *settings = asymm->solve->settings;
    if (asymm->is_short) {
        return asymm->cycle_steps + 1 >= SHORT_CYCLE_SWEEPS;
    }
    if (!settings->safeguards || !isfinite(gradient)) {
        return gradient <= tolerance;
    }
    if (asymm->cycle_steps < settings->blocks) {
        asymm->first_gradient = larger(asymm->first_gradient, gradient);
    }
    return gradient <= larger(tolerance, ENOUGH_GRADIENT_FALL * asymm->first_gradient);
}

/* The longer a cycle lasts, the more only slow, network-wide motion is left. */
double safeguard_relaxation(const Asymm *asymm)
{
    const Settings *settings = asymm->solve->settings;
    if (!settings->safeguards) {
        return 1;
    }
    if (!safeguard_has_turn(asymm) || asymm->has_crossed) {
        return TIMER_RELAXATION;
    }
    if (asymm->is_short) {
        return SHORT_CYCLE_RELAXATION;
    }
    double age = 1 + RELAXATION_PER_SWEEP * safeguard_cycle_sweeps(asymm);
    return lesser(MOST_RELAXATION, 2 - FIRST_RELAXATION_MARGIN / age);
}

bool safeguard_has_run_away(const Asymm *asymm, Range block)
{
    const Lagrangian *lagrangian = &asymm->lagrangian;
    const Model *model = lagrangian->model;
    const double *x = lagrangian->x;
    const double *length = lagrangian->scaling->length;
    double growth = 0;
    for (size_t j = block.begin; j < block.end; j++) {
        growth = larger(growth, fabs(x[j] - model->start[j]) / length[j]);
    }
    double allowed = larger(RUNAWAY_VIOLATION_PER_GROWTH * growth, RUNAWAY_VIOLATION) *
                     larger(1, asymm->first_infeasibility);
    for (size_t r = 0; r < model->row_count; r++) {
        if (row_violation(model, lagrangian->rows, r) / lagrangian->scaling->row[r] > allowed) {
            return true;
        }
    }
    for (size_t link = 0; growth > RUNAWAY_GROWTH && link < lagrangian->edge_count; link++) {
        const Edge *edge = &lagrangian->edges[link];
        Range positions = edge_positions(edge, block);
        for (size_t k = positions.begin; k < positions.end; k++) {
            size_t j = edge->element[k];
            double size = larger(fabs(x[j] - model->start[j]), RUNAWAY_GROWTH * length[j]);
            if (fabs(x[j] - edge->their_value[k]) > RUNAWAY_GAP * size) {
                return true;
            }
        }
    }
    return false;
}

void safeguard_lower_radius_floor(Asymm *asymm, const Residuals *own)
{
    double wanted = RADIUS_FLOOR_SHARE * asymm->strategy.inner_tolerance;
    if (own->stationarity <=
        asymm->strategy.tolerance) { /* then the floor may be all that is left */
        wanted = 0;
    }
    asymm->radius_floor =
        larger(LOWEST_RADIUS_FLOOR,
               clamp(wanted, RADIUS_FLOOR_FALL * asymm->radius_floor, asymm->radius_floor));
    radii_set_floor(&asymm->lagrangian, asymm->radius_floor);
}

bool safeguard_is_idle(const Asymm *asymm)
{
    const Settings *settings = asymm->solve->settings;
    return settings->schedule == SCHEDULE_TIMER && settings->safeguards && asymm->gate.flag &&
           !asymm->has_news && !safeguard_has_turn(asymm);
}

/* With safeguards an idle neighbour may never speak, so the flag comes first; the sweep limit sees
 * to that. Without them nobody is idle, and the node whose last step is the oldest can go on. */
bool safeguard_is_far_ahead(const Asymm *asymm)
{
    const Settings *settings = asymm->solve->settings;
    if (settings->schedule != SCHEDULE_TIMER || (settings->safeguards && !asymm->gate.flag)) {
        return false;
    }
    for (size_t link = 0; link < asymm->solve->links->count; link++) {
        const Partner *partner = &asymm->partners[link];
        if (!partner->is_frozen &&
            asymm->cycle_steps - partner->heard_at_step >= LONGEST_LEAD * settings->blocks) {
            return true;
        }
    }
    return false;
}

void safeguard_nudge(Asymm *asymm, Range block, double size, uint64_t seed)
{
    Lagrangian *lagrangian = &asymm->lagrangian;
    const Model *model = lagrangian->model;
    double *x = lagrangian->x;
    double *before = vector_clone(&x[block.begin], block.end - block.begin);
    for (const Variable *variable = model->variables;
         variable < model->variables + model->variable_count; variable++) {
        Random random = {hash_text(seed, variable->name)};
        for (size_t j = variable->offset; j < variable->offset + shape_size(variable->shape); j++) {
            double move = size * lagrangian->scaling->length[j] * random_uniform(&random, 0.5, 1.5);
            move = random_below(&random, 2) == 0 ? move : -move;
            move = x[j] + move < model->lower[j] || x[j] + move > model->upper[j] ? -move : move;
            if (j >= block.begin && j < block.end) {
                x[j] = clamp(x[j] + move, model->lower[j], model->upper[j]);
            }
        }
    }
    if (!lagrangian_evaluate(lagrangian, block) || !lagrangian_differentiate(lagrangian, block)) {
        vector_copy(&x[block.begin], before, block.end - block.begin);
        lagrangian_evaluate(lagrangian, block);
    }
    free(before);
}

void safeguard_nudge_all(Asymm *asymm)
{
    Lagrangian *lagrangian = &asymm->lagrangian;
    double *before = vector_clone(lagrangian->x, lagrangian->model->size);
    safeguard_nudge(asymm, (Range){0, lagrangian->model->size}, NUDGE_SIZE, 0);
    for (size_t link = 0; link < lagrangian->edge_count; link++) {
        Edge *edge = &lagrangian->edges[link];
        for (size_t k = 0; k < edge->size; k++) {
            edge->their_value[k] += lagrangian->x[edge->element[k]] - before[edge->element[k]];
        }
    }
    free(before);
}

bool safeguard_can_mix(const Asymm *asymm)
{
    const Settings *settings = asymm->solve->settings;
    return settings->safeguards && settings->blocks == 1 &&
           trail_width(&asymm->lagrangian) <= WIDEST_TRAIL;
}
