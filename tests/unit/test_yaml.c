/* The YAML tree: what text becomes, what is refused, and writing it back. */
#include "unit/config_support.h"

#include "base/random.h"
#include "load/yaml/document.h"

#include <string.h>

typedef struct {
    const char *yaml;
    const char *expected; /* the tree as `show` writes it, or parts of the message */
} Case;

static const Case TREES[] = {
    {"[1e-6, 010, -.inf, .5, on, no, 1:30, 0x1f, 1e, '1', !!str 2, True, ~]",
     "[1e-6 010 -.inf .5 'on' 'no' '1:30' '0x1f' '1e' '1' '2' True null]"},
    {"", "null"},
    {"\ufeff---\r\na: 1\rb: 2\n---\n", "{'a' 1 'b' 2}"},
    {"# caf\xe9\nK\xf6ln: \x80 \u00e9", "{'K\u00f6ln' '\u20ac \u00e9'}"},
    {"a: &v [1, 2]\nb: *v\nc: &v 3\nd: *v", "{'a' [1 2] 'b' [1 2] 'c' 3 'd' 3}"},
    {"- &a {p: 1, q: 2}\n- {r: 3, <<: *a, p: 4}", "[{'p' 1 'q' 2} {'p' 4 'q' 2 'r' 3}]"},
    {"<<: [{p: 1}, {p: 2, q: 3}]", "{'p' 1 'q' 3}"},
    {"'<<': 1", "{'<<' 1}"},
    {"a: &f -x\nb: *f", "{'a' '-x' 'b' '-x'}"},
    {"a: >\n  x +\n  y\n", "{'a' 'x + y\n'}"},
};

static const Case REFUSALS[] = {
    {"a: 1\nb: 2\na: 3", "f.yaml:3: the key `a` is repeated (first on line 1)"},
    {"a: 1\n&b : 2", "f.yaml:2: a key is empty"},
    {"a: 1\n---\nb: 2", "f.yaml:3: a second YAML document"},
    {"a:\n\tb: 1", "f.yaml:2: ...indented with a tab"},
    {"a:\n  b: 1\n\tc: 1", "f.yaml:3: ...indented with a tab"},
    {"a:\n    b: 1\n  c: 1", "f.yaml:3: ...indent the line"},
    {"a: 1\nb:2\nc: 3", "f.yaml:2: `b:2`...a space after the colon"},
    {"a: 1\nb:\u00a02\nc: 3", "f.yaml:2: ...no-break space"},
    {"a:\n\u00a0\u00a0b: 2", "f.yaml:2: ...no-break space"},
    {"a: {b:1}", "f.yaml:1: YAML reads `b:1` as one key; put a space after the colon"},
    {"a: 1\nb: !x + y", "f.yaml:2: YAML reads `!x` as a tag...quote this expression"},
    {"a: 1\nb: &x + y", "f.yaml:2: YAML reads `&x` as an anchor...quote this expression"},
    {"a: *x + y", "f.yaml:1: ...quote this expression"},
    {"a: * x", "f.yaml:1: ...quote this expression"},
    {"a: - x", "f.yaml:1: ...quote this expression"},
    {"a: x[1: 3]", "f.yaml:1: ...quote this expression"},
    {"a: 1\nb: [x[0] <= 1]", "f.yaml:2: ...quote this expression"},
    {"a: 1\nb: [1, 2] @ x", "f.yaml:2: ...quote this expression"},
    {"a: {f: atan2(x, y), g: atan2(z, y)}", "ends `atan2(x` at the comma; quote this expression"},
    {"a: [1, 2\nb: 3\n", "f.yaml:1: `a: [1, 2`...close each bracket"},
    {"a: 1\nb: 'x\nc: 3\n", "f.yaml:2: ...close the quote"},
    {"a: \"C:\\data\"", "single quotes"},
    {"```yaml\na: 1\n```", "f.yaml:1: ...code fence"},
    {"a: &base 1\nb: *bsae", "f.yaml:2: ...did you mean `*base`"},
    {"a: &a [*a]", "no value with that anchor ends before it"},
    {"<<: 3", "`<<` must be a map"},
    {"[a]: 1", "as a key"},
    {"a: \"x\\0y\"", "NUL"},
    {"a: 1\nb: \x01", "f.yaml:2: ...U+0001"},
};

static void show(const Value *value, Buffer *text)
{
    if (value_is_scalar(value)) {
        buffer_format(text, value->kind == VALUE_TEXT ? "'%s'" : "%s",
                      value->kind == VALUE_NULL ? "null" : value->text);
        return;
    }
    bool is_map = value->kind == VALUE_MAP;
    buffer_format(text, is_map ? "{" : "[");
    for (size_t i = 0; i < (is_map ? 2 * value->count : value->count); i++) {
        buffer_append(text, " ", i > 0);
        show(value->items[i], text);
    }
    buffer_format(text, is_map ? "}" : "]");
}

