/* Finds standard errors once the joint step has converged. In each round of information.h, a node
 * sends its parent a Schur complement, and gets back the network's inverse at the same entries. */
#ifndef ASYMM_JOINT_INVERSION_H
#define ASYMM_JOINT_INVERSION_H

#include "agree/method.h"
#include "joint/elimination.h"

typedef struct Inversion Inversion;

/* Borrows the layout of the run that found `point`. */
Inversion *inversion_new(const Solve *solve, const Front *front, const Interface *interfaces,
                         const Snapshot *point, double unit);
void inversion_free(Inversion *inversion);

/* With NEXT_FINISHED, the solve's result has its uncertainty. */
Next inversion_advance(Inversion *inversion);

#endif
