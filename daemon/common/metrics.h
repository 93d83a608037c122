/* Statuses in the text format of Prometheus. docs/operating.md lists the metrics. */
#ifndef ASYMM_COMMON_METRICS_H
#define ASYMM_COMMON_METRICS_H

#include "common/record.h"

/* A node that did not answer is a map with `node` and no `status`. */
void metrics_append(Buffer *out, const Object *const *statuses, size_t count);

#endif
