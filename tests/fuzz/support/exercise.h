/* Calls every operation of a model, as a node would, and checks what model.h promises. */
#ifndef ASYMM_TESTS_FUZZ_EXERCISE_H
#define ASYMM_TESTS_FUZZ_EXERCISE_H

#include "model/model.h"

void exercise_model(Model *model);

#endif
