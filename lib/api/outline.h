/* The variables and constraints that a user's callbacks declare. */
#ifndef ASYMM_API_OUTLINE_H
#define ASYMM_API_OUTLINE_H

#include "asymm.h"
#include "model/model.h"

/* Checks them, and copies them into a zeroed model, which the caller frees also on failure. */
bool outline_read(const asymm_callbacks *callbacks, Model *model, Error *error);

#endif
