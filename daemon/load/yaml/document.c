/* Builds the tree from libyaml's events: its own loader has no caps and keeps repeated keys. */
#include "load/yaml/document.h"

#include "base/memory.h"
#include "base/suggest.h"
#include "common/names.h"
#include "common/text.h"
#include "load/yaml/document_advice.h"

#include <stdlib.h>
#include <string.h>

/* A finished value, with the measures that an alias to it repeats. */
typedef struct {
    const Value *value;
    size_t size;
    size_t height;
} Subtree;

typedef struct {
    const char *name;
    Subtree subtree;
    bool is_used;
} Anchor;

/* A list or map that is still open. */
typedef struct {
    ValueKind kind;
    Origin origin;
    bool in_brackets;
    const char *anchor;
    size_t first_item; /* in Builder.items */
    size_t size_before;
    size_t height;
} Frame;

typedef struct {
    Pool *pool;
    Origin origin; /* of the current event */
    LineCursor cursor;
    size_t glued_index; /* where a scalar would start that only a comma parts from the last one */
    Error *error;
    Frame frames[DOCUMENT_DEPTH_LIMIT + 1]; /* frame 0 holds the root */
    size_t depth;
    const Value **items;
    size_t item_count;
    size_t item_capacity;
    Anchor *anchors;
    size_t anchor_count;
    size_t anchor_capacity;
    Names anchor_names; /* filled only when an alias needs it */
    size_t named_anchors;
    size_t value_count;
    size_t size; /* in bytes, with aliases written out */
} Builder;

/* libyaml's strings are unsigned. */
static const char *as_text(const yaml_char_t *text)
{
    return (const char *)text;
}

static bool too_deep(const Builder *builder)
{
    return error_at(builder->error, builder->origin,
                    "lists and maps are nested deeper than the limit of %d; look for brackets "
                    "that are not closed",
                    DOCUMENT_DEPTH_LIMIT);
}

static bool too_many_values(const Builder *builder)
{
    return error_at(builder->error, builder->origin,
                    "the file has more than the limit of %d values; move data to a CSV file",
                    DOCUMENT_VALUE_LIMIT);
}

static bool add(Builder *builder, Subtree subtree, const char *anchor)
{
    if (++builder->value_count > DOCUMENT_VALUE_LIMIT) {
        return too_many_values(builder);
    }
    if (builder->size > DOCUMENT_SIZE_LIMIT) {
        return error_at(builder->error, builder->origin,
                        "with its aliases written out, the file is larger than the limit of %d "
                        "MiB; move data to the common `problem` or a CSV file",
                        DOCUMENT_SIZE_LIMIT / MEBIBYTE);
    }
    if (anchor != NULL) {
        builder->anchors = memory_grow(builder->anchors, &builder->anchor_capacity,
                                       builder->anchor_count + 1, sizeof(Anchor));
        builder->anchors[builder->anchor_count++] = (Anchor){anchor, subtree, false};
    }
    Frame *parent = &builder->frames[builder->depth];
    parent->height = subtree.height > parent->height ? subtree.height : parent->height;
    builder->items = memory_grow(builder->items, &builder->item_capacity, builder->item_count + 1,
                                 sizeof(Value *));
    builder->items[builder->item_count++] = subtree.value;
    return true;
}

static const char *keep_anchor(Builder *builder, const yaml_char_t *anchor)
{
    return anchor != NULL ? pool_text(builder->pool, as_text(anchor)) : NULL;
}

/* The origin of the value that starts at the current event. `text` is its text, if it has one. */
static Origin next_origin(const Builder *builder, const char *text)
{
    const Frame *parent = &builder->frames[builder->depth];
    Origin origin = builder->origin;
    origin.key = parent->origin.key;
    if (parent->kind == VALUE_MAP) {
        bool is_key = (builder->item_count - parent->first_item) % 2 == 0;
        origin.key = is_key ? text : builder->items[builder->item_count - 1]->text;
    }
    return origin;
}

static bool add_scalar(Builder *builder, const yaml_event_t *event)
{
    const char *text = as_text(event->data.scalar.value);
    const char *tag = as_text(event->data.scalar.tag);
    if (strlen(text) != event->data.scalar.length) {
        return error_at(builder->error, builder->origin, "the text has a NUL in it; remove it");
    }
    bool is_bare = event->data.scalar.style == YAML_PLAIN_SCALAR_STYLE;
    bool is_text = tag != NULL ? strcmp(tag, YAML_STR_TAG) == 0 : !is_bare;
    Value *value =
        value_new_scalar(builder->pool, is_text ? VALUE_TEXT : value_kind_of(text), text);
    value->origin = next_origin(builder, value->text);
    value->is_bare_in_brackets = is_bare && builder->frames[builder->depth].in_brackets;
    value->is_merge_key = !is_text && strcmp(text, "<<") == 0;
    value->is_glued = value->is_bare_in_brackets && event->start_mark.index == builder->glued_index;
    builder->glued_index = event->end_mark.index + 1;
    if (is_bare && !value->is_bare_in_brackets) {
        value->joined_line = advice_find_joined_row(&builder->cursor, event);
    }
    Subtree subtree = {value, event->data.scalar.length + 1, 0};
    builder->size += subtree.size;
    return advice_check_tag(tag, builder->origin, builder->error) &&
           (!is_bare || advice_check_bare(value, builder->error)) &&
           add(builder, subtree, keep_anchor(builder, event->data.scalar.anchor));
}

