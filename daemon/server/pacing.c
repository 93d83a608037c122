#include "server/pacing.h"

#include "base/vector.h"

#include <math.h>

/* The allowance stays between these. The first is more than a warm solve usually takes, and the
 * second is the bound on staleness that docs/operating.md states. */
static const double SHORTEST_ALLOWANCE_SECONDS = 4;
static const double LONGEST_ALLOWANCE_SECONDS = 60;
/* A solve gets this many times as long as the last one took, or was allowed in vain. */
static const double ALLOWANCE_GROWTH = 2;
/* The other nodes end within a few link delays of this one, unless one is down or its disk hangs.
 */
static const double ENDING_SECONDS = 1;

static void allow_for(Pacing *pacing, double seconds)
{
    pacing->allowance =
        clamp(ALLOWANCE_GROWTH * seconds, SHORTEST_ALLOWANCE_SECONDS, LONGEST_ALLOWANCE_SECONDS);
}

void pacing_note_change(Pacing *pacing, double now)
{
    if (pacing->allowance == 0 ||
        (pacing->is_unanswered && now >= pacing->changed_at + pacing->allowance)) {
        allow_for(pacing, pacing->allowance);
    }
    pacing->is_unanswered = true;
    pacing->changed_at = now;
}

void pacing_watch(Pacing *pacing, const Node *node, double now)
{
    if (pacing->is_unanswered && node_is_done(node) &&
        (node_all_have_result(node) || now >= pacing_deadline(pacing, node, now))) {
        pacing->is_unanswered = false;
        allow_for(pacing, now - pacing->changed_at);
    }
}

double pacing_deadline(const Pacing *pacing, const Node *node, double now)
{
    if (!pacing->is_unanswered) {
        return -INFINITY;
    }
    NodeReport report = node_report(node, now);
    if (report.paused) { /* the solve cannot end */
        return -INFINITY;
    }
    double due = pacing->changed_at + pacing->allowance;
    return status_is_final(report.status) ? lesser(due, report.finished_at + ENDING_SECONDS) : due;
}
