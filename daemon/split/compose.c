#include "split/compose.h"

#include "base/memory.h"
#include "common/files.h"
#include "common/names.h"
#include "common/text.h"
#include "load/yaml/document.h"

#include <ctype.h>
#include <errno.h>
#include <fnmatch.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    IMAGE_USER = 65532, /* the Dockerfile's, which no account of a host has */
    STEM_LIMIT = 48,    /* leaves room for a prefix and a number in a DNS label of 63 bytes */
    ROOT_KEYS = 3,
    SERVICE_KEYS = 7,
    MOUNT_KEYS = 5,
};

static const char HEADING[] =
    "# Written by `asymmctl split --compose`. Put your own changes in compose.override.yaml.\n";

static const char VARIABLES_FILE[] = ".env";
static const char PROJECT_VARIABLE[] = "COMPOSE_PROJECT_NAME";

/* A resolver takes the like of 0x7f for an address, and Compose ignores a key with `x-`. */
static bool needs_prefix(const char *stem)
{
    return !islower((unsigned char)stem[0]) || text_starts_with(stem, "x-") ||
           text_starts_with(stem, "ip6-") || strcmp(stem, "localhost") == 0;
}

/* The name's runs of ASCII letters and digits, in lower case and joined by hyphens. */
static const char *host_name(Pool *pool, const char *name)
{
    char stem[STEM_LIMIT + 2] = "";
    size_t size = 0;
    for (const char *at = name; *at != '\0' && size < STEM_LIMIT; at++) {
        if (!isalnum((unsigned char)*at)) {
            continue;
        }
        if (size > 0 && !isalnum((unsigned char)at[-1])) {
            stem[size++] = '-';
        }
        stem[size++] = (char)tolower((unsigned char)*at);
    }
    if (size == 0) {
        return "node";
    }
    Buffer host = {0};
    buffer_format(&host, "%s%s", needs_prefix(stem) ? "node-" : "", stem);
    const char *kept = pool_text(pool, host.data);
    buffer_free(&host);
    return kept;
}

static const char *take_free_name(Pool *pool, Names *taken, const char *wish)
{
    Buffer name = {0};
    buffer_format(&name, "%s", wish);
    for (size_t number = 2; names_find(taken, name.data, NULL); number++) {
        buffer_clear(&name);
        buffer_format(&name, "%s-%zu", wish, number);
    }
    const char *kept = pool_text(pool, name.data);
    names_put(taken, kept, 0);
    buffer_free(&name);
    return kept;
}

static bool is_reserved_file(const char *name)
{
    static const char *const PATTERNS[] = {"*compose.*y*ml", VARIABLES_FILE, BUNDLE_RECORD};
    for (size_t i = 0; i < sizeof PATTERNS / sizeof PATTERNS[0]; i++) {
        if (fnmatch(PATTERNS[i], name, FNM_CASEFOLD) == 0) {
            return true;
        }
    }
    return false;
}

Compose compose_plan(const Cluster *cluster)
{
    Compose compose = {
        .services = memory_new(cluster->node_count, sizeof(Service)),
        .count = cluster->node_count,
        .user = geteuid() == 0 ? (Owner){IMAGE_USER, IMAGE_USER} : (Owner){geteuid(), getegid()},
    };
    /* All names are taken first, so that no node's service is named like another node. */
    Names taken = {0};
    for (size_t i = 0; i < compose.count; i++) {
        names_put(&taken, cluster->nodes[i].name, i);
    }
    for (size_t i = 0; i < compose.count; i++) {
        const char *node = cluster->nodes[i].name;
        const char *name = host_name(&compose.pool, node);
        if (strcmp(name, node) != 0) {
            name = take_free_name(&compose.pool, &taken, name);
        }
        compose.services[i] = (Service){name, is_reserved_file(node) ? name : node};
    }
    names_free(&taken);
    return compose;
}

static void switch_on(Pool *pool, Value *map, const char *key)
{
    map_add(pool, map, key, value_new_scalar(pool, VALUE_FLAG, "true"));
}

static void add_list_of_one(Pool *pool, Value *map, const char *key, const char *text)
{
    Value *list = value_new_collection(pool, VALUE_LIST, 1);
    list_append(list, value_new_scalar(pool, VALUE_TEXT, text));
    map_add(pool, map, key, list);
}

/* The long form, since a folder's name may have a colon in it. */
static Value *describe_mount(Pool *pool, const char *type, const char *source, const char *target)
{
    Value *mount = value_new_collection(pool, VALUE_MAP, MOUNT_KEYS);
    map_add_text(pool, mount, "type", type);
    map_add_text(pool, mount, "source", source);
    map_add_text(pool, mount, "target", target);
    return mount;
}

