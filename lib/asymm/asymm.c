/* Sets up a run of ASYMM, and presents it as a Method. */
#include "asymm/asymm.h"

#include "asymm/algorithm.h"
#include "asymm/memory.h"
#include "asymm/messages.h"
#include "base/memory.h"
#include "linalg/curvature.h"

#include <assert.h>
#include <stdlib.h>

static StepKind choose_step(const Slice *slice, const Settings *settings)
{
    if (settings->step != STEP_AUTO) {
        return settings->step;
    }
    size_t size = slice->model->size;
    bool is_cheap_to_factor =
        slice->has_curvature &&
        (size <= NEWTON_SIZE_LIMIT ||
         (size <= DENSE_SIZE_LIMIT && settings->blocks == 1 && curvature_is_sparse(slice->model)));
    return is_cheap_to_factor ? STEP_NEWTON : STEP_LBFGS;
}

static void *begin(const Solve *solve, void *memory, MethodStart start)
{
    AsymmMemory *kept = memory;
    Model *model = solve->slice->model;
    size_t link_count = solve->links->count;
    double objective_scale = solve->network->objective_scale;
    Settings settings = *solve->settings;
    settings.step = choose_step(solve->slice, &settings);
    for (size_t link = 0; link < link_count; link++) {
        assert(kept->edges[link].element == solve->slice->borders[link].element);
    }
    Asymm *asymm = memory_new(1, sizeof *asymm);
    *asymm = (Asymm){.solve = solve,
                     .lagrangian = {.model = model,
                                    .scaling = &solve->iterate->scaling,
                                    .x = solve->iterate->x,
                                    .multiplier = solve->iterate->multiplier,
                                    .penalty = kept->penalty,
                                    .edges = kept->edges,
                                    .edge_count = link_count},
                     .rule = penalty_rule_new(&settings, objective_scale, model->row_count),
                     .strategy = strategy_new(solve->network->tolerance, objective_scale, start),
                     .partners = memory_new(link_count, sizeof(Partner)),
                     .gate = logic_and_new(link_count, solve->tree->shape.diameter),
                     .timer = {solve->links->incarnation}};
    lagrangian_init(&asymm->lagrangian);
    StepOptions options = {settings.step, settings.blocks, objective_scale, settings.safeguards};
    asymm->stepper = stepper_new(&asymm->lagrangian, options);
    algorithm_open(asymm);
    return asymm;
}

static Next advance(void *run, Conclusion *conclusion)
{
    return algorithm_advance(run, conclusion);
}

static double deadline(const void *run)
{
    return algorithm_deadline(run);
}

static const char *stage_name(const void *run)
{
    return ((const Asymm *)run)->stage == STAGE_PRIMAL ? "primal" : "multiplier";
}

static void end(void *run)
{
    Asymm *asymm = run;
    lagrangian_free(&asymm->lagrangian);
    penalty_rule_free(&asymm->rule);
    stepper_free(asymm->stepper);
    logic_and_free(&asymm->gate);
    free(asymm->partners);
    free(asymm);
}

const Method ASYMM_METHOD = {.name = "asymm",
                             .message_kinds = {MESSAGE_VALUES, MESSAGE_MULTIPLIERS + 1},
                             .begin = begin,
                             .advance = advance,
                             .deadline = deadline,
                             .stage_name = stage_name,
                             .end = end,
                             .memory = &ASYMM_MEMORY};
