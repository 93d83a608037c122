"""Real daemons go on without a node that has died, and solve as a whole when it is back."""

import pytest
from harness import until
from network import Network

PLACES = {"a": 0, "b": 3, "c": 6, "d": 11}


def meeting(edges):
    return {
        "problem": {"variables": {"x": {"alone": "free"}}, "minimize": "(x - place)^2"},
        "nodes": {name: {"problem": {"parameters": {"place": p}}} for name, p in PLACES.items()},
        "edges": [list(edge) for edge in edges.split()],
        "solver": {"drop_after": 2},
    }


@pytest.mark.parametrize(
    ("edges", "lost", "sides"),
    [
        pytest.param("ab bc cd", "d", ["abc"], id="a leaf"),
        pytest.param("ab bc cd da ac", "a", ["bcd"], id="the root"),
        pytest.param("ab bc cd", "b", ["a", "cd"], id="a cut vertex"),
    ],
)
def test_the_rest_go_on_and_the_whole_solves_again(lab, edges, lost, sides):
    network = Network(lab, meeting(edges)).start()
    network.settled_results()
    network[lost].kill()
    for side in sides:
        assert network[side[0]].ask("set", parameters={"place": PLACES[side[0]] + 1})
    for side in sides:
        mean = (sum(PLACES[name] for name in side) + 1) / len(side)
        for name in side:
            result = network[name].wait("partial")
            assert result["variables"]["x"] == pytest.approx(mean, abs=1e-5)
            assert lost in result["missing"]
            assert not set(side) & set(result["missing"])
    code, printed = network[sides[0][0]].ctl("wait")
    assert (code, printed["status"]) == (1, "partial")

    network[lost].start()
    for result in network.settled_results().values():
        assert result["variables"]["x"] == pytest.approx((20 + len(sides)) / 4, abs=1e-5)
        assert "missing" not in result


def test_alone_holds_a_border_whose_other_side_never_came_up(lab):
    town = {
        "variables": {"bought": {"alone": 0}, "tide": {}, "made": {"private": True}},
        "minimize": "made^2 + (tide - 2)^2",
        "subject_to": ["made + bought == 10"],
    }
    grid = {"variables": {"bought": {}, "tide": {}}, "minimize": "bought^2"}
    cluster = {
        "nodes": {"town": {"problem": town}, "grid": {"problem": grid}},
        "edges": [["town", "grid"]],
        "solver": {"drop_after": 2},
    }
    network = Network(lab, cluster)
    result = network["town"].start().wait("partial")
    assert result["variables"] == pytest.approx({"bought": 0, "tide": 2, "made": 10}, abs=1e-5)
    assert result["missing"] == ["grid"]
    assert "`tide`" in result["reason"]
    assert network["town"].neighbour("grid")["state"] == "missing"
    network["grid"].start()
    until(lambda: network["town"].status()["status"] == "converged")
    assert network["town"].ask("result")["variables"]["bought"] == pytest.approx(5, abs=1e-5)
