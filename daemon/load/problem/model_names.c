#include "load/problem/model_names.h"

#include "base/memory.h"
#include "base/random.h"
#include "base/suggest.h"
#include "common/names.h"
#include "common/text.h"
#include "load/problem/model_file.h"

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
            ok = error_at(error, (Origin){.file = path, .line = (unsigned)names->count},
                          "the line is empty or has a control character; write one name a line");
        }
    }
    return ok;
}

Family family_of(const char *name)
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
                    "`share`: the model has no variable `%s`; list only names that it declares "
                    "(a .nl file lacks those that were fixed or unused)",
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
