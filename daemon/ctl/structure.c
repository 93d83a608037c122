#include "ctl/structure.h"

#include "base/random.h"
#include "common/text.h"
#include "ctl/summary.h"
#include "load/roster.h"

/* So that a section fits on a screen, and a line mostly on its width. */
enum { LISTED_LINES = 12, LISTED_OWNERS = 3, LISTED_NAMES = 8 };

static void write_edge(Writer *writer, const Roster *variables, size_t a, size_t b)
{
    const NodeFile *nodes = variables->nodes;
    writer_open_map(writer, NULL);
    writer_open_list(writer, "nodes");
    writer_text(writer, NULL, nodes[a].name);
    writer_text(writer, NULL, nodes[b].name);
    writer_close(writer);
    /* A hub may have a variable for each neighbour, so go through the shorter list. */
    bool is_first = nodes[a].model->variable_count <= nodes[b].model->variable_count;
    const Model *model = nodes[is_first ? a : b].model;
    writer_open_list(writer, "shared");
    for (const Variable *v = model->variables; v < model->variables + model->variable_count; v++) {
        if (!v->is_private && roster_holds(roster_find(variables, v->name), is_first ? b : a)) {
            writer_text(writer, NULL, v->name);
        }
    }
    writer_close(writer);
    writer_close(writer);
}

static void write_edges(Writer *writer, const Roster *variables, const Cluster *cluster)
{
    writer_open_list(writer, "edges");
    for (size_t node = 0; node < cluster->node_count; node++) {
        for (size_t link = 0; link < cluster->nodes[node].neighbour_count; link++) {
            size_t other = cluster->source->members[node].neighbours[link];
            if (node < other) {
                write_edge(writer, variables, node, other);
            }
        }
    }
    writer_close(writer);
}

static void write_node(Writer *writer, const Roster *variables, const NodeFile *node,
                       const char *unshared_key)
{
    const Model *model = node->model;
    writer_open_map(writer, node->name);
    writer_open_list(writer, "private");
    for (size_t v = 0; v < model->variable_count; v++) {
        if (model->variables[v].is_private) {
            writer_text(writer, NULL, model->variables[v].name);
        }
    }
    writer_close(writer);
    writer_open_list(writer, unshared_key);
    for (size_t v = 0; v < model->variable_count; v++) {
        const Variable *variable = &model->variables[v];
        if (!variable->is_private && roster_find(variables, variable->name)->count == 1) {
            writer_text(writer, NULL, variable->name);
        }
    }
    writer_close(writer);
    writer_close(writer);
}

static void write_total(Writer *writer, const Roster *totals, const RosterEntry *entry)
{
    Shape shape = roster_shape(totals, entry, 0);
    writer_open_map(writer, entry->name);
    writer_open_list(writer, "shape");
    for (unsigned axis = 0; axis < shape.rank; axis++) {
        writer_count(writer, NULL, axis == 0 ? shape.rows : shape.columns);
    }
    writer_close(writer);
    writer_open_list(writer, "holders");
    for (size_t i = 0; i < entry->count; i++) {
        writer_text(writer, NULL, totals->nodes[entry->nodes[i]].name);
    }
    writer_close(writer);
    writer_open_list(writer, "users");
    for (size_t i = 0; i < entry->count; i++) {
        const NodeFile *node = &totals->nodes[entry->nodes[i]];
        if (node->model->totals[entry->places[i]].push != 0) {
            writer_text(writer, NULL, node->name);
        }
    }
    writer_close(writer);
    writer_close(writer);
}

static bool has_objective(const Value *owner)
{
    const Value *problem = map_get(owner, "problem");
    return map_find(problem, "minimize") != NULL || map_find(problem, "maximize") != NULL;
}

static void write_common_objective(Writer *writer, const Value *root)
{
    const Value *nodes = map_get(root, "nodes");
    size_t count = 0;
    for (size_t i = 0; i < nodes->count; i++) {
        count += !has_objective(map_value(nodes, i));
    }
    if (has_objective(root)) {
        writer_count(writer, "common_objective_count", count);
    }
}

void structure_write(Writer *writer, const NodeFile *nodes, size_t node_count,
                     const Cluster *cluster)
{
    Roster variables = roster_new(nodes, node_count, ROSTER_VARIABLES);
    Roster totals = roster_new(nodes, node_count, ROSTER_TOTALS);
    writer_open_map(writer, "model");
    if (cluster != NULL) {
        write_edges(writer, &variables, cluster);
        write_common_objective(writer, cluster->source->file.root);
    }
    writer_open_map(writer, "nodes");
    for (size_t i = 0; i < node_count; i++) {
        write_node(writer, &variables, &nodes[i], cluster != NULL ? "unshared" : "offered");
    }
    writer_close(writer);
    writer_open_map(writer, "totals");
    for (size_t i = 0; i < totals.count; i++) {
        write_total(writer, &totals, &totals.entries[i]);
    }
    writer_close(writer);
    writer_close(writer);
    roster_free(&variables);
    roster_free(&totals);
}

/* Text */

static void append_rest(Buffer *out, size_t count, size_t listed)
{
    if (count > listed) {
        buffer_format(out, " and %zu more", count - listed);
    }
}

