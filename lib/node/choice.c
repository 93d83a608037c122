#include "node/choice.h"

#include "node/methods.h"

#include <inttypes.h>

/* With more shared elements on a link than this, the Schur complements are too dear. */
enum { JOINT_SHARED_LIMIT = 600 };
/* ASYMM gets this many sweeps a node, within which it solves most well-scaled problems. */
enum { ASYMM_SWEEP_BUDGET = 200 };

unsigned choice_expected(const Settings *settings)
{
    return settings->method == METHOD_AUTO ? METHOD_ASYMM : settings->method;
}

void choice_declare(const Solve *solve, unsigned last_method, Census *census)
{
    census->method = solve->settings->method;
    census->has_switched = solve->iterate->warm_start != START_COLD && last_method == METHOD_JOINT;
    census->tunes_asymm = solve->settings->tunes_asymm;
    census->can_switch = solve->slice->has_curvature;
    for (size_t link = 0; link < solve->links->count; link++) {
        census->can_switch &= solve->slice->borders[link].size <= JOINT_SHARED_LIMIT;
    }
}

Choice choice_first(const Census *network)
{
    if (network->method != METHOD_AUTO) {
        return (Choice){network->method, {.warm_start = network->warm_start}};
    }
    bool is_joint = network->can_switch && (!network->tunes_asymm || network->has_switched);
    return (Choice){is_joint ? METHOD_JOINT : METHOD_ASYMM,
                    {network->warm_start, network->can_switch, ASYMM_SWEEP_BUDGET}};
}

Choice choice_next(const Solve *solve, unsigned method, WarmStart warm_start)
{
    const Notices *notices = &solve->links->notices;
    if (method == METHOD_JOINT) {
        notice(notices, NOTICE_INFO, "too much is shared for the joint step; going on with ASYMM");
        return (Choice){METHOD_ASYMM, {.warm_start = warm_start}};
    }
    notice(notices, NOTICE_INFO, "going on with the joint step after %" PRIu64 " cycles",
           solve->budget->counters.cycles);
    return (Choice){METHOD_JOINT, {.warm_start = warm_start, .may_hand_over = true}};
}

unsigned choice_untried(const Census *network, unsigned method)
{
    if (method == METHOD_ASYMM) {
        return network->can_switch ? METHOD_JOINT : METHOD_AUTO;
    }
    return network->method == METHOD_JOINT ? METHOD_ASYMM : METHOD_AUTO;
}
