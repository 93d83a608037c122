/* A .nl model whose functions the AMPL solver library computes, behind the callbacks of asymm.h. */
#ifndef ASYMM_LOAD_NL_AMPL_MODEL_H
#define ASYMM_LOAD_NL_AMPL_MODEL_H

#include "load/nl/outline.h"

bool ampl_is_built_in(void);
/* Reads the file again, from its path. */
Model *ampl_model_new(NlOutline *outline, Error *error);

#endif
