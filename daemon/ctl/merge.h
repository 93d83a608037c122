/* The result of a network, from those of its nodes. */
#ifndef ASYMM_CTL_MERGE_H
#define ASYMM_CTL_MERGE_H

#include "common/report.h"

typedef struct {
    double objective; /* the sum */
    double violation; /* the maxima */
    double disagreement;
    double stationarity;
    uint64_t epoch;
    uint64_t cycles;
    uint64_t newton_iterations;
    uint64_t wakeups; /* the sums */
    uint64_t messages;
    uint64_t bytes;
    double met_at; /* the latest */
    double finished_at;
    bool is_meeting; /* some node has not met its neighbours */
    unsigned method; /* during a hand-over, the first in the table of methods */
    bool some_maximize;
    bool some_minimize; /* a node without an objective does neither */
} Totals;

static inline bool totals_are_maximized(const Totals *totals)
{
    return totals->some_maximize && !totals->some_minimize;
}

/* Adds a node's status or result. Start from zeroed totals. */
void totals_add(Totals *totals, const Object *report);

/* How the driver saw the solve end. */
typedef struct {
    bool was_cut_short; /* then every node gets the status and the reason that follow */
    Status status;
    Error reason;
    bool is_simulated; /* then the nodes' clock was not real */
    double real_seconds;
    const Object *const *absent; /* names of nodes that the driver knows to have taken no part */
    size_t absent_count;
} SolveEnd;

/* The first cause stands. */
void solve_end_cut_short(SolveEnd *end, Status status, const char *reason);
void solve_end_interrupt(SolveEnd *end);
void solve_end_time_out(SolveEnd *end, double timeout);

/* The status is status_of_network's. `disagreements`, by node, overrule what the nodes report, and
 * may be NULL. The record points into the results, which may be large, so they must outlive it. */
Record merge_results(const Object *const *results, size_t count, const SolveEnd *end,
                     const double *disagreements);

#endif
