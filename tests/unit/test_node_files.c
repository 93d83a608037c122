/* Node files, and the `problem` and `solver` sections. */
#include "unit/config_support.h"

#include "base/buffer.h"
#include "load/yaml/document.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Two lines, for joining with literals. */
#define HEAD "node: a\nlisten: tcp://127.0.0.1:7401\n"
#define WITH_X HEAD "problem:\n  variables: {x: {shape: 2}}\n"

static const char *const REFUSALS[][2] = {
    {"", "n.yaml:1: the file must be YAML with `node: NAME`...empty"},
    {"nodes: {a: }", "this is a cluster file...asymmctl split"},
    {"listen: tcp://*:1", "needs `node`"},
    {"node: a\nlisten:", "needs `listen`"},
    {HEAD "neigbours: {}", "n.yaml:3: unknown key `neigbours`...did you mean `neighbours`"},
    {"node: a/b", "n.yaml:1: `a/b` cannot name a node"},
    {"node: ..", "cannot name a node"},
    {"node: \"a\\u009bb\"", "cannot name a node"},
    {"node: aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa",
     "limit of 64 bytes"},
    {"node: a\nlisten: tcp://*:99999", "n.yaml:2: `listen`: the port `99999` must be...65535"},
    {"node: a\nlisten: tcp://127.0.0.1", "the port is missing"},
    {"node: a\nlisten: 127.0.0.1:7401", "must be tcp://HOST:PORT or ipc://PATH"},
    {"node: a\nlisten: tcp://north.example.org:7", "cannot listen on the host name...tcp://*:7"},
    {"node: a\nlisten: tcp://127.0.0.256:7", "does not start with a host"},
    {"node: a\nlisten: tcp://[::g]:7", "write IPv6 as"},
    {HEAD "control: ipc:///aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa"
          "aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa",
     "n.yaml:3: `control`...108 bytes"},
    {HEAD "control: tcp://127.0.0.1:7401", "the same endpoint"},
    {HEAD "neighbours: {b: 'tcp://*:1'}", "n.yaml:3: neighbour `b`: `*` is only for listening"},
    {HEAD "neighbours: {a: 'ipc://a'}", "`a` is this node"},
    {HEAD "neighbours: {b: 'ipc://s', c: 'ipc://s'}", "also the endpoint of `b`"},
    {HEAD "neighbours: {b: {}}", "neighbour `b` needs an `endpoint`"},
    {HEAD "neighbours: [b]", "a map of `NAME: ENDPOINT`"},
    {HEAD "neighbours: {}\nneighbors: {}", "keep one"},
    {HEAD "solver:\n  tolerence: 1", "n.yaml:4: ...did you mean `tolerance`"},
    {HEAD "solver:\n  tolerance:1e-3", "a space after each colon"},
    {HEAD "problem: {minimise: 1}", "did you mean `minimize`"},
    {HEAD "problem: {variables: {x: 2}}", "variable `x` must be a map"},
    {HEAD "problem: {variables: {x: {shape: 0}}}", "`shape` must be a whole number from 1"},
    {HEAD "problem: {variables: {x: {shape: [1, 2, 3]}}}", "a length or [rows, columns]"},
    {HEAD "problem: {variables: {x: {shape: [9e6, 9e6]}}}", "n.yaml:3: "},
    {HEAD "problem: {variables: {x: {shape: 2, start: [1, 2, 3]}}}", "n.yaml:3: ...start"},
    {HEAD "problem: {variables: {x: {start: 1,5}}}", "write decimals with a point"},
    {HEAD "problem: {variables: {x: {start: {uniform: 1}}}}", "{uniform: [low, high]"},
    {HEAD "problem: {variables: {x: {private: yes}}}", "`private` must be true or false"},
    {WITH_X "  parameters:\n    r: 1,9", "n.yaml:6: parameter `r` must be a number"},
    {WITH_X "  parameters: {r: .nan}", "must be a number"},
    {WITH_X "  parameters: {r: }", "parameter `r` must be a number...empty"},
    {WITH_X "  parameters:\n    A:\n    - [1, 2]\n    - [3]", "n.yaml:8: row 2 of parameter `A`"},
    {WITH_X "  parameters: {r: {csv: no.csv}}", "n.yaml:5: ...no.csv: cannot open"},
    {WITH_X "  minimize: 1\n  maximize: 1", "n.yaml:6: a problem has one objective"},
    {WITH_X "  minimize:", "n.yaml:5: the objective is empty"},
    {WITH_X "  minimize:\n    - sum(x)", "quote this expression"},
    {WITH_X "  minimize: sum(y)", "n.yaml:5: "},
    {WITH_X "  subject_to: x <= 1", "must be a list"},
    {WITH_X "  subject_to: [dot(x, x) <= 1]", "n.yaml:5: `dot(x`...quote this expression"},
    {WITH_X "  subject_to:\n  - x[0: 1] <= 1", "n.yaml:6: ...quote this expression"},
    {WITH_X "  subject_to:\n  - - x <= 1", "n.yaml:6: ...quote this expression"},
    {WITH_X "  subject_to:\n  - {name: c, constrant: x <= 1}", "did you mean `constraint`"},
};

