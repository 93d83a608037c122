#include "common/metrics.h"

#include "common/escape.h"
#include "node/node.h"

#include <math.h>

typedef enum { OF_NODE, OF_CHECKPOINT, OF_NEIGHBOUR } Scope;

typedef struct {
    const char *name; /* after `asymm_`; a counter's ends with `_total` */
    const char *type;
    Scope scope;
    const char *field;
    const char *help;
    /* For a field that is a word: all that it may be, by index, and then NULL. */
    const char *(*choice)(unsigned index);
} Metric;

static const char *status_choice(unsigned index)
{
    return index <= STATUS_LAST ? status_name((Status)index) : NULL;
}

static const char *link_choice(unsigned index)
{
    return index <= LINK_LEFT_OUT ? link_state_name((LinkState)index) : NULL;
}

static const char *method_choice(unsigned index)
{
    return index + 1 < method_count() ? method_name(method_count() - 1 - index) : NULL;
}

static const char GAUGE[] = "gauge";
static const char COUNTER[] = "counter";

static const Metric TABLE[] = {
    {"status", GAUGE, OF_NODE, "status", "1 for the node's status.", status_choice},
    {"method", GAUGE, OF_NODE, "method", "1 for the method in use.", method_choice},
    {"paused", GAUGE, OF_NODE, "paused", "1 if the node is paused.", NULL},
    {"epoch", GAUGE, OF_NODE, "epoch", "Rises each time the network starts over.", NULL},
    {"network_nodes", GAUGE, OF_NODE, "network_size", "0 until discovery has ended.", NULL},
    {"objective", GAUGE, OF_NODE, "objective", "This node's term of the minimized sum.", NULL},
    {"violation", GAUGE, OF_NODE, "violation", "The residual of the constraints.", NULL},
    {"disagreement", GAUGE, OF_NODE, "disagreement", "The residual of shared variables.", NULL},
    {"stationarity", GAUGE, OF_NODE, "stationarity", "The residual of optimality.", NULL},
    {"solve_seconds", GAUGE, OF_NODE, "seconds", "The time this epoch's solve has taken.", NULL},
    {"step_seconds", GAUGE, OF_NODE, "step_seconds", "The time a long step has taken.", NULL},
    {"warnings", GAUGE, OF_NODE, "warnings", "Matters that need an operator.", NULL},
    {"cycles_total", COUNTER, OF_NODE, "cycles", "Cycles in this epoch.", NULL},
    {"wakeups_total", COUNTER, OF_NODE, "wakeups", "Wake-ups in this epoch.", NULL},
    {"sent_bytes_total", COUNTER, OF_NODE, "bytes", "Sent to neighbours in this epoch.", NULL},
    {"stray_messages_total", COUNTER, OF_NODE, "stray_messages",
     "Strangers' messages and refused handshakes.", NULL},
    {"checkpoints_total", COUNTER, OF_CHECKPOINT, "written", "Checkpoints written.", NULL},
    {"checkpoint_failures_total", COUNTER, OF_CHECKPOINT, "failures", "Writes that failed.", NULL},
    {"checkpoint_age_seconds", GAUGE, OF_CHECKPOINT, "age_seconds", "Of the last written.", NULL},
    {"neighbour_state", GAUGE, OF_NEIGHBOUR, "state", "1 for the link's state.", link_choice},
    {"neighbour_silent_seconds", GAUGE, OF_NEIGHBOUR, "silent_seconds",
     "Since the neighbour was last heard.", NULL},
    {"neighbour_sent_total", COUNTER, OF_NEIGHBOUR, "sent", "Frames sent.", NULL},
    {"neighbour_received_total", COUNTER, OF_NEIGHBOUR, "received", "Frames received.", NULL},
    {"neighbour_resent_total", COUNTER, OF_NEIGHBOUR, "resent", "Frames sent again.", NULL},
    {"neighbour_dropped_total", COUNTER, OF_NEIGHBOUR, "dropped", "Frames refused.", NULL},
};

