/* Cluster files: merging, the checks of the network, and splitting. */
#include "unit/config_support.h"

#include "base/buffer.h"
#include "split/split.h"

#include <stdio.h>
#include <unistd.h>

static const char *const REFUSALS[][2] = {
    {"node: a\nlisten: tcp://*:1", "this is a node file...asymmd -c"},
    {"node: {a: }", "did you mean `nodes`"},
    {"problem: {}", "the file has no node"},
    {"nodes: [a, b]", "`nodes` must be a map"},
    {"nodes:\n  a: {variables: {}}", "c.yaml:2: unknown key `variables` in node `a`...problem"},
    {"nodes: {north: , b: }\nedges:\n- [b, nroth]", "c.yaml:3: ...`nroth`; did you mean `north`"},
    {"nodes: {a: }\nedges: [[a, a]]", "c.yaml:2: the edge joins `a` to itself"},
    {"nodes: {a: , b: }\nedges:\n- [a, b]\n- [b, a]", "c.yaml:4: ...repeated (first on line 3)"},
    {"nodes: {a: , b: }\nedges: [a, b]", "c.yaml:2: an edge joins two nodes"},
    {"nodes:\n  a:\n  b:\n  c:\nedges: [[a, b]]", "c.yaml:4: ...not connected...{a, b}, {c}"},
    {"nodes:\n"
     "  a: {problem: {variables: {x: {shape: 2}}}}\n"
     "  b: {problem: {variables: {x: {shape: [2, 1]}}}}\n"
     "edges: [[a, b]]",
     "c.yaml:3: variable `x` is a 2 by 1 matrix in node `b`...vector of 2 in node `a` (line 2)"},
    {"problem: {variables: {x: }}\n"
     "nodes: {a: , b: , c: {problem: {variables: {x: {private: true}}}}, d: }\n"
     "edges: [[a, b], [b, c], [c, d]]",
     "c.yaml:1: the nodes that hold variable `x`...{a, b}, {d}"},
    {"nodes: {hub: &x {problem: {variables: {x: }}}, a: , b: , c: , d: , near: *x, far: *x}\n"
     "edges: [[hub, a], [hub, b], [hub, c], [hub, d], [hub, near], [a, far]]",
     "the nodes that hold variable `x`...{hub, near}, {far}"},
    {"problem: {minimize: r}\nnodes: {a: {problem: {parameters: {r: 1}}}, b: }\nedges: [[a, b]]",
     "c.yaml:1: ...(node `b`)"},
    {"nodes: {a: {address: 'h:70000'}}", "c.yaml:1: `address`: the port `70000`"},
    {"nodes: {a: {address: 'tcp://h:1'}}", "must be HOST or HOST:PORT"},
    {"nodes: {a: {address: 0.0.0.0}}", "by which others reach the host"},
};

static Cluster *load(const char *yaml, Overrides overrides)
{
    write_file("c.yaml", yaml);
    Error error;
    Cluster *cluster = cluster_load("c.yaml", overrides, &error);
    ck_assert_msg(cluster != NULL, "%s", error.text);
    return cluster;
}

static NodeFile *load_node(const char *folder, const char *name)
{
    Error path;
    Error error;
    error_set(&path, "%s/%s/node.yaml", folder, name);
    NodeFile *file = node_file_load(path.text, (Overrides){0}, &error);
    ck_assert_msg(file != NULL, "%s", error.text);
    return file;
}

static bool split(const char *yaml, unsigned base_port, Error *error)
{
    Cluster *cluster = load(yaml, (Overrides){0});
    bool ok =
        cluster_split(cluster, &(SplitOptions){.directory = "out", .base_port = base_port}, error);
    cluster_free(cluster);
    return ok;
}

