#include "server/status_snapshot.h"

#include "base/memory.h"

#include <stdlib.h>
#include <string.h>

/* Too short for a person to notice, and long beside the steps of a small node. */
static const double FRESH_SECONDS = 0.1;

static void free_links(StatusSnapshot *snapshot)
{
    for (size_t i = 0; i < snapshot->link_count; i++) {
        buffer_free(&snapshot->heartbeats[i]);
        free(snapshot->problems[i]);
        free(snapshot->warnings[i]);
    }
    free(snapshot->transport);
    free(snapshot->heartbeats);
    free(snapshot->problems);
    free(snapshot->warnings);
}

static void copy_links(StatusSnapshot *snapshot, const Node *node, double now)
{
    free_links(snapshot);
    size_t count = node_link_count(node);
    snapshot->link_count = count;
    snapshot->transport = memory_new(count, sizeof(LinkReport));
    snapshot->heartbeats = memory_new(count, sizeof(Buffer));
    snapshot->problems = memory_new(count, sizeof(char *));
    snapshot->warnings = memory_new(count, sizeof(char *));
    for (size_t i = 0; i < count; i++) {
        snapshot->transport[i] = node_link_report(node, i, now);
        snapshot->problems[i] = text_clone(snapshot->transport[i].problem);
        snapshot->transport[i].problem = snapshot->problems[i];
        snapshot->warnings[i] = text_clone(snapshot->transport[i].warning);
        snapshot->transport[i].warning = snapshot->warnings[i];
        node_write_heartbeat(node, i, &snapshot->heartbeats[i]);
    }
}

static void copy_report(StatusSnapshot *snapshot, NodeReport report)
{
    const Model *model = report.model;
    if (snapshot->point == NULL) {
        snapshot->point = vector_new(model->size, 0);
        snapshot->multipliers = vector_new(model->row_count, 0);
    }
    if (report.edition != snapshot->report.edition) {
        vector_copy(snapshot->point, report.point, model->size);
        vector_copy(snapshot->multipliers, report.multipliers, model->row_count);
        readout_free(&snapshot->readout);
        snapshot->readout = readout_clone(&report.readout);
    }
    report.readout = snapshot->readout;
    buffer_clear(&snapshot->missing);
    for (size_t i = 0; i < report.missing_count; i++) {
        const char *name = report.missing + snapshot->missing.size;
        buffer_append(&snapshot->missing, name, strlen(name) + 1);
    }
    report.missing = snapshot->missing.data;
    free(snapshot->reason);
    free(snapshot->finding);
    report.reason = snapshot->reason = text_clone(report.reason);
    report.finding = snapshot->finding = text_clone(report.finding);
    if (report.cause != NULL) {
        snapshot->cause = *report.cause;
        report.cause = &snapshot->cause;
    }
    report.point = snapshot->point;
    report.multipliers = snapshot->multipliers;
    snapshot->report = report;
}

void status_snapshot_take(StatusSnapshot *snapshot, const Node *node, double now)
{
    snapshot->taken_at = now;
    copy_report(snapshot, node_report(node, now));
    copy_links(snapshot, node, now);
}

void status_snapshot_refresh(StatusSnapshot *snapshot, const Node *node, double now)
{
    NodeReport report = node_report(node, now);
    if (report.epoch != snapshot->report.epoch || report.status != snapshot->report.status ||
        report.paused != snapshot->report.paused || now > snapshot->taken_at + FRESH_SECONDS) {
        status_snapshot_take(snapshot, node, now);
    }
}

void status_snapshot_free(StatusSnapshot *snapshot)
{
    free_links(snapshot);
    free(snapshot->reason);
    free(snapshot->finding);
    buffer_free(&snapshot->missing);
    free(snapshot->point);
    free(snapshot->multipliers);
    readout_free(&snapshot->readout);
    *snapshot = (StatusSnapshot){0};
}
