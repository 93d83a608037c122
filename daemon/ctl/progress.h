/* A line of live progress on standard error, when that is a terminal or it was asked for. */
#ifndef ASYMM_CTL_PROGRESS_H
#define ASYMM_CTL_PROGRESS_H

#include "ctl/merge.h"
#include "ctl/options.h"

typedef struct {
    double due; /* when to update it next; INFINITY if it is off */
    double started;
    double interval;
    bool is_logged; /* as whole lines, for a program that reads them */
    bool is_shown;
} Progress;

Progress progress_start(const Options *options, size_t node_count);

void progress_update(Progress *progress, const Totals *totals);
void progress_erase(Progress *progress);

#endif