static NodeFile *load(const char *path, const char *yaml)
{
    write_file(path, yaml);
    Error error;
    NodeFile *file = node_file_load(path, (Overrides){0}, &error);
    ck_assert_msg(file != NULL, "%s", error.text);
    return file;
}

static void assert_in_scratch(const char *actual, const char *scheme, const char *path)
{
    Error expected;
    error_set(&expected, "%s%s/%s", scheme, scratch_folder(), path);
    ck_assert_str_eq(actual, expected.text);
}

START_TEST(endpoints_and_paths_are_made_usable)
{
    NodeFile *file = load("etc/n.yaml", "node: <b>S\u00fcd & co\n"
                                        "listen: tcp://localhost:7401\n"
                                        "insecure: true\n"
                                        "state: ./var\n"
                                        "x-notes: anything\n"
                                        "neighbors:\n"
                                        "  1: tcp://east.example.org:7402\n"
                                        "  west: {endpoint: 'tcp://[::1]:7403'}\n"
                                        "  near: ipc://near.sock\n");
    ck_assert_str_eq(file->name, "<b>S\u00fcd & co");
    ck_assert_str_eq(file->listen, "tcp://127.0.0.1:7401");
    assert_in_scratch(file->state, "", "etc/var");
    assert_in_scratch(file->control, "ipc://", "etc/var/control.sock");
    ck_assert_uint_eq(file->neighbour_count, 3);
    ck_assert_str_eq(file->neighbours[0].name, "1");
    ck_assert_str_eq(file->neighbours[0].endpoint, "tcp://east.example.org:7402");
    ck_assert_str_eq(file->neighbours[1].endpoint, "tcp://[::1]:7403");
    assert_in_scratch(file->neighbours[2].endpoint, "ipc://", "etc/near.sock");
    node_file_free(file);
}

START_TEST(the_problem_section_is_read)
{
    write_file("etc/d.csv", "u,v\n1,2\n3,4\n");
    NodeFile *file =
        load("etc/n.yaml",
             HEAD "problem:\n"
                  "  variables:\n"
                  "    x: {shape: 2, start: [1, 9], lower: -.inf, upper: [inf, 2],\n"
                  "        scale: [3, 4]}\n"
                  "    w: {shape: [1, 2], start: {uniform: [3, 4], seed: 7}, private: true}\n"
                  "    z:\n"
                  "  parameters:\n"
                  "    A: [[1, 2], [3, 4]]\n"
                  "    B: {csv: d.csv}\n"
                  "    v: {csv: d.csv, column: v}\n"
                  "    ten: 010\n"
                  "  let:\n"
                  "    pair: [dot(x, v), ten]\n"
                  "  maximize: sum(pair) + (A @ x)[0] + (B @ x)[1]\n"
                  "  subject_to:\n"
                  "    - z <= 1\n"
                  "    - {name: floor, constraint: z >= 2}\n"
                  "    - name: z == 3\n");
    const Model *model = file->model;
    ck_assert_uint_eq(model->size, 5);
    ck_assert(model->variables[1].is_private && !model->variables[0].is_private);
    ck_assert(model->variables[0].has_start && model->variables[1].has_start &&
              !model->variables[2].has_start);
    ck_assert(model->scale[0] == 3 && model->scale[1] == 4 && model->scale[2] == 0);
    ck_assert(model->lower[0] == -INFINITY && model->upper[0] == INFINITY);
    ck_assert(model->start[2] >= 3 && model->start[2] <= 4);
    double rows[3];
    ck_assert_uint_eq(model->row_count, 3);
    ck_assert_double_eq(objective_at_start(file->model, rows), -(10 + 10 + 5 + 11));
    ck_assert(rows[0] == -1 && rows[1] == 2 && rows[2] == -3);
    ck_assert_ptr_null(model->constraints[0].name);
    ck_assert_str_eq(model->constraints[1].name, "floor");
    ck_assert_str_eq(model->constraints[2].name, "name");
    node_file_free(file);
}