START_TEST(nodes_merge_with_the_common_problem)
{
    Cluster *cluster = load("problem:\n"
                            "  variables: {x: {start: 1, upper: 1}}\n"
                            "  parameters: {p: 2}\n"
                            "  let: {a: p * x, b: a + 1}\n"
                            "  minimize: b\n"
                            "  subject_to: [x <= 5]\n"
                            "nodes:\n"
                            "  1:\n"
                            "  2:\n"
                            "    problem:\n"
                            "      variables: {x: {start: 3}}\n"
                            "      parameters: {p: 4}\n"
                            "      let: {c: 2 * b, a: p + x}\n"
                            "      maximize: c\n"
                            "      subject_to: [x >= 0]\n"
                            "    solver: {tolerance: 1e-4}\n"
                            "edges: [[1, '2']]\n"
                            "solver: {tolerance: 1e-3, blocks: 2}\n",
                            (Overrides){0});
    const NodeFile *nodes = cluster->nodes;
    double rows[2];
    ck_assert_double_eq(objective_at_start(nodes[0].model, NULL), 3);
    ck_assert_uint_eq(nodes[1].model->row_count, 2);
    ck_assert_double_eq(objective_at_start(nodes[1].model, rows), -16);
    ck_assert(rows[0] == -2 && rows[1] == -3);
    ck_assert(nodes[0].settings.tolerance == 1e-3 && nodes[1].settings.tolerance == 1e-4);
    ck_assert_uint_eq(nodes[1].settings.blocks, 2);
    ck_assert_uint_eq(cluster->edge_count, 1);
    ck_assert_str_eq(nodes[0].neighbours[0].name, "2");
    ck_assert_str_eq(nodes[1].neighbours[0].name, "1");
    cluster_free(cluster);
}

START_TEST(the_kinds_of_file_are_told_apart)
{
    Error error;
    bool is_cluster = false;
    write_file("f.yaml", "nodes: {a: }");
    ck_assert(config_is_cluster("f.yaml", &is_cluster, &error) && is_cluster);
    write_file("f.yaml", "node: a");
    ck_assert(config_is_cluster("f.yaml", &is_cluster, &error) && !is_cluster);
    ck_assert(!config_is_cluster("absent.yaml", &is_cluster, &error));
    assert_message(&error, "absent.yaml: cannot open");
}

START_TEST(mistakes_get_a_line_and_a_remedy)
{
    write_file("c.yaml", REFUSALS[_i][0]);
    Error error;
    ck_assert_ptr_null(cluster_load("c.yaml", (Overrides){0}, &error));
    assert_message(&error, REFUSALS[_i][1]);
}

START_TEST(many_groups_are_summarized)
{
    Buffer yaml = {0};
    buffer_format(&yaml, "nodes:\n");
    for (int i = 0; i < 1000; i++) {
        buffer_format(&yaml, "  n%d:\n", i);
    }
    buffer_format(&yaml, "edges:\n");
    for (int i = 1; i < 900; i++) {
        buffer_format(&yaml, "- [n%d, n%d]\n", i - 1, i);
    }
    write_file("c.yaml", yaml.data);
    Error error;
    ck_assert_ptr_null(cluster_load("c.yaml", (Overrides){0}, &error));
    assert_message(&error, "c.yaml:902: ...n4 and 895 more}, {n900}, {n901}, {n902} and 97 more");
    buffer_free(&yaml);
}

START_TEST(split_files_hold_the_same_problem_wherever_they_move)
{
    write_file("p/d.csv", "Title\nname;u;secret;v\nK;0,1;7;1,234\nL;0,30000000000000004;8;2,5\n");
    write_file("q/d.csv", "5,6\n7,8\n");
    const char *const items[] = {"solver.wake_ms=[1, 2]", "solver.tolerance=1e-9"};
    Cluster *cluster = load("problem:\n"
                            "  variables: {x: {shape: 2, start: [0.1, 0.7], lower: -.inf}, z: }\n"
                            "  let: {f: [dot(x, x), 'x[0]']}\n"
                            "  minimize: sum(f)\n"
                            "nodes:\n"
                            "  'no: #<b>':\n"
                            "    problem:\n"
                            "      parameters:\n"
                            "        A: {csv: p/d.csv, columns: [u, v]}\n"
                            "        u: {csv: p/d.csv, column: u}\n"
                            "        B: {csv: q/d.csv}\n"
                            "        r: 0.1234567890123456789\n"
                            "      minimize: sum(A @ B @ x * u) * r\n"
                            "      subject_to: [{'cap: 1': 'x[0:1] <= 1'}]\n"
                            "  007:\n"
                            "edges: [['no: #<b>', 007]]\n"
                            "solver: {tolerance: 1e-3, blocks: 2}\n",
                            (Overrides){items, 2});
    Error error;
    SplitOptions options = {.directory = "out/deep", .base_port = 7000};
    ck_assert_msg(cluster_split(cluster, &options, &error), "%s", error.text);
    ck_assert_int_eq(rename("out/deep", "moved") | unlink("p/d.csv") | unlink("q/d.csv"), 0);
    assert_file("moved/no: #<b>/d.csv", "u,v\n0.1,1.234\n0.30000000000000004,2.5\n");
    ck_assert_int_ne(access("moved/007/d.csv", F_OK), 0);
    for (size_t i = 0; i < 2; i++) {
        const NodeFile *node = &cluster->nodes[i];
        NodeFile *file = load_node("moved", node->name);
        ck_assert_str_eq(file->name, node->name);
        ck_assert_str_eq(file->neighbours[0].name, node->neighbours[0].name);
        ck_assert_ptr_nonnull(file->state);
        ck_assert_uint_eq(file->model->fingerprint, node->model->fingerprint);
        ck_assert_double_eq(objective_at_start(file->model, NULL),
                            objective_at_start(node->model, NULL));
        ck_assert(file->settings.tolerance == 1e-9 && file->settings.wake_ms[1] == 2);
        ck_assert_uint_eq(file->settings.blocks, 2);
        node_file_free(file);
    }
    cluster_free(cluster);
}

