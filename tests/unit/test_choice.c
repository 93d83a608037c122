/* The table of methods, and what `auto` takes from it. */
#include "node/choice.h"
#include "node/settings.h"
#include "support/runner.h"

START_TEST(a_method_that_was_asked_for_never_hands_over)
{
    for (unsigned method = METHOD_AUTO + 1; method < method_count(); method++) {
        Choice choice = choice_first(&(Census){.method = method, .can_switch = true});
        ck_assert_uint_eq(choice.method, method);
        ck_assert(!choice.start.may_hand_over);
    }
}
END_TEST

START_TEST(auto_takes_the_joint_step_unless_asymm_is_tuned_or_needed)
{
    Census network = {.can_switch = true};
    ck_assert_uint_eq(choice_first(&network).method, METHOD_JOINT);
    network.has_heavy_fill = true;
    ck_assert_int_eq(choice_first(&network).reason, CHOICE_HEAVY_FILL);
    ck_assert(choice_first(&network).start.may_hand_over);
    network = (Census){.can_switch = true, .tunes_asymm = true};
    ck_assert_uint_eq(choice_first(&network).method, METHOD_ASYMM);
    ck_assert(choice_first(&network).start.may_hand_over);
    network.has_switched = true;
    ck_assert_uint_eq(choice_first(&network).method, METHOD_JOINT);
    network.can_switch = false;
    ck_assert_uint_eq(choice_first(&network).method, METHOD_ASYMM);
    ck_assert(!choice_first(&network).start.may_hand_over);
}
END_TEST

START_TEST(methods_do_not_hand_over_in_a_circle)
{
    Choice second = choice_next(METHOD_ASYMM, START_MIDWAY);
    ck_assert_uint_eq(second.method, METHOD_JOINT);
    ck_assert_int_eq(second.start.warm_start, START_MIDWAY);
    Choice third = choice_next(second.method, START_MIDWAY);
    ck_assert_uint_eq(third.method, METHOD_ASYMM);
    ck_assert(!third.start.may_hand_over);
}
END_TEST

START_TEST(each_method_has_its_own_name_and_message_kinds)
{
    bool is_taken[UINT8_MAX + 1] = {
        [MESSAGE_HELLO] = true,    [MESSAGE_ROUTE] = true, [MESSAGE_PLAN] = true,
        [MESSAGE_SUBTREE] = true,  [MESSAGE_TERMS] = true, [MESSAGE_SCALES] = true,
        [MESSAGE_ROLL_CALL] = true};
    for (unsigned method = METHOD_AUTO + 1; method < method_count(); method++) {
        Settings settings = settings_default();
        Error error;
        ck_assert(settings_set(&settings, "method", method_name(method), &error));
        ck_assert_uint_eq(settings.method, method);
        Range kinds = method_at(method)->message_kinds;
        for (size_t kind = kinds.begin; kind < kinds.end; kind++) {
            ck_assert(kind <= UINT8_MAX && !is_taken[kind]);
            is_taken[kind] = true;
        }
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_method_that_was_asked_for_never_hands_over);
    tcase_add_test(tests, auto_takes_the_joint_step_unless_asymm_is_tuned_or_needed);
    tcase_add_test(tests, methods_do_not_hand_over_in_a_circle);
    tcase_add_test(tests, each_method_has_its_own_name_and_message_kinds);
}
