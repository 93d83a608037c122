/* The statuses of a cluster's nodes, side by side. */
#ifndef ASYMM_CTL_OVERVIEW_H
#define ASYMM_CTL_OVERVIEW_H

#include "ctl/round.h"

enum { COLUMN_GAP = 2, MEASURE_WIDTH = sizeof "disagreement" - 1 };

/* Adds `status`, `epoch` and `nodes` to the open map. */
void overview_write(Writer *writer, const Round *statuses);

/* A line for the network, and a table. */
void overview_append(Buffer *out, const Round *statuses);

/* Appends a text value that is safe for a terminal, and fills it up to `width` characters. */
void overview_append_cell(Buffer *out, const Object *text, size_t width);
void overview_append_measure(Buffer *out, double value, int width);

#endif
