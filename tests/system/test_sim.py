"""`asymmctl sim`, and the form of results."""

import pytest
from peer import Daemon
from problems import assert_all_ended_as, assert_depot_solved, depot


def test_totals_follow_from_the_nodes(lab):
    cluster = depot(5)
    code, result = lab.ctl("sim", lab.write(cluster))
    assert (code, result["status"]) == (0, "converged")
    assert "reason" not in result
    assert result["objective"] == pytest.approx(assert_depot_solved(cluster, result["nodes"]))
    nodes = result["nodes"].values()
    for key in ("wakeups", "messages", "bytes"):
        assert result[key] == sum(node[key] for node in nodes) > 0
    for key in ("violation", "disagreement", "stationarity", "cycles", "newton_iterations"):
        assert result[key] == max(node[key] for node in nodes)


def test_a_bad_network_costs_time_but_does_not_change_the_answer(lab):
    path = lab.write(depot(5, method="asymm"))
    _, good = lab.ctl("sim", path)
    code, bad = lab.ctl(
        "sim", path, "--seed", 7, "--delay", "5,50", "--loss", 0.2, "--duplicate", 0.2
    )
    assert code == 0
    assert bad["simulated_seconds"] > 5 * good["simulated_seconds"]
    for name, node in good["nodes"].items():
        assert bad["nodes"][name]["variables"] == node["variables"]


def test_a_slow_node_costs_simulated_time_only(lab):
    path = lab.write(depot(3, method="asymm"))
    _, even = lab.ctl("sim", path, "--step", 1)
    code, slow = lab.ctl("sim", path, "--step", 1, "--slow", "town1")
    assert (code, slow["objective"]) == (0, even["objective"])
    assert slow["simulated_seconds"] > 3 * even["simulated_seconds"]
    code, refusal = lab.ctl("sim", path, "--slow", "nobody")
    assert code == 2
    assert "no node `nobody`" in refusal["error"]


def test_variables_and_multipliers_keep_their_shapes(lab):
    problem = {
        "variables": {"s": {}, "v": {"shape": 2}, "m": {"shape": [2, 3], "private": True}},
        "parameters": {"goal": [[1, 2, 3], [4, 5, 6]], "far": [3, -3]},
        "minimize": "(s - 2)^2 + sumsq(v - far) + sumsq(m - goal)",
        "subject_to": ["s == 1", "-1 <= v <= 2"],
    }
    code, result = lab.ctl("sim", lab.write({"nodes": {"only": {"problem": problem}}}))
    node = result["nodes"]["only"]
    assert code == 0
    assert node["private"] == ["m"]
    assert node["variables"] == {
        "s": pytest.approx(1, abs=1e-4),
        "v": pytest.approx([2, -1], abs=1e-4),
        "m": [pytest.approx([1, 2, 3], abs=1e-4), pytest.approx([4, 5, 6], abs=1e-4)],
    }
    assert node["multipliers"] == [
        {"constraint": "s == 1", "value": pytest.approx(2, abs=1e-3), "binds": 1},
        {
            "constraint": "-1 <= v <= 2",
            "value": [pytest.approx([0, 4], abs=1e-3), pytest.approx([2, 0], abs=1e-3)],
            "binds": [[0, 1], [1, 0]],
        },
    ]


def test_a_timeout_ends_every_node_as_limit(lab):
    code, result = lab.ctl("sim", lab.write(depot(5)), "--timeout", 0)
    assert code == 1
    assert_all_ended_as("limit", result)
    assert "timeout" in result["reason"]


@pytest.mark.parametrize("command", ["sim", "run"])
def test_the_reason_is_that_of_the_node_that_failed(lab, command):
    cluster = depot(2)
    cluster["nodes"]["town1"]["problem"]["minimize"] = "log(-1 - sumsq(x))"
    code, result = lab.ctl(command, lab.write(cluster))
    assert code == 1
    assert_all_ended_as("failed", result)
    assert result["objective"] is None
    assert "log(" in result["reason"]
    assert "town1" in result["reason"]
    assert "log(" not in result["nodes"]["town0"]["reason"]