static bool refuse_alias(const Builder *builder, const char *name)
{
    Suggestion suggestion = {.typed = name};
    for (size_t i = 0; i < builder->anchor_count; i++) {
        suggestion_offer(&suggestion, builder->anchors[i].name);
    }
    if (suggestion.best != NULL) {
        return error_at(builder->error, builder->origin,
                        "the alias `*%s` has no anchor; did you mean `*%s`?", name,
                        suggestion.best);
    }
    return error_at(builder->error, builder->origin,
                    "YAML reads `*%s` as an alias, but no value with that anchor ends before it; "
                    "define the anchor first, or quote this expression",
                    excerpt(name).text);
}

static bool add_alias(Builder *builder, const char *name)
{
    for (; builder->named_anchors < builder->anchor_count; builder->named_anchors++) {
        names_put(&builder->anchor_names, builder->anchors[builder->named_anchors].name,
                  builder->named_anchors);
    }
    size_t position = 0;
    if (builder->anchors == NULL || !names_find(&builder->anchor_names, name, &position)) {
        return refuse_alias(builder, name);
    }
    Anchor *anchor = &builder->anchors[position];
    anchor->is_used = true;
    builder->size += anchor->subtree.size;
    if (builder->depth + anchor->subtree.height > DOCUMENT_DEPTH_LIMIT) {
        return too_deep(builder);
    }
    return add(builder, anchor->subtree, NULL);
}

static bool open_frame(Builder *builder, ValueKind kind, bool in_brackets,
                       const yaml_char_t *anchor, const yaml_char_t *tag)
{
    if (builder->depth == DOCUMENT_DEPTH_LIMIT) {
        return too_deep(builder);
    }
    Origin origin = next_origin(builder, NULL);
    builder->frames[++builder->depth] = (Frame){.kind = kind,
                                                .origin = origin,
                                                .in_brackets = in_brackets,
                                                .anchor = keep_anchor(builder, anchor),
                                                .first_item = builder->item_count,
                                                .size_before = builder->size++};
    return advice_check_tag(as_text(tag), builder->origin, builder->error);
}

static bool check_keys(const Value *map, Error *error)
{
    Names seen = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < map->count; i++) {
        const Value *key = map_key(map, i);
        size_t first = 0;
        ok = advice_check_entry(map, i, error);
        if (ok && names_find(&seen, key->text, &first)) {
            ok = error_at(error, key->origin,
                          "the key `%s` is repeated (first on line %u); remove or rename one",
                          excerpt(key->text).text, map_key(map, first)->origin.line);
        }
        names_put(&seen, key->text, i);
    }
    names_free(&seen);
    return ok;
}

static void inherit(Value *merged, Names *seen, const Value *source)
{
    for (size_t i = 0; i < source->count; i++) {
        const Value *key = map_key(source, i);
        if (!key->is_merge_key && !names_find(seen, key->text, NULL)) {
            names_put(seen, key->text, 0);
            map_append(merged, key, map_value(source, i));
        }
    }
}

/* Inherited entries come first, so that an own `let` may use an inherited one. */
static const Value *resolve_merge(Builder *builder, const Value *map, const Value *merge)
{
    const Value *const *sources = merge->kind == VALUE_LIST ? merge->items : &merge;
    size_t source_count = merge->kind == VALUE_LIST ? merge->count : 1;
    size_t total = 0;
    for (size_t i = 0; i < source_count; i++) {
        if (sources[i]->kind != VALUE_MAP) {
            value_refuse(sources[i], "the value of `<<`", "a map, as in `<<: *anchor`",
                         builder->error);
            return NULL;
        }
        total += sources[i]->count;
    }
    /* Merged entries take memory of their own, unlike those behind a plain alias. */
    builder->value_count += total;
    if (builder->value_count > DOCUMENT_VALUE_LIMIT) {
        builder->origin = map->origin;
        too_many_values(builder);
        return NULL;
    }
    Value *inherited = value_new_collection(builder->pool, VALUE_MAP, total);
    Value *own = value_new_collection(builder->pool, VALUE_MAP, map->count);
    inherited->origin = own->origin = map->origin;
    Names seen = {0};
    for (size_t i = 0; i < source_count; i++) {
        inherit(inherited, &seen, sources[i]);
    }
    names_free(&seen);
    inherit(own, &seen, map);
    names_free(&seen);
    return map_merge(builder->pool, inherited, own);
}

static const Value *find_merge(const Value *map)
{
    for (size_t i = 0; map->kind == VALUE_MAP && i < map->count; i++) {
        if (map_key(map, i)->is_merge_key) {
            return map_value(map, i);
        }
    }
    return NULL;
}

