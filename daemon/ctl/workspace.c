#include "ctl/workspace.h"

#include "base/buffer.h"
#include "base/memory.h"
#include "ctl/folders.h"
#include "split/split.h"

#include <errno.h>
#include <ftw.h>
#include <netinet/in.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

enum { OPEN_FOLDER_LIMIT = 8 }; /* descriptors for nftw; more than the workspace is deep */

static char *make_directory(Error *error)
{
    const char *parent = getenv("TMPDIR");
    if (parent == NULL || parent[0] == '\0') {
        parent = P_tmpdir;
    }
    Buffer path = {0};
    buffer_format(&path, "%s/asymm-XXXXXX", parent);
    if (mkdtemp(path.data) == NULL) {
        error_set(error, "cannot make a folder in %s: %s; set TMPDIR to a place that you can write",
                  parent, strerror(errno));
        buffer_free(&path);
    }
    return path.data;
}

/* A socket that is bound but does not listen keeps the kernel from handing its port to anybody
 * else, while SO_REUSEADDR lets the daemon, which asks for the port by number, bind it too. */
static bool reserve_port(int *reservation, char **endpoint, Error *error)
{
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
    socklen_t size = sizeof address;
    int on = 1;
    *reservation = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (*reservation < 0 || bind(*reservation, (struct sockaddr *)&address, size) != 0 ||
        setsockopt(*reservation, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on) != 0 ||
        getsockname(*reservation, (struct sockaddr *)&address, &size) != 0) {
        return error_set(error, "cannot find a free port: %s", strerror(errno));
    }
    Buffer text = {0};
    buffer_format(&text, "tcp://127.0.0.1:%u", ntohs(address.sin_port));
    *endpoint = text.data;
    return true;
}

static char *path_in(const Workspace *workspace, const char *node, const char *file)
{
    Buffer path = {0};
    buffer_format(&path, "%s/%s/%s", workspace->directory, node, file);
    return path.data;
}

static bool write_files(Workspace *workspace, const Cluster *cluster, bool keeps_state,
                        Error *error)
{
    SplitOptions options = {
        .directory = workspace->directory,
        .endpoints = (const char *const *)workspace->endpoints, /* C cannot add the inner const */
        .is_temporary = true,
        .keeps_state = keeps_state,
    };
    bool is_written = cluster_split(cluster, &options, error);
    for (size_t i = 0; is_written && i < workspace->count; i++) {
        workspace->node_files[i] = path_in(workspace, cluster->nodes[i].name, NODE_FILE_NAME);
        workspace->log_files[i] = path_in(workspace, cluster->nodes[i].name, "asymmd.log");
        workspace->controls[i] = node_file_control(workspace->node_files[i], error);
        is_written = workspace->controls[i] != NULL;
    }
    return is_written;
}

bool workspace_create(Workspace *workspace, const Cluster *cluster, bool keeps_state, Error *error)
{
    size_t count = cluster->node_count;
    size_t ports = cluster_endpoint_count(cluster);
    *workspace = (Workspace){
        .count = count,
        .directory = make_directory(error),
        .reservations = memory_new(ports, sizeof(int)),
        .endpoints = memory_new(ports, sizeof(char *)),
        .node_files = memory_new(count, sizeof(char *)),
        .log_files = memory_new(count, sizeof(char *)),
        .controls = memory_new(count, sizeof(char *)),
    };
    bool is_ready = workspace->directory != NULL;
    while (is_ready && workspace->port_count < ports) {
        size_t i = workspace->port_count++;
        is_ready = reserve_port(&workspace->reservations[i], &workspace->endpoints[i], error);
    }
    return is_ready && write_files(workspace, cluster, keeps_state, error);
}

static int remove_entry(const char *path, const struct stat *file, int type, struct FTW *walk)
{
    (void)file;
    (void)type;
    (void)walk;
    remove(path);
    return 0;
}

/* A killed daemon leaves its control socket, which lies outside a folder whose path is too long. */
static void remove_socket(const char *endpoint)
{
    const char *path = endpoint != NULL ? socket_path(endpoint) : NULL;
    if (path != NULL) {
        unlink(path);
    }
}

void workspace_remove(Workspace *workspace)
{
    for (size_t i = 0; i < workspace->port_count; i++) {
        if (workspace->reservations[i] >= 0) {
            close(workspace->reservations[i]);
        }
        free(workspace->endpoints[i]);
    }
    for (size_t i = 0; i < workspace->count; i++) {
        remove_socket(workspace->controls[i]);
        free(workspace->node_files[i]);
        free(workspace->log_files[i]);
        free(workspace->controls[i]);
    }
    if (workspace->directory != NULL) {
        nftw(workspace->directory, remove_entry, OPEN_FOLDER_LIMIT, FTW_DEPTH | FTW_PHYS);
    }
    free(workspace->directory);
    free(workspace->reservations);
    free(workspace->endpoints);
    free(workspace->node_files);
    free(workspace->log_files);
    free(workspace->controls);
    *workspace = (Workspace){0};
}
