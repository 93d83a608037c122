#include "ctl/services.h"

#include "load/environment.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static const char INSTANCE_PREFIX[] = "asymm-";

static const char *root(void)
{
    const char *path = environment_text("ASYMM_ROOT");
    return path != NULL ? path : "";
}

/* The name of the plain service is empty. */
static Service service_named(const char *name)
{
    bool is_instance = name[0] != '\0';
    Buffer file = {0};
    Buffer endpoint = {0};
    buffer_format(&file, "%s/etc/asymm/%s%s%s", root(), name, is_instance ? "/" : "",
                  NODE_FILE_NAME);
    buffer_format(&endpoint, "ipc://%s/run/%s%s/control.sock", root(),
                  is_instance ? INSTANCE_PREFIX : "asymm", name);
    return (Service){file.data, endpoint.data};
}

static void service_free(Service *service)
{
    free(service->file);
    free(service->endpoint);
}

static Folders list(const char *folder, const char *prefix, const char *file)
{
    Buffer path = {0};
    buffer_format(&path, "%s%s", root(), folder);
    Folders folders = folders_holding(path.data, prefix, file);
    buffer_free(&path);
    return folders;
}

static bool may_be_bound(const char *endpoint)
{
    const char *path = socket_path(endpoint);
    return path == NULL || path_may_exist(path);
}

bool services_find_only(Service *service, Error *error)
{
    Folders instances = list("/run", INSTANCE_PREFIX, "control.sock");
    Buffer choices = {0};
    size_t count = 0;
    *service = (Service){0};
    for (size_t i = 0; i <= instances.count; i++) {
        Service found =
            service_named(i > 0 ? instances.names[i - 1] + strlen(INSTANCE_PREFIX) : "");
        if (!may_be_bound(found.endpoint)) {
            service_free(&found);
            continue;
        }
        buffer_format(&choices, "\n  -c %s", found.file);
        if (count++ == 0) {
            *service = found;
        } else {
            service_free(&found);
        }
    }
    if (count == 0) {
        error_set(error, "no asymmd service runs on this host; start one, or name a node with "
                         "-c NODE.yaml or --control ENDPOINT");
    } else if (count > 1) {
        error_set(error, "%zu daemons run on this host; choose one:%s", count, choices.data);
        service_free(service);
    }
    buffer_free(&choices);
    folders_free(&instances);
    return count == 1;
}

static bool is_same_file(const char *a, const char *b)
{
    struct stat first;
    struct stat second;
    return strcmp(a, b) == 0 || (stat(a, &first) == 0 && stat(b, &second) == 0 &&
                                 first.st_dev == second.st_dev && first.st_ino == second.st_ino);
}

/* The test of sd_booted(3). */
static bool has_systemd(void)
{
    Buffer path = {0};
    buffer_format(&path, "%s/run/systemd/system", root());
    bool is_there = path_is_folder(path.data);
    buffer_free(&path);
    return is_there;
}

/* A service that is starting or restarting has no socket yet. */
static bool is_likelier(const Service *service, const char *own)
{
    return may_be_bound(service->endpoint) || (own != NULL && !may_be_bound(own) && has_systemd());
}

char *services_control_of(const char *file, const char *own)
{
    Folders instances = list("/etc/asymm", "", NODE_FILE_NAME);
    char *endpoint = NULL;
    for (size_t i = 0; endpoint == NULL && i <= instances.count; i++) {
        Service service = service_named(i > 0 ? instances.names[i - 1] : "");
        if (is_same_file(file, service.file) && is_likelier(&service, own)) {
            endpoint = service.endpoint;
            service.endpoint = NULL;
        }
        service_free(&service);
    }
    folders_free(&instances);
    return endpoint;
}
