#include "joint/layout.h"

void layout_begin(Joint *joint, bool has_point)
{
    const Solve *solve = joint->solve;
    if (!solve->slice->start_is_defined) {
        joint->main.cause = stop_cause_new(OUTCOME_UNDEFINED, 0, solve->links->name);
    } else if (solve->slice->has_curvature) {
        joint->elimination = elimination_new(solve, has_point ? WARM_WEIGHT : 1);
    } else {
        joint->main.cause = stop_cause_new(OUTCOME_TOO_LARGE, 0, solve->links->name);
    }
}

void layout_hear(void *context, size_t link, Reader *message)
{
    Joint *joint = context;
    Reader variables = wire_get_bytes(message);
    joint->stake = larger(joint->stake, wire_get_size(message));
    joint->has_large_front |= wire_get_flag(message);
    StopCause cause = stop_cause_get(message);
    stop_cause_merge(&joint->main.cause, &cause);
    if (joint->main.cause.outcome == OUTCOME_NONE) {
        elimination_add_child(joint->elimination, link, &variables);
        wire_require(message, wire_finish(&variables));
    }
}

bool layout_hear_reports(Joint *joint, const Buffer *reports)
{
    const Tree *tree = joint->solve->tree;
    for (size_t link = 0; link < tree->link_count; link++) {
        if (tree->is_child[link]) {
            Reader report = wire_reader(reports[link].data, reports[link].size);
            layout_hear(joint, link, &report);
            if (!wire_finish(&report)) {
                return false;
            }
        }
    }
    return true;
}

void layout_finish(Joint *joint, Buffer *out)
{
    Buffer variables = {0};
    if (joint->main.cause.outcome == OUTCOME_NONE) {
        double margin = joint->start.warm_start == START_SOLVED ? WARM_MARGIN : COLD_MARGIN;
        joint->main.cause = elimination_finish(joint->elimination, margin, &joint->main.front,
                                               joint->interfaces, &variables);
    }
    elimination_free(joint->elimination);
    joint->elimination = NULL;
    joint->stake = larger(joint->stake, joint->main.front.stake);
    joint->has_large_front |= joint->main.front.size > LOOKAHEAD_SIZE_LIMIT;
    wire_put_bytes(out, variables.data, variables.size);
    wire_put_number(out, joint->stake);
    wire_put_flag(out, joint->has_large_front);
    stop_cause_put(out, &joint->main.cause);
    buffer_free(&variables);
}
