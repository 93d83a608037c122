#include "server/pid_cache.h"

#include <pthread.h>
#include <sys/syscall.h>
#include <unistd.h>

static pid_t cached; /* 0 if there is none */

pid_t getpid(void)
{
    return cached != 0 ? cached : (pid_t)syscall(SYS_getpid);
}

static void forget(void)
{
    cached = 0;
}

void pid_cache_start(void)
{
    if (pthread_atfork(NULL, NULL, forget) == 0) {
        cached = getpid();
    }
}
