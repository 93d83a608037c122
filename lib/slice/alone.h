/* What becomes of a variable when all the neighbours that shared it are left out. */
#ifndef ASYMM_SLICE_ALONE_H
#define ASYMM_SLICE_ALONE_H

#include "net/links.h"
#include "slice/slice.h"

/* Call once the neighbours are greeted, if some are left out. Holds each variable that is cut off
 * at its `alone` or its last agreed value, and notes those that have neither. */
void alone_hold(Slice *slice, const Links *links, Terms *terms);

/* A solve has converged at x: what is shared there is agreed. */
void alone_note_agreement(Slice *slice, const double *x, bool is_whole);

/* For the stored state. */
void alone_put(Buffer *out, const Slice *slice);
void alone_get(Reader *reader, Slice *slice);

#endif