UNDEFINED = """\
# Line 1. Each node is undefined in another kind of place.
problem:
  variables: {x: {start: -1}}
  subject_to: [x <= 5]
nodes:
  a:
    problem:
      let: {fine: x^2, pair: [x, log(x)]}
      minimize: sum(pair)
  b:
    problem:
      maximize: log(x)
  c:
    problem:
      subject_to:
        - name: root
          constraint: sqrt(x) <= 2
  d:
    problem:
      subject_to:
        - fine: x <= 4
        - name:
            asin(2*x) <= 2
edges: [[a, b], [b, c], [c, d]]
"""


@pytest.mark.parametrize("command", ["sim", "run"])
def test_a_failure_cites_the_line_of_the_cluster_file(lab, command):
    (lab.folder / "mine.yaml").write_text(UNDEFINED)
    _, result = lab.ctl(command, "mine.yaml")
    for name, line in {"a": 8, "b": 12, "c": 17, "d": 23}.items():
        node = result["nodes"][name]
        assert node["finding"].startswith(f"at {name}: mine.yaml:{line}: ")
        assert node["finding"] in node["reason"]
        assert node["finding"] in result["reason"]
        assert "place" not in node


def test_a_daemon_replies_with_the_place_of_its_failure(lab):
    problem = {"variables": {"x": {"start": -1}}, "minimize": "log(x)"}
    path = lab.split({"nodes": {"a": {"problem": problem}}})["a"]
    Daemon(lab, path)
    lab.ctl("wait", "-c", path, "--timeout", 60)
    _, result = lab.ctl("result", "-c", path)
    place = result["place"]
    assert place["key"] == "minimize"
    assert "log(x)" in path.read_text().splitlines()[place["line"] - 1]
    assert result["finding"].startswith(f"at a: {place['file']}:{place['line']}: ")


def test_the_summary_abridges_long_vectors(lab):
    problem = {"variables": {"w": {"shape": 500}}, "minimize": "sumsq(w - 2)"}
    path = lab.write({"nodes": {"only": {"problem": problem}}})
    code, out, err = lab.text("asymmctl", "sim", path)
    assert (code, err) == (0, "")
    assert out.startswith("converged\n")
    assert "w = [2, 2, 2, 2, 2, 2, ...] (500 values)" in out


@pytest.mark.parametrize(
    ("solver", "method", "words"),
    [
        ({}, "joint", "fewest rounds"),
        ({"method": "asymm"}, "asymm", "asks for it"),
        ({"step": "newton"}, "asymm", "own keys"),
    ],
)
def test_the_result_and_the_log_say_why_a_method_ran(lab, solver, method, words):
    problem = {"variables": {"x": {}}, "minimize": "(x - 1)^2"}
    nodes = {"a": {"problem": problem, "solver": solver}, "b": {"problem": problem}}
    path = lab.write({"nodes": nodes, "edges": [["a", "b"]]})
    result = lab.ctl("sim", path)[1]
    assert result["method"] == method
    assert words in result["method_reason"]
    _, out, err = lab.text("asymmctl", "sim", path, "-v")
    assert f"because {result['method_reason']}" in out
    assert f"b: method {method}, because" in err


def test_a_network_too_large_for_a_map_still_has_its_root_at_the_centre(lab):
    """One path of 20 hops with 280 leaves at its middle, and the first name at its end or there."""

    def delays(middle):
        path = [f"p{i:02}" for i in range(21)]
        path[10] = middle
        leaves = [f"q{i}" for i in range(280)]
        edges = [path[i : i + 2] for i in range(20)] + [[middle, leaf] for leaf in leaves]
        problem = {"variables": {"x": {}}, "minimize": "exp(x) - 20*x"}
        nodes = {name: {} for name in path + leaves}
        cluster = lab.write({"problem": problem, "nodes": nodes, "edges": edges})
        code, result = lab.ctl("sim", cluster, "--delay", 20)
        assert code == 0
        return result["simulated_seconds"] / 0.02

    assert delays("p10") < delays("a") + 2 * 20  # only discovery takes longer


def test_a_timer_without_an_interval_fits_itself_to_the_links(lab):
    turns = lab.ctl("sim", lab.write(depot(5, method="asymm")))[1]
    cluster = depot(5, method="asymm", schedule="timer")
    for delay in ("0.01", "0.1,5", "200"):
        code, result = lab.ctl("sim", lab.write(cluster), "--delay", delay)
        assert code == 0
        assert_depot_solved(cluster, result["nodes"])
        assert result["wakeups"] <= 1.5 * turns["wakeups"]
