/* When ASYMM raises a penalty, keeps it and eases it. */
#include "asymm/multipliers.h"
#include "node/settings.h"
#include "support/runner.h"

static double factor(bool safeguards, double residual, double last, Balance balance)
{
    Settings settings = settings_default();
    settings.safeguards = safeguards;
    PenaltyRule rule = penalty_rule_new(&settings, 1, 0);
    double found = penalty_factor(&rule, residual, last, balance);
    penalty_rule_free(&rule);
    return found;
}

START_TEST(the_papers_rule_looks_at_the_residual_alone)
{
    Balance stiff = {.stationarity = 100, .tolerance = 100, .easing = 0.7};
    ck_assert(factor(false, 0.26, 1, stiff) == 4);
    ck_assert(factor(false, 0.25, 1, stiff) == 1);
}
END_TEST

START_TEST(a_safeguarded_penalty_grows_only_for_a_slow_residual_that_matters)
{
    Balance balance = {.stationarity = 0.1, .tolerance = 1e-8, .easing = 1};
    ck_assert(factor(true, 0.6, 1, balance) == 2);
    ck_assert(factor(true, 0.4, 1, balance) == 1);
    ck_assert(factor(true, 0.06, 0.1, balance) == 1);
    ck_assert(factor(true, 0.06, 0.03, balance) == 2);
    balance.stationarity = 0;
    ck_assert(factor(true, 1e-9, 1e-9, balance) == 1);
}
END_TEST

START_TEST(it_eases_when_the_network_is_stiff)
{
    Balance stiff = {.stationarity = 10, .tolerance = 1e-8, .easing = 0.7};
    ck_assert(factor(true, 0.6, 1, stiff) == 0.7);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, the_papers_rule_looks_at_the_residual_alone);
    tcase_add_test(tests, a_safeguarded_penalty_grows_only_for_a_slow_residual_that_matters);
    tcase_add_test(tests, it_eases_when_the_network_is_stiff);
}
