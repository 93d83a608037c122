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
    const Uncertainty *own = &readout->uncertainty;
    clone.uncertainty.values = own->values != NULL ? vector_clone(own->values, own->count) : NULL;
    return clone;
}

void readout_free(Readout *readout)
{
    free(readout->values);
    uncertainty_free(&readout->uncertainty);
    *readout = (Readout){0};
}

void readout_put(Buffer *out, const Readout *readout)
{
    wire_put_uint(out, readout->size);
    wire_put_numbers(out, readout->values, value_count(readout));
    if (readout->uncertainty.values != NULL) {
        wire_put_uint(out, readout->uncertainty.obstacle);
        for (size_t i = 0; i < readout->uncertainty.count; i++) { /* singly, as some are NaN */
            wire_put_number(out, readout->uncertainty.values[i]);
        }
    }
}

Readout readout_get(Reader *reader, const Model *user)
{
    Readout readout = {.size = (size_t)wire_get_uint(reader, model_own_size(user)),
                       .row_count = model_own_row_count(user)};
    size_t count = value_count(&readout);
    readout.values = vector_new(count, 0);
    wire_copy_numbers(reader, readout.values, count);
    if (uncertainty_is_wanted(user)) {
        Obstacle obstacle = (Obstacle)wire_get_uint(reader, OBSTACLE_COUNT - 1);
        readout.uncertainty = uncertainty_new(user, obstacle);
        for (size_t i = 0; i < readout.uncertainty.count; i++) {
            readout.uncertainty.values[i] = wire_get_number(reader);
        }
    }
    if (!reader->ok || (readout.size != 0 && readout.size != model_own_size(user))) {
        readout_free(&readout);
    }
    return readout;
}
