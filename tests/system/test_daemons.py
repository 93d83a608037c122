"""Daemons started by hand, and the commands that ask them."""

import random
import signal
import socket
import time

import pytest
import yaml
from harness import TIMEOUT, finish, free_ports, until
from problems import ENDLESS, assert_depot_solved, depot


def status(lab, path):
    code, answer = lab.ctl("status", "-c", path, "--timeout", TIMEOUT)
    assert code == 0
    return answer


def lone_node(lab, name="node.yaml", **keys):
    node = {
        "node": "lone",
        "listen": f"tcp://127.0.0.1:{free_ports(1)}",
        "control": f"ipc://{lab.folder}/control.sock",
        "problem": {"variables": {"x": {}}, "minimize": "(x - 3)^2"},
    }
    return lab.write({**node, **keys}, name)


def test_ten_daemons_started_in_any_order_finish_and_exit(lab):
    cluster = depot(10)
    files = list(lab.split(cluster).items())
    random.Random(1).shuffle(files)
    daemons = {}
    for pause, (name, path) in zip([0, 0, 2, 0.3, 0, 0.1, 0.3, 0, 0.1, 1], files, strict=True):
        time.sleep(pause)
        daemons[name] = lab.start("asymmd", "-c", path, "--once")
    ends = {name: finish(daemon) for name, daemon in daemons.items()}
    assert [code for code, _, _ in ends.values()] == [0] * 10
    assert_depot_solved(cluster, {name: result for name, (_, result, _) in ends.items()})
    assert not any(path.is_socket() for path in lab.folder.rglob("*"))


def test_a_node_says_whom_it_waits_for_and_stays_up_once_solved(lab):
    cluster = depot(2)
    files = lab.split(cluster)
    first = lab.start("asymmd", "-c", files["town0"])
    waiting = status(lab, files["town0"])
    assert waiting["status"] == "waiting"
    assert "town1" in waiting["reason"]
    assert waiting["neighbours"]["town1"]["state"] == "unseen"
    code, partial = lab.ctl("wait", "-c", files["town0"], "--timeout", 0.1)
    assert (code, partial["status"], partial["variables"]) == (1, "waiting", {"x": [1, 1]})
    assert lab.ctl("result", "-c", files["town0"])[0] == 1

    waits = {name: lab.start("asymmctl", "wait", "-c", f, "--json") for name, f in files.items()}
    lab.start("asymmd", "-c", files["town1"])
    ends = {name: finish(wait) for name, wait in waits.items()}
    assert [code for code, _, _ in ends.values()] == [0, 0]
    assert_depot_solved(cluster, {name: result for name, (_, result, _) in ends.items()})
    code, result = lab.ctl("result", "-c", files["town0"])
    assert (code, result["variables"]) == (0, ends["town0"][1]["variables"])
    code, table, _ = lab.text("asymmctl", "status", "-c", files["town0"])
    assert code == 0
    assert table.startswith("town0: converged\n")
    assert [line.split()[0] for line in table.splitlines()[-2:]] == ["neighbour", "town1"]
    assert first.poll() is None


def test_a_node_answers_while_it_solves(lab):
    files = lab.split(depot(2, method="asymm", schedule="timer", wake_ms=100))
    for path in files.values():
        lab.start("asymmd", "-c", path)
    until(lambda: status(lab, files["town0"])["wakeups"] > 1)
    answer = status(lab, files["town0"])
    assert answer["status"] == "running"
    assert answer["neighbours"]["town1"]["state"] == "up"


def test_a_neighbour_that_restarts_is_met_again(lab):
    cluster = depot(3)
    files = lab.split(cluster)
    daemons = {name: lab.start("asymmd", "-c", files[name], "--once") for name in list(files)[:2]}
    until(lambda: status(lab, files["town0"])["neighbours"]["town1"]["state"] == "up")
    daemons["town1"].kill()  # this leaves its control socket behind
    daemons["town1"].wait()
    for name in ("town1", "town2"):
        daemons[name] = lab.start("asymmd", "-c", files[name], "--once")
    assert_depot_solved(cluster, {name: finish(daemon)[1] for name, daemon in daemons.items()})


@pytest.mark.parametrize("form", ["ipc://{folder}/{port}.sock", "tcp://localhost:{port}"])
def test_other_kinds_of_endpoint(lab, form):
    cluster = depot(2)
    files = lab.split(cluster)
    base = free_ports(2)
    at = {name: form.format(folder=lab.folder, port=base + i) for i, name in enumerate(files)}
    daemons = {}
    for name, path in files.items():
        node = yaml.safe_load(path.read_text())
        node["listen"] = at[name]
        for other, entry in node["neighbours"].items():
            entry["endpoint"] = at[other]
        path.write_text(yaml.safe_dump(node))
        daemons[name] = lab.start("asymmd", "-c", path, "--once")
    assert_depot_solved(cluster, {name: finish(daemon)[1] for name, daemon in daemons.items()})


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT])
def test_a_signal_ends_a_daemon_cleanly(lab, number):
    path = lone_node(lab)
    daemon = lab.start("asymmd", "-c", path)
    assert lab.ctl("wait", "-c", path)[0] == 0
    assert (lab.folder / "control.sock").stat().st_mode & 0o777 == 0o600
    daemon.send_signal(number)
    assert daemon.communicate(timeout=TIMEOUT)[0] == ""
    assert daemon.returncode == 0
    assert not (lab.folder / "control.sock").exists()


def test_once_prints_what_it_has_when_it_is_stopped(lab):
    path = lab.split(depot(2, **ENDLESS))["town0"]
    daemon = lab.start("asymmd", "-c", path, "--once")
    status(lab, path)
    daemon.terminate()
    code, result, _ = finish(daemon)
    assert (code, result["status"]) == (1, "waiting")


def test_a_file_at_the_control_path_is_kept(lab):
    precious = lab.folder / "control.sock"
    precious.write_text("data")
    code, _, err = lab.text("asymmd", "-c", lone_node(lab))
    assert code == 2
    assert "not a socket" in err
    assert precious.read_text() == "data"


def test_a_second_daemon_does_not_steal_the_control_socket(lab):
    path = lone_node(lab)
    lab.start("asymmd", "-c", path)
    status(lab, path)
    code, _, err = lab.text("asymmd", "-c", lone_node(lab, "other.yaml", node="other"))
    assert code == 2
    assert "in use" in err
    assert status(lab, path)["node"] == "lone"


def test_a_port_in_use_is_named(lab):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        endpoint = f"tcp://127.0.0.1:{taken.getsockname()[1]}"
        code, _, err = lab.text("asymmd", "-c", lone_node(lab, listen=endpoint))
    assert code == 2
    assert f"{endpoint}: it is in use" in err
    assert not (lab.folder / "control.sock").exists()
