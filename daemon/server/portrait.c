#include "server/portrait.h"

#include "base/memory.h"

#include <stdlib.h>

static const double FRESH_SECONDS = 0.1;

static void free_links(Portrait *portrait)
{
    for (size_t i = 0; i < portrait->link_count; i++) {
        buffer_free(&portrait->heartbeats[i]);
        free(portrait->problems[i]);
    }
    free(portrait->links);
    free(portrait->heartbeats);
    free(portrait->problems);
}

static void copy_links(Portrait *portrait, const Node *node, double now)
{
    free_links(portrait);
    size_t count = node_link_count(node);
    portrait->link_count = count;
    portrait->links = memory_new(count, sizeof(LinkReport));
    portrait->heartbeats = memory_new(count, sizeof(Buffer));
    portrait->problems = memory_new(count, sizeof(char *));
    for (size_t i = 0; i < count; i++) {
        portrait->links[i] = node_link_report(node, i, now);
        portrait->problems[i] = text_clone(portrait->links[i].problem);
        portrait->links[i].problem = portrait->problems[i];
        node_write_heartbeat(node, i, &portrait->heartbeats[i]);
    }
}

static void copy_report(Portrait *portrait, NodeReport report)
{
    const Model *model = report.model;
    if (portrait->point == NULL) {
        portrait->point = vector_new(model->size, 0);
        portrait->multipliers = vector_new(model->row_count, 0);
    }
    if (report.edition != portrait->report.edition) {
        vector_copy(portrait->point, report.point, model->size);
        vector_copy(portrait->multipliers, report.multipliers, model->row_count);
    }
    free(portrait->reason);
    free(portrait->finding);
    report.reason = portrait->reason = text_clone(report.reason);
    report.finding = portrait->finding = text_clone(report.finding);
    report.point = portrait->point;
    report.multipliers = portrait->multipliers;
    portrait->report = report;
}

void portrait_refresh(Portrait *portrait, const Node *node, double now)
{
    NodeReport report = node_report(node, now);
    if (report.epoch != portrait->report.epoch || report.status != portrait->report.status ||
        report.paused != portrait->report.paused || now > portrait->taken_at + FRESH_SECONDS) {
        portrait->taken_at = now;
        copy_report(portrait, report);
        copy_links(portrait, node, now);
    }
}

void portrait_free(Portrait *portrait)
{
    free_links(portrait);
    free(portrait->reason);
    free(portrait->finding);
    free(portrait->point);
    free(portrait->multipliers);
    *portrait = (Portrait){0};
}
