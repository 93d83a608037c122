/* Preloaded into a daemon, so that a test decides how long a step or a write takes, on any machine.
 * Files in the working directory apply the brakes. */
#include <math.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { PAUSE_MICROSECONDS = 30000 };

static void wait_while(const char *file)
{
    while (access(file, F_OK) == 0) {
        usleep(PAUSE_MICROSECONDS);
    }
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
    return (int)syscall(SYS_fsync, descriptor);
}
