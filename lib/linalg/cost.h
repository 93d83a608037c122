/* What a model's Newton matrix would cost, judged from its sparsity. Costs are in multiplications
 * of the sparse factorization. The model must be prepared. */
#ifndef ASYMM_LINALG_COST_H
#define ASYMM_LINALG_COST_H

#include "model/model.h"

/* Rows with more entries than this are cheaper to keep beside the matrix than to add into it. */
size_t cost_longest_inner_row(const Model *model);

/* Whether the matrix can be held. Its factor may still fill in too much. */
bool cost_is_bearable(const Model *model);

/* Whether it has few entries a variable, so that a wide Schur complement can be kept small. */
bool cost_is_sparse(const Model *model);

/* Whether projected Newton steps, with their fill, take no longer than the gradients that a
 * quasi-Newton method would need in their place. It orders the matrix to find out. */
bool cost_favours_newton(const Model *model);

/* Whether fill makes one factorization dearer than a whole easy solve by gradients. */
bool cost_has_heavy_fill(const Model *model);

#endif
