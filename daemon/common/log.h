/* Log lines on standard error. Whatever the text holds, it stays on one line. */
#ifndef ASYMM_COMMON_LOG_H
#define ASYMM_COMMON_LOG_H

#include "node/node.h"

typedef struct {
    NoticeLevel threshold; /* the lowest level that is written */
} Log;

void log_line(const Log *log, NoticeLevel level, const char *node, const char *format, ...)
    __attribute__((format(printf, 4, 5)));

/* Logs a node's notices and, at NOTICE_DEBUG, its cycles. The log must outlive the node. */
NodeObserver log_observer(Log *log);

#endif
