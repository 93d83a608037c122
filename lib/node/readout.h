/* What only a converged result has, beside its point and its rows' multipliers. */
#ifndef ASYMM_NODE_READOUT_H
#define ASYMM_NODE_READOUT_H

#include "kkt/uncertainty.h"
#include "model/model.h"
#include "net/wire.h"

/* A zeroed one has nothing. */
typedef struct {
    /* Three runs, or NULL: by the user's element, this node's share of the multipliers of the lower
     * and of the upper bounds; and by the user's row, 1 if it binds and else 0. */
    double *values;
    size_t size; /* 0 if no element has a bound */
    size_t row_count;
    Uncertainty uncertainty;
} Readout;

Readout readout_clone(const Readout *readout);
void readout_free(Readout *readout);

/* For the stored state. One that does not fit the model is read as none. */
void readout_put(Buffer *out, const Readout *readout);
Readout readout_get(Reader *reader, const Model *user);

#endif