/* The format knows these three escapes and no other. */
static void append_label(Buffer *labels, const char *name, const Object *value)
{
    msgpack_object_str text = object_text(value);
    Buffer valid = {0};
    escape_append(&valid, text.ptr, text.size, ESCAPE_UTF8);
    buffer_format(labels, "%s%s=\"", labels->size > 0 ? "," : "", name);
    for (size_t i = 0; i < valid.size; i++) {
        char c = valid.data[i];
        bool is_special = c == '\\' || c == '"' || c == '\n';
        buffer_format(labels, "%s%c", is_special ? "\\" : "", c == '\n' ? 'n' : c);
    }
    buffer_format(labels, "\"");
    buffer_free(&valid);
}

static void append_number(Buffer *out, double number)
{
    if (isfinite(number)) {
        buffer_format(out, "%.17g\n", number);
    } else if (isnan(number)) {
        buffer_format(out, "NaN\n");
    } else {
        buffer_format(out, "%cInf\n", number > 0 ? '+' : '-');
    }
}

/* A flag counts as 0 or 1, and a list as its length. */
static double number_of(const Object *value)
{
    if (value->type == MSGPACK_OBJECT_BOOLEAN) {
        return value->via.boolean;
    }
    return value->type == MSGPACK_OBJECT_ARRAY ? (double)object_size(value) : object_number(value);
}

/* `neighbour` is its name, or NULL. */
static void append_samples(Buffer *out, const Metric *metric, const Object *status,
                           const Object *neighbour, const Object *map)
{
    const Object *value = object_field(map, metric->field);
    if (value == NULL) {
        return;
    }
    Buffer labels = {0};
    append_label(&labels, "node", object_field(status, "node"));
    if (neighbour != NULL) {
        append_label(&labels, "neighbour", neighbour);
    }
    if (metric->choice == NULL) {
        buffer_format(out, "asymm_%s{%s} ", metric->name, labels.data);
        append_number(out, number_of(value));
    }
    for (unsigned i = 0; metric->choice != NULL && metric->choice(i) != NULL; i++) {
        buffer_format(out, "asymm_%s{%s,%s=\"%s\"} %d\n", metric->name, labels.data, metric->field,
                      metric->choice(i), object_is(value, metric->choice(i)));
    }
    buffer_free(&labels);
}

static void append_node(Buffer *out, const Metric *metric, const Object *status)
{
    if (metric->scope != OF_NEIGHBOUR) {
        const Object *map = metric->scope == OF_NODE ? status : object_field(status, "checkpoint");
        append_samples(out, metric, status, NULL, map);
        return;
    }
    const msgpack_object_kv *link = NULL;
    for (size_t i = 0; (link = object_entry(object_field(status, "neighbours"), i)) != NULL; i++) {
        append_samples(out, metric, status, &link->key, &link->val);
    }
}

static void append_head(Buffer *out, const char *name, const char *type, const char *help)
{
    buffer_format(out, "# HELP asymm_%s %s\n# TYPE asymm_%s %s\n", name, help, name, type);
}

void metrics_append(Buffer *out, const Object *const *statuses, size_t count)
{
    append_head(out, "up", GAUGE, "1 if the node answered.");
    for (size_t i = 0; i < count; i++) {
        Buffer labels = {0};
        append_label(&labels, "node", object_field(statuses[i], "node"));
        buffer_format(out, "asymm_up{%s} %d\n", labels.data,
                      object_field(statuses[i], "status") != NULL);
        buffer_free(&labels);
    }
    for (const Metric *metric = TABLE; metric < TABLE + sizeof TABLE / sizeof TABLE[0]; metric++) {
        append_head(out, metric->name, metric->type, metric->help);
        for (size_t i = 0; i < count; i++) {
            append_node(out, metric, statuses[i]);
        }
    }
}
