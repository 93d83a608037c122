#include "config/model_names.h"

#include "base/memory.h"
#include "base/random.h"
#include "base/suggest.h"
#include "config/cluster.h"
#include "config/model_file.h"
#include "config/text.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static char *trim(char *line)
{
    line += strspn(line, " \t");
    for (size_t size = strlen(line); size > 0 && strchr(" \t", line[size - 1]) != NULL; size--) {
        line[size - 1] = '\0';
    }
    return line;
}

bool model_names_read(const char *path, Buffer *text, NameList *names, Error *error)
{
    Buffer bytes = {0};
    bool ok = file_read(path, MODEL_FILE_LIMIT, &bytes, error) &&
              text_decode(bytes.data, bytes.size, path, text, error);
    buffer_free(&bytes);
    size_t capacity = 0;
    *names = (NameList){memory_grow(NULL, &capacity, 1, sizeof(char *)), 0};
    char *rest = text->data;
    while (ok && rest != NULL && rest[strspn(rest, " \t\n")] != '\0') {
        const char *name = trim(strsep(&rest, "\n"));
        names->items = memory_grow(names->items, &capacity, names->count + 1, sizeof(char *));
        names->items[names->count++] = name;
        if (name[0] == '\0' || text_has_control(name)) {
            ok = error_at(error, (Origin){path, (unsigned)names->count},
                          "the line is empty or has a control character; write one name a line");
        }
    }
    return ok;
}

typedef struct {
    char text[VARIABLE_NAME_LIMIT + 1];
} Family;

/* The name without its indices. */
static Family family_of(const char *name)
{
    Family family;
    snprintf(family.text, sizeof family.text, "%.*s", (int)strcspn(name, "["), name);
    return family;
}

static bool refuse_unknown(const Model *model, const Value *name, Error *error)
{
    Suggestion suggestion = {.typed = name->text};
    for (size_t i = 0; i < model->variable_count; i++) {
        suggestion_offer(&suggestion, model->variables[i].name);
    }
    if (suggestion.best != NULL) {
        return error_at(error, name->origin,
                        "`share`: the model has no variable `%s`; did you mean `%s`?",
                        excerpt(name->text).text, suggestion.best);
    }
    return error_at(error, name->origin,
                    "`share`: the model has no variable `%s`; list only names that it declares",
                    excerpt(name->text).text);
}

bool model_names_share(Model *model, const Value *share, Error *error)
{
    Names listed = {0};
    for (size_t i = 0; i < share->count; i++) {
        names_put(&listed, share->items[i]->text, i);
    }
    bool *is_used = memory_new(share->count, sizeof *is_used);
    for (size_t v = 0; v < model->variable_count; v++) {
        Variable *variable = &model->variables[v];
        Family family = family_of(variable->name);
        const char *names[] = {variable->name, family.text};
        bool is_listed = false;
        for (size_t k = 0, at = 0; k < 2; k++) {
            if (names_find(&listed, names[k], &at)) {
                is_listed = is_used[at] = true;
            }
        }
        variable->is_private = variable->is_private || !is_listed;
        model->fingerprint = hash_bytes(model->fingerprint, &is_listed, sizeof is_listed);
    }
    bool ok = true;
    for (size_t i = 0, at = 0; ok && i < share->count; i++) {
        names_find(&listed, share->items[i]->text, &at);
        ok = is_used[at] || refuse_unknown(model, share->items[i], error);
    }
    free(is_used);
    names_free(&listed);
    return ok;
}

/* A public scalar NAME[...] of `ours` whose NAME is a public array of `theirs`, or NULL. */
static const Variable *find_stray_element(const Model *ours, const Model *theirs)
{
    Names arrays = {0};
    for (size_t v = 0; v < theirs->variable_count; v++) {
        if (!theirs->variables[v].is_private && theirs->variables[v].shape.rank > 0) {
            names_put(&arrays, theirs->variables[v].name, v);
        }
    }
    const Variable *stray = NULL;
    for (size_t v = 0; arrays.count > 0 && stray == NULL && v < ours->variable_count; v++) {
        const Variable *variable = &ours->variables[v];
        if (!variable->is_private && strchr(variable->name, '[') != NULL &&
            names_find(&arrays, family_of(variable->name).text, NULL)) {
            stray = variable;
        }
    }
    names_free(&arrays);
    return stray;
}

bool model_names_check_arrays(const Cluster *cluster, Error *error)
{
    for (size_t i = 0; i < cluster->node_count; i++) {
        const Member *member = &cluster->source->members[i];
        const NodeFile *node = &cluster->nodes[i];
        const Value *nl = map_find(member->problem, "nl");
        for (size_t link = 0; nl != NULL && link < node->neighbour_count; link++) {
            const NodeFile *other = &cluster->nodes[member->neighbours[link]];
            const Variable *stray = find_stray_element(node->model, other->model);
            if (stray != NULL) {
                Family family = family_of(stray->name);
                return error_at(error, nl->origin,
                                "node `%s` has the scalar `%s`, and its neighbour `%s` the array "
                                "`%s`; add `arrays: [%s]` to share them, or leave them out of "
                                "`share`",
                                node->name, stray->name, other->name, family.text, family.text);
            }
        }
    }
    return true;
}
