#include "node/choice.h"

#include "joint/elimination.h"
#include "linalg/cost.h"
#include "linalg/symmetric.h"

#include "node/methods.h"

/* ASYMM gets this many sweeps a node, within which it solves most well-scaled problems. */
enum { ASYMM_SWEEP_BUDGET = 200 };

unsigned choice_expected(const Settings *settings)
{
    return settings->method == METHOD_AUTO ? METHOD_ASYMM : settings->method;
}

static size_t widest_border(const Solve *solve)
{
    const Model *model = solve->slice->model;
    size_t flows = 0;
    for (size_t t = 0; t < model->total_count; t++) {
        flows += shape_size(model->totals[t].shape);
    }
    size_t widest = 0;
    for (size_t link = 0; link < solve->links->count; link++) {
        const Border *border = &solve->slice->borders[link];
        size_t shared = flows;
        for (size_t i = 0; i < border->variable_count; i++) {
            shared += shape_size(model->variables[border->variables[i]].shape);
        }
        widest = shared > widest ? shared : widest;
    }
    return widest;
}

static bool suits_joint_step(const Solve *solve)
{
    const Model *model = solve->slice->model;
    size_t shared = widest_border(solve);
    return solve->slice->has_curvature &&
           (shared <= FULL_BORDER_LIMIT || (shared <= KEPT_SIZE_LIMIT && cost_is_sparse(model)));
}

void choice_declare(const Solve *solve, unsigned last_method, Census *census)
{
    const Model *model = solve->slice->model;
    census->method = solve->settings->method;
    census->has_switched = solve->iterate->warm_start != START_COLD && last_method == METHOD_JOINT;
    census->fit = model->fit;
    census->tunes_asymm = solve->settings->tunes_asymm;
    census->has_uncertainty = uncertainty_is_wanted(solve->slice->user);
    census->can_switch = suits_joint_step(solve);
    /* On nonlinear least squares ASYMM crawls, however heavy the fill. */
    census->has_heavy_fill = census->method == METHOD_AUTO && census->can_switch &&
                             model->fit != FIT_NONLINEAR && !census->has_switched &&
                             cost_has_heavy_fill(model);
}

Choice choice_first(const Census *network)
{
    if (network->method != METHOD_AUTO) {
        return (Choice){network->method, {.warm_start = network->warm_start}, CHOICE_ASKED_FOR};
    }
    MethodStart start = {network->warm_start, network->can_switch, ASYMM_SWEEP_BUDGET};
    if (!network->can_switch) {
        return (Choice){METHOD_ASYMM, start, CHOICE_JOINT_CANNOT_RUN};
    }
    if (!network->tunes_asymm && !network->has_heavy_fill) {
        return (Choice){METHOD_JOINT, start, CHOICE_FEWEST_ROUNDS};
    }
    if (network->has_uncertainty) {
        return (Choice){METHOD_JOINT, start, CHOICE_UNCERTAINTY};
    }
    if (network->has_switched) {
        return (Choice){METHOD_JOINT, start, CHOICE_AS_LAST_TIME};
    }
    return (Choice){METHOD_ASYMM, start,
                    network->tunes_asymm ? CHOICE_ASYMM_IS_TUNED : CHOICE_HEAVY_FILL};
}

Choice choice_next(unsigned method, WarmStart warm_start)
{
    if (method == METHOD_JOINT) {
        return (Choice){METHOD_ASYMM, {.warm_start = warm_start}, CHOICE_JOINT_WAS_TOO_LARGE};
    }
    return (Choice){
        METHOD_JOINT, {.warm_start = warm_start, .may_hand_over = true}, CHOICE_ASYMM_WAS_SLOW};
}

const char *choice_explain(ChoiceReason reason)
{
    static const char *const WORDS[CHOICE_REASON_COUNT] = {
        [CHOICE_NOT_MADE] = "",
        [CHOICE_ASKED_FOR] = "a node's `method` asks for it",
        [CHOICE_FEWEST_ROUNDS] = "it usually needs the fewest rounds, and no node forbids it",
        [CHOICE_ASYMM_IS_TUNED] = "a node sets ASYMM's own keys",
        [CHOICE_JOINT_CANNOT_RUN] =
            "a node is too large for the joint step, shares too much, or has no second derivatives",
        [CHOICE_AS_LAST_TIME] = "the last solve ended with it",
        [CHOICE_JOINT_WAS_TOO_LARGE] = "too much is shared for the joint step",
        [CHOICE_ASYMM_WAS_SLOW] = "ASYMM ran first, and was slow or stuck",
        [CHOICE_HEAVY_FILL] = "a node's matrix would take long to factor",
        [CHOICE_UNCERTAINTY] = "a variable has `uncertainty: true`",
    };
    return WORDS[reason];
}

unsigned choice_untried(const Census *network, unsigned method)
{
    if (method == METHOD_ASYMM) {
        return network->can_switch ? METHOD_JOINT : METHOD_AUTO;
    }
    return network->method == METHOD_JOINT ? METHOD_ASYMM : METHOD_AUTO;
}
