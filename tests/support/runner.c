#include "support/runner.h"

#include "common/blas_threads.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

enum { TIMEOUT_SECONDS = 600 }; /* only a hang takes this long, even under sanitizers */

uint64_t test_seed(void)
{
    const char *text = getenv("ASYMM_TEST_SEED");
    return text != NULL ? strtoull(text, NULL, 10) : 1;
}

int main(int argc, char **argv)
{
    blas_start_with_one_thread(argv);
    printf("ASYMM_TEST_SEED=%" PRIu64 "\n", test_seed());
    fflush(stdout);
    TCase *tests = tcase_create("tests");
    tcase_set_timeout(tests, TIMEOUT_SECONDS);
    add_tests(tests);
    Suite *suite = suite_create(argc > 0 ? argv[0] : "asymm");
    suite_add_tcase(suite, tests);
    SRunner *runner = srunner_create(suite);
    srunner_run_all(runner, CK_ENV);
    int failed = srunner_ntests_failed(runner);
    srunner_free(runner);
    return failed == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
