/* Preloaded into a daemon, so that a test decides how long a step or a write takes, on any machine.
 * Files in the working directory apply the brakes. */
#include <fcntl.h>
#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { PAUSE_MICROSECONDS = 30000 };

static void wait_while(const char *file)
{
    while (access(file, F_OK) == 0) {
        usleep(PAUSE_MICROSECONDS);
    }
}

static void find_path(int descriptor, char path[PATH_MAX])
{
    char link[32];
    snprintf(link, sizeof link, "/proc/self/fd/%d", descriptor);
    ssize_t size = readlink(link, path, PATH_MAX - 1);
    path[size > 0 ? size : 0] = '\0';
}

static void append_if_there(const char *file, const char *line)
{
    int descriptor = open(file, O_WRONLY | O_APPEND | O_CLOEXEC);
    if (descriptor >= 0) {
        dprintf(descriptor, "%s\n", line);
        close(descriptor);
    }
}

/* NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name): libc's are reserved */
size_t fread(void *items, size_t size, size_t count, FILE *stream)
{
    size_t taken = (fread_unlocked)(items, size, count, stream);
    char path[PATH_MAX];
    find_path(fileno(stream), path);
    if (access("grow-csv", F_OK) == 0 && strstr(path, ".csv") != NULL) {
        append_if_there(path, "9");
    }
    return taken;
}

/* NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name): libc's are reserved */
double erf(double x)
{
    if (access("slow-step", F_OK) == 0) {
        usleep(PAUSE_MICROSECONDS);
    }
    wait_while("hold-step");
    return (double)erfl(x);
}

/* NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name): libc's are reserved */
int fsync(int descriptor)
{
    wait_while("hold-disk");
    char path[PATH_MAX];
    find_path(descriptor, path);
    append_if_there("syncs", path);
    return (int)syscall(SYS_fsync, descriptor);
}
