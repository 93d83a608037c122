"""Commands for a cluster's folder: a `set` of several nodes, and nodes that are missing or gone."""

import signal
import time

import msgpack
import pytest
import zmq
from harness import finish, request, until
from network import Network
from test_changes import meeting

OLD, NEW = 3, 33  # the mean of the places; with only one change it is 13 or 23
CHANGES = {"a": 30, "c": 66}


@pytest.fixture
def path(lab):
    """The members a and c hear each other only through b."""
    network = Network(lab, meeting(0, 3, 6)).start()
    network.settled_results()
    return network


def prepare(network, name, seconds=60, change=7):
    fields = {"change": change, "nodes": ["a", "c"], "seconds": seconds}
    return network[name].ask("prepare", parameters={"place": CHANGES[name]}, **fields)


def assert_settles_at(network, mean):
    """No node shows a mixture on the way."""

    def has_settled():
        for daemon in network.values():
            last = daemon.ask("last_result")
            if last["status"] == "converged":
                assert round(last["variables"]["x"], 3) in (OLD, mean)
        results = [daemon.ask("result") for daemon in network.values()]
        return all(
            result["status"] == "converged" and round(result["variables"]["x"], 3) == mean
            for result in results
        )

    until(has_settled)


def test_several_nodes_change_in_one_solve(lab, path):
    code, reply = lab.ctl("set", "net", "c.place=66", "a.place=30")
    assert (code, reply["spread"], list(reply["nodes"])) == (0, True, ["a", "c"])
    assert_settles_at(path, NEW)
    assert path["b"].log().count("converged after") == 2
    assert "place = 66" in lab.text("asymmctl", "status", "net/c")[1]
    assert lab.ctl("set", "net", "b.place=6")[0] == 0
    assert path["b"].status()["set_values"] == {"place": 6}


@pytest.mark.parametrize(
    "wrong", ["c.nothing=1", "c.place=[1, 2]", "z.place=1", "place=1", "c.place"]
)
def test_one_refusal_changes_no_node(lab, path, wrong):
    assert lab.ctl("set", "net", "a.place=30", wrong)[0] == 2
    for daemon in path.values():
        status = daemon.status()
        assert (status["status"], status["epoch"], status["set_parameters"]) == ("converged", 1, [])


def test_a_node_that_is_down_or_cannot_store_changes_no_node(lab, path):
    (path["c"].state / "transaction").mkdir()
    code, _, err = lab.text("asymmctl", "set", "net", "a.place=30", "c.place=66")
    assert (code, "no node was changed" in err) == (2, True)
    assert_settles_at(path, OLD)
    path["c"].kill()
    assert lab.ctl("set", "net", "a.place=30", "c.place=66", "--timeout", 0.5)[0] == 3
    assert path["a"].status()["set_parameters"] == []


@pytest.mark.parametrize("victims", ["", "a", "c", "abc"])
@pytest.mark.parametrize("commits", [False, True])
def test_the_nodes_settle_it_when_the_caller_dies(path, victims, commits):
    prepare(path, "a", seconds=60 if commits or "a" in victims else 1)
    prepare(path, "c")
    for name in victims.replace("a", ""):
        path[name].kill()
    if commits:
        assert path["a"].ask("commit", change=7)["fate"] == "committed"
    if "a" in victims:
        path["a"].kill()
    for name in victims:
        path[name].start()
    assert_settles_at(path, NEW if commits else OLD)
    assert path["a"].ask("commit", change=7)["fate"] == ("committed" if commits else "cancelled")


def test_a_node_in_doubt_takes_no_step_and_no_other_change(lab, path):
    prepare(path, "a")
    prepare(path, "c")
    path["b"].ask("set", parameters={"place": 3})
    time.sleep(0.3)
    status = path["c"].status()
    assert (status["status"], status["paused"]) == ("waiting", False)
    assert status["prepared"] == {"change": 7, "decider": "a"}
    assert path["b"].status()["network_size"] == 0
    connection = lab.connect(zmq.REQ, path["c"].control)
    assert request(connection, "set", parameters={"place": 1})["error"]["code"] == "busy"
    path["c"].process.send_signal(signal.SIGHUP)
    assert "reloaded" not in path["c"].log()
    path["a"].ask("cancel", change=7)
    until(lambda: "reloaded" in path["c"].log())
    assert_settles_at(path, OLD)


def test_two_callers_take_turns(lab, path):
    orders = [("a.place=30", "c.place=66"), ("c.place=6", "a.place=0")]
    callers = [lab.start("asymmctl", "set", "net", *order, "--json") for order in orders]
    assert [finish(caller)[0] for caller in callers] == [0, 0]
    assert round(path.settled_results()["b"]["variables"]["x"], 3) in (OLD, NEW)


def test_a_stored_transaction_of_version_1_opens(lab, path):
    prepare(path, "a")
    prepare(path, "c")
    path["a"].kill()
    file = path["a"].state / "transaction"
    sample = {
        "version": 1,
        "change": 7,
        "decider": "a",
        "committed": True,
        "problem": msgpack.unpackb(file.read_bytes())["problem"],
        "parameters": {"place": 30},
        "receipts": [{"node": "a", "change": 7}, {"node": "c", "change": 7}],
    }
    file.write_bytes(b"\xc1")
    code, _, err = lab.text("asymmd", "-c", path["a"].path)
    assert (code, str(file) in err) == (2, True)
    file.write_bytes(msgpack.packb(sample))
    path["a"].start()
    assert_settles_at(path, NEW)


def test_a_node_that_left_the_cluster_file_is_passed_over(lab):
    key = Network(lab, meeting(0, 3, 6))["c"].path.with_name("node.key")
    kept = {file: file.read_bytes() for file in key.parent.iterdir()}
    Network(lab, meeting(0, 3)).start()
    code, result = lab.ctl("wait", "net")
    assert (code, list(result["nodes"])) == (0, ["a", "b"])
    assert lab.ctl("status", "net")[0] == lab.ctl("stop", "net")[0] == 0
    assert all(file.read_bytes() == content for file, content in kept.items())
    Network(lab, meeting(0, 3, 6)).start()
    assert list(lab.ctl("wait", "net")[1]["nodes"]) == ["a", "b", "c"]


def test_a_folder_gives_the_larger_side_of_a_partition(lab):
    network = Network(lab, meeting(0, 1, 2, 4) | {"solver": {"drop_after": 2}})
    for name in "acd":
        network[name].start()
    for command in ("wait", "result"):
        code, result = lab.ctl(command, "net")
        assert (code, result["status"], result["missing"]) == (1, "partial", ["a", "b"])
        assert list(result["nodes"]) == ["c", "d"]
        assert result["objective"] == pytest.approx(2, abs=1e-4)
    code, status = lab.ctl("status", "net", "--timeout", 0.5)
    assert (code, status["status"], status["missing"]) == (3, "partial", ["a", "b"])
    network["b"].start().status()
    code, result = lab.ctl("wait", "net")
    assert (code, "missing" in result, len(result["nodes"])) == (0, False, 4)
