/* Finds the operation to blame for a value or a derivative that is not finite. */
#ifndef ASYMM_MODEL_EXPLAIN_H
#define ASYMM_MODEL_EXPLAIN_H

#include "model/tape.h"

/* Looks at the last point evaluated. Overwrites the adjoints. */
void explain_tape(Tape *tape, const Model *model, Error *error);

/* Whether an operation at the last point is about to overflow or to leave its domain, which no
 * smooth step can follow. If so, `remark` names it. */
bool explain_edge(Tape *tape, const Model *model, Error *remark);

#endif
