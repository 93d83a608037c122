#include "server/portrait.h"

#include "base/memory.h"

#include <stdlib.h>

static const double FRESH_SECONDS = 0.1;

enum { REPORT_COPIES = 4 };

static void *keep(Portrait *portrait, void *copy)
{
    portrait->copies[portrait->copy_count++] = copy;
    return copy;
}

static Portrait take(const Node *node, NodeReport report, double now)
{
    const Model *model = report.model;
    size_t count = node_link_count(node);
    Portrait portrait = {
        .taken_at = now,
        .link_count = count,
        .links = memory_new(count, sizeof(LinkReport)),
        .heartbeats = memory_new(count, sizeof(Buffer)),
        .copies = memory_new(REPORT_COPIES + count, sizeof(void *)),
    };
    report.reason = keep(&portrait, text_clone(report.reason));
    report.finding = keep(&portrait, text_clone(report.finding));
    report.point = keep(&portrait, memory_clone(report.point, model->size, sizeof(double)));
    report.multipliers =
        keep(&portrait, memory_clone(report.multipliers, model->row_count, sizeof(double)));
    portrait.report = report;
    for (size_t i = 0; i < count; i++) {
        LinkReport *link = &portrait.links[i];
        *link = node_link_report(node, i, now);
        link->problem = keep(&portrait, text_clone(link->problem));
        node_write_heartbeat(node, i, &portrait.heartbeats[i]);
    }
    return portrait;
}

void portrait_refresh(Portrait *portrait, const Node *node, double now)
{
    NodeReport report = node_report(node, now);
    if (report.epoch != portrait->report.epoch || report.status != portrait->report.status ||
        report.paused != portrait->report.paused || now > portrait->taken_at + FRESH_SECONDS) {
        portrait_free(portrait);
        *portrait = take(node, report, now);
    }
}

void portrait_free(Portrait *portrait)
{
    for (size_t i = 0; i < portrait->link_count; i++) {
        buffer_free(&portrait->heartbeats[i]);
    }
    for (size_t i = 0; i < portrait->copy_count; i++) {
        free(portrait->copies[i]);
    }
    free(portrait->links);
    free(portrait->heartbeats);
    free(portrait->copies);
    *portrait = (Portrait){0};
}
