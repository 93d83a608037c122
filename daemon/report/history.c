#include "report/history.h"

#include "base/memory.h"
#include "report/selection.h"

#include <pthread.h>
#include <stdlib.h>

enum { ELEMENT_NAME_CAPACITY = VARIABLE_NAME_LIMIT + 48 };

typedef struct {
    uint64_t cycle;
    uint64_t wakeups;
    unsigned method;
    double objective;
    double violation;
    double disagreement;
    double stationarity;
    double values[HISTORY_ELEMENT_LIMIT];
} Sample;

struct History {
    pthread_mutex_t lock;
    NodeObserver next;
    uint64_t epoch;
    uint64_t fingerprint;
    Selection selection;
    uint64_t stride; /* the first sample is kept, and those whose cycle is a multiple of this */
    Sample *samples;
    size_t count;
    size_t capacity;
    Sample latest;
    struct {
        uint64_t cycle;
        unsigned method;
    } methods[HISTORY_METHOD_LIMIT]; /* where each began, which thinning would blur */
    size_t method_count;
};

History *history_new(void)
{
    History *history = memory_new(1, sizeof *history);
    pthread_mutex_init(&history->lock, NULL);
    return history;
}

void history_free(History *history)
{
    if (history != NULL) {
        pthread_mutex_destroy(&history->lock);
        free(history->samples);
        free(history);
    }
}

static bool is_current(const History *history, const NodeReport *report)
{
    return history->count > 0 && history->epoch == report->epoch &&
           history->fingerprint == report->model->fingerprint;
}

static void start_afresh(History *history, const NodeReport *report, const Node *node)
{
    history->epoch = report->epoch;
    history->fingerprint = report->model->fingerprint;
    history->selection = selection_of(report->model, node);
    history->stride = 1;
    history->count = 0;
    history->method_count = 0;
}

static Sample sample_of(const NodeReport *report, const Selection *selection)
{
    Sample sample = {
        .cycle = report->cycles,
        .wakeups = report->wakeups,
        .method = report->method,
        .objective = report->objective,
        .violation = report->violation,
        .disagreement = report->disagreement,
        .stationarity = report->stationarity,
    };
    for (size_t i = 0; i < selection->count; i++) {
        sample.values[i] = report->point[selection->indices[i]];
    }
    return sample;
}

/* By the number of the cycle, so that all nodes of a network keep the same cycles. */
static void thin(History *history)
{
    history->stride *= 2;
    size_t kept = 1;
    for (size_t i = 1; i < history->count; i++) {
        if (history->samples[i].cycle % history->stride == 0) {
            history->samples[kept++] = history->samples[i];
        }
    }
    history->count = kept;
}

static bool is_due(const History *history, uint64_t cycle)
{
    return history->count == 0 ||
           (cycle % history->stride == 0 && cycle > history->samples[history->count - 1].cycle);
}

static void note_method(History *history, const NodeReport *report)
{
    size_t count = history->method_count;
    if (count == 0 ||
        (count < HISTORY_METHOD_LIMIT && history->methods[count - 1].method != report->method)) {
        history->methods[count].cycle = report->cycles;
        history->methods[count].method = report->method;
        history->method_count++;
    }
}

void history_record(History *history, const NodeReport *report, const Node *node)
{
    pthread_mutex_lock(&history->lock);
    if (!is_current(history, report) || report->cycles < history->latest.cycle) {
        start_afresh(history, report, node);
    }
    note_method(history, report);
    history->latest = sample_of(report, &history->selection);
    while (history->count == HISTORY_CYCLE_LIMIT && is_due(history, report->cycles)) {
        thin(history);
    }
    if (is_due(history, report->cycles)) {
        history->samples =
            memory_grow(history->samples, &history->capacity, history->count + 1, sizeof(Sample));
        history->samples[history->count++] = history->latest;
    }
    pthread_mutex_unlock(&history->lock);
}

static void pass_notice(void *context, const Node *node, NoticeLevel level, const char *text)
{
    const NodeObserver *next = &((const History *)context)->next;
    next->notice(next->context, node, level, text);
}

static void record_cycle(void *context, const Node *node)
{
    History *history = context;
    NodeReport report = node_report(node, 0);
    history_record(history, &report, node);
    if (history->next.cycle_ended != NULL) {
        history->next.cycle_ended(history->next.context, node);
    }
}

NodeObserver history_observer(History *history, NodeObserver next)
{
    history->next = next;
    return (NodeObserver){
        .notice = next.notice != NULL ? pass_notice : NULL,
        .cycle_ended = record_cycle,
        .context = history,
    };
}

static void write_elements(Writer *writer, const Model *model, const Selection *selection)
{
    writer_count(writer, "size", model_own_size(model));
    writer_open_list(writer, "elements");
    for (size_t i = 0; i < selection->count; i++) {
        char name[ELEMENT_NAME_CAPACITY];
        model_name_element(model, selection->indices[i], name, sizeof name);
        writer_open_map(writer, NULL);
        writer_text(writer, "name", name);
        writer_flag(writer, "private", i >= selection->public_count);
        writer_close(writer);
    }
    writer_close(writer);
}

static void write_methods(Writer *writer, const History *history, size_t count)
{
    writer_open_list(writer, "methods");
    for (size_t i = 0; i < count; i++) {
        writer_open_map(writer, NULL);
        writer_count(writer, "cycle", history->methods[i].cycle);
        writer_text(writer, "method", method_name(history->methods[i].method));
        writer_close(writer);
    }
    writer_close(writer);
}

static void write_sample(Writer *writer, const Sample *sample, size_t value_count)
{
    writer_open_map(writer, NULL);
    writer_count(writer, "cycle", sample->cycle);
    writer_count(writer, "wakeups", sample->wakeups);
    writer_text(writer, "method", method_name(sample->method));
    writer_number(writer, "objective", sample->objective);
    writer_number(writer, "violation", sample->violation);
    writer_number(writer, "disagreement", sample->disagreement);
    writer_number(writer, "stationarity", sample->stationarity);
    writer_open_list(writer, "values");
    for (size_t i = 0; i < value_count; i++) {
        writer_number(writer, NULL, sample->values[i]);
    }
    writer_close(writer);
    writer_close(writer);
}

void history_write(History *history, Writer *writer, const NodeReport *report)
{
    pthread_mutex_lock(&history->lock);
    bool has_cycles = is_current(history, report);
    Selection selection = has_cycles ? history->selection : selection_of(report->model, NULL);
    bool has_result = status_is_final(report->status);
    Sample last = has_result ? sample_of(report, &selection) : history->latest;

    writer_open_map(writer, "history");
    writer_count(writer, "version", HISTORY_VERSION);
    writer_count(writer, "stride", has_cycles ? history->stride : 1);
    write_elements(writer, report->model, &selection);
    write_methods(writer, history, has_cycles ? history->method_count : 0);
    writer_open_list(writer, "samples");
    for (size_t i = 0; has_cycles && i < history->count; i++) {
        if (history->samples[i].cycle < last.cycle) {
            write_sample(writer, &history->samples[i], selection.count);
        }
    }
    if (has_cycles || has_result) {
        write_sample(writer, &last, selection.count);
    }
    writer_close(writer);
    writer_close(writer);
    pthread_mutex_unlock(&history->lock);
}
