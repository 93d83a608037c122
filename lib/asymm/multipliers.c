#include "asymm/multipliers.h"

#include <stdlib.h>

PenaltyRule penalty_rule_new(const Settings *settings, double objective_scale, size_t row_count)
{
    PenaltyRule rule = {*settings, objective_scale, 0, vector_new(row_count, 0), {0, 0}};
    if (settings->beta == 0) {
        rule.settings.beta = settings->safeguards ? SAFEGUARDED_BETA : PAPER_BETA;
    }
    if (settings->gamma == 0) {
        rule.settings.gamma = settings->safeguards ? SAFEGUARDED_GAMMA : PAPER_GAMMA;
    }
    return rule;
}

void penalty_rule_free(PenaltyRule *rule)
{
    free(rule->last_row_residual);
}

/* A Newton step on all of a node's variables does. */
static bool copes_with_stiff_rows(const PenaltyRule *rule)
{
    return rule->settings.step == STEP_NEWTON && rule->settings.blocks == 1;
}

static double penalty_unit(const PenaltyRule *rule, double scale)
{
    return rule->settings.safeguards ? rule->objective_scale / (scale * scale) : 1;
}

/* The length over which the objective changes by its scale: less for a variable that it presses
 * harder than the rest. */
static double edge_scale(const Lagrangian *lagrangian, const PenaltyRule *rule, size_t j)
{
    const Scaling *scaling = lagrangian->scaling;
    double stake = objective_stake(scaling->slope[j], scaling->curve[j], scaling->length[j]);
    return scaling->length[j] * sqrt(lesser(1, rule->objective_scale / stake));
}

static double first_penalty(const PenaltyRule *rule, double usual, double scale)
{
    return rule->settings.penalty > 0 ? rule->settings.penalty : usual * penalty_unit(rule, scale);
}

/* Without rows to hold, an edge need be no stiffer than the objective's own curvature. */
static double first_edge_penalty(const Lagrangian *lagrangian, const PenaltyRule *rule, size_t j,
                                 double scale)
{
    double curvature = lagrangian->scaling->curve[j] / penalty_unit(rule, scale);
    bool is_free = rule->settings.safeguards && lagrangian->model->row_count == 0 && curvature > 0;
    return is_free ? clamp(curvature, SOFTEST_EDGE_PENALTY, FIRST_EDGE_PENALTY)
                   : FIRST_EDGE_PENALTY;
}

static double scale_penalty(const PenaltyRule *rule, double penalty, double factor, double scale)
{
    if (!rule->settings.safeguards) {
        return lesser(penalty * factor, OVERFLOW_GUARD);
    }
    double unit = penalty_unit(rule, scale);
    return clamp(penalty * factor, LOWEST_PENALTY * unit,
                 larger(penalty, HIGHEST_PENALTY * unit *
                                     larger(1, rule->heaviest / rule->objective_scale)));
}

/* h, or the paper's g+ = max(g, -mu / zeta). */
static double row_residual(const Lagrangian *lagrangian, size_t r)
{
    double row = lagrangian->rows[r];
    return lagrangian->model->is_equality[r]
               ? row
               : larger(row, -lagrangian->multiplier[r] / lagrangian->penalty[r]);
}

/* The paper's Euclidean norm or, with safeguards, the largest gap relative to its variable. */
static double edge_residual(const Lagrangian *lagrangian, const PenaltyRule *rule, const Edge *edge)
{
    double largest = 0;
    double squares = 0;
    for (size_t k = 0; k < edge->size; k++) {
        double x = lagrangian->x[edge->element[k]];
        double gap = x - edge->their_value[k];
        largest = larger(largest, fabs(gap) / lagrangian_scale(lagrangian, edge->element[k]));
        squares += gap * gap;
    }
    return rule->settings.safeguards ? largest : sqrt(squares);
}

static void row_norms(const Lagrangian *lagrangian, double norms[2])
{
    double squares[2] = {0, 0};
    for (size_t r = 0; r < lagrangian->model->row_count; r++) {
        double residual = row_residual(lagrangian, r);
        squares[lagrangian->model->is_equality[r]] += residual * residual;
    }
    norms[0] = sqrt(squares[0]);
    norms[1] = sqrt(squares[1]);
}

static void choose_penalties(Lagrangian *lagrangian, PenaltyRule *rule, double boost)
{
    const Model *model = lagrangian->model;
    for (size_t r = 0; r < model->row_count; r++) {
        if (lagrangian->penalty[r] == 0) {
            double usual = copes_with_stiff_rows(rule) ? FIRST_ROW_PENALTY : FIRST_EDGE_PENALTY;
            lagrangian->penalty[r] =
                boost * first_penalty(rule, usual, lagrangian->scaling->row[r]);
        }
        rule->last_row_residual[r] = INFINITY;
    }
    row_norms(lagrangian, rule->last_norm);
    for (size_t e = 0; e < lagrangian->edge_count; e++) {
        Edge *edge = &lagrangian->edges[e];
        for (size_t k = 0; k < edge->size; k++) {
            if (edge->penalty[k] == 0) {
                double scale = edge_scale(lagrangian, rule, edge->element[k]);
                double usual = first_edge_penalty(lagrangian, rule, edge->element[k], scale);
                edge->penalty[k] = boost * first_penalty(rule, usual, scale);
            }
        }
        /* Nodes often start in agreement, which is no reason to raise a penalty. */
        edge->last_gap =
            rule->settings.safeguards ? INFINITY : edge_residual(lagrangian, rule, edge);
    }
    lagrangian_reweigh(lagrangian);
}

