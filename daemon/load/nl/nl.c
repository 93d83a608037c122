/* Chooses who computes a .nl model: the tape where it can, and else the AMPL solver library. */
#include "load/nl/nl.h"

#include "linalg/symmetric.h"
#include "load/nl/ampl_model.h"
#include "load/nl/translate.h"

/* The library holds a denser Hessian than the tape does, and Newton steps need one. */
static Model *prefer_second_derivatives(Model *on_tape, NlOutline *outline)
{
    if (on_tape->size > SYMMETRIC_SIZE_LIMIT || on_tape->operations->prepare(on_tape)) {
        return on_tape;
    }
    Error unused;
    Model *other = ampl_model_new(outline, &unused);
    bool is_better = other != NULL && other->operations->prepare(other);
    model_free(is_better ? on_tape : other);
    return is_better ? other : on_tape;
}

static Model *load(NlOutline *outline, Error *error)
{
    Model *model = NULL;
    NlOutcome outcome = nl_translate(outline, &model, error);
    if (outcome == NL_TRANSLATED) {
        return ampl_is_built_in() ? prefer_second_derivatives(model, outline) : model;
    }
    if (outcome == NL_REFUSED || (outcome == NL_UNREADABLE && !ampl_is_built_in())) {
        return NULL;
    }
    Error reason = *error;
    model = ampl_model_new(outline, error);
    if (model == NULL && !ampl_is_built_in()) {
        error_wrap(error, "%s", reason.text);
    }
    return model;
}

Model *nl_load(const NlFile *file, Error *error)
{
    NlOutline outline;
    Model *model = nl_outline_open(&outline, file, error) ? load(&outline, error) : NULL;
    nl_outline_free(&outline);
    return model;
}
