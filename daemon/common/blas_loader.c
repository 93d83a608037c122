#include "common/blas_loader.h"

#include "base/blas.h"
#include "common/program.h"

#include <dlfcn.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

/* What `configure` saw a program need when it was linked with BLAS and LAPACK. */
static const char *const NAMES[] = {BLAS_LIBRARIES};
enum { LIBRARY_COUNT = sizeof NAMES / sizeof NAMES[0] };

static pthread_once_t once = PTHREAD_ONCE_INIT;
static void *libraries[LIBRARY_COUNT];
static Blas routines;
/* NULL until OpenBLAS is loaded, and for good if another BLAS stands in for it. */
static void (*set_threads)(int count);
static int (*get_threads)(void);

/* A step may be under way, so no exit handler runs. */
static _Noreturn void give_up(const char *cause)
{
    Error error;
    error_set(&error, "cannot load BLAS and LAPACK: %s; install %s", cause, NAMES[0]);
    _exit(program_finish(program_fail(EXIT_BAD_INPUT, &error, false)));
}

/* `routine` points to a pointer to a function, to which ISO C cannot convert what dlsym gives. */
static bool find(const char *name, void *routine)
{
    void *address = NULL;
    for (size_t i = 0; address == NULL && i < LIBRARY_COUNT; i++) {
        address = dlsym(libraries[i], name);
    }
    memcpy(routine, &address, sizeof address);
    return address != NULL;
}

static void load(void)
{
    for (size_t i = 0; i < LIBRARY_COUNT; i++) {
        libraries[i] = dlopen(NAMES[i], RTLD_LAZY);
        if (libraries[i] == NULL) {
            give_up(dlerror());
        }
    }
    if (!find("cblas_ddot", &routines.ddot) || !find("cblas_daxpy", &routines.daxpy) ||
        !find("cblas_dgemv", &routines.dgemv) || !find("cblas_dgemm", &routines.dgemm) ||
        !find("cblas_dtrsm", &routines.dtrsm) || !find("cblas_dsyrk", &routines.dsyrk) ||
        !find("dpotrf_", &routines.dpotrf)) {
        give_up(dlerror());
    }
    if (find("openblas_get_num_threads", &get_threads) &&
        find("openblas_set_num_threads", &set_threads)) {
        set_threads(1);
    }
}

void blas_load(void)
{
    pthread_once(&once, load);
}

const Blas *blas(void)
{
    blas_load();
    return &routines;
}

size_t blas_use_threads(size_t count)
{
    if (count > 1) {
        blas_load();
    }
    if (set_threads == NULL) {
        return 1;
    }
    set_threads((int)count);
    return (size_t)get_threads();
}
