/* Which elements of each term depend on a block of x. Only their values change when the block does,
 * and only their adjoints lead to its gradient.
 *
 * A reach is one range, so it may take in elements that do not depend on the block. Their adjoints
 * may be wrong, like those outside it, and flow only to others that do not depend on it. */
#ifndef ASYMM_MODEL_REACH_H
#define ASYMM_MODEL_REACH_H

#include "model/graph.h"

/* The operands' reaches must be those for the same block. */
Range reach_find(const Term *terms, const Term *term, Range block);

#endif
