#include "common/exhaustion.h"

#include "common/program.h"

#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#define MESSAGE                                                                                    \
    "out of memory; allow the process more, or divide the problem among more nodes and hosts"

/* Made ahead, since the handler can neither allocate nor format. */
static struct {
    char line[sizeof MESSAGE + 64];
    ExhaustionEnd end;
    bool json;
} last_words;

static void say(int descriptor, const char *text)
{
    struct pollfd room = {.fd = descriptor, .events = POLLOUT};
    while (poll(&room, 1, 0) > 0 && write(descriptor, text, strlen(text)) < 0 && errno == EINTR) {
    }
}

static void explain_abort(int signal, siginfo_t *origin, void *unused)
{
    (void)unused;
    if (errno == ENOMEM && origin->si_pid == getpid()) {
        say(STDERR_FILENO, last_words.line);
        if (last_words.json) {
            say(STDOUT_FILENO, "{\"error\": \"" MESSAGE "\"}\n");
        }
        if (last_words.end == EXHAUSTION_EXITS) {
            _exit(EXIT_BAD_INPUT);
        }
    }
    (void)raise(signal); /* the handler is reset by now */
}

void exhaustion_report(ExhaustionEnd end, bool json)
{
    snprintf(last_words.line, sizeof last_words.line, "%s%.40s: " MESSAGE "\n",
             program_has_journal() ? "<3>" : "", program_invocation_short_name);
    last_words.end = end;
    last_words.json = json;
    struct sigaction action = {.sa_sigaction = explain_abort,
                               .sa_flags = (int)(SA_SIGINFO | SA_RESETHAND)};
    sigaction(SIGABRT, &action, NULL);
}
