#include "agree/preparation.h"

#include "agree/holders.h"
#include "agree/tally.h"
#include "agree/terms.h"
#include "base/memory.h"
#include "slice/alone.h"
#include "slice/start.h"

#include <stdlib.h>
#include <string.h>

typedef enum { STAGE_TERMS, STAGE_HOLDERS, STAGE_START, STAGE_WARM_POINT, STAGE_DONE } Stage;

struct Preparation {
    const Solve *solve;
    Stage stage;
    Negotiation *negotiation;
    Holders *holders;
    Tally *tally;
    StopCause conflict;
};

Preparation *preparation_new(const Solve *solve)
{
    Preparation *self = memory_new(1, sizeof *self);
    *self = (Preparation){.solve = solve, .negotiation = negotiation_new(solve)};
    return self;
}

void preparation_free(Preparation *preparation)
{
    if (preparation != NULL) {
        negotiation_free(preparation->negotiation);
        holders_free(preparation->holders);
        tally_free(preparation->tally);
        free(preparation);
    }
}

/* The helpers' starts follow from the others', which neighbours may just have changed. */
static void settle_start(const Slice *slice, Terms *terms)
{
    for (size_t j = 0; j < slice->model->size; j++) {
        terms->start[j] = clamp(terms->start[j], terms->lower[j], terms->upper[j]);
    }
    model_settle(slice->user, terms->start, SETTLE_START);
}

static void adopt(const Solve *solve, Terms *terms)
{
    Slice *slice = solve->slice;
    const Model *model = slice->model;
    Iterate *iterate = solve->iterate;
    settle_start(slice, terms);
    if (slice->total_count > 0) {
        flows_fix_unused(slice->whole, terms);
    }
    if (view_adopt(slice->model, terms) || !slice->is_surveyed) {
        double *x = vector_clone(iterate->x, model->size);
        start_survey(slice, iterate);
        slice->is_surveyed = true;
        vector_copy(iterate->x, x, model->size);
        free(x);
    }
    for (size_t j = 0; j < model->size; j++) {
        iterate->x[j] = clamp(iterate->x[j], model->lower[j], model->upper[j]);
    }
    if (iterate->warm_start == START_COLD) {
        slice_start(slice, iterate->x);
    }
    solve_take_snapshot(solve, NAN, NULL);
}

bool preparation_anticipate(const Solve *solve)
{
    Slice *slice = solve->slice;
    if (slice->total_count > 0 || solve->links->count < solve->links->known) {
        return false;
    }
    Terms terms = terms_new(slice->whole);
    settle_start(slice, &terms);
    bool are_own = view_has_terms(slice->model, &terms) || !slice->is_surveyed;
    if (are_own) { /* otherwise the holders differed last time, and probably still do */
        adopt(solve, &terms);
    }
    terms_free(&terms);
    return are_own;
}

static void begin_tally(Preparation *self, Stage stage, double *x)
{
    tally_free(self->tally);
    self->tally = tally_new(self->solve, x, NULL);
    self->stage = stage;
}

static void leave_stage(Preparation *self)
{
    const Solve *solve = self->solve;
    Terms *terms = negotiation_terms(self->negotiation);
    if (self->stage <= STAGE_HOLDERS) {
        self->conflict = self->stage == STAGE_TERMS ? negotiation_conflict(self->negotiation)
                                                    : holders_conflict(self->holders);
    }
    if (self->stage == STAGE_TERMS) {
        memset(solve->slice->agreement.is_adrift, 0,
               solve->slice->user->variable_count * sizeof(bool));
    }
    if (self->stage == STAGE_TERMS && solve->links->count < solve->links->known) {
        alone_hold(solve->slice, solve->links, terms);
    }
    if (self->conflict.outcome != OUTCOME_NONE) {
        self->stage = STAGE_DONE;
    } else if (self->stage == STAGE_TERMS && solve->network->has_totals) {
        self->holders = holders_new(solve);
        self->stage = STAGE_HOLDERS;
    } else if (self->stage == STAGE_HOLDERS && solve->slice->total_count > 0) {
        settle_start(solve->slice, terms);
        begin_tally(self, STAGE_START, terms->start);
    } else if (self->stage == STAGE_START && solve->network->warm_start != START_COLD) {
        if (solve->iterate->warm_start == START_COLD) {
            vector_copy(solve->iterate->x, terms->start, solve->slice->model->size);
        }
        begin_tally(self, STAGE_WARM_POINT, solve->iterate->x);
    } else {
        adopt(solve, terms);
        self->stage = STAGE_DONE;
    }
}

Reading preparation_advance(Preparation *preparation)
{
    while (preparation->stage != STAGE_DONE) {
        Reading reading =
            preparation->stage == STAGE_TERMS     ? negotiation_advance(preparation->negotiation)
            : preparation->stage == STAGE_HOLDERS ? holders_advance(preparation->holders)
                                                  : tally_advance(preparation->tally);
        if (reading != READING_COMPLETE) {
            return reading;
        }
        leave_stage(preparation);
    }
    return READING_COMPLETE;
}

StopCause preparation_conflict(const Preparation *preparation)
{
    return preparation->conflict;
}
