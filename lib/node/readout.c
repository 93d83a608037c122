#include "node/readout.h"

#include <stdlib.h>

static size_t value_count(const Readout *readout)
{
    return 2 * readout->size + readout->row_count;
}

Readout readout_clone(const Readout *readout)
{
    Readout clone = *readout;
    clone.values =
        clone.values != NULL ? vector_clone(readout->values, value_count(readout)) : NULL;
    return clone;
}

void readout_free(Readout *readout)
{
    free(readout->values);
    *readout = (Readout){0};
}

void readout_put(Buffer *out, const Readout *readout)
{
    wire_put_uint(out, readout->size);
    wire_put_numbers(out, readout->values, value_count(readout));
}

Readout readout_get(Reader *reader, const Model *user)
{
    Readout readout = {NULL, (size_t)wire_get_uint(reader, model_own_size(user)),
                       model_own_row_count(user)};
    size_t count = value_count(&readout);
    readout.values = vector_new(count, 0);
    wire_copy_numbers(reader, readout.values, count);
    if (!reader->ok || (readout.size != 0 && readout.size != model_own_size(user))) {
        readout_free(&readout);
    }
    return readout;
}
