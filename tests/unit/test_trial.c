/* Rehearsals in a child process. */
#include "common/trial.h"
#include "support/runner.h"

#include <pthread.h>
#include <signal.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

static bool take_lock(const void *context, Error *error)
{
    (void)context, (void)error;
    return pthread_mutex_lock(&lock) == 0;
}

static bool die(const void *context, Error *error)
{
    (void)context, (void)error;
    return raise(SIGKILL) == 0;
}

START_TEST(a_lock_held_at_the_fork_does_not_hang_a_rehearsal)
{
    Error error;
    ck_assert_int_eq(pthread_mutex_lock(&lock), 0);
    ck_assert(trial_rehearse(take_lock, NULL, &error));
    ck_assert_int_eq(pthread_mutex_unlock(&lock), 0);
}
END_TEST

START_TEST(a_rehearsal_that_dies_fails)
{
    Error error;
    ck_assert(!trial_rehearse(die, NULL, &error));
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_lock_held_at_the_fork_does_not_hang_a_rehearsal);
    tcase_add_test(tests, a_rehearsal_that_dies_fails);
}
