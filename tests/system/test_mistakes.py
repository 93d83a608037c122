"""Files that do not fit each other: each side says so, in its log and in `status`."""

import shutil

import msgpack
import pytest
import zmq
from harness import finish, free_ports, until
from peer import Daemon, Keys, dial, edit, frame, keys_of, read, remove_keys
from problems import ENDLESS, assert_depot_solved, depot


def forget_neighbours(node):
    node["neighbours"] = {}


def rename(node):
    node["node"] = "village"


def misname_neighbour(node):
    node["neighbours"] = {"city": node["neighbours"]["town0"]}


def mistake_key(node):
    node["neighbours"]["town0"]["public_key"] = Keys().public_text


def reshape(node):
    node["problem"] = {"variables": {"x": {"shape": 3}}, "minimize": "sumsq(x)"}


def reschedule(node):
    node["solver"] = {"schedule": "timer"}


# A change to town1's file; whether the two have keys; what town0 and town1 then say.
MISTAKES = [
    (forget_neighbours, True, "refuses this node's key", "not under `neighbours`"),
    (forget_neighbours, False, "nothing comes from it", "`town0`, which is not among"),
    (rename, True, "`village`, which has the key of `town1`", "calls this node town1"),
    (rename, False, "`village`, which is not among", "calls this node town1"),
    (misname_neighbour, True, "calls this node city", "`town0`, which has the key of `city`"),
    (mistake_key, True, "has a wrong public key for this node", "its `public_key` here"),
    (remove_keys, True, "no key", "has none"),
    (reshape, True, "shape", "shape"),
    (reschedule, True, "schedule", "schedule"),
]


@pytest.mark.parametrize(("mistake", "has_keys", "first_says", "second_says"), MISTAKES)
def test_both_sides_tell_and_mending_one_is_enough(lab, mistake, has_keys, first_says, second_says):
    files = lab.split(depot(2))
    for path in [] if has_keys else files.values():
        edit(path, remove_keys)
    sound = files["town1"].read_text()
    edit(files["town1"], mistake)
    first, second = Daemon(lab, files["town0"]), Daemon(lab, files["town1"])
    first.await_complaint(first_says)
    second.await_complaint(second_says)
    assert first_says in lab.text("asymmctl", "status", "-c", files["town0"], "--timeout", 60)[1]
    assert first.ask("status")["status"] == "waiting"

    second.stop()
    shutil.rmtree(files["town1"].parent / "state")
    files["town1"].write_text(sound)
    second = Daemon(lab, files["town1"])
    assert_depot_solved(depot(2), {"town0": first.await_result(), "town1": second.await_result()})
    assert "town1 at" not in first.problems()
    assert second.problems() == ""


@pytest.mark.parametrize("version", [1, 2, 4])
def test_another_version_is_told(lab, version):
    files = lab.split(depot(2))
    daemon = Daemon(lab, files["town0"])
    endpoint = read(files["town0"])["listen"]
    peer = dial(lab, zmq.XPUB, endpoint, keys_of(files["town1"]), keys_of(files["town0"]))
    assert peer.recv() == b"\x01"
    peer.send(frame("town1", "town0", epoch=9, version=version))
    daemon.await_complaint(f"town1 speaks protocol version {version} and this node version 3")
    assert daemon.ask("status")["epoch"] == 1
    peer.send(frame("town1", "town0", epoch=9, optional=[msgpack.ExtType(77, b"of a later day")]))
    until(lambda: daemon.ask("status")["epoch"] == 9)
    assert "speaks" not in daemon.problems()


def copy_node(lab, path, **changes):
    twin = shutil.copytree(path.parent, lab.folder / "twin", ignore=shutil.ignore_patterns("state"))
    edit(twin / "node.yaml", lambda node: node.update(changes))
    return twin / "node.yaml"


def test_a_repeated_name_is_told(lab):
    files = lab.split(depot(2, **ENDLESS))
    twin_file = copy_node(lab, files["town1"], listen=f"tcp://127.0.0.1:{free_ports(1)}")
    hub = Daemon(lab, files["town0"])
    Daemon(lab, files["town1"])
    until(lambda: hub.ask("status")["status"] == "running")
    twin = Daemon(lab, twin_file)
    twin.await_complaint("no other daemon has this node's name")
    hub.await_complaint("two running daemons")


@pytest.mark.parametrize("taken", ["listen", "control"])
def test_a_second_daemon_leaves_the_first_unharmed(lab, taken):
    files = lab.split(depot(2))
    first = Daemon(lab, files["town0"])
    assert first.ask("status")["status"] == "waiting"
    control = f"ipc://{files['town0'].parent}/state/control.sock"
    changes = {"control": control, "listen": f"tcp://127.0.0.1:{free_ports(1)}"}
    twin = copy_node(lab, files["town0"], **(changes if taken == "control" else {}))
    code, answer, _ = finish(lab.start("asymmd", "-c", twin, "--json"))
    assert code == 2
    assert f"{read(twin)[taken]}: it is in use" in answer["error"]
    assert lab.ctl("status", "-c", files["town0"], "--timeout", 60)[0] == 0
    second = Daemon(lab, files["town1"])
    assert_depot_solved(depot(2), {"town0": first.await_result(), "town1": second.await_result()})
