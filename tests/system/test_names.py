"""Names across a network: misspelt ones, bad totals, and what `check` shows of the model."""

import pytest
from network import Network


def holding(*names, **options):
    variables = {name: dict(options) for name in names}
    return {"variables": variables, "minimize": " + ".join(f"({name} - 1)^2" for name in names)}


def chain(*problems):
    nodes = {f"n{i}": {"problem": problem} for i, problem in enumerate(problems)}
    return {"nodes": nodes, "edges": [[f"n{i - 1}", f"n{i}"] for i in range(1, len(nodes))]}


def warnings_of(lab, cluster):
    code, report = lab.ctl("check", lab.write(cluster))
    assert code == 0
    return report["warnings"]


def summing(term, *constraints, name="load"):
    return {**holding("x", private=True), "totals": {name: term}, "subject_to": list(constraints)}


ALIKE = "p3 P3, p_3 p3, flowIn flow_in, price prise, temp tmp, theta2 thtea2, price prices"
DISTINCT = "p q, vm3 va3, price1 price2, flow flow2, pgen qgen, flow_a flow_b, f1_12 f11_2, x xs"


@pytest.mark.parametrize("pair", ALIKE.split(", "))
def test_names_that_are_alike_get_one_warning(lab, pair):
    first, second = pair.split()
    (warning,) = warnings_of(lab, chain(holding(first), holding(second)))
    assert "cluster.yaml:" in warning
    assert f"`{first}` of node `n0`" in warning and f"`n1` has `{second}`" in warning


@pytest.mark.parametrize(
    "problems",
    [[holding(name) for name in pair.split()] for pair in DISTINCT.split(", ")]
    + [
        [holding("p3"), holding("P3", private=True)],
        [holding("p3"), holding("y"), holding("P3")],
        [holding("p3", "P3"), holding("p3")],
        [holding("p3"), holding("p3"), holding("P3"), holding("P3")],
    ],
)
def test_names_that_seem_meant_get_none(lab, problems):
    assert warnings_of(lab, chain(*problems)) == []


def test_one_node_that_misspells_a_common_name_is_named(lab):
    (warning,) = warnings_of(lab, chain(holding("price"), holding("price"), holding("prise")))
    assert "`prise` of node `n2`" in warning


def test_a_misspelt_total_is_named(lab):
    (warning,) = warnings_of(lab, chain(summing("x"), summing("x", name="Load")))
    assert "total `load`" in warning and "`Load`" in warning


@pytest.mark.parametrize("command", [["check"], ["sim"], ["split", "--out", "net"]])
def test_each_command_shows_the_warning(lab, command):
    path = lab.write(chain(holding("p3"), holding("P3")))
    code, out, err = lab.text("asymmctl", *command, path)
    assert (code, (out + err).count("has `P3`")) == (0, 1)


def test_hosts_warn_of_their_own_unshared_names(lab):
    first = holding("p3", "flow_in", "z", "Cost")
    second = holding("P3", "flowIn", "z", "w", "cost")
    second["variables"]["cost"] = {"private": True}
    network = Network(lab, chain(first, second, holding("w", "Z"))).start()
    expected = {"n0": "`p3`, `flow_in` are", "n1": "`P3`, `flowIn` are", "n2": "`Z` is"}
    for name, daemon in network.items():
        daemon.wait()
        (warning,) = daemon.status()["warnings"]
        assert expected[name] in warning and "`Cost`" not in warning
        assert daemon.log().count(warning) == 1


@pytest.mark.parametrize(
    ("problems", "cause"),
    [
        ([summing("x"), summing("x * [1, 2]")], "in node `n1`, but is a scalar in node `n0`"),
        ([summing("x"), holding("y"), summing("x")], "the groups {n0}, {n2}"),
        ([summing("abs(x)"), summing("x", "load >= 1")], "larger total, but node `n1` may"),
        ([summing("abs(x)"), summing("-abs(x)")], "`n1` has a kink that needs the opposite"),
    ],
)
def test_a_bad_total_is_refused_with_its_line(lab, problems, cause):
    path = lab.write(chain(*problems))
    code, out, err = lab.text("asymmctl", "check", path)
    assert code == 2 and cause in err and not out
    line = int(err.split("cluster.yaml:")[1].split(":")[0])
    assert "load" in (lab.folder / "cluster.yaml").read_text().splitlines()[line - 1]


def test_a_kink_that_is_pushed_one_way_loads(lab):
    assert warnings_of(lab, chain(summing("abs(x)"), summing("x", "load <= 1"))) == []


def test_check_shows_the_model(lab):
    cluster = chain(
        {"variables": {"own": {}}, "totals": {"load": "y"}, "subject_to": ["load <= 1"]},
        {"variables": {"x": {"private": True}}, "totals": {"load": "x"}},
        {"minimize": "y^4"},
    )
    path = lab.write({**cluster, "problem": holding("y")})
    model = lab.ctl("check", path)[1]["model"]
    assert model["edges"][1] == {"nodes": ["n1", "n2"], "shared": ["y"]}
    assert model["totals"] == {"load": {"shape": [], "holders": ["n0", "n1"], "users": ["n0"]}}
    assert lab.text("asymmctl", "check", path)[1].splitlines()[1:] == [
        "shared:",
        "  n0 -- n1, n1 -- n2: y",
        "private:",
        "  n1: x",
        "not private, but shared with no node:",
        "  n0: own",
        "totals:",
        "  load: terms from n0, n1; used by n0",
        "the common objective counts 2 times: once for each node without its own",
    ]


def test_check_stays_short_for_a_large_network(lab):
    path = lab.write(chain(*(holding(f"x{i}", f"x{i + 1}") for i in range(200))))
    out = lab.text("asymmctl", "check", path)[1]
    assert len(out.splitlines()) < 20 and "and 187 more edges" in out
    assert len(lab.ctl("check", path)[1]["model"]["edges"]) == 199
