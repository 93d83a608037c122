/* Compares the derivatives that callbacks give with finite differences. */
#ifndef ASYMM_LOAD_PLUGIN_DERIVATIVES_H
#define ASYMM_LOAD_PLUGIN_DERIVATIVES_H

#include "model/model.h"

/* Looks at a few points near the start, and names the first entry that is wrong. A model of
 * expressions passes at once. `warning` is left empty, or says what could not be compared. */
bool derivatives_check(Model *model, Error *warning, Error *error);

#endif
