/* Writes a tree through libyaml's emitter, which knows when YAML's syntax needs quotes. */
#include "load/yaml/document.h"

#include "common/text.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <yaml.h>

/* Entries this deep, such as one variable, go on one line. */
enum { BRACKETS_DEPTH = 3, LINE_WIDTH = 100 };

static int append(void *text, unsigned char *bytes, size_t size)
{
    buffer_append(text, bytes, size);
    return 1;
}

/* A tree holds valid UTF-8, so libyaml fails only when memory runs out. */
static void emit(yaml_emitter_t *emitter, yaml_event_t *event, int initialized)
{
    if (!initialized || !yaml_emitter_emit(emitter, event)) {
        abort();
    }
}

/* Whether we, or a reader of YAML 1.1, would take the bare text for something else. */
static bool needs_quotes(const char *text)
{
    static const char *const WORDS[] = {"yes", "no", "on", "off", "<<", "=", ".nan"};
    for (size_t i = 0; i < sizeof WORDS / sizeof WORDS[0]; i++) {
        if (strcasecmp(text, WORDS[i]) == 0) {
            return true;
        }
    }
    return value_kind_of(text) != VALUE_TEXT || strstr(text, NO_BREAK_SPACE) != NULL ||
           strchr(text, '\n') != NULL;
}

/* Folded before a minus, a bare chain of comparisons would look like a row indented too far. */
static bool may_fold_into_rows(const char *text)
{
    const char *minus = strstr(text + strcspn(text, "<>="), " - ");
    return minus != NULL && strpbrk(minus, "<>=") != NULL;
}

static void write_scalar(yaml_emitter_t *emitter, const Value *value)
{
    const char *text = value->kind == VALUE_NULL && value->text[0] == '\0' ? "null" : value->text;
    bool is_quoted = value->kind == VALUE_TEXT && (needs_quotes(text) || may_fold_into_rows(text));
    yaml_event_t event;
    emit(emitter, &event,
         yaml_scalar_event_initialize(&event, NULL, NULL, (const yaml_char_t *)text, -1, 1, 1,
                                      is_quoted ? YAML_DOUBLE_QUOTED_SCALAR_STYLE
                                                : YAML_ANY_SCALAR_STYLE));
}

static void write_value(yaml_emitter_t *emitter, const Value *value, size_t depth)
{
    if (value_is_scalar(value)) {
        write_scalar(emitter, value);
        return;
    }
    bool is_map = value->kind == VALUE_MAP;
    bool in_brackets = depth >= BRACKETS_DEPTH ||
                       (!is_map && value->count > 0 && value->items[0]->kind == VALUE_NUMBER);
    yaml_event_t event;
    if (is_map) {
        yaml_mapping_style_t style = in_brackets ? YAML_FLOW_MAPPING_STYLE : YAML_ANY_MAPPING_STYLE;
        emit(emitter, &event, yaml_mapping_start_event_initialize(&event, NULL, NULL, 1, style));
    } else {
        yaml_sequence_style_t style =
            in_brackets ? YAML_FLOW_SEQUENCE_STYLE : YAML_ANY_SEQUENCE_STYLE;
        emit(emitter, &event, yaml_sequence_start_event_initialize(&event, NULL, NULL, 1, style));
    }
    for (size_t i = 0; i < (is_map ? 2 * value->count : value->count); i++) {
        write_value(emitter, value->items[i], depth + 1);
    }
    emit(emitter, &event,
         is_map ? yaml_mapping_end_event_initialize(&event)
                : yaml_sequence_end_event_initialize(&event));
}

void document_write(const Value *root, Buffer *text)
{
    yaml_emitter_t emitter;
    if (!yaml_emitter_initialize(&emitter)) {
        abort();
    }
    yaml_emitter_set_output(&emitter, append, text);
    yaml_emitter_set_unicode(&emitter, 1);
    yaml_emitter_set_width(&emitter, LINE_WIDTH);
    yaml_event_t event;
    emit(&emitter, &event, yaml_stream_start_event_initialize(&event, YAML_UTF8_ENCODING));
    emit(&emitter, &event, yaml_document_start_event_initialize(&event, NULL, NULL, NULL, 1));
    write_value(&emitter, root, 0);
    emit(&emitter, &event, yaml_document_end_event_initialize(&event, 1));
    emit(&emitter, &event, yaml_stream_end_event_initialize(&event));
    yaml_emitter_delete(&emitter);
}
