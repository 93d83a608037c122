#include "ctl/citation.h"

#include "load/cluster.h"
#include "load/yaml/document.h"

#include <string.h>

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
static const Value *find_original(Origin place, const Value *original)
{
    Pool pool = {0};
    Error unused;
    const Value *copy = map_get(document_read(&pool, place.file, &unused), "problem");
    size_t index = 0;
    const Value *expression = NULL;
    while ((expression = expression_at(copy, index)) != NULL &&
           expression->origin.line != place.line) {
        index++;
    }
    const Value *found = expression != NULL ? expression_at(original, index) : NULL;
    pool_free(&pool);
    return found;
}

/* Writes the field's text with the first `from` in it replaced. */
static void write_replaced(Writer *writer, const char *key, const Object *field, const char *from,
                           const char *to)
{
    msgpack_object_str text = object_text(field);
    const char *at = memmem(text.ptr, text.size, from, strlen(from));
    size_t before = at != NULL ? (size_t)(at - text.ptr) : text.size;
    Buffer out = {0};
    buffer_append(&out, text.ptr, before);
    if (at != NULL) {
        buffer_append(&out, to, strlen(to));
        buffer_append(&out, at + strlen(from), text.size - before - strlen(from));
    }
    writer_text(writer, key, out.data);
    buffer_free(&out);
}

void citation_restore(Record *result, const char *node_file, const Cluster *cluster, size_t node)
{
    const Object *root = record_root(result);
    const Object *place = object_field(root, "place");
    if (place == NULL) {
        return;
    }
    Origin copy = {.file = node_file, .line = (unsigned)field_count(place, "line")};
    const Value *original = object_is(object_field(place, "file"), node_file)
                                ? find_original(copy, cluster->source->members[node].problem)
                                : NULL;
    Error from = {0};
    Error to = {0};
    error_locate(&from, copy);
    error_locate(&to, original != NULL ? original->origin : copy);

    Writer writer = {0};
    writer_open_map(&writer, NULL);
    const msgpack_object_kv *entry = NULL;
    for (size_t i = 0; (entry = object_entry(root, i)) != NULL; i++) {
        bool is_reason = object_is(&entry->key, "reason");
        if (is_reason || object_is(&entry->key, "finding")) {
            write_replaced(&writer, is_reason ? "reason" : "finding", &entry->val, from.text,
                           to.text);
        } else if (!object_is(&entry->key, "place")) {
            writer_entry(&writer, entry);
        }
    }
    writer_close(&writer);
    record_free(result);
    *result = record_from(&writer);
}
