#include "server/pid_cache.h"
#include "support/runner.h"

#include <stdbool.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

static bool knows_its_id(void)
{
    return getpid() == syscall(SYS_getpid);
}

START_TEST(parent_and_child_each_know_their_id)
{
    ck_assert(knows_its_id());
    pid_cache_start();
    pid_t child = fork();
    if (child == 0) {
        _exit(knows_its_id() ? 0 : 1);
    }
    int status = -1;
    ck_assert_int_eq(waitpid(child, &status, 0), child);
    ck_assert_int_eq(status, 0);
    ck_assert(knows_its_id());
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, parent_and_child_each_know_their_id);
}