static void assert_tree(const char *yaml, const char *expected)
{
    Pool pool = {0};
    Error error;
    const Value *root = document_parse(&pool, yaml, strlen(yaml), "f.yaml", &error);
    ck_assert_msg(root != NULL, "%s", error.text);
    Buffer text = {0};
    show(root, &text);
    ck_assert_str_eq(text.data, expected);
    buffer_free(&text);
    pool_free(&pool);
}

static void assert_refused(const char *yaml, const char *parts)
{
    Pool pool = {0};
    Error error;
    ck_assert_ptr_null(document_parse(&pool, yaml, strlen(yaml), "f.yaml", &error));
    assert_message(&error, parts);
    pool_free(&pool);
}

START_TEST(text_becomes_the_right_tree)
{
    assert_tree(TREES[_i].yaml, TREES[_i].expected);
}

START_TEST(mistakes_get_a_line_and_a_remedy)
{
    assert_refused(REFUSALS[_i].yaml, REFUSALS[_i].expected);
}

START_TEST(limits_are_enforced)
{
    Buffer yaml = {0};
    while (yaml.size < 80000) {
        buffer_append(&yaml, "[", 1);
    }
    assert_refused(yaml.data, "deeper than the limit of 24");

    buffer_clear(&yaml);
    buffer_format(&yaml, "- &a0 x\n");
    for (int i = 1; i < 70; i++) {
        buffer_format(&yaml, "- &a%d [*a%d]\n", i, i - 1);
    }
    assert_refused(yaml.data, "f.yaml:25: ...deeper than the limit of 24");

    buffer_clear(&yaml);
    buffer_format(&yaml, "- &a0 x\n");
    for (int i = 1; i < 20; i++) {
        buffer_format(&yaml, "- &a%d [*a%d, *a%d, *a%d]\n", i, i - 1, i - 1, i - 1);
    }
    assert_refused(yaml.data, "with its aliases written out...limit of 32 MiB");

    buffer_clear(&yaml);
    for (int i = 0; i <= DOCUMENT_VALUE_LIMIT; i++) {
        buffer_append(&yaml, "- 1\n", 4);
    }
    assert_refused(yaml.data, "f.yaml:1500001: ...limit of 1500000 values");

    buffer_clear(&yaml);
    buffer_format(&yaml, "- &a {");
    for (int i = 0; i < 2000; i++) {
        buffer_format(&yaml, "%d: 1, ", i);
    }
    buffer_format(&yaml, "}\n- <<: [");
    for (int i = 0; i < 800; i++) {
        buffer_format(&yaml, "*a, ");
    }
    buffer_format(&yaml, "]");
    assert_refused(yaml.data, "f.yaml:2: ...limit of 1500000 values");

    buffer_clear(&yaml);
    for (int i = 0; i <= DOCUMENT_DIRECTIVE_LIMIT; i++) {
        buffer_format(&yaml, "%%TAG !t%d! x\n", i);
    }
    assert_refused(yaml.data, "f.yaml:101: ...limit of 100 %TAG");
    buffer_free(&yaml);
}

static const Value *random_text(Pool *pool, Random *random)
{
    static const char *const PIECES[] = {
        "a",    "1",  ".",      " ",      ":",      ",",          "#",   "'", "\"", "\\",
        "\n",   "[",  "}",      "(",      "-",      "*",          "&",   "!", "~",  "\t",
        "null", "no", "\u00a0", "\u2028", "\ufeff", "\U0001f600", "---", "?"};
    Buffer text = {0};
    buffer_append(&text, "", 0);
    for (size_t i = random_below(random, random_below(random, 8) == 0 ? 120 : 5); i > 0; i--) {
        buffer_format(&text, "%s", PIECES[random_below(random, sizeof PIECES / sizeof(char *))]);
    }
    const Value *value = value_new_scalar(pool, VALUE_TEXT, text.data);
    buffer_free(&text);
    return value;
}

START_TEST(any_text_survives_writing)
{
    Random random = {test_seed()};
    for (int round = 0; round < 3000; round++) {
        Pool pool = {0};
        const Value *root = random_text(&pool, &random);
        for (size_t depth = 1 + random_below(&random, 5); depth > 0; depth--) {
            Value *map = value_new_collection(&pool, VALUE_MAP, 1);
            map_append(map, random_text(&pool, &random), root);
            root = map;
        }
        Buffer yaml = {0};
        Buffer expected = {0};
        document_write(root, &yaml);
        show(root, &expected);
        assert_tree(yaml.data, expected.data);
        buffer_free(&yaml);
        buffer_free(&expected);
        pool_free(&pool);
    }
}

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, text_becomes_the_right_tree, 0, sizeof TREES / sizeof(Case));
    tcase_add_loop_test(tests, mistakes_get_a_line_and_a_remedy, 0, sizeof REFUSALS / sizeof(Case));
    tcase_add_test(tests, limits_are_enforced);
    tcase_add_test(tests, any_text_survives_writing);
}
