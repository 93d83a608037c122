"""`set` and `reload`: a running network takes up another problem."""

import math
import signal
import time
from pathlib import Path

import pytest
import yaml
import zmq
from harness import TIMEOUT, finish, request, until
from network import Network
from problems import depot

CONF = Path(__file__).parents[2] / "conf"


def meeting(*places):
    """A path of nodes that agree on the mean of their places."""
    names = "abcdef"[: len(places)]
    return {
        "problem": {"variables": {"x": {}}, "minimize": "(x - place)^2"},
        "nodes": {
            name: {"problem": {"parameters": {"place": place}}}
            for name, place in zip(names, places, strict=True)
        },
        "edges": [[names[i - 1], names[i]] for i in range(1, len(names))],
    }


def assert_meets_at(daemon, mean, *arguments):
    code, result = daemon.ctl("wait", *arguments)
    assert code == 0, result
    assert result["variables"]["x"] == pytest.approx(mean, abs=1e-4)
    return result


def public_key(lab, path):
    with path.open() as secret:
        process = lab.start("asymmctl", "pubkey", stdin=secret)
        return process.communicate(timeout=TIMEOUT)[0].strip()


@pytest.fixture
def arrays(lab):
    """One node whose answer is its parameters."""
    (lab.folder / "d.csv").write_text("d\n1\n2\n")
    parameters = {"r": 1, "c": [1, 2], "A": [[1, 2], [3, 4]], "d": {"csv": "d.csv", "column": "d"}}
    problem = {
        "variables": {"s": {}, "v": {"shape": 2}, "M": {"shape": [2, 2]}, "w": {"shape": 2}},
        "parameters": parameters | {"cap": 10},
        "minimize": "(s - r)^2 + sumsq(v - c) + sumsq(M - A) + sumsq(w - d)",
    }
    daemon = Network(lab, {"nodes": {"a": {"problem": problem}}})["a"].start()
    daemon.wait()
    return daemon


def answer(daemon):
    code, result = daemon.ctl("wait")
    assert code == 0
    s, v, M, w = (result["variables"][name] for name in "svMw")
    return pytest.approx([s, *v, *M[0], *M[1], *w], abs=1e-5)


def test_set_takes_numbers_lists_and_matrices(arrays):
    code, reply = arrays.ctl("set", "r=-2.5e-1", "c=[3,-4]", "cap=.inf")
    assert (code, reply["epoch"], reply["stored"], reply["spread"]) == (0, 2, True, True)
    assert answer(arrays) == [-0.25, 3, -4, 1, 2, 3, 4, 1, 2]
    assert arrays.ctl("set", "A=[[5, 6], [7, 8]]", "d=[9, 0]", "r=2")[0] == 0
    assert answer(arrays) == [2, 3, -4, 5, 6, 7, 8, 9, 0]
    assert sorted(arrays.status()["set_parameters"]) == ["A", "c", "cap", "d", "r"]


def test_a_wrong_set_changes_nothing(lab, arrays):
    mistakes = {
        "capp=1": "did you mean `cap`",
        "velocity=1": "its parameters are r, c, A, d, cap",
        "s=1": "`s` is a variable",
        "c=1": "`c` is a vector of 2, but the new value is a scalar",
        "d=[1, 2, 3]": "`d` is a vector of 2, but the new value is a vector of 3",
        "A=[1, 2, 3, 4]": "is a 2 by 2 matrix",
        "A=[[1, 2], [3]]": "the same length",
        "A=[[[1]]]": "too deep",
        "c=[1, [2]]": "must be a number",
        "c=[1,": "quote a list",
        "c={csv: d.csv}": "must be a number",
        "cap=.nan": "must be a number",
        "cap=": "must be a number",
        "cap": "NAME=VALUE",
        "r=3": "given twice",
    }
    for assignment, expected in mistakes.items():
        code, document = arrays.ctl("set", "r=5", assignment)
        assert code == 2
        assert expected in document["error"], assignment
    control = lab.connect(zmq.REQ, arrays.control)
    for values in [None, {}, [1], {1: 1}, {"r\0": 1}, {"r": "1"}, {"r": math.nan}, {"c": {}}]:
        assert request(control, "set", parameters=values)["error"]["code"] == "refused"
    assert (arrays.status()["epoch"], arrays.status()["set_parameters"]) == (1, [])
    assert request(control, "set", parameters={"r": -3})["data"]["epoch"] == 2
    assert answer(arrays) == [-3, 1, 2, 1, 2, 3, 4, 1, 2]


