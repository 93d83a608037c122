/* The model as it was understood, for `check`: who shares what, the totals, and how many times the
 * common objective counts. */
#ifndef ASYMM_CTL_STRUCTURE_H
#define ASYMM_CTL_STRUCTURE_H

#include "common/record.h"
#include "load/config.h"

/* Adds the field `model`. `cluster` is NULL for a node file, which cannot tell what is shared. */
void structure_write(Writer *writer, const NodeFile *nodes, size_t node_count,
                     const Cluster *cluster);
/* That field as text, which is short for a network of any size. */
void structure_append(Buffer *out, const Object *model);

#endif
