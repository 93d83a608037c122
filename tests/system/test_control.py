"""The control protocol as docs/control.md gives it, and bad input on a daemon's sockets."""

import msgpack
import pytest
import zmq
from harness import TIMEOUT, exchange, request, until
from peer import dial, keys_of, read
from problems import assert_depot_solved, depot


@pytest.fixture
def files(lab):
    return lab.split(depot(2))


@pytest.fixture
def daemon(lab, files):
    """A node that waits for its neighbour."""
    return lab.start("asymmd", "-c", files["town0"])


@pytest.fixture
def control(lab, files, daemon):
    path = files["town0"].parent / "state" / "control.sock"
    with lab.connect(zmq.REQ, f"ipc://{path}") as connection:
        yield connection


def test_status_and_result(control):
    reply = request(control, "status", later_field=1)
    assert (reply["version"], reply["ok"]) == (1, True)
    assert reply["data"]["node"] == "town0"
    assert list(reply["data"]["neighbours"]) == ["town1"]
    assert request(control, "result")["data"]["variables"] == {"x": [1.0, 1.0]}


def test_abort_ends_the_solve_and_its_reason_stays_text(lab, files, daemon, control):
    reason = 'stop\n\x1b[31m"now" \u00e9'
    result = request(control, "abort", reason=reason)["data"]
    assert result["status"] == "limit"
    assert reason in result["reason"]
    assert reason in lab.ctl("result", "-c", files["town0"])[1]["reason"]
    _, shown, _ = lab.text("asymmctl", "result", "-c", files["town0"])
    daemon.terminate()
    _, log = daemon.communicate(timeout=TIMEOUT)
    for text in (shown, log):
        assert "stop\\n\\x1b[31m" in text
        assert "\x1b" not in text


def test_every_bad_request_is_refused_and_the_next_is_served(control):
    good = msgpack.packb({"version": 1, "request": "status"})
    cases = [
        ("malformed", [b""]),
        ("malformed", [b"status"]),
        ("malformed", [good[:-1]]),
        ("malformed", [good + b"\0"]),
        ("malformed", [good, good]),
        ("malformed", [b"\xdd\xff\xff\xff\xff"]),
        ("malformed", [b"\x91" * 1000 + b"\0"]),
        ("malformed", [msgpack.packb({"request": "status"})]),
        ("malformed", [msgpack.packb({"version": 1, "request": 7})]),
        ("unsupported_version", [msgpack.packb({"version": 99, "request": "status"})]),
        ("unknown_request", [msgpack.packb({"version": 1, "request": "x" + "\u00e9" * 99})]),
        ("refused", [msgpack.packb({"version": 1, "request": "abort", "reason": 1})]),
    ]
    for code, frames in cases:
        reply = exchange(control, *frames)
        assert (reply["ok"], reply["error"]["code"]) == (False, code), frames
        assert reply["error"]["message"]
    assert request(control, "status")["data"]["status"] == "waiting"


def test_stray_messages_are_counted_and_the_solve_goes_on(lab, files, daemon, control):
    keys = keys_of(files["town1"]), keys_of(files["town0"])
    with dial(lab, zmq.XPUB, read(files["town0"])["listen"], *keys) as peer:
        assert peer.recv() == b"\1"  # the subscription
        for _ in range(100):
            peer.send(b"\xc1")
            peer.send_multipart([b"a", b"b"])
            peer.send(b"")
        until(lambda: request(control, "status")["data"]["stray_messages"] == 300)
    lab.start("asymmd", "-c", files["town1"])
    assert_depot_solved(depot(2), {name: lab.ctl("wait", "-c", f)[1] for name, f in files.items()})
    daemon.terminate()
    assert 1 <= daemon.communicate(timeout=TIMEOUT)[1].count("ignoring messages") < 10
