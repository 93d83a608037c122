/* Finds the operation to blame for a value or a derivative that is not finite. */
#ifndef ASYMM_MODEL_EXPLAIN_H
#define ASYMM_MODEL_EXPLAIN_H

#include "model/tape.h"

/* Looks at the last point evaluated. Overwrites the adjoints. */
void explain_tape(Tape *tape, const Model *model, Error *error);

#endif