def test_set_does_not_read_the_files_and_reload_does(lab, arrays):
    (data,) = arrays.path.parent.rglob("*.csv")
    data.write_text("d\n7\n8\n")
    with arrays.edit() as content:
        content["problem"]["parameters"]["c"] = [5, 6]
    arrays.ctl("set", "r=2")
    assert answer(arrays) == [2, 1, 2, 1, 2, 3, 4, 1, 2]
    code, out, _ = lab.text("asymmctl", "reload", arrays.path)
    assert (code, out) == (0, "a: reloaded; epoch 3 begins, without the 1 value from `set`\n")
    assert answer(arrays) == [1, 5, 6, 1, 2, 3, 4, 7, 8]
    arrays.kill()
    assert answer(arrays.start()) == [1, 5, 6, 1, 2, 3, 4, 7, 8]
    assert "aside" not in arrays.log()


def test_values_outlast_a_crash_but_not_an_edit(lab):
    network = Network(lab, meeting(0, 2)).start()
    first = network["a"]
    assert_meets_at(first, 1)
    assert request(lab.connect(zmq.REQ, first.control), "set", parameters={"place": 8})["ok"]
    first.kill()
    assert_meets_at(first.start(), 5)
    assert "aside" not in first.log()
    first.stop()
    with first.edit() as content:
        content["problem"]["parameters"]["place"] = 4
    assert_meets_at(first.start(), 3)
    assert "with values from `set`; it is set aside" in first.log()


def test_set_tells_when_the_values_are_not_on_disk(lab, brakes):
    daemon = brakes.fit(Network(lab, meeting(0))["a"]).start()
    daemon.wait()
    brakes.hold_disk.touch()
    code, out, _ = lab.text("asymmctl", "set", daemon.path, "place=1")
    assert code == 0
    assert "a restart would undo this" in out
    assert_meets_at(daemon, 1)


def test_wait_after_set_never_gives_the_old_answer(lab):
    network = Network(lab, meeting(0, 0, 0, 0)).start()
    assert_meets_at(network["d"], 0)
    for place in range(1, 7):
        assert network["a"].ctl("set", f"place={4 * place}")[1]["spread"]
        assert_meets_at(network["ad"[place % 2]], place)


def test_wait_takes_the_epoch_when_set_cannot_spread_it(lab):
    network = Network(lab, meeting(0, 0, 0)).start()
    network.settled_results()
    network["b"].process.send_signal(signal.SIGSTOP)
    code, out, err = lab.text("asymmctl", "set", "net/a", "place=3", "--timeout", 1)
    assert (code, out) == (0, "a: set; epoch 2 begins\n")
    assert "`wait --epoch 2`" in err
    code, document = lab.ctl("wait", "net/c", "--epoch", 2, "--timeout", 0.2)
    assert code == 1
    assert "only the result of epoch 1" in document["error"]
    waiter = lab.start("asymmctl", "wait", "net", "--timeout", TIMEOUT, "--json")
    network["b"].process.send_signal(signal.SIGCONT)
    assert_meets_at(network["c"], 1, "--epoch", 2)
    assert finish(waiter)[1]["objective"] == pytest.approx(6, rel=1e-4)


def held_up(lab):
    """A network whose solve for `place=3` at a cannot end until b goes on."""
    network = Network(lab, meeting(0, 0, 0)).start()
    network.settled_results()
    network["b"].ask("pause")
    assert "queued_epoch" not in network["a"].ask("set", parameters={"place": 3})
    return network.values()


def test_changes_queue_and_merge_behind_a_running_solve(lab):
    a, b, c = held_up(lab)
    assert a.ask("set", parameters={"place": 6})["epoch"] == 3
    code, reply = a.ctl("set", "place=9")
    assert (code, reply["epoch"], reply["stored"], reply["spread"]) == (0, 3, True, False)
    assert a.ctl("set", "plaice=1")[0] == 2
    code, last = a.ctl("result", "--last")
    assert (code, last["epoch"], last["status"]) == (0, 1, "converged")
    assert lab.text("asymmctl", "result", "--last", "net")[1].startswith("epoch 1\nconverged")
    b.ask("resume")
    assert assert_meets_at(a, 3)["epoch"] == 3
    assert_meets_at(c, 3, "--epoch", 3)


