/* The Model interface over a tape. */
#ifndef ASYMM_MODEL_TAPE_MODEL_H
#define ASYMM_MODEL_TAPE_MODEL_H

#include "model/tape.h"

/* Sets the model's operations and state. Takes over a built tape, and leaves *tape empty. */
void tape_model_attach(Model *model, Tape *tape);

/* explain_edge, after an evaluation that succeeded. False for a model of another kind. */
bool tape_model_explain_edge(Model *model, Error *remark);

#endif
