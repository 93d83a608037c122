/* Private to search*.c. */
#ifndef ASYMM_SOLVE_SEARCH_MOVES_H
#define ASYMM_SOLVE_SEARCH_MOVES_H

#include "solve/search.h"

/* So stiff that rows are all but exact, yet rounding in them leaves the Hessian visible. */
static const double SOFTNESS = 1e-9;

/* The change in the objective that counts as 1. */
static inline double search_unit(const Search *search)
{
    return 0.1 * search->objective_scale;
}

/* Ends at the point last linearized, which is what the verdict is about. */
static inline void search_end_here(Search *search, Outcome outcome)
{
    search->order.is_best = true;
    search_end(search, outcome);
}

/* Most steps are taken whole or halved, so trying those two at once often saves a pass. */
static inline void search_direct(Search *search)
{
    search->order.pass = PASS_DIRECTION;
    search->order.numbers.length = 1;
    search->order.trials = search->order.is_corrected ? 0 : 2;
}

static inline void search_shake(Search *search, double size)
{
    search->order.trials = 0;
    search->is_shaking = true;
    search->order.pass = PASS_SHAKE;
    search->order.numbers.length = size;
}

static inline void search_linearize(Search *search, Entry entry, double length)
{
    search->order.pass = PASS_LINEARIZE;
    search->order.entry = entry;
    search->order.numbers.length = length;
}

/* search_line.c: these read the answer to PASS_DIRECTION or PASS_SHAKE, and to PASS_TRY. */
void line_read_direction(Search *search, const Tally *tally);
void line_read_trials(Search *search, const Tally *tally);

/* search_restoration.c */
void restoration_begin(Search *search);
/* After each linearization. */
void restoration_continue(Search *search);
void restoration_tighten(Search *search);

#endif
