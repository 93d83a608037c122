"""`deadline` and `set --start`, on real daemons."""

import signal

import pytest
from harness import until
from network import Network


def wells(**solver):
    """x has a minimum at -1 and one at 1, and so has each node's own y."""
    problem = {
        "variables": {"x": {"start": 2}, "y": {"shape": 2, "start": 2, "private": True}},
        "parameters": {"most": 3},
        "minimize": "(x^2 - 1)^2 + sumsq(y^2 - 1)",
        "subject_to": ["x <= most"],
    }
    nodes = {name: {} for name in "abc"}
    return {"problem": problem, "nodes": nodes, "edges": [["a", "b"], ["b", "c"]], "solver": solver}


def test_the_others_answer_while_a_node_is_frozen_and_all_solve_when_it_thaws(lab):
    network = Network(lab, wells(deadline=1)).start()
    network.settled_results()
    network["c"].process.send_signal(signal.SIGSTOP)
    for most, is_feasible in ((2, True), (0.9, False)):
        reply = network["a"].ask("set", parameters={"most": most})
        until(lambda reply=reply: network["b"].status()["epoch"] == reply["epoch"])
        for name in "ab":
            result = network[name].wait("limit")
            assert result["epoch"] == reply["epoch"]
            assert "`deadline`" in result["reason"]
            assert result["variables"]["x"] == pytest.approx(1, abs=1e-5)
            assert result["feasible"] is (is_feasible or name == "b")
    network["c"].process.send_signal(signal.SIGCONT)
    for result in network.settled_results().values():
        assert result["variables"]["x"] == pytest.approx(0.9, abs=1e-5)


def test_a_node_answers_before_its_neighbours_ever_start(lab):
    network = Network(lab, wells(deadline=1))
    result = network["a"].start().wait("limit")
    assert (result["variables"]["x"], result["feasible"]) == (2, True)
    network["b"].start().wait("limit")
    network["c"].start()
    network.settled_results()


def test_starts_choose_the_minimum(lab):
    network = Network(lab, wells()).start()
    network.settled_results()

    def assert_found(code, x, **y):
        assert code == 0
        for name, result in network.settled_results().items():
            assert result["variables"]["x"] == pytest.approx(x, abs=1e-4)
            assert result["variables"]["y"] == pytest.approx(y.get(name, [1, 1]), abs=1e-4)

    assert_found(network["c"].ctl("set", "--start", "x=-0.8")[0], -1)
    network["c"].stop()
    network["c"].start()
    assert_found(0, -1)
    folder = network["a"].path.parents[1]
    starts = ["--start=a.x=0.8", "--start=a.y=[-2, 2]", "--start=c.y=-1"]
    assert_found(lab.ctl("set", folder, "b.most=0.95", *starts)[0], 0.95, a=[-1, 1], c=[-1, -1])


def test_under_asymm_each_copy_begins_at_its_own_start(lab):
    network = Network(lab, wells(method="asymm")).start()
    network.settled_results()
    starts = [f"--start={name}.x=-0.8" for name in "abc"] + ["--start=b.y=[-2, 2]"]
    assert lab.ctl("set", network["a"].path.parents[1], *starts)[0] == 0
    for name, result in network.settled_results().items():
        assert result["method"] == "asymm"
        assert result["variables"]["x"] == pytest.approx(-1, abs=1e-4)
        assert result["variables"]["y"] == pytest.approx([-1 if name == "b" else 1, 1], abs=1e-4)


def test_a_start_outlasts_later_changes_that_come_before_its_solve(lab):
    network = Network(lab, wells()).start()
    network.settled_results()
    network["b"].ask("pause")
    network["a"].ask("set", start={"x": -0.8})
    assert "queued_epoch" in network["a"].ask("set", start={"y": [1, -1]})
    network["a"].ask("set", parameters={"most": 2})
    network["b"].ask("resume")
    found = network.settled_results()["a"]["variables"]
    assert [found["x"], *found["y"]] == pytest.approx([-1, 1, -1], abs=1e-4)


def test_a_bad_start_changes_nothing(lab):
    node = Network(lab, wells())["a"].start()
    epoch = node.status()["epoch"]
    for start, words in (
        ("most=1", "no variable `most`"),
        ("y=[1, 2, 3]", "a list of 2"),
        ("y=[[1], [2]]", "a list of 2"),
        ("x=[1]", "one finite number"),
        ("x=.inf", "one finite number"),
        ("x", "NAME=VALUE"),
    ):
        code, printed = node.ctl("set", "most=1", "--start", start)
        assert code == 2
        assert words in str(printed)
    assert (node.status()["epoch"], node.status()["set_parameters"]) == (epoch, [])
