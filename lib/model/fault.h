/* Finds the first operation on a tape whose value, or else whose derivative, is not finite. */
#ifndef ASYMM_MODEL_FAULT_H
#define ASYMM_MODEL_FAULT_H

#include "model/tape.h"

typedef enum {
    FAULT_NONE,
    FAULT_VALUE,
    FAULT_LIMIT, /* an infinite parameter makes up a side of a comparison */
    FAULT_DERIVATIVE,
    FAULT_SECOND_DERIVATIVE,
} FaultKind;

typedef struct {
    FaultKind kind;
    Element element; /* its own inputs are finite */
    Place place;
    double value; /* what is not finite */
} Fault;

/* The tape must hold all its values. Spoils the adjoints. */
Fault fault_find(Tape *tape, const Model *model);

#endif
