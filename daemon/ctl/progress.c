#include "ctl/progress.h"

#include "common/clock.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

enum { USUAL_COLUMNS = 80 };

/* Asking costs every node some time, so a large network is asked less often. */
static const double SHORTEST_INTERVAL = 0.15;
static const double INTERVAL_PER_NODE = 0.005;

static const char ERASE_LINE[] = "\r\033[K";

Progress progress_start(const Options *options, size_t node_count)
{
    const char *terminal = getenv("TERM");
    bool is_on = !options->json && options->verbosity == 0 && isatty(STDERR_FILENO) &&
                 (terminal == NULL || strcmp(terminal, "dumb") != 0);
    Progress progress = {
        .is_logged = options->progress,
        .started = clock_now(),
        .interval = larger(SHORTEST_INTERVAL, INTERVAL_PER_NODE * (double)node_count),
    };
    progress.due = (is_on && !options->stay) || options->progress
                       ? progress.started + progress.interval
                       : INFINITY;
    return progress;
}

/* A line that wraps cannot be erased. */
static int usable_columns(void)
{
    struct winsize size;
    bool is_known = ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0;
    return (is_known ? size.ws_col : USUAL_COLUMNS) - 1;
}

void progress_update(Progress *progress, const Totals *totals)
{
    double now = clock_now();
    Buffer line = {0};
    buffer_format(&line, "%.1f s  ", now - progress->started);
    if (totals->is_meeting) {
        buffer_format(&line, "starting");
    } else {
        double residual =
            larger(totals->violation, larger(totals->disagreement, totals->stationarity));
        buffer_format(&line, "cycle %" PRIu64 "  wake-ups %" PRIu64 "  objective %.6g",
                      totals->cycles, totals->wakeups, totals->objective);
        if (isfinite(residual)) {
            buffer_format(&line, "  residual %.1e", residual);
        }
    }
    if (progress->is_logged) {
        fprintf(stderr, "asymmctl: progress: %s\n", line.data);
    } else {
        fprintf(stderr, "%s%.*s", ERASE_LINE, usable_columns(), line.data);
    }
    buffer_free(&line);
    progress->is_shown = !progress->is_logged;
    progress->due = now + progress->interval;
}

void progress_erase(Progress *progress)
{
    if (progress->is_shown) {
        fputs(ERASE_LINE, stderr);
        progress->is_shown = false;
    }
}
