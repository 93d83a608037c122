/* Records: writing, checked reading, JSON and escaping. */
#include "base/random.h"
#include "common/escape.h"
#include "common/json.h"
#include "support/runner.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static char *json_of(const Object *value)
{
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    json_write(out, value);
    ck_assert_int_eq(fclose(out), 0);
    return text;
}

static void assert_json(const Record *record, const char *expected)
{
    char *json = json_of(record_root(record));
    ck_assert_str_eq(json, expected);
    free(json);
}

static Record sample(void)
{
    Writer writer = {0};
    writer_open_map(&writer, NULL);
    writer_text(&writer, "text", "a\"b");
    writer_count(&writer, "count", UINT64_MAX);
    writer_flag(&writer, "flag", true);
    writer_open_list(&writer, "list");
    const double numbers[] = {0.1, -0.0, 3, NAN, -INFINITY};
    for (size_t i = 0; i < sizeof numbers / sizeof numbers[0]; i++) {
        writer_number(&writer, NULL, numbers[i]);
    }
    writer_open_map(&writer, NULL);
    writer_close(&writer);
    writer_close(&writer);
    writer_close(&writer);
    return record_from(&writer);
}

START_TEST(a_record_prints_as_json)
{
    Record record = sample();
    assert_json(&record, "{\"text\": \"a\\\"b\", \"count\": 18446744073709551615, "
                         "\"flag\": true, \"list\": [0.1, -0.0, 3.0, null, null, {}]}");
    record_free(&record);
}
END_TEST

START_TEST(doubles_survive_json)
{
    Random random = {test_seed()};
    for (int i = 0; i < 5000; i++) {
        uint64_t bits = random_next(&random);
        Object value = {.type = MSGPACK_OBJECT_FLOAT64};
        memcpy(&value.via.f64, &bits, sizeof bits);
        char *json = json_of(&value);
        ck_assert_msg(isfinite(value.via.f64) ? strtod(json, NULL) == value.via.f64
                                              : strcmp(json, "null") == 0,
                      "%a became %s", value.via.f64, json);
        free(json);
    }
}
END_TEST

START_TEST(absent_and_mistyped_fields_are_harmless)
{
    Record record = sample();
    const Object *root = record_root(&record);
    char text[3];
    ck_assert_str_eq(field_text(root, "text", text, sizeof text), "a\"");
    ck_assert_str_eq(field_text(root, "list", text, sizeof text), "");
    ck_assert(isnan(field_number(root, "text")));
    ck_assert_uint_eq(field_count(object_field(root, "absent"), "deeper"), 0);
    ck_assert_ptr_null(object_item(root, 0));
    ck_assert_ptr_null(object_item(object_field(root, "list"), 6));
    record_free(&record);
}
END_TEST

static bool parses(const void *bytes, size_t size)
{
    Record record;
    Error error;
    bool is_parsed = record_parse(&record, bytes, size, &error);
    record_free(&record);
    return is_parsed;
}

START_TEST(only_a_whole_record_parses)
{
    Record record = sample();
    for (size_t size = 0; size <= record.bytes.size + 1; size++) {
        ck_assert(parses(record.bytes.data, size) == (size == record.bytes.size));
    }
    record_free(&record);
    ck_assert(!parses("\xdd\xff\xff\xff\xff", 5));
}
END_TEST

START_TEST(nesting_is_limited)
{
    uint8_t bytes[RECORD_DEPTH_LIMIT + 2] = {0};
    memset(bytes, 0x91, RECORD_DEPTH_LIMIT + 1);
    ck_assert(parses(bytes + 1, sizeof bytes - 1));
    ck_assert(!parses(bytes, sizeof bytes));
}
END_TEST

START_TEST(every_tag_is_measured_as_msgpack_c_does)
{
    for (unsigned tag = 0; tag <= UINT8_MAX; tag++) {
        char bytes[40] = {(char)tag};
        for (size_t size = 1; size <= sizeof bytes; size++) {
            msgpack_unpacked unpacked;
            msgpack_unpacked_init(&unpacked);
            size_t used = 0;
            bool is_whole =
                msgpack_unpack_next(&unpacked, bytes, size, &used) == MSGPACK_UNPACK_SUCCESS &&
                used == size;
            msgpack_unpacked_destroy(&unpacked);
            ck_assert_msg(parses(bytes, size) == is_whole, "tag %#x in %zu bytes", tag, size);
        }
    }
}
END_TEST

static const struct {
    EscapeStyle style;
    const char *text;
    const char *expected;
} ESCAPES[] = {
    {ESCAPE_JSON, "\"\\\n\x01\x7f", "\\\"\\\\\\n\\u0001\\u007f"},
    {ESCAPE_JSON, "\u00e9\U0001f600", "\u00e9\U0001f600"},
    {ESCAPE_JSON, "\xc3", "\ufffd"},                               /* cut short */
    {ESCAPE_UTF8, "\xc0\xaf\n", "\ufffd\ufffd\n"},                 /* overlong */
    {ESCAPE_UTF8, "\xed\xa0\x80", "\ufffd\ufffd\ufffd"},           /* a surrogate */
    {ESCAPE_UTF8, "\xf4\x90\x80\x80", "\ufffd\ufffd\ufffd\ufffd"}, /* past the last character */
    {ESCAPE_LINE, "a\nb\r\x1b[0m\xff", "a\\nb\\x0d\\x1b[0m\\xff"},
    {ESCAPE_LINE, "\xc2\x9b\u2028", "\\u009b\\u2028"},
    {ESCAPE_PARAGRAPH, "a\nb\x1b", "a\nb\\x1b"},
};

START_TEST(text_is_escaped)
{
    Buffer out = {0};
    escape_append(&out, ESCAPES[_i].text, strlen(ESCAPES[_i].text), ESCAPES[_i].style);
    ck_assert_str_eq(out.data, ESCAPES[_i].expected);
    buffer_free(&out);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_record_prints_as_json);
    tcase_add_test(tests, doubles_survive_json);
    tcase_add_test(tests, absent_and_mistyped_fields_are_harmless);
    tcase_add_test(tests, only_a_whole_record_parses);
    tcase_add_test(tests, nesting_is_limited);
    tcase_add_test(tests, every_tag_is_measured_as_msgpack_c_does);
    tcase_add_loop_test(tests, text_is_escaped, 0, sizeof ESCAPES / sizeof ESCAPES[0]);
}
