#include "asymm/trail_sums.h"

#include <assert.h>
#include <stdlib.h>

/* What one element of the residual counts for in the sums. */
typedef struct {
    double weight;  /* makes its square an amount of the objective */
    double pairing; /* of its change times its unknown's, in the curvature */
    double penalty; /* of its change squared, in the curvature */
} Role;

/* Along a move, the gradient changes by H dx + J' dy and the constraints by dc = J dx. So the
 * augmented Lagrangian's curvature is dx . dgradient - dy . dc + penalty dc . dc. */
static void add_element(AndersonSums *sums, const Trail *trail, size_t at, size_t unknown,
                        Role role)
{
    double move[ANDERSON_DEPTH];
    double change[ANDERSON_DEPTH];
    double residual = trail->latest[at];
    sums->square += role.weight * residual * residual;
    bool has_changed = false;
    for (size_t i = 0; i < sums->moves; i++) {
        change[i] = trail->moves[i][at];
        has_changed = has_changed || change[i] != 0;
    }
    /* Most of a large problem's bounds and inequalities stay as they are. */
    for (size_t i = 0, pair = 0; has_changed && i < sums->moves; i++) {
        move[i] = 0.5 * role.pairing * trail->moves[i][unknown];
        sums->stiffness += i == 0 ? role.penalty * change[0] * change[0] : 0;
        sums->slope[i] += role.weight * change[i] * residual;
        for (size_t j = 0; j <= i; j++, pair++) {
            double product = change[i] * change[j];
            sums->gram[pair] += role.weight * product;
            sums->curvature[pair] +=
                move[i] * change[j] + move[j] * change[i] + role.penalty * product;
        }
    }
}

/* Notes the inequality whose multiplier the next step would cut by the largest share. */
static void find_falling_row(AndersonSums *sums, const Trail *trail, const Lagrangian *lagrangian)
{
    const Model *model = lagrangian->model;
    size_t first = trail_residual_size(lagrangian) + model->size;
    for (size_t r = 0; r < model->row_count; r++) {
        double multiplier = lagrangian->multiplier[r];
        double cut = -lagrangian->penalty[r] * lagrangian->rows[r];
        if (!model->is_equality[r] && multiplier > 0 && cut > sums->haste * multiplier) {
            sums->haste = cut / multiplier;
            for (size_t i = 0; i < sums->moves; i++) {
                sums->fall[i] = trail->moves[i][first + r] / multiplier;
            }
        }
    }
}

/* Where the problem is flat, moves change no residual, and a mixture could go any distance for next
 * to no gain. So distance costs, as in the method of Levenberg and Marquardt. */
static void charge_for_distance(AndersonSums *sums, const Trail *trail,
                                const Lagrangian *lagrangian)
{
    double distance[ANDERSON_DEPTH] = {0};
    size_t first = trail_residual_size(lagrangian);
    for (size_t j = 0; j < lagrangian->model->size; j++) {
        double scale = lagrangian_scale(lagrangian, j);
        for (size_t i = 0; i < sums->moves; i++) {
            distance[i] = larger(distance[i], fabs(trail->moves[i][first + j]) / scale);
        }
    }
    for (size_t i = 0; i < sums->moves; i++) {
        sums->gram[triangle_size(i) + i] +=
            DISTANCE_COST * sums->square * distance[i] * distance[i];
    }
}

AndersonSums trail_sums(const Trail *trail, const Lagrangian *lagrangian, double objective_scale)
{
    const Model *model = lagrangian->model;
    assert(trail->latest != NULL);
    AndersonSums sums = {.moves = trail->count, .steady = trail->steady};
    double *stiffness = vector_new(model->size, 0);
    lagrangian_add_stiffness(lagrangian, (Range){0, model->size}, stiffness);
    size_t at = 0;
    size_t unknown = trail_residual_size(lagrangian);
    for (size_t j = 0; j < model->size; j++) {
        double scale = lagrangian_scale(lagrangian, j);
        double give = stiffness[j] > 0 ? 1 / stiffness[j] : scale * scale / objective_scale;
        add_element(&sums, trail, at++, unknown++, (Role){GRADIENT_WEIGHT * give, 1, 0});
    }
    free(stiffness);
    for (size_t r = 0; r < model->row_count; r++) {
        double penalty = lagrangian->penalty[r];
        add_element(&sums, trail, at++, unknown++, (Role){penalty, -1, penalty});
    }
    for (size_t e = 0; e < lagrangian->edge_count; e++) {
        const Edge *edge = &lagrangian->edges[e];
        for (size_t k = 0; k < edge->size; k++) { /* the other end counts the other half */
            double penalty = 0.5 * (edge->penalty[k] + edge->their_penalty[k]);
            add_element(&sums, trail, at++, unknown++, (Role){penalty, -0.5, penalty});
        }
    }
    charge_for_distance(&sums, trail, lagrangian);
    find_falling_row(&sums, trail, lagrangian);
    AndersonSums checked = {.moves = sums.moves, .steady = sums.steady};
    anderson_add(&checked, &sums);
    return checked;
}
