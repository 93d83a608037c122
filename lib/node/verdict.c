#include "node/verdict.h"

#include "node/methods.h"

void verdict_put(Buffer *out, const Verdict *verdict)
{
    wire_put_uint(out, verdict->outcome);
    stop_cause_put(out, &verdict->cause);
    wire_put_flag(out, verdict->is_latest);
    wire_put_uint(out, verdict->solve);
    wire_put_uint(out, verdict->diameter);
}

Verdict verdict_get(Reader *reader)
{
    Verdict verdict;
    verdict.outcome = (Outcome)wire_get_uint(reader, OUTCOME_COUNT - 1);
    wire_require(reader, verdict.outcome != OUTCOME_NONE);
    verdict.cause = stop_cause_get(reader);
    verdict.is_latest = wire_get_flag(reader);
    verdict.solve = wire_get_uint(reader, UINT64_MAX);
    verdict.diameter = (size_t)wire_get_uint(reader, NETWORK_SIZE_LIMIT);
    return verdict;
}

typedef struct {
    Status status;
    const char *before_name; /* what happened */
    const char *after_name;  /* NULL if that names no node */
    const char *remedy;
} Meaning;

static const Meaning MEANINGS[OUTCOME_COUNT] = {
    [OUTCOME_NONE] = {STATUS_RUNNING, NULL, NULL, NULL},
    [OUTCOME_CONVERGED] = {STATUS_CONVERGED, NULL, NULL, NULL},
    [OUTCOME_INFEASIBLE] = {STATUS_INFEASIBLE,
                            "locally infeasible, as no nearby point violates the constraints less, "
                            "and worst at node ",
                            "", "relax these constraints or try another start"},
    [OUTCOME_BOUNDS_CONFLICT] = {STATUS_INFEASIBLE,
                                 "the bounds that different nodes put on a shared variable leave "
                                 "no room, as node ",
                                 " found", "make the bounds overlap"},
    [OUTCOME_UNBOUNDED] = {STATUS_UNBOUNDED, "the objective falls without limit", NULL,
                           "add a bound or a constraint, and check the objective's sign"},
    [OUTCOME_STALLED] =
        {STATUS_STALLED, "no step makes progress, and this is the best point found", NULL,
         "check that the problem is smooth here, or try another start or a looser `tolerance`"},
    [OUTCOME_ITERATION_LIMIT] = {STATUS_LIMIT,
                                 "the joint step used all its iterations, and this is the best "
                                 "point found",
                                 NULL, "start from this point, or loosen `tolerance`"},
    [OUTCOME_WAKEUP_LIMIT] = {STATUS_LIMIT, "node ",
                              " reached `max_wakeups`, and this is the best point found",
                              "raise it or loosen `tolerance`"},
    [OUTCOME_TIME_LIMIT] = {STATUS_LIMIT, "node ",
                            " reached `time_limit`, and this is the best point found",
                            "raise it or loosen `tolerance`"},
    [OUTCOME_DEADLINE] = {STATUS_LIMIT, "node ",
                          " reached its `deadline`, and this is the best point held",
                          "check that all nodes are up, or raise it"},
    [OUTCOME_ABORTED] = {STATUS_LIMIT, "stopped early, at the best point found", NULL, NULL},
    [OUTCOME_TOO_LARGE] = {STATUS_FAILED, "node ",
                           " has too many variables for the joint step, or no second derivatives",
                           "use `method: asymm`"},
    [OUTCOME_UNDEFINED] = {STATUS_FAILED, "node ", " cannot evaluate its problem",
                           "its own result says why"},
    [OUTCOME_MALFORMED] =
        {STATUS_FAILED, "node ",
         " sent malformed messages in every attempt, as happens when numbers overflow",
         "look for a huge start, bound or parameter there"},
    [OUTCOME_TOTAL_KINK] =
        {STATUS_FAILED,
         "a term of a total has a kink, and some node may gain from its wrong side, as node ",
         " found", "only bound or minimize a total of `abs` or `max`, from above"},
    [OUTCOME_TOTAL_APART] = {STATUS_FAILED,
                             "the nodes that list a total are not connected among themselves", NULL,
                             "add an edge, or give the nodes between them a term of 0"},
    [OUTCOME_TOTAL_SHAPES] = {STATUS_FAILED, "the terms of a total differ in shape between node ",
                              " and a neighbour", "give them one shape"},
    [OUTCOME_PARTIAL] = {STATUS_PARTIAL, "converged, but not for the whole network", NULL,
                         "it solves again when that is complete"},
    [OUTCOME_NO_CURVATURE] = {STATUS_FAILED,
                              "a variable has `uncertainty: true`, which needs the Hessians that "
                              "`method: asymm` keeps within each node",
                              NULL, "remove one of the two"},
};

Status outcome_status(Outcome outcome)
{
    return MEANINGS[outcome].status;
}

bool verdict_is_unilateral(const Verdict *verdict)
{
    return verdict->solve == 0 && (outcome_status(verdict->outcome) == STATUS_LIMIT ||
                                   verdict->outcome == OUTCOME_MALFORMED);
}

static void append_remedy(const Verdict *verdict, unsigned untried, bool has_finding, Buffer *out)
{
    Outcome outcome = verdict->outcome;
    if (outcome == OUTCOME_TIME_LIMIT && verdict_is_unilateral(verdict)) {
        buffer_format(out, "; the others did not answer in time, so check that all are up and "
                           "none is paused, or raise it");
        return;
    }
    /* What a model says of an undefined value comes with its own remedy. */
    if (MEANINGS[outcome].remedy == NULL || (outcome == OUTCOME_UNDEFINED && has_finding)) {
        return;
    }
    buffer_format(out, "; %s", MEANINGS[outcome].remedy);
    bool is_slow = outcome == OUTCOME_WAKEUP_LIMIT || outcome == OUTCOME_TIME_LIMIT;
    if ((outcome == OUTCOME_STALLED && untried != METHOD_AUTO) ||
        (is_slow && untried == METHOD_JOINT)) {
        buffer_format(out, ", or give every node `method: %s`", method_name(untried));
    }
}

void verdict_explain(const Verdict *verdict, unsigned untried, const char *finding, Buffer *out)
{
    const Meaning *meaning = &MEANINGS[verdict->outcome];
    if (meaning->before_name == NULL) {
        return;
    }
    buffer_format(out, "%s", meaning->before_name);
    if (meaning->after_name != NULL) {
        buffer_format(out, "%s%s", verdict->cause.node, meaning->after_name);
    }
    if (finding[0] != '\0') {
        buffer_format(out, ": %s", finding);
    }
    append_remedy(verdict, untried, finding[0] != '\0', out);
}
