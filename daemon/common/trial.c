#include "common/trial.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

enum {
    QUOTED_BYTES = 240,         /* of the child's output: three lines */
    WATCH_MICROSECONDS = 50000, /* too short for memory to run far past its budget */
    SLOWEST_MACHINE = 20,       /* wall time over processor time, beyond which the child hangs */
};

/* The budget only has to stop a runaway, so it is generous, and grows with the file. */
enum { BASE_SECONDS = 10, FILE_BYTES_PER_SECOND = 512 * 1024 };
enum { BASE_KIBIBYTES = 1024 * 1024, FILE_BYTES_PER_KIBIBYTE = 4 };

/* A rehearsal must leave this much, for what the process does next. */
enum { SPARE_BYTES = 8 * 1024 * 1024 };

/* One that uses no more processor time than this in such a period is stuck. */
enum { STUCK_PERIOD_SECONDS = 3, STUCK_NANOSECONDS = 1000 * 1000 };

typedef enum {
    ENDED_ABRUPTLY,
    ENDED_OVER_BUDGET,
    ENDED_OUT_OF_MEMORY,
    ENDED_IN_ERROR,
    ENDED_WELL,
} Ending;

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

static Outcome *rehearsal; /* set only in a rehearsal's child */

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

static void set_budget(size_t file_size)
{
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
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

static void note_abort(int signal)
{
    if (errno == ENOMEM) {
        budget.outcome->ending = ENDED_OUT_OF_MEMORY;
    }
    (void)raise(signal); /* the handler is reset by now */
}

static void isolate(int output, Outcome *outcome)
{
    static const int FATAL[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGINT, SIGTERM};
    for (size_t i = 0; i < sizeof FATAL / sizeof *FATAL; i++) {
        signal(FATAL[i], SIG_DFL);
    }
    budget.outcome = outcome;
    sigaction(SIGABRT, &(struct sigaction){.sa_handler = note_abort, .sa_flags = (int)SA_RESETHAND},
              NULL);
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
    case ENDED_OUT_OF_MEMORY:
        return error_set(error, "out of memory; allow the process more");
    case ENDED_OVER_BUDGET:
        return error_set(error, "the file takes too much time or memory to load; it may be "
                                "damaged, so write it again");
    default:
        quote_output(output, said);
        return error_set(error, "the file is damaged (%s); write it again",
                         said[0] != '\0' ? said : "it crashed the process that tried it");
    }
}

static bool judge_rehearsal(const Outcome *outcome, int output, Error *error)
{
    char said[QUOTED_BYTES];
    quote_output(output, said);
    if (outcome->ending == ENDED_OUT_OF_MEMORY) {
        return error_set(error, "out of memory: the new problem does not fit beside the old one; "
                                "allow the process more, or restart it");
    }
    return outcome->ending != ENDED_ABRUPTLY ||
           error_set(error, "the process that tried the new problem died (%s)",
                     said[0] != '\0' ? said : "the system may have run out of memory");
}

/* A lock that another thread held at the fork stays locked in the child. That says nothing about
 * the work, so the parent goes on without a rehearsal. */
static void end_if_stuck(int signal)
{
    (void)signal;
    static int64_t last_spent;
    struct timespec time;
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &time);
    int64_t spent = (int64_t)time.tv_sec * 1000 * 1000 * 1000 + time.tv_nsec;
    if (spent - last_spent <= STUCK_NANOSECONDS) {
        trial_skip_rehearsal();
    }
    last_spent = spent;
    alarm(STUCK_PERIOD_SECONDS);
}

static void begin_rehearsal(Outcome *outcome)
{
    rehearsal = outcome;
    sigaction(SIGALRM, &(struct sigaction){.sa_handler = end_if_stuck, .sa_flags = SA_RESTART},
              NULL);
    alarm(STUCK_PERIOD_SECONDS);
    /* Under a cgroup's limit the kernel chooses whom to kill, and should take this process. */
    static const char FIRST_TO_GO[] = "1000";
    int score = open("/proc/self/oom_score_adj", O_WRONLY | O_CLOEXEC);
    if (score >= 0) {
        (void)!write(score, FIRST_TO_GO, strlen(FIRST_TO_GO));
        close(score);
    }
    if (mmap(NULL, SPARE_BYTES, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0) ==
        MAP_FAILED) {
        outcome->ending = ENDED_OUT_OF_MEMORY;
        _exit(EXIT_FAILURE);
    }
}

/* `file_size` is NULL for a rehearsal, which has no budget. */
static bool try_in_child(Attempt attempt, const void *context, const size_t *file_size,
                         Error *error)
{
    Outcome *outcome =
        mmap(NULL, sizeof *outcome, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    int output = outcome != MAP_FAILED ? memfd_create("trial", MFD_CLOEXEC) : -1;
    pid_t child = output >= 0 ? fork() : -1;
    if (child == 0) {
        if (file_size == NULL) {
            begin_rehearsal(outcome);
        }
        isolate(output, outcome);
        if (file_size != NULL) {
            set_budget(*file_size);
        }
        outcome->ending = attempt(context, &outcome->error) ? ENDED_WELL : ENDED_IN_ERROR;
        _exit(EXIT_SUCCESS);
    }
    bool ok = child > 0 ||
              error_set(error, "cannot start a process to try the file: %s", strerror(errno));
    while (ok && waitpid(child, NULL, 0) < 0 && errno == EINTR) {
    }
    ok = ok && (file_size != NULL ? judge : judge_rehearsal)(outcome, output, error);
    if (output >= 0) {
        close(output);
    }
    if (outcome != MAP_FAILED) {
        munmap(outcome, sizeof *outcome);
    }
    return ok;
}

bool trial_run(Attempt attempt, const void *context, size_t file_size, Error *error)
{
    return try_in_child(attempt, context, &file_size, error);
}

bool trial_rehearse(Attempt attempt, const void *context, Error *error)
{
    return try_in_child(attempt, context, NULL, error);
}

void trial_skip_rehearsal(void)
{
    if (rehearsal != NULL) {
        rehearsal->ending = ENDED_WELL;
        _exit(EXIT_SUCCESS);
    }
}
