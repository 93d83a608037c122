/* Standard error, as the place where log lines go. */
#ifndef ASYMM_COMMON_LOG_STREAM_H
#define ASYMM_COMMON_LOG_STREAM_H

#include "base/buffer.h"

#include <stdbool.h>

/* From now on, a reader that has stopped reading loses lines, and does not hold up the program.
 * Call it before any thread starts. */
void log_stream_stop_blocking(void);

/* Writes the lines in one piece if there is room, so that those of several daemons do not mix.
 * Returns false if they are dropped. One thread at a time. */
bool log_stream_write(const Buffer *lines);

#endif
