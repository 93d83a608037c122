"""Parameters in a variable's declaration, `len`, and `--set NODE.NAME=VALUE`."""

import pytest
import yaml
from network import Network

PLANTS = {
    "problem": {
        "variables": {"p": {"lower": "least", "upper": "2 * least", "private": True}},
        "minimize": "sign * p",
    },
    "nodes": {
        "a": {"problem": {"parameters": {"least": 50, "sign": 1}}},
        "b.1": {"problem": {"parameters": {"least": 20, "sign": -1}}},
    },
    "edges": [["a", "b.1"]],
}


def alone(variable, name="a", **more):
    problem = {
        "variables": {"x": variable},
        "parameters": {"r": 2, "c": [1, 2, 3], "A": [[1, 2], [3, 4], [5, 6]]},
        "let": {"twice": "2 * c", "moved": "x + r"},
        "minimize": "sumsq(x)",
    }
    return {"nodes": {name: {"problem": problem | more}}}


def solve(lab, cluster, name, *arguments, command="sim"):
    code, result = lab.ctl(command, lab.write(cluster), *arguments)
    assert code == 0, result
    values = [node["variables"][name] for node in result["nodes"].values()]
    return pytest.approx(values if len(values) > 1 else values[0], abs=1e-4)


@pytest.mark.parametrize(
    ("variable", "expected"),
    [
        ({"shape": 3, "lower": "c", "scale": "10 * c"}, [1, 2, 3]),
        ({"shape": 3, "upper": "-twice"}, [-2, -4, -6]),
        ({"shape": 3, "lower": ["r", "-.inf", "c[2] + 1"]}, [2, 0, 4]),
        ({"shape": 4, "lower": "1 / len(x)"}, [0.25] * 4),
        ({"lower": "10 * len(A) + len(A.T)"}, 32),
    ],
)
def test_bounds_are_expressions(lab, variable, expected):
    assert solve(lab, alone(variable), "x") == expected


@pytest.mark.parametrize(
    ("start", "expected"), [("r", 1), ("-r", -1), ({"uniform": ["-2 * r", "-r"]}, -1)]
)
def test_the_start_chooses_the_minimum(lab, start, expected):
    assert solve(lab, alone({"start": start}, minimize="(x^2 - 1)^2"), "x") == expected


@pytest.mark.parametrize(
    ("variable", "message"),
    [
        ({"lower": "moved"}, "`lower` may use only numbers and parameters"),
        ({"lower": "twise"}, "did you mean `twice`?"),
        ({"lower": "c"}, "make `shape` agree"),
        ({"shape": 2, "lower": ["c", 0]}, "must be one number"),
        ({"lower": "r", "upper": "-r"}, "no value fits"),
        ({"start": "sqrt(-r)"}, "not a number"),
        ({"scale": "r - 2"}, "must be positive"),
        ({"start": "len(r)"}, "`len` takes a vector or a matrix"),
    ],
)
def test_a_bad_expression_is_named(lab, variable, message):
    code, _, err = lab.text("asymmctl", "check", lab.write(alone(variable)))
    assert code == 2
    assert "cluster.yaml:" in err
    assert message in err


def test_set_moves_a_bound(lab):
    network = Network(lab, PLANTS)
    network.start()
    network["a"].wait()
    for least in (120, 5):
        assert network["a"].ctl("set", f"least={least}")[0] == 0
        assert network["a"].ctl("wait")[1]["variables"]["p"] == pytest.approx(least, abs=1e-4)
    code, reply = network["a"].ctl("set", "least=-1")
    assert code != 0
    assert "no value fits" in reply["error"]


@pytest.mark.parametrize("command", ["sim", "run"])
def test_an_override_changes_one_node(lab, command):
    sets = ["--set", "b.1.least=1", "--set", "solver.method=joint", "--set", "b.1.least=7"]
    assert solve(lab, PLANTS, "p", *sets, command=command) == [50, 14]


def test_split_writes_the_override(lab):
    path = lab.split(alone({}), "--set", "a.c=[4, 5, 6]")["a"]
    assert yaml.safe_load(path.read_text())["problem"]["parameters"]["c"] == [4, 5, 6]


def test_a_node_may_be_called_solver(lab):
    sets = ["--set", "solver.r=3", "--set", "solver.method=joint"]
    assert solve(lab, alone({"lower": "r"}, "solver"), "x", *sets) == 3


def test_an_overridden_table_is_still_spared(lab):
    (lab.folder / "t.csv").write_text("c\n1\n")
    path = lab.write(alone({}, parameters={"r": 1, "c": {"csv": "t.csv", "column": "c"}}))
    assert lab.ctl("sim", path, "--set", "a.c=[2]", "--trace", lab.folder / "t.csv")[0] == 2
    assert (lab.folder / "t.csv").read_text() == "c\n1\n"


@pytest.mark.parametrize(
    ("item", "message"),
    [
        ("r=1", "solver.KEY=VALUE or NODE.NAME=VALUE"),
        ("nort.r=1", "did you mean `north`?"),
        ("north.x=1", "`x` is a variable"),
        ("north.other=1", "no parameter `other`"),
        ("north.c=1", "but the new value is"),
        ("north.c=[1,", "brackets do not match"),
        ("north.r=high", "number"),
        ("north.r=", "number"),
        ("north.r={csv: t.csv}", "a number or a list"),
    ],
)
def test_a_bad_override_is_named(lab, item, message):
    code, _, err = lab.text("asymmctl", "sim", lab.write(alone({}, "north")), "--set", item)
    assert code == 2
    assert f"--set {item}: " in err
    assert message in err
