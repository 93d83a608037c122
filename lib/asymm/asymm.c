/* Sets up a run of ASYMM, and presents it as a Method. */
#include "asymm/asymm.h"

#include "asymm/algorithm.h"
#include "asymm/messages.h"
#include "asymm/radii.h"
#include "asymm/safeguards.h"
#include "base/memory.h"
#include "linalg/cost.h"

#include <assert.h>
#include <stdlib.h>

static bool is_cheap_to_factor(const Slice *slice, const Settings *settings)
{
    size_t size = slice->model->size;
    return slice->has_curvature && (size <= NEWTON_SIZE_LIMIT ||
                                    (settings->blocks == 1 && cost_favours_newton(slice->model)));
}

static StepKind choose_step(const Slice *slice, const Settings *settings)
{
    if (settings->step != STEP_AUTO) {
        return settings->step;
    }
    return is_cheap_to_factor(slice, settings) ? STEP_NEWTON : STEP_LBFGS;
}

/* Takes the last solve's trail out of the memory. Returns its mark, or 0 if it cannot serve. */
static uint64_t recall_trail(Asymm *asymm)
{
    Trail *trail = &asymm->trail;
    *trail = asymm->memory->trail;
    asymm->memory->trail = (Trail){0};
    bool serves = trail->count > 0 && trail->width == trail_width(&asymm->lagrangian) &&
                  asymm->start.warm_start == START_SOLVED && safeguard_can_mix(asymm);
    return serves ? asymm->memory->trail_mark : 0;
}

static void keep_trail(Asymm *asymm)
{
    const Solve *solve = asymm->solve;
    trail_break(&asymm->trail);
    trail_clear(&asymm->memory->trail);
    asymm->memory->trail = asymm->trail;
    asymm->memory->trail_mark =
        hash_count(hash_count(solve->network->problem, solve->tree->shape.id), asymm->cycle);
    asymm->trail = (Trail){0};
}

static void *begin(const Solve *solve, void *memory, MethodStart start)
{
    AsymmMemory *kept = memory;
    for (size_t link = 0; link < solve->links->count; link++) {
        assert(kept->edges[link].element == solve->slice->borders[link].element);
    }
    Asymm *asymm = memory_new(1, sizeof *asymm);
    *asymm = (Asymm){.solve = solve,
                     .start = start,
                     .lagrangian = {.model = solve->slice->model,
                                    .scaling = &solve->iterate->scaling,
                                    .x = solve->iterate->x,
                                    .multiplier = solve->iterate->multiplier,
                                    .penalty = kept->penalty,
                                    .objective_weight = 1,
                                    .edges = kept->edges,
                                    .edge_count = solve->links->count},
                     .stage = STAGE_FROZEN,
                     .partners = memory_new(solve->links->count, sizeof(Partner)),
                     .gate = logic_and_new(solve->links->count, solve->tree->shape.diameter),
                     .memory = kept,
                     .turn_seconds = LONGEST_TURN_SECONDS,
                     .timer = {solve->links->incarnation}};
    asymm->scales = scale_exchange_new(solve, recall_trail(asymm));
    return asymm;
}

static void set_up(Asymm *asymm, const NetworkScales *scales)
{
    const Solve *solve = asymm->solve;
    double scale = lesser(scales->heaviest, START_STAKE_SPREAD * scales->lightest);
    Settings settings = *solve->settings;
    settings.step = choose_step(solve->slice, &settings);
    asymm->rule = penalty_rule_new(&settings, scale, solve->slice->model->row_count);
    asymm->strategy = strategy_new(solve->result, solve->network->tolerance, scale, asymm->start);
    lagrangian_init(&asymm->lagrangian, is_cheap_to_factor(solve->slice, &settings));
    StepOptions options = {settings.step, settings.blocks, scale, settings.safeguards};
    asymm->stepper = stepper_new(&asymm->lagrangian, options);
    asymm->is_odd = (solve->tree->shape.height + scales->depth) % 2 == 1;
    if (scales->common_mark != 0) { /* all go on with the short cycles that they ended with */
        asymm->strategy.is_short = true;
        asymm->cycles_to_pass = 1;
    } else {
        trail_clear(&asymm->trail);
    }
    algorithm_open(asymm);
}

static Next advance(void *run, Conclusion *conclusion)
{
    Asymm *asymm = run;
    if (asymm->scales == NULL) {
        Next next = algorithm_advance(asymm, conclusion);
        if (next == NEXT_FINISHED && conclusion->outcome == OUTCOME_CONVERGED) {
            keep_trail(asymm);
        }
        return next;
    }
    NetworkScales scales;
    Reading reading = scale_exchange_advance(asymm->scales, &scales);
    if (reading != READING_COMPLETE) {
        return reading == READING_WAITS ? NEXT_WAIT : NEXT_MALFORMED;
    }
    scale_exchange_free(asymm->scales);
    asymm->scales = NULL;
    if (scales.cause.outcome != OUTCOME_NONE) {
        *conclusion = (Conclusion){scales.cause.outcome, scales.cause, true, START_COLD};
        return NEXT_FINISHED;
    }
    set_up(asymm, &scales);
    return NEXT_GO_ON;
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
    radii_set_floor(&asymm->lagrangian, 0);
    scale_exchange_free(asymm->scales);
    lagrangian_free(&asymm->lagrangian);
    penalty_rule_free(&asymm->rule);
    stepper_free(asymm->stepper);
    trail_clear(&asymm->trail);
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
