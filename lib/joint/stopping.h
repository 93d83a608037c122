/* When the search ends at a minimum. The tests themselves are those of kkt/judge.h. */
#ifndef ASYMM_JOINT_STOPPING_H
#define ASYMM_JOINT_STOPPING_H

#include "joint/search.h"

/* Tests the point just linearized to first order, and ranks it. */
void stopping_judge_point(Search *search, double last_objective);
/* Completes the test with what the Newton step would gain. */
bool stopping_is_due(Search *search, double gain);
/* Ends the search, or sets out to show that the point is no saddle. Sets the next broadcast. */
void stopping_conclude(Search *search);

#endif
