#include "common/blas_threads.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <sys/auxv.h>
#include <unistd.h>

static const char THREADS_VARIABLE[] = "OPENBLAS_NUM_THREADS";

/* A threaded OpenBLAS starts a thread for each processor before main, unless the environment
 * forbids it, and has no call to end them. They spin for about 100 ms, and would take the signals
 * that are meant for a signalfd. Children inherit the variable, and so start only once. */
void blas_start_with_one_thread(char **arguments)
{
    const char *given = getenv(THREADS_VARIABLE);
    bool was_set = given != NULL && strcmp(given, "1") == 0;
    if (!was_set && setenv(THREADS_VARIABLE, "1", 1) == 0 && blas_thread_count() > 1) {
        /* Not /proc/self/exe, which would rename the process. */
        /* NOLINTNEXTLINE(performance-no-int-to-ptr) */
        execv((const char *)getauxval(AT_EXECFN), arguments);
    }
    blas_use_threads(1);
}
