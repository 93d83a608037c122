#include "common/trial.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    QUOTED_BYTES = 240,         /* of the child's output: three lines */
    WATCH_MICROSECONDS = 50000, /* too short for memory to run far past its budget */
    SLOWEST_MACHINE = 20,       /* wall time over processor time, beyond which the child hangs */
};

/* The budget only has to stop a runaway, so it is generous, and grows with the file. */
enum { BASE_SECONDS = 10, FILE_BYTES_PER_SECOND = 512 * 1024 };
enum { BASE_KIBIBYTES = 1024 * 1024, FILE_BYTES_PER_KIBIBYTE = 4 };

typedef enum { ENDED_ABRUPTLY, ENDED_OVER_BUDGET, ENDED_IN_ERROR, ENDED_WELL } Ending;

/* In memory that both processes share: an exit status is lost where SIGCHLD is ignored. */
typedef struct {
    Ending ending;
    Error error;
} Outcome;

/* Set only in the child, for its signal handler. */
static struct {
    Outcome *outcome;
    long seconds; /* of processor time, so that a busy machine fails no file */
    long kibibytes;
} budget;

static void watch_budget(int signal)
{
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    if (signal == SIGALRM || usage.ru_maxrss > budget.kibibytes ||
        usage.ru_utime.tv_sec + usage.ru_stime.tv_sec >= budget.seconds) {
        budget.outcome->ending = ENDED_OVER_BUDGET;
        _exit(EXIT_FAILURE);
    }
}

static void set_budget(Outcome *outcome, size_t file_size)
{
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    budget.outcome = outcome;
    budget.seconds = BASE_SECONDS + (long)(file_size / FILE_BYTES_PER_SECOND);
    budget.kibibytes =
        usage.ru_maxrss + BASE_KIBIBYTES + (long)(file_size / FILE_BYTES_PER_KIBIBYTE);
    struct sigaction action = {.sa_handler = watch_budget, .sa_flags = SA_RESTART};
    sigaction(SIGPROF, &action, NULL);
    sigaction(SIGALRM, &action, NULL);
    struct timeval interval = {.tv_usec = WATCH_MICROSECONDS};
    setitimer(ITIMER_PROF, &(struct itimerval){interval, interval}, NULL);
    alarm((unsigned)budget.seconds * SLOWEST_MACHINE);
}

/* A library's exit() must not run the parent's handlers, or flush its streams a second time. */
static void exit_at_once(void)
{
    _exit(EXIT_FAILURE);
}

static void isolate(int output)
{
    static const int FATAL[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT, SIGINT, SIGTERM};
    for (size_t i = 0; i < sizeof FATAL / sizeof *FATAL; i++) {
        signal(FATAL[i], SIG_DFL);
    }
    sigset_t none;
    sigemptyset(&none);
    sigprocmask(SIG_SETMASK, &none, NULL);
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    prctl(PR_SET_DUMPABLE, 0); /* leave no core file */
    dup2(output, STDOUT_FILENO);
    dup2(output, STDERR_FILENO);
    atexit(exit_at_once);
}

/* As one line of ASCII, since it may repeat any bytes of the file. */
static void quote_output(int output, char text[QUOTED_BYTES])
{
    ssize_t size = pread(output, text, QUOTED_BYTES - 1, 0);
    size_t kept = 0;
    for (ssize_t i = 0; i < size; i++) {
        if (text[i] > ' ' && text[i] <= '~') {
            text[kept++] = text[i];
        } else if (kept > 0 && text[kept - 1] != ' ') {
            text[kept++] = ' ';
        }
    }
    text[kept > 0 && text[kept - 1] == ' ' ? kept - 1 : kept] = '\0';
}

static bool judge(const Outcome *outcome, int output, Error *error)
{
    char said[QUOTED_BYTES];
    switch (outcome->ending) {
    case ENDED_WELL:
        return true;
    case ENDED_IN_ERROR:
        /* A damaged file may have made the child write anywhere, so trust only a bounded text. */
        return error_set(error, "%.*s", ERROR_CAPACITY - 1, outcome->error.text);
    case ENDED_OVER_BUDGET:
        return error_set(error, "the file takes too much time or memory to load; it may be "
                                "damaged, so write it again");
    default:
        quote_output(output, said);
        return error_set(error, "the file is damaged (%s); write it again",
                         said[0] != '\0' ? said : "it crashed the process that tried it");
    }
}

bool trial_run(Attempt attempt, const void *context, size_t file_size, Error *error)
{
    Outcome *outcome =
        mmap(NULL, sizeof *outcome, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    int output = outcome != MAP_FAILED ? memfd_create("trial", MFD_CLOEXEC) : -1;
    pid_t child = output >= 0 ? fork() : -1;
    if (child == 0) {
        isolate(output);
        set_budget(outcome, file_size);
        outcome->ending = attempt(context, &outcome->error) ? ENDED_WELL : ENDED_IN_ERROR;
        _exit(EXIT_SUCCESS);
    }
    bool ok = child > 0 ||
              error_set(error, "cannot start a process to try the file: %s", strerror(errno));
    while (ok && waitpid(child, NULL, 0) < 0 && errno == EINTR) {
    }
    ok = ok && judge(outcome, output, error);
    if (output >= 0) {
        close(output);
    }
    if (outcome != MAP_FAILED) {
        munmap(outcome, sizeof *outcome);
    }
    return ok;
}