void multipliers_begin(Lagrangian *lagrangian, PenaltyRule *rule)
{
    choose_penalties(lagrangian, rule, 1);
}

void multipliers_reset(Lagrangian *lagrangian, PenaltyRule *rule, double boost)
{
    vector_fill(lagrangian->multiplier, 0, lagrangian->model->row_count);
    vector_fill(lagrangian->penalty, 0, lagrangian->model->row_count);
    for (size_t e = 0; e < lagrangian->edge_count; e++) {
        Edge *edge = &lagrangian->edges[e];
        vector_fill(edge->multiplier, 0, edge->size);
        vector_fill(edge->penalty, 0, edge->size);
    }
    choose_penalties(lagrangian, rule, boost);
}

/* Taken literally the paper's rule, (9) to (11), stiffens the network until it freezes short of the
 * optimum, because a residual also fails to shrink when the primal steps have not caught up. */
double penalty_factor(const PenaltyRule *rule, double residual, double last, Balance balance)
{
    bool is_slow = residual > rule->settings.gamma * last;
    if (!rule->settings.safeguards) {
        return is_slow ? rule->settings.beta : 1;
    }
    double share = residual > GROWING_RESIDUAL * last ? GROWING_RESIDUAL_SHARE : 1;
    bool is_dominant = residual > share * balance.stationarity && residual > balance.tolerance;
    return is_slow && is_dominant ? rule->settings.beta : balance.easing;
}

/* The paper's (7) and (8), which lagrangian_reweigh has computed, then (10) and (11). */
static void step_rows(Lagrangian *lagrangian, PenaltyRule *rule, Balance balance)
{
    const Model *model = lagrangian->model;
    for (size_t r = 0; r < model->row_count; r++) {
        lagrangian->multiplier[r] =
            clamp(lagrangian->row_weight[r], -OVERFLOW_GUARD, OVERFLOW_GUARD);
    }
    double norms[2];
    row_norms(lagrangian, norms);
    for (size_t r = 0; r < model->row_count; r++) {
        double scale = lagrangian->scaling->row[r];
        double residual = norms[model->is_equality[r]];
        double last = rule->last_norm[model->is_equality[r]];
        if (rule->settings.safeguards) {
            residual = fabs(row_residual(lagrangian, r)) / scale;
            last = rule->last_row_residual[r];
            rule->last_row_residual[r] = residual;
        }
        double factor = penalty_factor(rule, residual, last, balance);
        if (balance.polished > 0 && row_violation(model, lagrangian->rows, r) > balance.polished) {
            factor = rule->settings.beta;
        } else if (copes_with_stiff_rows(rule) && !balance.is_rounded) {
            factor = larger(1, factor);
        }
        lagrangian->penalty[r] = scale_penalty(rule, lagrangian->penalty[r], factor, scale);
    }
    row_norms(lagrangian, rule->last_norm); /* with the new penalties, as the paper has it */
    lagrangian_reweigh(lagrangian);
}

/* The paper's (6) for both ends, then (9). */
static void step_edge(const Lagrangian *lagrangian, const PenaltyRule *rule, Edge *edge,
                      Balance balance)
{
    double residual = edge_residual(lagrangian, rule, edge);
    double factor = penalty_factor(rule, residual, edge->last_gap, balance);
    bool is_lifted = balance.lift > 1 && rule->settings.safeguards && rule->settings.penalty == 0;
    edge->last_gap = residual;
    for (size_t k = 0; k < edge->size; k++) {
        size_t j = edge->element[k];
        double gap = lagrangian->x[j] - edge->their_value[k];
        double multiplier = edge->multiplier[k] + edge->penalty[k] * gap;
        edge->multiplier[k] = clamp(multiplier, -OVERFLOW_GUARD, OVERFLOW_GUARD);
        multiplier = edge->their_multiplier[k] - edge->their_penalty[k] * gap;
        edge->their_multiplier[k] = clamp(multiplier, -OVERFLOW_GUARD, OVERFLOW_GUARD);
        bool is_spared = rule->settings.safeguards && factor > 1 &&
                         fabs(gap) / lagrangian_scale(lagrangian, j) < SPARED_GAP_SHARE * residual;
        double growth = is_lifted ? balance.lift : is_spared ? 1 : factor;
        if (growth != 1) {
            double scale = edge_scale(lagrangian, rule, j);
            edge->penalty[k] = scale_penalty(rule, edge->penalty[k], growth, scale);
        }
    }
}

void multipliers_rescale(Lagrangian *lagrangian, const PenaltyRule *rule)
{
    bool penalty_follows = rule->settings.safeguards && rule->settings.penalty == 0;
    for (size_t r = 0; r < lagrangian->model->row_count; r++) {
        double *scale = &lagrangian->scaling->row[r];
        double change = lagrangian->gauge.row_change[r];
        double fresh = row_scale(lagrangian->rows[r], change, *scale);
        if (change > 0 && larger(fresh / *scale, *scale / fresh) >= ROW_DRIFT_LIMIT) {
            double factor = lesser(*scale / fresh, ROW_DRIFT_LIMIT);
            lagrangian->penalty[r] *= penalty_follows ? factor * factor : 1;
            *scale /= factor;
        }
    }
    lagrangian_reweigh(lagrangian);
}

void multipliers_step(Lagrangian *lagrangian, PenaltyRule *rule, Balance balance)
{
    step_rows(lagrangian, rule, balance);
    for (size_t e = 0; e < lagrangian->edge_count; e++) {
        step_edge(lagrangian, rule, &lagrangian->edges[e], balance);
    }
}
