#include "node/verdict.h"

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
    [OUTCOME_STALLED] = {STATUS_STALLED, "no step makes progress, and this is the best point found",
                         NULL,
                         "try another start, a looser `tolerance` or the other `method`, and check "
                         "that the problem is smooth here"},
    [OUTCOME_ITERATION_LIMIT] = {STATUS_LIMIT,
                                 "the joint step used all its iterations, and this is the best "
                                 "point found",
                                 NULL, "start from this point, or loosen `tolerance`"},
    [OUTCOME_WAKEUP_LIMIT] = {STATUS_LIMIT, "node ",
                              " reached `max_wakeups`, and this is the best point found",
                              "raise it, loosen `tolerance` or allow `method: joint`"},
    [OUTCOME_TIME_LIMIT] = {STATUS_LIMIT, "node ",
                            " reached `time_limit`, and this is the best point found",
                            "raise it, loosen `tolerance` or allow `method: joint`"},
    [OUTCOME_ABORTED] = {STATUS_LIMIT, "stopped early, at the best point found", NULL, NULL},
    [OUTCOME_TOO_LARGE] = {STATUS_FAILED, "node ",
                           " has too many variables for the joint step, or no second derivatives",
                           "use `method: asymm`"},
    [OUTCOME_UNDEFINED] = {STATUS_FAILED, "node ", " cannot evaluate its problem",
                           "give it a start and bounds within which its expressions are defined"},
};

Status outcome_status(Outcome outcome)
{
    return MEANINGS[outcome].status;
}

void verdict_explain(Outcome outcome, const char *blamed, const char *finding, Buffer *out)
{
    const Meaning *meaning = &MEANINGS[outcome];
    if (meaning->before_name == NULL) {
        return;
    }
    buffer_format(out, "%s", meaning->before_name);
    if (meaning->after_name != NULL) {
        buffer_format(out, "%s%s", blamed, meaning->after_name);
    }
    if (finding[0] != '\0') {
        buffer_format(out, ": %s", finding);
    }
    if (meaning->remedy != NULL) {
        buffer_format(out, "; %s", meaning->remedy);
    }
}

const char *status_name(Status status)
{
    static const char *const NAMES[] = {"waiting",   "running", "converged", "infeasible",
                                        "unbounded", "stalled", "limit",     "failed"};
    return NAMES[status];
}
