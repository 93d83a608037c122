/* What a node logs of its own course: what it waits for, how far it has come, and its result. */
#ifndef ASYMM_NODE_LOGBOOK_H
#define ASYMM_NODE_LOGBOOK_H

#include "agree/solve.h"
#include "node/ending.h"

typedef struct {
    double reminded_at;
    double progress_at; /* when progress was last logged, or the method began */
    uint64_t progress;  /* the work done by then */
} Logbook;

void logbook_begin_epoch(Logbook *logbook, double now);
void logbook_begin_method(Logbook *logbook, double now);

/* These two log only when a line is due. */
void logbook_remind(Logbook *logbook, const Solve *solve, bool is_solving);
void logbook_show_progress(Logbook *logbook, const Solve *solve);

void logbook_show_result(const Solve *solve, const Ending *ending);

#endif
