/* The `solver` section, as read by node/settings.h. */
#ifndef ASYMM_SLICE_SETTINGS_H
#define ASYMM_SLICE_SETTINGS_H

#include <stdbool.h>
#include <stddef.h>

typedef enum { STEP_AUTO, STEP_GRADIENT, STEP_NEWTON, STEP_LBFGS } StepKind;
typedef enum { SCHEDULE_TURNS, SCHEDULE_TIMER } Schedule;

/* A number left at 0 is chosen for the problem. */
typedef struct {
    unsigned method; /* its place in the table of methods; 0 is `auto` */
    StepKind step;
    Schedule schedule;
    double wake_ms[2]; /* shortest and longest interval */
    size_t blocks;
    double tolerance;
    double penalty;
    double beta;
    double gamma;
    bool safeguards;
    bool tunes_asymm; /* one of the keys that only ASYMM reads was given */
    size_t max_wakeups;
    double time_limit;
    double deadline;
    double drop_after;
    size_t threads; /* for the driver: the library starts none */
} Settings;

extern const char *const SCHEDULE_NAMES[]; /* ends in NULL */

#endif