def test_a_queued_change_outlasts_a_crash(lab):
    a, b, _ = held_up(lab)
    assert a.ask("set", parameters={"place": 9})["stored"]
    a.kill()
    b.ask("resume")
    assert assert_meets_at(a.start(), 3)["epoch"] >= 3
    assert "aside" not in a.log()


def test_a_queued_change_joins_another_node_s_epoch(lab):
    a, b, c = held_up(lab)
    assert a.ask("set", parameters={"place": 9})["queued_epoch"] == 3
    until(lambda: c.status()["epoch"] == 2)
    assert c.ask("set", parameters={"place": 3})["epoch"] == 3
    until(lambda: "queued_epoch" not in a.status())
    b.ask("resume")
    assert_meets_at(c, 4)


def test_a_queued_change_does_not_wait_for_ever(lab):
    a, _, _ = held_up(lab)
    a.ask("set", parameters={"place": 9})
    until(lambda: a.status()["epoch"] == 3)


def test_a_stream_of_changes_gets_answers(lab):
    cluster = yaml.safe_load((CONF / "localization.yaml").read_text())
    cluster["solver"]["schedule"] = "timer"
    network = Network(lab, cluster).start()
    epochs = set()
    started = time.monotonic()
    count = 0
    while len(epochs) < 4:
        assert time.monotonic() < started + TIMEOUT, epochs
        count += 1
        network["sensor1"].ask("set", parameters={"r": 4.514 + 0.01 * math.sin(count / 10)})
        last = network["sensor4"].ask("last_result")
        if last["status"] == "converged":
            epochs.add(last["epoch"])
        time.sleep(0.05)
    print(f"epochs {sorted(epochs)} for {count} changes in {time.monotonic() - started:.1f} s")
    code, last = network["sensor4"].ctl("result", "--last")
    assert (code, last["status"]) == (0, "converged")
    assert last["epoch"] >= max(epochs)


def test_a_bad_file_is_refused_and_the_old_problem_goes_on(lab):
    network = Network(lab, meeting(0, 2)).start()
    first = network["a"]
    network.settled_results()
    good = yaml.safe_load(first.path.read_text())
    (first.path.parent / "new.key").touch(0o600)
    (first.path.parent / "new.key").write_text(lab.ctl("keygen")[1]["secret_key"])
    for change, expected in [
        ({"problem": good["problem"] | {"minimize": "(x - plaec)^2"}}, "node.yaml:"),
        ({"solver": {"tolerence": 1}}, "did you mean `tolerance`"),
        ({"node": "z"}, "cannot change `node`; undo that, or restart"),
        ({"listen": "ipc://elsewhere"}, "cannot change `listen`"),
        ({"state": "other"}, "cannot change `state`"),
        ({"control": "ipc://other.sock"}, "cannot change `control`"),
        ({"key_file": "new.key"}, "own key"),
        ({"control_keys": [good["neighbours"]["b"]["public_key"]]}, "`control_keys`"),
    ]:
        first.path.write_text(yaml.safe_dump(good | change))
        code, document = lab.ctl("reload", "--control", first.control, "--timeout", TIMEOUT)
        assert code == 2
        assert expected in document["error"]
    first.path.unlink()
    first.process.send_signal(signal.SIGHUP)
    until(lambda: first.log().count("the reload is refused") == 9)
    assert first.status()["epoch"] == 1
    network["b"].ctl("set", "place=4")
    assert first.wait()["variables"]["x"] == pytest.approx(2, abs=1e-4)


