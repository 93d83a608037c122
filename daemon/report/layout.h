/* Places a graph's nodes so that distances on the page follow those along its links. */
#ifndef ASYMM_REPORT_LAYOUT_H
#define ASYMM_REPORT_LAYOUT_H

#include "report/story.h"

typedef struct {
    double x;
    double y;
} Spot;

/* A spot for each known node, centred on the origin within `width` by `height`. One graph always
 * gets one layout. Release it with free(). */
Spot *layout_network(const Story *story, double width, double height);

/* Pushes apart the spots that are nearer than `gap`, as far as the same box has room. */
void layout_separate(Spot *spots, size_t count, double gap, double width, double height);

#endif
