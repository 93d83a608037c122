/* Writes the defined variables of a .nl file out where they are used. The library's reader for
 * second derivatives gets some models with defined variables wrong, even their gradients. */
#ifndef ASYMM_LOAD_NL_AMPL_INLINE_H
#define ASYMM_LOAD_NL_AMPL_INLINE_H

#include "base/buffer.h"
#include "load/nl/ampl.h"

/* Reads what follows the header, text or binary, and appends it to `body` as text. Gives up on what
 * it does not understand, or if the copies pass `limit` bytes: nesting multiplies them. */
bool ampl_inline(const Ampl *ampl, FILE *stream, size_t limit, Buffer *body);

#endif