static bool close_frame(Builder *builder)
{
    Frame frame = builder->frames[builder->depth--];
    size_t slots = builder->item_count - frame.first_item;
    size_t count = frame.kind == VALUE_MAP ? slots / 2 : slots;
    Value *value = value_new_collection(builder->pool, frame.kind, count);
    value->origin = frame.origin;
    value->count = count;
    for (size_t i = 0; i < slots; i++) {
        value->items[i] = builder->items[frame.first_item + i];
    }
    builder->item_count = frame.first_item;
    if (frame.kind == VALUE_MAP && !check_keys(value, builder->error)) {
        return false;
    }
    const Value *merge = find_merge(value);
    Subtree subtree = {merge != NULL ? resolve_merge(builder, value, merge) : value,
                       builder->size - frame.size_before, frame.height + 1};
    return subtree.value != NULL && add(builder, subtree, frame.anchor);
}

static bool handle(Builder *builder, const yaml_event_t *event)
{
    bool is_empty = event->type == YAML_SCALAR_EVENT && event->data.scalar.length == 0;
    bool is_end = event->type == YAML_DOCUMENT_END_EVENT || event->type == YAML_STREAM_END_EVENT;
    if (builder->depth == 0 && builder->item_count > 0) {
        /* A closing `---` with nothing after it loses nothing. */
        return is_empty || is_end || event->type == YAML_DOCUMENT_START_EVENT ||
               error_at(builder->error, builder->origin,
                        "a second YAML document starts here; remove the `---` above it, or move "
                        "it to a file of its own");
    }
    switch (event->type) {
    case YAML_SCALAR_EVENT:
        return (is_empty && builder->depth == 0) || add_scalar(builder, event);
    case YAML_ALIAS_EVENT:
        return add_alias(builder, as_text(event->data.alias.anchor));
    case YAML_SEQUENCE_START_EVENT:
        return open_frame(builder, VALUE_LIST,
                          event->data.sequence_start.style == YAML_FLOW_SEQUENCE_STYLE,
                          event->data.sequence_start.anchor, event->data.sequence_start.tag);
    case YAML_MAPPING_START_EVENT:
        return open_frame(builder, VALUE_MAP,
                          event->data.mapping_start.style == YAML_FLOW_MAPPING_STYLE,
                          event->data.mapping_start.anchor, event->data.mapping_start.tag);
    case YAML_SEQUENCE_END_EVENT:
    case YAML_MAPPING_END_EVENT:
        return close_frame(builder);
    default:
        return true;
    }
}

/* libyaml takes all directives before its first event, in quadratic time, so count them first. */
static bool check_directives(const Builder *builder, const char *text)
{
    size_t directives = 0;
    for (const char *at = strstr(text, "%TAG"); at != NULL; at = strstr(at + 1, "%TAG")) {
        if (++directives > DOCUMENT_DIRECTIVE_LIMIT) {
            return error_at(builder->error,
                            (Origin){.file = builder->origin.file, .line = text_line_of(text, at)},
                            "the file has more than the limit of %d %%TAG directives; remove them",
                            DOCUMENT_DIRECTIVE_LIMIT);
        }
    }
    return true;
}

static bool build(Builder *builder, const Buffer *text)
{
    yaml_parser_t parser;
    if (!yaml_parser_initialize(&parser)) {
        abort();
    }
    yaml_parser_set_input_string(&parser, (const unsigned char *)text->data, text->size);
    builder->cursor.text = text->data;
    bool ok = true;
    for (bool done = false; ok && !done;) {
        yaml_event_t event;
        if (!yaml_parser_parse(&parser, &event)) {
            ok = advice_explain(&parser, text->data, builder->origin.file, builder->error);
            break;
        }
        builder->origin.line = (unsigned)event.start_mark.line + 1;
        done = event.type == YAML_STREAM_END_EVENT;
        ok = handle(builder, &event);
        yaml_event_delete(&event);
    }
    yaml_parser_delete(&parser);
    for (size_t i = 0; ok && i < builder->anchor_count; i++) {
        const Anchor *anchor = &builder->anchors[i];
        ok = anchor->is_used ||
             advice_check_unused_anchor(anchor->name, anchor->subtree.value, builder->error);
    }
    return ok;
}

const Value *document_parse(Pool *pool, const char *bytes, size_t size, const char *file,
                            Error *error)
{
    Builder builder = {
        .pool = pool, .origin = {.file = pool_text(pool, file), .line = 1}, .error = error};
    Value *empty = value_new_scalar(pool, VALUE_NULL, "");
    empty->origin = builder.origin;
    Buffer text = {0};
    const Value *root = NULL;
    if (text_decode(bytes, size, file, &text, error) && check_directives(&builder, text.data) &&
        build(&builder, &text)) {
        root = builder.item_count > 0 ? builder.items[0] : empty;
    }
    buffer_free(&text);
    free(builder.items);
    free(builder.anchors);
    names_free(&builder.anchor_names);
    return root;
}

const Value *document_read(Pool *pool, const char *path, Error *error)
{
    Buffer bytes = {0};
    const Value *root = NULL;
    if (file_read(path, DOCUMENT_SIZE_LIMIT, &bytes, error)) {
        root = document_parse(pool, bytes.data, bytes.size, path, error);
    }
    buffer_free(&bytes);
    return root;
}
