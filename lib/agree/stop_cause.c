#include "agree/stop_cause.h"

#include <float.h>
#include <string.h>

StopCause stop_cause_new(Outcome outcome, double weight, const char *node)
{
    StopCause cause = {.outcome = outcome, .weight = weight <= DBL_MAX ? weight : DBL_MAX};
    if (outcome != OUTCOME_NONE || cause.weight > 0) {
        memcpy(cause.node, node, strnlen(node, NODE_NAME_LIMIT));
    }
    return cause;
}

static bool is_graver(const StopCause *a, const StopCause *b)
{
    if (a->outcome != b->outcome) {
        return a->outcome > b->outcome;
    }
    return a->weight != b->weight ? a->weight > b->weight : strcmp(a->node, b->node) < 0;
}

bool stop_cause_merge(StopCause *into, const StopCause *other)
{
    bool replaces = is_graver(other, into);
    if (replaces) {
        *into = *other;
    }
    return replaces;
}

void stop_cause_put(Buffer *out, const StopCause *cause)
{
    wire_put_uint(out, cause->outcome);
    wire_put_number(out, cause->weight);
    wire_put_text(out, cause->node);
    wire_put_uint(out, cause->key);
}

StopCause stop_cause_get(Reader *reader)
{
    StopCause cause;
    cause.outcome = (Outcome)wire_get_uint(reader, OUTCOME_COUNT - 1);
    wire_require(reader, cause.outcome != OUTCOME_CONVERGED &&
                             cause.outcome != OUTCOME_PARTIAL); /* no node decides that alone */
    cause.weight = wire_get_size(reader);
    wire_get_text(reader, cause.node, sizeof cause.node);
    cause.key = wire_get_uint(reader, UINT64_MAX);
    return cause;
}
