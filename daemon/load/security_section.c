#include "load/security_section.h"

#include "base/memory.h"
#include "common/files.h"
#include "common/text.h"
#include "load/endpoint.h"
#include "load/environment.h"
#include "load/key_file.h"

#include <stdlib.h>

bool security_read_own_key(const Source *source, KeyPair *keys, Error *error)
{
    const char *override = environment_text(KEY_FILE_VARIABLE);
    if (override != NULL) {
        return key_pair_load(override, keys, error) || error_wrap(error, KEY_FILE_VARIABLE);
    }
    const Value *named = map_find(source->root, "key_file");
    if (named == NULL) {
        return true;
    }
    if (!value_check_text(named, "`key_file`", error)) {
        return false;
    }
    Error cause;
    char *path = path_join(source->folder, named->text);
    bool ok = key_pair_load(path, keys, &cause);
    free(path);
    return ok || error_at(error, named->origin, "`key_file`: %s", cause.text);
}

static bool read_public_key(const Value *value, const char *what, const NodeFile *file, Key *key,
                            Error *error)
{
    Error cause;
    if (!key_parse(value->text, KEY_PUBLIC, key, &cause)) {
        return error_at(error, value->origin, "%s: %s", what, cause.text);
    }
    return file->keys.secret_key.is_set ||
           error_at(error, value->origin,
                    "%s needs this node to have a key too; run `asymmctl keygen > node.key`, and "
                    "add `key_file: node.key`",
                    what);
}

static bool read_neighbour_key(const Value *entry, size_t index, NodeFile *file, Error *error)
{
    Neighbour *neighbour = &file->neighbours[index];
    const Value *value = map_find(entry, "public_key");
    if (value == NULL) {
        return !file->keys.secret_key.is_set ||
               error_at(error, entry->origin,
                        "this node has a key, so neighbour `%s` needs one too; write "
                        "`{%s: ENDPOINT, public_key: KEY}` with what `asymmctl pubkey` "
                        "prints on its host",
                        neighbour->name, neighbour->listen != NULL ? "listen" : "endpoint");
    }
    if (!read_public_key(value, "`public_key`", file, &neighbour->key, error)) {
        return false;
    }
    const char *holder = key_equal(&neighbour->key, &file->keys.public_key) ? file->name : NULL;
    for (size_t i = 0; holder == NULL && i < index; i++) {
        if (key_equal(&neighbour->key, &file->neighbours[i].key)) {
            holder = file->neighbours[i].name;
        }
    }
    return holder == NULL ||
           error_at(error, value->origin,
                    "`%s` has the same key as `%s`; a key tells who sent a message, so give each "
                    "node its own",
                    neighbour->name, holder);
}

static bool read_control_keys(const Value *list, NodeFile *file, Error *error)
{
    if (list == NULL) {
        return true;
    }
    if (list->kind != VALUE_LIST) {
        return error_at(error, list->origin, "`control_keys` must be a list; write `[KEY, ...]`");
    }
    if (list->count == 0) {
        return error_at(error, list->origin, "`control_keys` is empty; add a key, or remove it");
    }
    file->control_keys = memory_new(list->count, sizeof *file->control_keys);
    file->control_key_count = list->count;
    bool ok = true;
    for (size_t i = 0; ok && i < list->count; i++) {
        ok = read_public_key(list->items[i], "`control_keys`", file, &file->control_keys[i], error);
    }
    return ok;
}

/* `insecure` does not lift this: the control socket gives away what no link carries. */
static bool check_control(const Value *control, const NodeFile *file, Error *error)
{
    bool is_abstract = text_starts_with(file->control, "ipc://@");
    if (file->control_key_count > 0 || (endpoint_is_local(file->control) && !is_abstract)) {
        return true;
    }
    return error_at(error, control->origin,
                    "`control`: %s could use %s; list the clients' public keys under "
                    "`control_keys`, or use ipc://PATH",
                    is_abstract ? "every user of this host" : "other hosts", file->control);
}

static bool check_is_local(const Value *value, const char *endpoint, Error *error)
{
    return endpoint_is_local(endpoint) ||
           error_at(error, value->origin,
                    "%s is beyond loopback, and this node has no key; add `key_file` and each "
                    "neighbour's `public_key` (see `asymmctl keygen --help`), or `insecure: true` "
                    "to let anyone on the network read and forge messages",
                    endpoint);
}

bool security_read(const Source *source, const Value *neighbours, NodeFile *file, Error *error)
{
    const Value *root = source->root;
    const Value *insecure = map_get(root, "insecure");
    if ((insecure != NULL && !value_flag(insecure, "`insecure`", &file->is_insecure, error)) ||
        !security_read_own_key(source, &file->keys, error)) {
        return false;
    }
    bool may_go_beyond = file->is_insecure || file->keys.secret_key.is_set;
    bool ok = true;
    for (size_t i = 0; ok && i < file->neighbour_count; i++) {
        const Value *entry = map_value(neighbours, i);
        const Neighbour *neighbour = &file->neighbours[i];
        const char *endpoint = neighbour->listen != NULL ? neighbour->listen : neighbour->endpoint;
        ok = read_neighbour_key(entry, i, file, error) &&
             (may_go_beyond || check_is_local(entry, endpoint, error));
    }
    return ok &&
           (may_go_beyond || file->listen == NULL ||
            check_is_local(map_get(root, "listen"), file->listen, error)) &&
           read_control_keys(map_get(root, "control_keys"), file, error) &&
           check_control(map_get(root, "control"), file, error);
}
