#include "server/last_result.h"

#include "common/report.h"

#include <math.h>

/* Within an epoch, an abort elsewhere can replace a result, and a forced one is measured late. */
static bool is_kept(const Object *kept, const NodeReport *report)
{
    return field_count(kept, "epoch") == report->epoch &&
           field_number(kept, "finished_at") == report->finished_at &&
           report_status(kept) == report->status &&
           (field_number(kept, "disagreement") < INFINITY) == (report->disagreement < INFINITY);
}

void last_result_watch(LastResult *last, const Node *node, double now)
{
    if (!node_is_done(node)) {
        return;
    }
    NodeReport report = node_report(node, now);
    if (!is_kept(last_result_get(last), &report)) {
        record_free(&last->record);
        last->record = report_result_of(&report);
    }
}

void last_result_free(LastResult *last)
{
    record_free(&last->record);
}

const Object *last_result_get(const LastResult *last)
{
    return last->record.bytes.size > 0 ? record_root(&last->record) : NULL;
}
