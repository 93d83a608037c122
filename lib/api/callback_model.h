/* A Model that stands on callbacks: those of a program, a plugin or the AMPL solver library. */
#ifndef ASYMM_API_CALLBACK_MODEL_H
#define ASYMM_API_CALLBACK_MODEL_H

#include "asymm.h"
#include "model/model.h"

/* Without a `hessian` callback, a model of up to this many elements gets one by differences. */
enum { DIFFERENCED_SIZE_LIMIT = 200 };

/* The model releases the callbacks' data, unless this fails. Its Jacobian needs no `prepare`. Its
 * fingerprint covers the variables alone. */
Model *callback_model_new(const asymm_callbacks *callbacks, Error *error);

bool model_has_callbacks(const Model *model);
/* Whether the second derivatives are the user's own. */
bool callback_model_has_hessian(const Model *model);

#endif
