/* When the line search finds no way on, restoration minimizes the violation alone (Waechter and
 * Biegler, section 3.3). Either that leads somewhere better, or the problem is locally infeasible.
 */
#ifndef ASYMM_JOINT_RESTORATION_H
#define ASYMM_JOINT_RESTORATION_H

#include "joint/search.h"

void restoration_begin(Search *search);
/* After each linearization. */
void restoration_continue(Search *search);
/* After each direction, with its gain. Returns true, and has acted, if the violation is minimal. */
bool restoration_has_settled(Search *search, double gain);
/* The violation is at a stationary point for this barrier, or can be lowered no further. */
void restoration_tighten(Search *search);

#endif