static void append_names(Buffer *out, const Object *names, size_t limit, const char *if_none)
{
    buffer_format(out, "%s", object_size(names) == 0 ? if_none : "");
    for (size_t i = 0; i < object_size(names) && i < limit; i++) {
        buffer_format(out, "%s", i > 0 ? ", " : "");
        summary_append_text(out, object_item(names, i));
    }
    append_rest(out, object_size(names), limit);
}

/* The edges or nodes that have the same names go on one line. */
typedef struct {
    const Object *names;
    uint64_t hash;
    Buffer owners;
    size_t owner_count;
} Line;

typedef struct {
    Line lines[LISTED_LINES];
    size_t count;
    size_t left_out;
} Section;

/* `second` is an edge's other end, or NULL for a node. */
static void section_add(Section *section, const Object *names, const Object *first,
                        const Object *second)
{
    uint64_t hash = 0; /* a sum, since the order does not matter */
    for (size_t i = 0; i < object_size(names); i++) {
        msgpack_object_str name = object_text(object_item(names, i));
        hash += hash_count(hash_bytes(0, name.ptr, name.size), name.size);
    }
    size_t place = 0;
    while (place < section->count && section->lines[place].hash != hash) {
        place++;
    }
    if (place == LISTED_LINES) {
        section->left_out++;
        return;
    }
    if (place == section->count) {
        section->lines[section->count++] = (Line){.names = names, .hash = hash};
    }
    Line *line = &section->lines[place];
    if (++line->owner_count <= LISTED_OWNERS) {
        buffer_format(&line->owners, "%s", line->owner_count > 1 ? ", " : "");
        summary_append_text(&line->owners, first);
        if (second != NULL) {
            buffer_format(&line->owners, " -- ");
            summary_append_text(&line->owners, second);
        }
    }
}

static void append_left_out(Buffer *out, size_t count, const char *noun)
{
    if (count > 0) {
        buffer_format(out, "  and %zu more %s%s; --json lists all\n", count, noun, plural(count));
    }
}

static void section_finish(Section *section, const char *title, const char *noun, Buffer *out)
{
    if (section->count > 0) {
        buffer_format(out, "%s:\n", title);
    }
    for (Line *line = section->lines; line < section->lines + section->count; line++) {
        buffer_format(out, "  %s", line->owners.data);
        append_rest(out, line->owner_count, LISTED_OWNERS);
        buffer_format(out, ": ");
        append_names(out, line->names, LISTED_NAMES, "no variable");
        buffer_format(out, "\n");
        buffer_free(&line->owners);
    }
    append_left_out(out, section->left_out, noun);
}

static void append_edges(Buffer *out, const Object *edges)
{
    Section section = {0};
    for (size_t i = 0; i < object_size(edges); i++) {
        const Object *ends = object_field(object_item(edges, i), "nodes");
        section_add(&section, object_field(object_item(edges, i), "shared"), object_item(ends, 0),
                    object_item(ends, 1));
    }
    section_finish(&section, "shared", "edge", out);
}

static void append_nodes(Buffer *out, const Object *nodes, const char *key, const char *title)
{
    Section section = {0};
    for (size_t i = 0; i < object_size(nodes); i++) {
        const msgpack_object_kv *node = object_entry(nodes, i);
        const Object *names = object_field(&node->val, key);
        if (object_size(names) > 0) {
            section_add(&section, names, &node->key, NULL);
        }
    }
    section_finish(&section, title, "node", out);
}

static void append_totals(Buffer *out, const Object *totals)
{
    size_t count = object_size(totals);
    for (size_t i = 0; i < count && i < LISTED_LINES; i++) {
        const msgpack_object_kv *total = object_entry(totals, i);
        const Object *shape = object_field(&total->val, "shape");
        buffer_format(out, "%s  ", i == 0 ? "totals:\n" : "");
        summary_append_text(out, &total->key);
        for (size_t axis = 0; axis < object_size(shape); axis++) {
            buffer_format(out, "%s%.0f%s", axis == 0 ? "[" : ", ",
                          object_number(object_item(shape, axis)),
                          axis + 1 == object_size(shape) ? "]" : "");
        }
        buffer_format(out, ": terms from ");
        append_names(out, object_field(&total->val, "holders"), LISTED_OWNERS, "");
        buffer_format(out, "; used by ");
        append_names(out, object_field(&total->val, "users"), LISTED_OWNERS, "none of them");
        buffer_format(out, "\n");
    }
    append_left_out(out, count > LISTED_LINES ? count - LISTED_LINES : 0, "total");
}

void structure_append(Buffer *out, const Object *model)
{
    const Object *nodes = object_field(model, "nodes");
    append_edges(out, object_field(model, "edges"));
    append_nodes(out, nodes, "private", "private");
    append_nodes(out, nodes, "unshared", "not private, but shared with no node");
    append_nodes(out, nodes, "offered", "shared with each neighbour that has the name");
    append_totals(out, object_field(model, "totals"));
    if (object_field(model, "common_objective_count") != NULL) {
        size_t count = (size_t)field_count(model, "common_objective_count");
        buffer_format(out,
                      "the common objective counts %zu time%s: once for each node without "
                      "its own\n",
                      count, plural(count));
    }
}
