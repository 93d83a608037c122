/* When the line search finds no way on, restoration minimizes the violation alone (Waechter and
 * Biegler, section 3.3). Either that leads somewhere better, or the problem is locally infeasible.
 */
#ifndef ASYMM_JOINT_RESTORATION_H
#define ASYMM_JOINT_RESTORATION_H

#include "joint/search.h"

/* Notes, at each point, whether the rows are giving way under their multipliers. */
void restoration_watch(Search *search, double last_violation);
/* Whether the steps crawl or the rows give way, although the line search has not failed. */
bool restoration_is_due(const Search *search);

void restoration_begin(Search *search);
/* The same, and it does not return before the point is feasible. */
void restoration_seek_feasibility(Search *search);
/* After each linearization. */
void restoration_continue(Search *search);
/* After each direction, with its gain. Returns true, and has acted, if the violation is minimal. */
bool restoration_has_settled(Search *search, double gain);
/* The violation is at a stationary point for this barrier, or can be lowered no further. */
void restoration_tighten(Search *search);

#endif
