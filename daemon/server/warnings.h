/* Recent warnings about strangers, for the log and for `status`. Their senders choose how many
 * there are, so both the memory and the rate of log lines are bounded. */
#ifndef ASYMM_SERVER_WARNINGS_H
#define ASYMM_SERVER_WARNINGS_H

#include "base/error.h"
#include "common/writer.h"

enum {
    WARNING_LIMIT = 16,          /* about a screen of `status` */
    WARNING_REPEAT_SECONDS = 60, /* a lasting fault logs a line a minute */
    WARNING_SHOWN_SECONDS = 10,  /* longer than a refused neighbour waits to try again */
};

typedef struct {
    Error message;
    double seen_at;
    double logged_at;
} Warning;

/* A zeroed Warnings is empty. */
typedef struct {
    Warning items[WARNING_LIMIT];
    size_t count;
} Warnings;

/* Returns whether to log it: at most WARNING_LIMIT times in WARNING_REPEAT_SECONDS, and once for
 * one text. */
bool warnings_note(Warnings *warnings, const Error *message, double now);

/* Adds those of the last WARNING_SHOWN_SECONDS to an open list. */
void warnings_write(const Warnings *warnings, Writer *list, double now);

#endif