static const struct {
    const char *yaml;
    unsigned line;
    const char *key;
    const char *node;
} PLACES[] = {
    {"nodes:\n  a: {variables: {}}", 2, "variables", "a"},
    {"nodes:\n  a:\n    problem: {variables: {x: {shape: [2, many]}}}", 3, "shape", "a"},
    {"problem:\n  minimize: 1 + r\nnodes: {b: }", 2, "minimize", "b"},
    {"problem: {parameters: {p: {csv: absent.csv}}}\nnodes: {b: }", 1, "csv", "b"},
    {"nodes: {a: }\nedges:\n- [a, a]", 3, "edges", ""},
    {"nodes: {a: }\nsolver: {method: none}", 2, "method", ""},
};

START_TEST(an_error_has_its_place_as_fields)
{
    write_file("c.yaml", PLACES[_i].yaml);
    Error error;
    ck_assert_ptr_null(cluster_load("c.yaml", (Overrides){0}, &error));
    error_wrap(&error, "context");
    ck_assert_str_eq(error.file, "c.yaml");
    ck_assert_uint_eq(error.line, PLACES[_i].line);
    ck_assert_str_eq(error.key, PLACES[_i].key);
    ck_assert_str_eq(error.node, PLACES[_i].node);

    error_set(&error, "another");
    ck_assert(error.file[0] == '\0' && error.line == 0);
    ck_assert(error.key[0] == '\0' && error.node[0] == '\0');
}

START_TEST(a_warning_is_told_once_and_not_again_after_splitting)
{
    write_file("d.csv", "x\n1.234\n");
    Cluster *cluster =
        load("problem: {parameters: {p: {csv: d.csv}}}\nnodes: {a: , b: }\nedges: [[a, b]]",
             (Overrides){0});
    ck_assert_uint_eq(cluster->warnings.count, 1);
    assert_message(&cluster->warnings.items[0], "c.yaml:1: ...d.csv:2: column 1");
    Error error;
    ck_assert(cluster_split(cluster, &(SplitOptions){.directory = "out", .base_port = 1}, &error));
    cluster_free(cluster);
    NodeFile *file = load_node("out", "a");
    ck_assert_uint_eq(file->warnings.count, 0);
    node_file_free(file);
}

