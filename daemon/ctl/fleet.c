#include "ctl/fleet.h"

#include "base/memory.h"
#include "common/clock.h"
#include "common/program.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

enum { EXIT_NOT_STARTED = 127 };

/* How long to wait for the next daemon to exit, before the rest are killed. */
static const double STOP_TIMEOUT_SECONDS = 5;

typedef struct {
    char program[PATH_MAX];
    unsigned verbosity;
    int done_descriptor;
    char done_text[16];
    pid_t parent;
} Launch;

static bool look_in(const char *folder, size_t length, char program[PATH_MAX])
{
    snprintf(program, PATH_MAX, "%.*s/asymmd", (int)length, folder);
    return length > 0 && access(program, X_OK) == 0;
}

static bool find_program(char program[PATH_MAX], Error *error)
{
    char self[PATH_MAX] = "";
    if (readlink("/proc/self/exe", self, sizeof self - 1) > 0) {
        /* In a build tree libtool may run us from .libs, below the script that starts asymmd. */
        const char *end = strstr(self, "/.libs/");
        end = end != NULL ? end : strrchr(self, '/');
        if (end != NULL && look_in(self, (size_t)(end - self), program)) {
            return true;
        }
    }
    for (const char *rest = getenv("PATH"); rest != NULL && *rest != '\0';) {
        size_t length = strcspn(rest, ":");
        if (look_in(rest, length, program)) {
            return true;
        }
        rest += length + (rest[length] == ':');
    }
    return error_set(error, "cannot find asymmd beside asymmctl or on PATH; install it, or use "
                            "`asymmctl sim`");
}

static bool redirect(int descriptor, const char *path, int flags)
{
    int opened = open(path, flags | O_CLOEXEC, S_IRUSR | S_IWUSR);
    return opened >= 0 && dup2(opened, descriptor) >= 0;
}

/* Each daemon has its own key, folder and socket, also where `run` is part of a service. */
static void forget_own_service(void)
{
    static const char *const VARIABLES[] = {KEY_FILE_VARIABLE,   STATE_VARIABLE,
                                            CONTROL_VARIABLE,    "STATE_DIRECTORY",
                                            "RUNTIME_DIRECTORY", "NOTIFY_SOCKET"};
    for (size_t i = 0; i < sizeof VARIABLES / sizeof VARIABLES[0]; i++) {
        unsetenv(VARIABLES[i]);
    }
}

/* Runs after a fork, since posix_spawn cannot tie a child's life to its parent's. */
static _Noreturn void become_daemon(const Launch *launch, const char *node_file, const char *log)
{
    if (prctl(PR_SET_PDEATHSIG, SIGKILL) != 0 || getppid() != launch->parent) {
        _exit(EXIT_NOT_STARTED);
    }
    setpgid(0, 0); /* Ctrl-C is for the parent, which first asks for what the daemons have */
    sigset_t none;
    sigemptyset(&none);
    sigprocmask(SIG_SETMASK, &none, NULL);
    if ((launch->verbosity > 0 || redirect(STDERR_FILENO, log, O_WRONLY | O_CREAT)) &&
        redirect(STDIN_FILENO, "/dev/null", O_RDONLY) &&
        redirect(STDOUT_FILENO, "/dev/null", O_WRONLY) &&
        fcntl(launch->done_descriptor, F_SETFD, 0) == 0) {
        execl(launch->program, "asymmd", "-c", node_file, "--done-fd", launch->done_text,
              launch->verbosity > 1 ? "--verbose" : NULL, NULL);
    }
    perror(launch->program);
    _exit(EXIT_NOT_STARTED);
}

static bool launch_all(Fleet *fleet, const Workspace *workspace, Launch *launch, Error *error)
{
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0) {
        return error_set(error, "cannot make a pipe: %s", strerror(errno));
    }
    fleet->all_done = ends[0];
    launch->done_descriptor = ends[1];
    snprintf(launch->done_text, sizeof launch->done_text, "%d", ends[1]);
    bool is_started = true;
    for (size_t i = 0; is_started && i < fleet->count; i++) {
        pid_t process = fork();
        if (process == 0) {
            become_daemon(launch, workspace->node_files[i], workspace->log_files[i]);
        }
        is_started = process > 0 || error_set(error, "cannot start a daemon: %s", strerror(errno));
        fleet->processes[i] = is_started ? process : 0;
    }
    close(ends[1]);
    return is_started;
}

bool fleet_start(Fleet *fleet, const Workspace *workspace, unsigned verbosity, Error *error)
{
    *fleet = (Fleet){
        .processes = memory_new(workspace->count, sizeof *fleet->processes),
        .count = workspace->count,
        .all_done = -1,
    };
    signal(SIGCHLD, SIG_DFL); /* if it was inherited as ignored, no exit could be seen */
    forget_own_service();
    Launch launch = {.verbosity = verbosity, .parent = getpid()};
    return find_program(launch.program, error) && launch_all(fleet, workspace, &launch, error);
}

static void describe_end(int status, Error *how)
{
    if (WIFSIGNALED(status)) {
        error_set(how, "was ended by signal %d (%s)", WTERMSIG(status),
                  strsignal(WTERMSIG(status)));
    } else {
        error_set(how, "exited with status %d", WEXITSTATUS(status));
    }
}

bool fleet_reap(Fleet *fleet, size_t *daemon, Error *how)
{
    int status = 0;
    pid_t ended = 0;
    while ((ended = waitpid(-1, &status, WNOHANG)) > 0) {
        for (size_t i = 0; i < fleet->count; i++) {
            if (fleet->processes[i] == ended) {
                fleet->processes[i] = 0;
                *daemon = i;
                describe_end(status, how);
                return true;
            }
        }
    }
    return false;
}

/* Returns how many daemons it was sent to. */
static size_t signal_all(const Fleet *fleet, int signal)
{
    size_t running = 0;
    for (size_t i = 0; i < fleet->count; i++) {
        if (fleet->processes[i] != 0) {
            kill(fleet->processes[i], signal);
            running++;
        }
    }
    return running;
}

void fleet_kill(const Fleet *fleet, size_t daemon)
{
    if (fleet->processes[daemon] != 0) {
        kill(fleet->processes[daemon], SIGKILL);
    }
}

void fleet_stop(Fleet *fleet, int signals)
{
    size_t running = signal_all(fleet, SIGTERM);
    double deadline = clock_now() + STOP_TIMEOUT_SECONDS;
    struct pollfd descriptor = {.fd = signals, .events = POLLIN};
    while (running > 0 && clock_now() < deadline) {
        size_t daemon = 0;
        Error how;
        if (fleet_reap(fleet, &daemon, &how)) {
            running--;
            deadline = clock_now() + STOP_TIMEOUT_SECONDS;
        } else if (clock_poll(&descriptor, 1, deadline) > 0) {
            program_next_signal(signals);
        }
    }
    signal_all(fleet, SIGKILL);
    for (size_t i = 0; i < fleet->count; i++) {
        if (fleet->processes[i] != 0) {
            waitpid(fleet->processes[i], NULL, 0);
        }
    }
    if (fleet->all_done >= 0) {
        close(fleet->all_done);
    }
    free(fleet->processes);
}
