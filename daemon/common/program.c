#include "common/program.h"

#include "common/blas_threads.h"
#include "common/escape.h"
#include "common/json.h"
#include "common/key.h"

#include <errno.h>
#include <fcntl.h>
#include <malloc.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/signalfd.h>
#include <sys/stat.h>
#include <syslog.h>
#include <unistd.h>

static bool has_journal;

/* The variable is inherited, so it counts only if standard error is still the stream it names. */
static bool finds_journal(void)
{
    const char *stream = getenv("JOURNAL_STREAM");
    struct stat status;
    if (stream == NULL || fstat(STDERR_FILENO, &status) != 0) {
        return false;
    }
    char ours[48];
    snprintf(ours, sizeof ours, "%ju:%ju", (uintmax_t)status.st_dev, (uintmax_t)status.st_ino);
    return strcmp(stream, ours) == 0;
}

bool program_has_journal(void)
{
    return has_journal;
}

/* Once a large block is freed, glibc takes the next ones from its heap, and keeps their memory. */
static void return_large_blocks(void)
{
#ifdef M_MMAP_THRESHOLD
    mallopt(M_MMAP_THRESHOLD, 1 << 20);
    mallopt(M_TRIM_THRESHOLD, 1 << 22);
#endif
}

/* Otherwise a checkpoint or a socket would get the number, and the log with it. Standard output
 * stays unwritable, so that a result that is lost is still an error. */
static void fill_standard_descriptors(void)
{
    for (int descriptor = STDIN_FILENO; descriptor <= STDERR_FILENO; descriptor++) {
        if (fcntl(descriptor, F_GETFD) < 0 &&
            open("/dev/null", descriptor == STDERR_FILENO ? O_WRONLY : O_RDONLY) < 0) {
            (void)open("/", O_PATH); /* a root without /dev */
        }
    }
}

void program_start(char **arguments)
{
    fill_standard_descriptors();
    blas_start_with_one_thread(arguments);
    return_large_blocks();
    has_journal = finds_journal();
    struct rlimit limit;
    if (getrlimit(RLIMIT_NOFILE, &limit) == 0) {
        limit.rlim_cur = limit.rlim_max;
        setrlimit(RLIMIT_NOFILE, &limit);
    }
}

bool program_check_arguments(int count, char **arguments, Error *error)
{
    for (int i = 0; i < count; i++) {
        if (key_find_secret(arguments[i]) != NULL) {
            return error_set(error, "a secret key is on the command line, where other users can "
                                    "see it; make a new one, and pass it in a file");
        }
    }
    return true;
}

ExitStatus program_print(const char *key, const char *text, bool json)
{
    if (!json) {
        puts(text);
        return EXIT_DONE;
    }
    Writer writer = {0};
    writer_open_map(&writer, NULL);
    writer_text(&writer, key, text);
    writer_close(&writer);
    json_print_written(&writer);
    return EXIT_DONE;
}

ExitStatus program_print_version(const char *program, bool json)
{
    if (!json) {
        printf("%s ", program);
    }
    return program_print("version", PACKAGE_VERSION, json);
}

/* The journal makes an entry of each line. */
static void tell_journal(const char *text)
{
    while (*text != '\0') {
        size_t length = strcspn(text, "\n");
        fprintf(stderr, "<%d>%.*s\n", LOG_ERR, (int)length, text);
        text += length + (text[length] != '\0');
    }
}

ExitStatus program_fail(ExitStatus status, const Error *error, bool json)
{
    Buffer message = {0};
    escape_append(&message, error->text, strlen(error->text), ESCAPE_PARAGRAPH);
    if (has_journal) {
        tell_journal(message.data);
    } else {
        fprintf(stderr, "%s: %s\n", program_invocation_short_name, message.data);
    }
    buffer_free(&message);
    if (json) {
        program_print("error", error->text, true);
    }
    return status;
}

void program_warn(const WarningList *warnings)
{
    for (size_t i = 0; i < warnings->count; i++) {
        Buffer line = {0};
        escape_append(&line, warnings->items[i].text, strlen(warnings->items[i].text), ESCAPE_LINE);
        fprintf(stderr, "%s: warning: %s\n", program_invocation_short_name, line.data);
        buffer_free(&line);
    }
}

int program_finish(ExitStatus status)
{
    if (fflush(stdout) == 0 && !ferror(stdout)) {
        return (int)status;
    }
    Error error;
    error_set(&error, "cannot write to standard output: %s", strerror(errno));
    return (int)program_fail(EXIT_BAD_INPUT, &error, false);
}

int program_catch_signals(const int *signals, Error *error)
{
    sigset_t set;
    sigemptyset(&set);
    for (size_t i = 0; signals[i] != 0; i++) {
        sigaddset(&set, signals[i]);
    }
    sigprocmask(SIG_BLOCK, &set, NULL);
    int descriptor = signalfd(-1, &set, SFD_CLOEXEC | SFD_NONBLOCK);
    if (descriptor < 0) {
        error_set(error, "cannot catch signals: %s", strerror(errno));
    }
    return descriptor;
}

void program_release_signals(int descriptor)
{
    while (program_next_signal(descriptor) != 0) {
    }
    close(descriptor);
    sigset_t none;
    sigemptyset(&none);
    sigprocmask(SIG_SETMASK, &none, NULL);
}

int program_next_signal(int descriptor)
{
    struct signalfd_siginfo info;
    return read(descriptor, &info, sizeof info) == sizeof info ? (int)info.ssi_signo : 0;
}