static const Value *describe_mounts(Pool *pool, const Service *service)
{
    Buffer source = {0};
    buffer_format(&source, "./");
    for (const char *at = service->folder; *at != '\0'; at++) {
        /* Compose expands a single $. */
        buffer_append(&source, *at == '$' ? "$$" : at, *at == '$' ? 2 : 1);
    }
    Value *slice = describe_mount(pool, "bind", source.data, "/etc/asymm");
    switch_on(pool, slice, "read_only");
    /* Compose v2 joins a mount's parts with colons, unless it has an option that cannot be so
     * written. This one is Docker's default. */
    if (strchr(source.data, ':') != NULL) {
        Value *options = value_new_collection(pool, VALUE_MAP, 1);
        map_add_text(pool, options, "propagation", "rprivate");
        map_add(pool, slice, "bind", options);
    }
    buffer_free(&source);
    Value *mounts = value_new_collection(pool, VALUE_LIST, 2);
    list_append(mounts, slice);
    list_append(mounts, describe_mount(pool, "volume", service->name, "/var/lib/asymm"));
    return mounts;
}

static const Value *describe_service(Pool *pool, const Service *service, const char *user)
{
    Value *entry = value_new_collection(pool, VALUE_MAP, SERVICE_KEYS);
    map_add_text(pool, entry, "image", "${ASYMM_IMAGE:-asymm}");
    map_add_text(pool, entry, "user", user);
    map_add(pool, entry, "volumes", describe_mounts(pool, service));
    map_add_text(pool, entry, "restart", "unless-stopped");
    switch_on(pool, entry, "read_only");
    add_list_of_one(pool, entry, "cap_drop", "ALL");
    add_list_of_one(pool, entry, "security_opt", "no-new-privileges:true");
    return entry;
}

/* Internal, so that nothing leaves the host, not even the search for a stopped neighbour's name. */
static const Value *describe_networks(Pool *pool)
{
    Value *network = value_new_collection(pool, VALUE_MAP, 1);
    switch_on(pool, network, "internal");
    Value *networks = value_new_collection(pool, VALUE_MAP, 1);
    map_add(pool, networks, "default", network);
    return networks;
}

/* Without `version`, which Compose needs no more since 1.27. */
Buffer compose_text(const Compose *compose)
{
    Pool pool = {0};
    Buffer user = {0};
    buffer_format(&user, "${ASYMM_USER:-%u:%u}", compose->user.user, compose->user.group);
    Value *services = value_new_collection(&pool, VALUE_MAP, compose->count);
    Value *volumes = value_new_collection(&pool, VALUE_MAP, compose->count);
    for (size_t i = 0; i < compose->count; i++) {
        const Service *service = &compose->services[i];
        map_add(&pool, services, service->name, describe_service(&pool, service, user.data));
        map_add(&pool, volumes, service->name, value_new_collection(&pool, VALUE_MAP, 0));
    }
    Value *root = value_new_collection(&pool, VALUE_MAP, ROOT_KEYS);
    map_add(&pool, root, "services", services);
    map_add(&pool, root, "volumes", volumes);
    map_add(&pool, root, "networks", describe_networks(&pool));
    Buffer text = {0};
    buffer_format(&text, "%s", HEADING);
    document_write(root, &text);
    buffer_free(&user);
    pool_free(&pool);
    return text;
}

static bool append_project_name(Buffer *text, Error *error)
{
    uint32_t tag = 0;
    if (getentropy(&tag, sizeof tag) != 0) {
        return error_set(error, "cannot get random bytes for a name: %s", strerror(errno));
    }
    bool ends_line = text->size == 0 || text->data[text->size - 1] == '\n';
    buffer_format(text, "%s%s=asymm-%08" PRIx32 "\n", ends_line ? "" : "\n", PROJECT_VARIABLE, tag);
    return true;
}

static bool sets_project_name(const Buffer *text)
{
    const char *at = text->size > 0 ? text->data : "";
    for (; at != NULL; at = strchr(at, '\n')) {
        at += strspn(at, " \t\n");
        at += text_starts_with(at, "export ") ? strlen("export ") : 0;
        if (text_starts_with(at, PROJECT_VARIABLE)) {
            return true;
        }
    }
    return false;
}

/* Without a name, Compose takes the folder's, and two called `net` share containers and volumes.
 * Compose v1 refuses a file with `name:`, but both versions read this variable. */
bool compose_name_project(const char *directory, Error *error)
{
    char *file = path_join(directory, COMPOSE_FILE);
    char *path = path_join(directory, VARIABLES_FILE);
    Buffer text = {0};
    struct stat status;
    bool is_there = stat(path, &status) == 0;
    bool ok = true;
    if (access(file, F_OK) != 0) { /* a new name would part the nodes from their state */
        ok = (!is_there || file_read(path, MEBIBYTE, &text, error)) &&
             (sets_project_name(&text) ||
              (append_project_name(&text, error) &&
               file_replace(path, &text, is_there ? status.st_mode & ACCESSPERMS : DEFFILEMODE,
                            error)));
    }
    buffer_free(&text);
    free(path);
    free(file);
    return ok;
}

void compose_free(Compose *compose)
{
    free(compose->services);
    pool_free(&compose->pool);
}
