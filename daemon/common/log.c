#include "common/log.h"

#include "common/escape.h"
#include "common/log_stream.h"
#include "common/program.h"

#include <inttypes.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <syslog.h>
#include <time.h>

static const int PRIORITIES[] = {
    [NOTICE_DEBUG] = LOG_DEBUG,
    [NOTICE_INFO] = LOG_INFO,
    [NOTICE_WARNING] = LOG_WARNING,
};

static void append_time(Buffer *line)
{
    struct timespec now;
    struct tm fields;
    char text[32];
    clock_gettime(CLOCK_REALTIME, &now);
    strftime(text, sizeof text, "%Y-%m-%dT%H:%M:%S", gmtime_r(&now.tv_sec, &fields));
    buffer_format(line, "%s.%03ldZ ", text, now.tv_nsec / 1000000);
}

static void append_line(Buffer *line, NoticeLevel level, const char *node, const char *text)
{
    if (program_has_journal()) { /* it keeps the time itself */
        buffer_format(line, "<%d>", PRIORITIES[level]);
    } else {
        append_time(line);
    }
    escape_append(line, node, strlen(node), ESCAPE_LINE);
    buffer_format(line, ": %s", level == NOTICE_WARNING ? "warning: " : "");
    escape_append(line, text, strlen(text), ESCAPE_LINE);
    buffer_format(line, "\n");
}

void log_line(const Log *log, NoticeLevel level, const char *node, const char *format, ...)
{
    if (level < log->threshold) {
        return;
    }
    char text[2 * ERROR_CAPACITY];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);

    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    static size_t dropped;
    Buffer lines = {0};
    pthread_mutex_lock(&lock);
    if (dropped > 0) {
        char gap[80];
        snprintf(gap, sizeof gap, "the log was not read, and lost %zu of its lines", dropped);
        append_line(&lines, NOTICE_WARNING, node, gap);
    }
    append_line(&lines, level, node, text);
    dropped = log_stream_write(&lines) ? 0 : dropped + 1;
    pthread_mutex_unlock(&lock);
    buffer_free(&lines);
}

static void log_notice(void *context, const Node *node, NoticeLevel level, const char *text)
{
    const Log *log = context;
    if (level >= log->threshold) {
        log_line(log, level, node_report(node, 0).name, "%s", text);
    }
}

static void log_cycle(void *context, const Node *node)
{
    NodeReport report = node_report(node, 0);
    log_line(context, NOTICE_DEBUG, report.name,
             "cycle %" PRIu64 ", wake-up %" PRIu64
             ": objective %.8g, violation %.1e, disagreement %.1e, stationarity %.1e",
             report.cycles, report.wakeups, report.objective, report.violation, report.disagreement,
             report.stationarity);
}

NodeObserver log_observer(Log *log)
{
    return (NodeObserver){
        .notice = log_notice,
        .cycle_ended = log->threshold == NOTICE_DEBUG ? log_cycle : NULL,
        .context = log,
    };
}
