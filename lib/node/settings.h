/* The `solver` section. One table drives defaults, parsing, checks and help. */
#ifndef ASYMM_NODE_SETTINGS_H
#define ASYMM_NODE_SETTINGS_H

#include "base/error.h"

#include <stddef.h>

typedef enum { METHOD_AUTO, METHOD_JOINT, METHOD_ASYMM } Method; /* the highest in a network wins */
typedef enum { STEP_AUTO, STEP_GRADIENT, STEP_NEWTON, STEP_LBFGS } StepKind;
typedef enum { SCHEDULE_TURNS, SCHEDULE_TIMER } Schedule;

/* A number left at 0 is chosen for the problem. */
typedef struct {
    Method method;
    StepKind step;
    Schedule schedule;
    double wake_ms[2]; /* shortest and longest interval */
    size_t blocks;
    double tolerance;
    double penalty;
    double beta;
    double gamma;
    bool safeguards;
    size_t max_wakeups;
    double time_limit;
    size_t threads; /* for the driver: the library starts none */
} Settings;

Settings settings_default(void);

/* Sets one key from its text; a pair is written "[1, 2]". The error has no origin. */
bool settings_set(Settings *settings, const char *key, const char *value, Error *error);

/* For listing the keys: false once `index` is past the last. */
bool settings_describe(size_t index, const char **key, const char **help);

const char *method_name(Method method);
const char *schedule_name(Schedule schedule);

#endif
