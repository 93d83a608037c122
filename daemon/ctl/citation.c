#include "ctl/citation.h"

#include "load/cluster.h"
#include "load/yaml/document.h"

#include <stdlib.h>
#include <string.h>

enum { DECIMAL = 10 };

/* An item of `subject_to` may be `NAME: TEXT` or `{name: NAME, constraint: TEXT}`. */
static const Value *comparison_of(const Value *item)
{
    if (item->kind != VALUE_MAP) {
        return item;
    }
    const Value *text = map_find(item, "constraint");
    return text != NULL ? text : map_value(item, 0);
}

/* Counts through the `let`s, the constraints and the objective. NULL past the last. */
static const Value *expression_at(const Value *problem, size_t index)
{
    const Value *lets = map_get(problem, "let");
    if (index < value_count(lets)) {
        return map_value(lets, index);
    }
    index -= value_count(lets);
    const Value *constraints = map_get(problem, "subject_to");
    if (index < value_count(constraints)) {
        return comparison_of(constraints->items[index]);
    }
    const char *goal = map_find(problem, "maximize") != NULL ? "maximize" : "minimize";
    return index == value_count(constraints) ? map_find(problem, goal) : NULL;
}

/* A node file has its expressions in the order of the `original` problem, and starts each on a line
 * of its own. Returns NULL if none starts on this line. */
static const Value *find_original(const char *node_file, unsigned long line, const Value *original)
{
    Pool pool = {0};
    Error unused;
    const Value *copy = map_get(document_read(&pool, node_file, &unused), "problem");
    size_t index = 0;
    const Value *expression = NULL;
    while ((expression = expression_at(copy, index)) != NULL && expression->origin.line != line) {
        index++;
    }
    const Value *found = expression != NULL ? expression_at(original, index) : NULL;
    pool_free(&pool);
    return found;
}

/* Appends the field with "NODE_FILE:LINE" replaced. Returns false if it has no such place. */
static bool recite(Buffer *out, const Object *field, const char *node_file, const Value *original)
{
    Buffer text = {0};
    buffer_append(&text, object_text(field).ptr, object_text(field).size);
    const char *place = text.size > 0 ? strstr(text.data, node_file) : NULL;
    const Value *expression = NULL;
    char *rest = NULL;
    if (place != NULL && place[strlen(node_file)] == ':') {
        unsigned long line = strtoul(place + strlen(node_file) + 1, &rest, DECIMAL);
        expression = find_original(node_file, line, original);
    }
    if (expression != NULL) {
        buffer_format(out, "%.*s%s:%u%s", (int)(place - text.data), text.data,
                      expression->origin.file, expression->origin.line, rest);
    }
    buffer_free(&text);
    return expression != NULL;
}

void citation_restore(Record *result, const char *node_file, const Cluster *cluster, size_t node)
{
    const Object *root = record_root(result);
    if (!object_is(object_field(root, "status"), "failed")) {
        return; /* no other verdict cites a line, and copying a result may be costly */
    }
    Writer writer = {0};
    writer_open_map(&writer, NULL);
    const msgpack_object_kv *entry = NULL;
    for (size_t i = 0; (entry = object_entry(root, i)) != NULL; i++) {
        bool is_reason = object_is(&entry->key, "reason");
        Buffer text = {0};
        if ((is_reason || object_is(&entry->key, "finding")) &&
            recite(&text, &entry->val, node_file, cluster->source->members[node].problem)) {
            writer_text(&writer, is_reason ? "reason" : "finding", text.data);
        } else {
            writer_entry(&writer, entry);
        }
        buffer_free(&text);
    }
    writer_close(&writer);
    record_free(result);
    *result = record_from(&writer);
}
