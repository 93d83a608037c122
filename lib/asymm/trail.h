/* A node's part of the last cycles' moves and of their effect on the residual, for anderson.h. */
#ifndef ASYMM_ASYMM_TRAIL_H
#define ASYMM_ASYMM_TRAIL_H

#include "asymm/anderson.h"
#include "asymm/lagrangian.h"
#include "net/wire.h"

/* An entry is a residual and then a point. The point is x, the rows' multipliers, the edges' net
 * multipliers and the neighbours' values. The first three have residuals: the gradient, the rows
 * that bind, and the gaps. Start it zeroed. */
typedef struct {
    size_t width;   /* of an entry */
    double *latest; /* NULL after a break */
    size_t count;
    size_t steady; /* how many of the latest moves were made with the rows that bind now */
    double *moves[ANDERSON_DEPTH]; /* each an entry less the next one; the latest first */
} Trail;

/* How many numbers each cycle adds. */
size_t trail_width(const Lagrangian *lagrangian);
/* How many of those are the residual. The point follows. */
size_t trail_residual_size(const Lagrangian *lagrangian);
/* Leaves it empty, and ready for use. */
void trail_clear(Trail *trail);

/* Needs the gradient that lagrangian_residuals leaves. */
void trail_record(Trail *trail, const Lagrangian *lagrangian);
/* The next point comes after a jump that no mixture may take back. The moves before it still tell
 * of the derivatives. */
void trail_break(Trail *trail);

/* Moves the Lagrangian from the latest point, within the bounds and the multipliers' signs. Its
 * neighbours' values move as they do themselves. x stays if it would leave the model's domain. */
void trail_mix(const Trail *trail, const Mixture *mixture, Lagrangian *lagrangian);

/* The moves alone, as after a break. A malformed one reads as empty. */
void trail_put(Buffer *out, const Trail *trail);
Trail trail_get(Reader *reader);

#endif