def test_a_node_joins_and_another_leaves(lab):
    network = Network(lab, meeting(0, 3, 9))
    a, b, c = network.values()
    with b.edit() as content:
        joiner = content["neighbours"].pop("c")
    a.start()
    b.start()
    assert_meets_at(a, 1.5)
    c.start()
    until(lambda: b.status()["stray_messages"] > 0)
    with b.edit() as content:
        content["neighbours"]["c"] = joiner
    assert b.ctl("reload")[1]["spread"]
    for daemon in network.values():
        assert_meets_at(daemon, 4)

    with b.edit() as content:
        del content["neighbours"]["a"]
    b.process.send_signal(signal.SIGHUP)
    until(lambda: "a" not in b.status()["neighbours"])
    epoch = assert_meets_at(b, 6)["epoch"]
    lab.ctl("set", a.path, "place=100", "--timeout", 1)
    until(lambda: "`a`" in "".join(b.status()["warnings"]))
    assert assert_meets_at(c, 6)["epoch"] == epoch


def test_reload_follows_a_neighbour_s_new_key(lab):
    a, b = Network(lab, meeting(0, 2)).start().values()
    assert_meets_at(a, 1)
    b.kill(lose_state=True)
    with b.edit() as content:
        key_file = b.path.parent / content["key_file"]
    key_file.write_text(lab.ctl("keygen")[1]["secret_key"])
    with a.edit() as content:
        content["neighbours"]["b"]["public_key"] = public_key(lab, key_file)
    b.start()
    assert a.ctl("reload")[1]["spread"]
    assert_meets_at(b, 1)


def test_reload_follows_the_control_keys(lab):
    daemon = Network(lab, meeting(0))["a"]

    def is_admitted(path, timeout):
        keys = ("--key-file", path, "--node-key", public_key(lab, daemon.path.parent / "node.key"))
        return lab.ctl("status", daemon.path, *keys, "--timeout", timeout)[0] == 0

    first, second = lab.folder / "first.key", lab.folder / "second.key"
    for path in (first, second):
        path.touch(0o600)
        path.write_text(lab.ctl("keygen")[1]["secret_key"])
    with daemon.edit() as content:
        content["control_keys"] = [public_key(lab, first)]
    daemon.start()
    assert is_admitted(first, TIMEOUT)
    with daemon.edit() as content:
        content["control_keys"] = [public_key(lab, second)]
    assert daemon.ctl("reload")[0] == 0
    assert is_admitted(second, TIMEOUT)
    assert not is_admitted(first, 0.5)


def test_many_changes_leave_no_memory_or_descriptors_behind(lab):
    network = Network(lab, depot(2))
    first = network["town0"]
    first.measure_memory()
    network.start().assert_solved()
    control = lab.connect(zmq.REQ, first.control)

    def churn(count):
        for _ in range(count):
            assert request(control, "set", parameters={"town": [2, 0]})["ok"]
            assert request(control, "reload")["ok"]
        network.assert_solved()
        return first.resident_kib(), first.descriptor_count()

    memory, descriptors = churn(20)
    later_memory, later_descriptors = churn(100)
    assert later_memory <= memory + 1024
    assert later_descriptors <= descriptors + 2  # a client's connection, and a draft


@pytest.mark.parametrize(
    ("example", "method", "node", "name", "share"),
    [
        ("localization", "auto", "sensor4", "r", 0.5),
        ("power-flow", "auto", "east", "load", 0.5),
        ("localization", "auto", "sensor1", "r", 1.5),  # another ring binds: nothing is saved
        ("localization", "asymm", "sensor4", "r", 0.5),
    ],
)
def test_a_warm_solve_costs_a_share_of_a_cold_one(lab, example, method, node, name, share):
    cluster = yaml.safe_load((CONF / f"{example}.yaml").read_text())
    cluster["solver"] = cluster.get("solver", {}) | {"method": method}

    network = Network(lab, cluster).start()
    before = lab.ctl("wait", "net", "--timeout", TIMEOUT)[1]
    parameters = cluster["nodes"][node]["problem"]["parameters"]
    parameters[name] *= 1.01
    assert network[node].ctl("set", f"{name}={parameters[name]}")[0] == 0
    code, warm = lab.ctl("wait", "net", "--timeout", TIMEOUT)
    cold = lab.ctl("sim", lab.write(cluster))[1]
    print(f"{example}: {warm['wakeups']} wake-ups warm, {before['wakeups']} cold")
    assert (code, cold["status"]) == (0, "converged")
    assert warm["objective"] == pytest.approx(cold["objective"], rel=1e-5)
    assert warm["objective"] != pytest.approx(before["objective"], rel=1e-3)
    assert warm["wakeups"] < share * before["wakeups"]
