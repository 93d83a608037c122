#include "joint/lookahead.h"

#include "joint/messages.h"

#include <stdlib.h>

static void open_lane(Joint *joint)
{
    const Solve *solve = joint->solve;
    Lane *ahead = &joint->ahead;
    Iterate *iterate = &joint->ahead_iterate;
    *iterate = iterate_new(solve->slice);
    ahead->front = joint->main.front; /* all borrowed, but for the point */
    ahead->front.x = vector_new(ahead->front.size, 0);
    ahead->payload = joint_new_payload(joint);
    ahead->kkt = local_kkt_new(solve->slice->model, &solve->iterate->scaling, &ahead->front,
                               iterate->x, iterate->multiplier, solve->network->tolerance);
}

void lookahead_fork(Joint *joint)
{
    if (joint->ahead.kkt == NULL) {
        open_lane(joint);
    }
    local_kkt_fork(joint->main.kkt, joint->ahead.kkt);
}

bool lookahead_has_come_true(const Joint *joint)
{
    const Broadcast *wanted = &joint->search->broadcast;
    const Broadcast *sent = &joint->ahead.broadcast;
    return joint->may_adopt && wanted->pass == sent->pass && wanted->entry == sent->entry &&
           wanted->numbers.length == sent->numbers.length &&
           wanted->numbers.dual_length == sent->numbers.dual_length &&
           wanted->numbers.damping == sent->numbers.damping;
}

void lookahead_adopt(Joint *joint)
{
    local_kkt_adopt(joint->main.kkt, joint->ahead.kkt);
    joint->main.own_residuals = joint->ahead.own_residuals;
}

void lookahead_free(Joint *joint)
{
    local_kkt_free(joint->ahead.kkt);
    free(joint->ahead.front.x);
    free(joint->ahead.payload);
    iterate_free(&joint->ahead_iterate);
}
