/* `method: joint`, a primal-dual interior-point method whose Newton system is solved over the
 * spanning tree. Start reading at iteration.c. */
#ifndef ASYMM_JOINT_JOINT_H
#define ASYMM_JOINT_JOINT_H

#include "agree/method.h"

extern const Method JOINT_METHOD;

#endif
