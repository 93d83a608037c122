/* Stored vectors, as runs that are known by a key. A run is found again when the problem has
 * changed elsewhere. */
#ifndef ASYMM_SLICE_SPANS_H
#define ASYMM_SLICE_SPANS_H

#include "model/model.h"
#include "net/wire.h"

typedef enum { BY_VARIABLE, BY_CONSTRAINT } SpanKind;

void spans_put(Buffer *out, const Model *model, SpanKind kind, const double *values);
/* Fills the runs that still fit. With `values` NULL it only checks the form. */
void spans_get(Reader *reader, const Model *model, SpanKind kind, double *values);

/* Changes whenever an element's place in x may have. */
uint64_t spans_layout(const Model *model);

#endif