START_TEST(split_honours_addresses)
{
    static const char *const EXPECTED[][3] = {
        {"a", "tcp://*:7001", "tcp://a.example.org:7001"},
        {"b", "tcp://127.0.0.1:7000", "tcp://127.0.0.1:7000"},
        {"c", "tcp://[2001:db8::1]:7004", "tcp://[2001:db8::1]:7004"},
        {"d", "tcp://192.0.2.1:9", "tcp://192.0.2.1:9"},
    };
    Error error;
    ck_assert_msg(split("nodes:\n"
                        "  hub:\n"
                        "  a: {address: 'a.example.org:7001'}\n"
                        "  b: {address: 'localhost:7000'}\n"
                        "  c: {address: '2001:db8::1'}\n"
                        "  d: {address: '192.0.2.1:9'}\n"
                        "edges: [[hub, a], [hub, b], [hub, c], [hub, d]]",
                        7000, &error),
                  "%s", error.text);
    NodeFile *hub = load_node("out", "hub");
    ck_assert_str_eq(hub->listen, "tcp://127.0.0.1:7001");
    for (size_t i = 0; i < 4; i++) {
        NodeFile *file = load_node("out", EXPECTED[i][0]);
        ck_assert_str_eq(file->listen, EXPECTED[i][1]);
        ck_assert_str_eq(hub->neighbours[i].endpoint, EXPECTED[i][2]);
        node_file_free(file);
    }
    node_file_free(hub);
    ck_assert(!split("nodes: {a: , b: }\nedges: [[a, b]]", 65535, &error));
    assert_message(&error, "choose another --base-port");
    ck_assert(
        !split("nodes: {a: {address: 'h:1'}, b: {address: 'h:1'}}\nedges: [[a, b]]", 1, &error));
    assert_message(&error, "the same `address`");
}

START_TEST(split_takes_given_endpoints)
{
    Cluster *cluster = load("nodes: {a: {address: h}, b: }\nedges: [[a, b]]", (Overrides){0});
    const char *const endpoints[] = {"ipc:///run/a", "ipc:///run/b"};
    SplitOptions options = {.directory = "out", .endpoints = endpoints, .is_temporary = true};
    Error error;
    ck_assert_msg(cluster_split(cluster, &options, &error), "%s", error.text);
    NodeFile *file = load_node("out", "a");
    ck_assert_str_eq(file->listen, endpoints[0]);
    ck_assert_str_eq(file->neighbours[0].endpoint, endpoints[1]);
    ck_assert_ptr_null(file->state);
    ck_assert_int_ne(access("out/a/.asymm-split", F_OK), 0);
    node_file_free(file);
    cluster_free(cluster);
}

START_TEST(split_replaces_only_its_own_files)
{
    static const char WITH_DATA[] = "nodes: {a: , b: {problem: {parameters: {p: {csv: d.csv}}}}}\n"
                                    "edges: [[a, b]]";
    static const char WITHOUT_DATA[] = "nodes: {a: , b: }\nedges: [[a, b]]";
    Error error;
    write_file("d.csv", "x\n1\n");
    write_file("out/b/d.csv", "mine");
    ck_assert(!split(WITH_DATA, 7000, &error));
    assert_message(&error, "out/b/d.csv was not written by split");
    assert_file("out/b/d.csv", "mine");
    ck_assert_int_ne(access("out/a", F_OK), 0);

    ck_assert_int_eq(rename("out/b/d.csv", "out/b/notes"), 0);
    ck_assert(split(WITH_DATA, 7000, &error));
    write_file("d.csv", "x\n2\n");
    ck_assert(split(WITH_DATA, 8000, &error));
    assert_file("out/b/d.csv", "x\n2\n");
    ck_assert(split(WITHOUT_DATA, 8000, &error));
    ck_assert_int_ne(access("out/b/d.csv", F_OK), 0);
    assert_file("out/b/notes", "mine");

    write_file("out/a/node.yaml", "edited");
    ck_assert(!split(WITHOUT_DATA, 8000, &error));
    assert_message(&error, "out/a/node.yaml...changed since");
    assert_file("out/a/node.yaml", "edited");
}

void add_tests(TCase *tests)
{
    use_scratch_folder(tests);
    tcase_add_test(tests, nodes_merge_with_the_common_problem);
    tcase_add_test(tests, the_kinds_of_file_are_told_apart);
    tcase_add_loop_test(tests, mistakes_get_a_line_and_a_remedy, 0,
                        sizeof REFUSALS / sizeof REFUSALS[0]);
    tcase_add_test(tests, many_groups_are_summarized);
    tcase_add_test(tests, split_files_hold_the_same_problem_wherever_they_move);
    tcase_add_loop_test(tests, an_error_has_its_place_as_fields, 0, sizeof PLACES / sizeof *PLACES);
    tcase_add_test(tests, a_warning_is_told_once_and_not_again_after_splitting);
    tcase_add_test(tests, split_honours_addresses);
    tcase_add_test(tests, split_takes_given_endpoints);
    tcase_add_test(tests, split_replaces_only_its_own_files);
}
