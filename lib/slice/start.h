/* Where a slice starts. */
#ifndef ASYMM_SLICE_START_H
#define ASYMM_SLICE_START_H

#include "slice/slice.h"

/* Chooses the start, puts x there and measures the scales. */
void start_survey(Slice *slice, Iterate *iterate);

#endif
