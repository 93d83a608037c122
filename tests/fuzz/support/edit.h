/* Changes real frames, messages and states one value at a time. The rest stays valid, hashes and
 * lengths too, so the change gets past the outer checks, and no seed depends on a format. */
#ifndef ASYMM_TESTS_FUZZ_EDIT_H
#define ASYMM_TESTS_FUZZ_EDIT_H

#include "base/buffer.h"
#include "fuzz/support/fuzz.h"

/* `values` holds msgpack values one after another. Makes one to four changes. */
void edit_values(Buffer *values, Input *input);

#endif
