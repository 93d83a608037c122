/* What one search of whole nodes covers. docs/testing.md explains it. */
#ifndef ASYMM_TESTS_EXPLORE_SCENARIO_H
#define ASYMM_TESTS_EXPLORE_SCENARIO_H

#include <stdbool.h>
#include <stddef.h>

enum { MOST_HOSTS = 3, WITHOUT_LIMIT = 255 };

/* Where every order and every fault is tried: in a part of the first epoch, or from a change of a
 * problem after its end until all have met again. */
typedef enum { WINDOW_MEETING, WINDOW_CYCLE, WINDOW_ENDING, WINDOW_CHANGE } Window;

/* Faults of the driver, which the search must notice. */
typedef enum {
    PLANT_NONE,
    PLANT_LEAVES_AT_ONCE,
    PLANT_STORES_NOTHING,
    PLANT_KEEPS_INCARNATION,
    PLANT_KEEPS_OLD_PROBLEM,
    PLANT_STOPS_CLOCK,
} Plant;

typedef struct {
    const char *graph; /* "a", or its edges: "ab bc" */
    const char *method;
    Window window;
    bool leaves;        /* as under --once */
    unsigned overtakes; /* how often a frame may pass older ones on its own link */
    unsigned losses;
    unsigned crashes; /* 0 or 1 */
    Plant plant;
} Scenario;

#endif
