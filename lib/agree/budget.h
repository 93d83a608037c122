/* What a node has spent on a solve, against its limits. */
#ifndef ASYMM_AGREE_BUDGET_H
#define ASYMM_AGREE_BUDGET_H

#include "kkt/outcome.h"
#include "slice/settings.h"

#include <stdint.h>

typedef struct {
    uint64_t cycles;
    uint64_t newton_iterations;
    uint64_t wakeups;
    uint64_t messages;
    uint64_t bytes;
} Counters;

typedef struct {
    Counters counters;
    double met_at;          /* when it had met all its neighbours; NaN while the clock stands */
    double earlier_seconds; /* that were spent before it stood */
    bool is_paused;
    double paused_at;
    double paused_seconds; /* since met_at */
} Budget;

/* Begins to count afresh. A pause goes on. */
void budget_reset(Budget *budget);
/* The clock stands at `spent` seconds until budget_start_clock, which leaves a running one alone.
 */
void budget_hold_clock(Budget *budget, double spent);
void budget_start_clock(Budget *budget, double now);
void budget_set_paused(Budget *budget, bool is_paused, double now);
/* Pauses aside. */
double budget_seconds_spent(const Budget *budget, double now);
/* INFINITY while no time limit runs. */
double budget_seconds_left(const Budget *budget, const Settings *settings, double now);
/* The limit that has been reached, or OUTCOME_NONE. */
Outcome budget_limit(const Budget *budget, const Settings *settings, double now);

#endif
