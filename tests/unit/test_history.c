/* The history's bounds, and the page's patience with numbers that no solve gives on demand. */
#include "report/page.h"
#include "report/trace.h"
#include "support/runner.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum { OWN_SIZE = 1000, WIDE_SIZE = 5000, SIZE = OWN_SIZE + WIDE_SIZE + 1 };

static Variable variables[] = {
    {.name = "own", .shape = {1, OWN_SIZE, 1}, .offset = 0, .is_private = true},
    {.name = "wide", .shape = {1, WIDE_SIZE, 1}, .offset = OWN_SIZE},
    {.name = "last", .shape = {0, 1, 1}, .offset = SIZE - 1},
};
static const Model MODEL = {.size = SIZE, .variables = variables, .variable_count = 3};
static double point[SIZE];

static NodeReport report_at(uint64_t epoch, uint64_t cycle, double value)
{
    point[OWN_SIZE] = value;
    return (NodeReport){.status = STATUS_RUNNING,
                        .method = cycle < 777 ? METHOD_ASYMM : METHOD_JOINT,
                        .epoch = epoch,
                        .cycles = cycle,
                        .violation = fabs(value),
                        .model = &MODEL,
                        .point = point};
}

static NodeReport record_cycles(History *history, uint64_t epoch, uint64_t last)
{
    NodeReport report;
    for (uint64_t cycle = 0; cycle <= last; cycle++) {
        report = report_at(epoch, cycle, (double)cycle);
        history_record(history, &report, NULL);
    }
    return report;
}

static Record reply_of(History *history, const NodeReport *report)
{
    Writer writer = {0};
    writer_open_map(&writer, NULL);
    history_write(history, &writer, report);
    writer_close(&writer);
    return record_from(&writer);
}

static const Object *part(const Record *reply, const char *key)
{
    return object_field(object_field(record_root(reply), "history"), key);
}

static const uint64_t LAST_CYCLES[] = {0, 511, 512, 513, 1024, 300001};

START_TEST(a_history_is_thinned_evenly_and_keeps_both_ends)
{
    History *history = history_new();
    uint64_t last = LAST_CYCLES[_i];
    NodeReport report = record_cycles(history, 1, last);
    Record reply = reply_of(history, &report);
    size_t count = object_size(part(&reply, "samples"));
    double stride = object_number(part(&reply, "stride"));
    ck_assert_uint_le(count, HISTORY_CYCLE_LIMIT + 1);
    ck_assert_uint_gt(count, last < HISTORY_CYCLE_LIMIT ? last : HISTORY_CYCLE_LIMIT / 2);
    for (size_t i = 0; i < count; i++) {
        const Object *sample = object_item(part(&reply, "samples"), i);
        double cycle = i + 1 < count ? (double)i * stride : (double)last;
        ck_assert_double_eq(field_number(sample, "cycle"), cycle);
        ck_assert_double_eq(sample_value(sample, 0), cycle);
    }
    ck_assert_uint_eq(object_size(part(&reply, "methods")), last < 777 ? 1 : 2);
    ck_assert_uint_eq(field_count(object_item(part(&reply, "methods"), 1), "cycle"),
                      last < 777 ? 0 : 777);
    record_free(&reply);
    history_free(history);
}
END_TEST

START_TEST(public_variables_take_turns_before_private_ones)
{
    History *history = history_new();
    NodeReport report = record_cycles(history, 1, 0);
    Record reply = reply_of(history, &report);
    const Object *elements = part(&reply, "elements");
    ck_assert_uint_eq(object_size(elements), HISTORY_ELEMENT_LIMIT);
    ck_assert(object_is(object_field(object_item(elements, 1), "name"), "last"));
    ck_assert(object_is(object_field(object_item(elements, 31), "name"), "wide[30]"));
    record_free(&reply);
    history_free(history);
}
END_TEST

START_TEST(a_new_epoch_shows_nothing_of_the_old)
{
    History *history = history_new();
    record_cycles(history, 1, 2000);
    NodeReport report = report_at(2, 0, 0);
    Record before = reply_of(history, &report);
    ck_assert_uint_eq(object_size(part(&before, "samples")), 0);
    report = record_cycles(history, 2, 3);
    Record after = reply_of(history, &report);
    ck_assert_uint_eq(object_size(part(&after, "samples")), 4);
    ck_assert_uint_eq(object_size(part(&after, "methods")), 1);
    record_free(&before);
    record_free(&after);
    history_free(history);
}
END_TEST

static const double AWKWARD[][4] = {
    {0, 0, 0, 0},
    {NAN, NAN, NAN, NAN},
    {1, NAN, INFINITY, 0},
    {DBL_MAX, -DBL_MAX, 1e300, -1e300},
    {DBL_TRUE_MIN, 1e300, 0, -INFINITY},
    {1e20, 1e20, 1e20, 1e20},
    {DBL_TRUE_MIN, 0, DBL_TRUE_MIN, 0},
};

static Record result_of_one_node(void)
{
    Writer writer = {0};
    writer_open_map(&writer, NULL);
    writer_open_map(&writer, "nodes");
    writer_open_map(&writer, "only");
    for (int i = 0; i < 3; i++) {
        writer_close(&writer);
    }
    return record_from(&writer);
}

START_TEST(awkward_numbers_never_reach_a_file)
{
    History *history = history_new();
    NodeReport report;
    for (uint64_t cycle = 0; cycle < 4; cycle++) {
        report = report_at(1, cycle, AWKWARD[_i][cycle]);
        history_record(history, &report, NULL);
    }
    Record reply = reply_of(history, &report);
    Record result = result_of_one_node();
    const Object *replies[] = {record_root(&reply)};
    Story story = story_from(&(Account){"", "", 0, record_root(&result), replies, NULL});
    Buffer text = {0};
    page_append(&text, &story);
    trace_append(&text, &story);
    const char *body = strstr(text.data, "<body>");
    ck_assert_ptr_nonnull(strstr(body, "wide[0]"));
    ck_assert_ptr_null(strstr(body, "nan"));
    ck_assert_ptr_null(strstr(body, "inf"));
    ck_assert_uint_lt(text.size, 40000);
    buffer_free(&text);
    story_free(&story);
    record_free(&result);
    record_free(&reply);
    history_free(history);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_history_is_thinned_evenly_and_keeps_both_ends, 0,
                        sizeof LAST_CYCLES / sizeof LAST_CYCLES[0]);
    tcase_add_test(tests, public_variables_take_turns_before_private_ones);
    tcase_add_test(tests, a_new_epoch_shows_nothing_of_the_old);
    tcase_add_loop_test(tests, awkward_numbers_never_reach_a_file, 0,
                        sizeof AWKWARD / sizeof AWKWARD[0]);
}
