"""Who gets in, at daemons that the test has started on loopback."""

import stat

import msgpack
import pytest
import zmq
from harness import TIMEOUT, free_ports, request, until
from peer import Daemon, Keys, dial, edit, frame, keys_of, listen, read, release
from problems import assert_depot_solved, depot

FRAME_LIMIT = 262144
FORGED = frame("town1", "town0", epoch=1000)


@pytest.fixture
def files(lab):
    return lab.split(depot(3))  # town0 is the neighbour of town1 and town2


@pytest.fixture
def hub(lab, files):
    return Daemon(lab, files["town0"])


def dial_hub(lab, files, own, kind=zmq.XPUB):
    return dial(lab, kind, read(files["town0"])["listen"], own, keys_of(files["town0"]))


def enter_as(lab, files, name):
    peer = dial_hub(lab, files, keys_of(files[name]))
    assert peer.recv() == b"\x01"
    return peer


def assert_untouched(hub):
    status = hub.ask("status")
    assert (status["status"], status["epoch"]) == ("waiting", 1)
    for link in status["neighbours"].values():
        assert (link["state"], link["received"]) == ("unseen", 0)


def assert_real_neighbours_get_in(lab, files, hub):
    daemons = {"town0": hub, **{name: Daemon(lab, files[name]) for name in ("town1", "town2")}}
    assert_depot_solved(depot(3), {name: daemon.await_result() for name, daemon in daemons.items()})
    for path in files.values():
        assert keys_of(path).secret.hex() not in hub.log()


def test_with_the_right_key_the_same_peer_reads_and_is_believed(lab, files, hub):
    """Shows that the tests below would notice a stranger who got in."""
    inbox = listen(lab, read(files["town1"])["listen"], keys_of(files["town1"]))
    assert msgpack.unpackb(inbox.recv())[:3] == [3, "town0", "town1"]
    enter_as(lab, files, "town1").send(FORGED)
    until(lambda: hub.ask("status")["epoch"] == 1000)


@pytest.mark.parametrize("has_key", [False, True], ids=["no key", "wrong key"])
def test_a_stranger_reads_nothing_and_changes_nothing(lab, files, hub, has_key):
    own = Keys() if has_key else None
    inbox = listen(lab, read(files["town1"])["listen"], own)  # where the hub expects town1
    reader = dial_hub(lab, files, own, zmq.SUB)
    reader.subscribe(b"")
    writers = []

    def is_refused_both_ways():
        writers.append(dial_hub(lab, files, own))
        inbox.poll(100)
        for writer in writers:
            writer.send(FORGED)
        problems = hub.problems()
        return "town1 at" in problems and "refused a connection to `listen`" in problems

    until(is_refused_both_ways)
    assert not any(connection.poll(0) for connection in (inbox, reader, *writers))
    assert hub.ask("status")["stray_messages"] > 0
    assert_untouched(hub)
    release(inbox)
    assert_real_neighbours_get_in(lab, files, hub)


def test_a_neighbour_cannot_speak_or_listen_for_another(lab, files, hub):
    inbox = listen(lab, read(files["town1"])["listen"], keys_of(files["town2"]))
    peer = enter_as(lab, files, "town2")
    peer.send(FORGED)
    hub.await_complaint("`town1`, which has the key of `town2`")
    until(lambda: inbox.poll(20) or "town1 at" in hub.problems())
    assert not inbox.poll(0)
    assert not peer.poll(0)
    assert_untouched(hub)
    release(inbox)
    assert_real_neighbours_get_in(lab, files, hub)


def test_bad_frames_are_counted_and_logged_sparingly(lab, files, hub):
    peer = enter_as(lab, files, "town1")
    head = b"\x9c\x01\xa5town1"
    strays = [[b""], [b"\x91" * 100000], [b"\x92\x01\xdb\xff\xff\xff\xff"], [FORGED, FORGED]]
    strays += [[frame(f"name{i}\n", "town0")] for i in range(200)]
    malformed = [FORGED[:-2] + b"\xc6\xff\xff\xff\xff", FORGED + b"\0", head + b"\x91" * 1000]
    malformed += [frame("town1", "town0", epoch=2**60), head.ljust(FRAME_LIMIT, b"\0")]
    for parts in strays + [[bad] for bad in malformed]:
        peer.send_multipart(parts)
    until(lambda: hub.ask("status")["neighbours"]["town1"]["dropped"] == len(malformed))
    assert hub.ask("status")["stray_messages"] == len(strays)
    assert 0 < hub.log().count("ignoring") <= 16

    with peer.get_monitor_socket(zmq.EVENT_DISCONNECTED) as disconnections:
        peer.send(head.ljust(FRAME_LIMIT + 1, b"\0"))
        assert disconnections.poll(TIMEOUT * 1000)
        peer.disable_monitor()
    status = hub.ask("status")
    assert (status["epoch"], status["neighbours"]["town1"]["received"]) == (1, len(malformed))
    assert_real_neighbours_get_in(lab, files, hub)


def test_the_control_socket_is_its_owners_whatever_the_umask(lab, files):
    lab.start("asymmd", "-c", files["town0"], umask=0)
    path = files["town0"].parent / "state/control.sock"
    until(path.exists)
    assert stat.S_IMODE(path.stat().st_mode) == 0o600


def test_a_control_socket_with_keys_serves_only_those_listed(lab, files):
    path, node, operator, stranger = files["town0"], keys_of(files["town0"]), Keys(), Keys()
    endpoint = f"tcp://127.0.0.1:{free_ports(1)}"
    edit(path, lambda file: file.update(control=endpoint, control_keys=[operator.public_text]))
    daemon = Daemon(lab, path)
    daemon.control = dial(lab, zmq.REQ, endpoint, operator, node)
    assert daemon.ask("status")["node"] == "town0"

    neighbour = keys_of(files["town1"])
    clients = [dial(lab, zmq.REQ, endpoint, own, node) for own in (None, stranger, neighbour)]
    for client in clients:
        client.send(msgpack.packb({"version": 1, "request": "abort"}))
    for refused in (stranger, neighbour):
        daemon.await_complaint(f"{refused.public_text}, which is not under `control_keys`")
    assert [client.poll(100) for client in clients] == [0, 0, 0]
    assert daemon.ask("status")["status"] == "waiting"

    def ask(own, server, timeout):
        key_file = own.save(lab.folder / "client.key")
        keys = ["--key-file", key_file, "--node-key", server.public_text]
        return lab.ctl("status", "--control", endpoint, *keys, "--timeout", timeout)

    assert ask(operator, node, 60)[0] == 0
    assert lab.ctl("status", "-c", path, "--timeout", 60)[0] == 0
    until(lambda: "refuses your key" in ask(stranger, node, 0.5)[1]["error"])
    until(lambda: "--node-key" in ask(operator, stranger, 0.5)[1]["error"])
    assert request(daemon.control, "abort")["data"]["status"] == "limit"