START_TEST(warnings_about_data_reach_the_caller)
{
    write_file("d.csv", "2019,2020\n1,2\n");
    NodeFile *file = load("n.yaml", HEAD "problem: {parameters: {p: {csv: d.csv}}}");
    ck_assert_uint_eq(file->warnings.count, 1);
    assert_message(&file->warnings.items[0], "n.yaml:3: ...d.csv:1: ...read as the header");
    node_file_free(file);
}

START_TEST(overrides_win_over_the_file)
{
    write_file("n.yaml", HEAD "solver: {tolerance: 1e-3, wake_ms: [1, 2], method: joint}");
    const char *const items[] = {"solver.tolerance=1e-9", "tolerance=1", "solver.step=fast"};
    Error error;
    NodeFile *file = node_file_load("n.yaml", (Overrides){items, 1}, &error);
    ck_assert_msg(file != NULL, "%s", error.text);
    ck_assert_double_eq(file->settings.tolerance, 1e-9);
    ck_assert_double_eq(file->settings.wake_ms[1], 2);
    ck_assert_int_eq(file->settings.method, METHOD_JOINT);
    node_file_free(file);
    ck_assert_ptr_null(node_file_load("n.yaml", (Overrides){items + 1, 1}, &error));
    assert_message(&error, "--set tolerance=1: write it as solver.KEY=VALUE");
    ck_assert_ptr_null(node_file_load("n.yaml", (Overrides){items + 2, 1}, &error));
    assert_message(&error, "--set solver.step=fast: ...newton");
}

START_TEST(control_is_found_without_the_data)
{
    Error error;
    write_file("north.yaml", HEAD "problem: {parameters: {r: {csv: absent.csv}}}");
    char *control = node_file_control("north.yaml", &error);
    assert_in_scratch(control, "ipc://", "north.sock");
    free(control);
    write_file("north.yaml", HEAD "control: tcp://*:7500");
    control = node_file_control("north.yaml", &error);
    ck_assert_str_eq(control, "tcp://127.0.0.1:7500");
    free(control);
}

START_TEST(a_deep_folder_gets_a_short_control_socket)
{
    Error paths[2];
    error_set(&paths[0], "%0120d/a.yaml", 0);
    error_set(&paths[1], "%0120d/b.yaml", 0);
    NodeFile *a = load(paths[0].text, HEAD);
    NodeFile *b = load(paths[1].text, HEAD);
    ck_assert_uint_le(strlen(a->control), 107);
    ck_assert_str_ne(a->control, b->control);
    Error error;
    paths[0].text[120] = '\0';
    ck_assert_int_eq(chdir(paths[0].text), 0);
    char *control = node_file_control("a.yaml", &error);
    ck_assert_str_eq(control, a->control);
    free(control);
    node_file_free(a);
    node_file_free(b);
}

START_TEST(mistakes_get_a_line_and_a_remedy)
{
    write_file("n.yaml", REFUSALS[_i][0]);
    Error error;
    ck_assert_ptr_null(node_file_load("n.yaml", (Overrides){0}, &error));
    assert_message(&error, REFUSALS[_i][1]);
}

START_TEST(a_large_file_is_refused_unread)
{
    write_file("n.yaml", HEAD);
    ck_assert_int_eq(truncate("n.yaml", DOCUMENT_SIZE_LIMIT + 1), 0);
    Error error;
    ck_assert_ptr_null(node_file_load("n.yaml", (Overrides){0}, &error));
    assert_message(&error, "n.yaml: the file is larger than the limit of 32 MiB");
}

void add_tests(TCase *tests)
{
    use_scratch_folder(tests);
    tcase_add_test(tests, endpoints_and_paths_are_made_usable);
    tcase_add_test(tests, the_problem_section_is_read);
    tcase_add_test(tests, warnings_about_data_reach_the_caller);
    tcase_add_test(tests, overrides_win_over_the_file);
    tcase_add_test(tests, control_is_found_without_the_data);
    tcase_add_test(tests, a_deep_folder_gets_a_short_control_socket);
    tcase_add_loop_test(tests, mistakes_get_a_line_and_a_remedy, 0,
                        sizeof REFUSALS / sizeof REFUSALS[0]);
    tcase_add_test(tests, a_large_file_is_refused_unread);
}
