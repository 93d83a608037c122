"""The state folder: what is written when, and what becomes of bad files and bad disks."""

import math
import os
import resource
import shutil
import struct
import subprocess
import time
import zlib
from pathlib import Path

import pytest
import yaml
from harness import TIMEOUT, finish, free_ports, parse, until
from network import Daemon, Network
from problems import depot

SAMPLES = Path(__file__).with_name("checkpoints-v1")


def lone(lab, name="node.yaml", **keys):
    node = {
        "node": "lone",
        "listen": f"tcp://127.0.0.1:{free_ports(1)}",
        "control": f"ipc://{lab.folder}/{name}.sock",
        "state": "state",
        "problem": {"variables": {"x": {}}, "minimize": "(x - 3)^2"},
    }
    return Daemon(lab, lab.write({**node, **keys}, name))


def solve(daemon):
    return daemon.start("--once").printed_result()


def wrap(state, version=1):
    """A checkpoint file, as docs/recovery.md describes it."""
    head = b"ASYMMCKP" + struct.pack(">IQ", version, len(state)) + state
    return head + struct.pack(">I", zlib.crc32(head))


def test_the_result_is_stored_and_served_after_a_restart(lab):
    network = Network(lab, depot(3)).start("--once")
    result = network.assert_solved(once=True)["town0"]
    daemon = network["town0"]
    assert parse((daemon.state / "result.json").read_text()) == result
    stored = (daemon.state / "checkpoint").read_bytes()
    assert wrap(stored[20:-4]) == stored
    modes = {path.name: path.stat().st_mode & 0o777 for path in daemon.state.iterdir()}
    assert modes == {"checkpoint": 0o600, "result.json": 0o600}
    served = daemon.start().ask("result")  # with no neighbour left
    for field in ("status", "epoch", "objective", "variables", "multipliers", "wakeups"):
        assert served[field] == result[field]


@pytest.mark.parametrize(("sample", "status"), [("solved", "converged"), ("midway", "waiting")])
def test_checkpoints_of_version_1_open(lab, sample, status):
    """The samples stand for users' files: mend the reader, and never write them anew."""
    keys = yaml.safe_load((SAMPLES / "node.yaml").read_text())
    daemon = lone(lab, **keys, neighbours={"town1": f"ipc://{lab.folder}/town1.sock"})
    daemon.state.mkdir()
    shutil.copy(SAMPLES / sample, daemon.state / "checkpoint")
    result = daemon.start().ask("result")
    assert "warning" not in daemon.log()
    assert result["status"] == status
    expected = parse((SAMPLES / "points.json").read_text())[sample]
    assert result["variables"]["x"] == expected


@pytest.mark.parametrize(("sample", "status"), [("aborted", "limit"), ("midway", "waiting")])
def test_states_of_version_2_open_with_their_counters(lab, sample, status):
    samples = SAMPLES.with_name("states-v2")
    keys = yaml.safe_load((SAMPLES / "node.yaml").read_text())
    daemon = lone(lab, **keys, neighbours={"town1": f"ipc://{lab.folder}/town1.sock"})
    daemon.state.mkdir()
    shutil.copy(samples / sample, daemon.state / "checkpoint")
    result = daemon.start().ask("result")
    assert "warning" not in daemon.log()
    expected = parse((samples / "results.json").read_text())[sample]
    assert {key: result[key] for key in expected} == expected
    assert result["status"] == status


def test_a_checkpoint_of_version_2_opens_with_its_values(lab):
    samples = SAMPLES.with_name("checkpoints-v2")
    daemon = lone(lab, **yaml.safe_load((samples / "node.yaml").read_text()))
    daemon.state.mkdir()
    shutil.copy(samples / "solved", daemon.state / "checkpoint")
    assert (daemon.start().status()["epoch"], daemon.status()["set_parameters"]) == (2, ["c"])
    assert daemon.wait()["variables"]["x"] == pytest.approx([3, -4])


def test_checkpoints_follow_progress_and_rest_when_it_does(lab):
    network = Network(lab, depot(2, method="asymm", schedule="timer", wake_ms=200)).start()
    daemon = network["town0"]
    until(lambda: daemon.status()["checkpoint"]["written"] >= 2)
    assert daemon.status()["status"] == "running"
    daemon.ask("abort")
    until((daemon.state / "result.json").exists)
    time.sleep(0.3)
    before = (daemon.state / "checkpoint").stat().st_mtime_ns
    time.sleep(2.5)
    assert (daemon.state / "checkpoint").stat().st_mtime_ns == before
    assert daemon.status()["checkpoint"]["age_seconds"] > 2.5


def test_a_clean_stop_saves_the_latest_point(lab):
    network = Network(lab, depot(2, method="asymm", schedule="timer", wake_ms=20)).start("--once")
    daemon = network["town0"]
    until(lambda: daemon.status()["cycles"] >= 2)
    network["town1"].kill()
    daemon.process.terminate()
    last = parse(daemon.process.communicate(timeout=TIMEOUT)[0])
    resumed = daemon.start().ask("result")
    assert resumed["variables"] == last["variables"] != {"x": [1, 1]}
    assert resumed["epoch"] == last["epoch"] + 1


DAMAGE = {
    "only 0 bytes": lambda good: b"",
    "length is wrong": lambda good: good[:-9],
    "checksum is wrong": lambda good: good[:40] + bytes([good[40] ^ 1]) + good[41:],
    "not a checkpoint": lambda good: b"Dear diary, today I kept my notes in the wrong folder.",
    "format version 3": lambda good: wrap(good[20:-4], version=3),
    "length of its values": lambda good: wrap(b"\xff" * 8 + good[20:-4], version=2),
    "it is damaged;": lambda good: wrap(good[20:-14]),
}


def test_bad_checkpoints_are_set_aside_and_none_is_overwritten(lab):
    daemon = lone(lab)
    solve(daemon)
    checkpoint = daemon.state / "checkpoint"
    good = checkpoint.read_bytes()
    for number, (cause, damage) in enumerate(DAMAGE.items(), 1):
        checkpoint.write_bytes(damage(good))
        assert solve(daemon)["variables"]["x"] == pytest.approx(3)
        warning = [line for line in daemon.log().splitlines() if "warning" in line][-1]
        assert cause in warning
        assert f"set aside as checkpoint.aside-{number}" in warning
    for number, damage in enumerate(DAMAGE.values(), 1):
        assert (daemon.state / f"checkpoint.aside-{number}").read_bytes() == damage(good)


@pytest.mark.parametrize("make", [os.mkfifo, os.mkdir, lambda path: path.symlink_to("nowhere")])
def test_what_is_not_a_file_is_set_aside(lab, make):
    daemon = lone(lab)
    daemon.state.mkdir()
    make(daemon.state / "checkpoint")
    solve(daemon)
    assert os.path.lexists(daemon.state / "checkpoint.aside-1")
    assert (daemon.state / "checkpoint").is_file()


@pytest.mark.parametrize(
    ("keys", "cause", "answer"),
    [
        ({"node": "other"}, "belongs to node lone", 3),
        ({"problem": {"variables": {"x": {}}, "minimize": "(x - 4)^2"}}, "another problem", 4),
    ],
)
def test_a_foreign_checkpoint_is_set_aside_with_its_result(lab, keys, cause, answer):
    first = solve(lone(lab))
    daemon = lone(lab, **keys)
    foreign = (daemon.state / "checkpoint").read_bytes()
    assert solve(daemon)["variables"]["x"] == pytest.approx(answer)
    assert cause in daemon.log()
    assert (daemon.state / "checkpoint.aside-1").read_bytes() == foreign
    assert parse((daemon.state / "result.json.aside-1").read_text()) == first


def test_two_daemons_cannot_share_a_state_folder(lab):
    first = lone(lab).start()
    first.wait()
    code, _, err = lab.text("asymmd", "-c", lone(lab, "other.yaml", node="other").path)
    assert code == 2
    assert f"{first.state}: it is in use by another asymmd" in err
    assert not list(first.state.glob("*aside*"))


def forbid_files():
    _, most = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (0, most))


def test_a_full_disk_is_told_once_and_written_to_when_it_has_room(lab):
    daemon = lone(lab).start(preexec_fn=forbid_files, stderr=subprocess.PIPE)
    until(lambda: daemon.status()["checkpoint"]["failures"] >= 2)
    status = daemon.status()
    assert status["status"] == "converged"
    assert f"cannot write {daemon.state}/checkpoint" in status["checkpoint"]["problem"]
    assert math.isnan(status["checkpoint"]["age_seconds"])
    assert status["warnings"] == [status["checkpoint"]["problem"]]
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, usual)
    until(lambda: "problem" not in daemon.status()["checkpoint"])
    assert parse((daemon.state / "result.json").read_text())["status"] == "converged"
    daemon.process.terminate()
    log = daemon.process.communicate(timeout=TIMEOUT)[1]
    assert log.count("cannot write") == 1
    assert "written again" in log


def test_a_full_disk_keeps_the_old_checkpoint_and_lets_the_network_end(lab):
    network = Network(lab, depot(2))
    full = network["town0"].start()
    full.status()
    full.stop()
    old = (full.state / "checkpoint").read_bytes()
    full.start("--once", preexec_fn=forbid_files, stderr=subprocess.PIPE)
    network["town1"].start("--once")
    network.assert_solved(once=True)
    assert {path.name: path.read_bytes() for path in full.state.iterdir()} == {"checkpoint": old}


def test_a_read_only_disk_with_a_damaged_checkpoint(lab):
    daemon = lone(lab)
    daemon.state.mkdir()
    (daemon.state / "checkpoint").write_text("damaged")
    script = 'mount --bind -o ro "$0" "$0" && exec "$@"'
    daemon.prefix = ["unshare", "--map-root-user", "--mount", "sh", "-c", script, daemon.state]
    if not shutil.which("unshare") or subprocess.call([*daemon.prefix, "true"]) != 0:
        pytest.skip("mount namespaces are not available")
    code, result, log = finish(daemon.start("--once", stderr=subprocess.PIPE).process)
    assert (code, result["status"]) == (0, "converged")
    assert "left as it is" in log
    assert "Read-only file system" in log


def test_a_disk_that_hangs_holds_up_neither_the_solve_nor_a_stop(lab, brakes):
    network = Network(lab, depot(2))
    brakes.hold_disk.touch()
    daemon = brakes.fit(network["town0"])
    network.start().assert_solved()
    assert daemon.status()["checkpoint"]["written"] == 0
    daemon.stop()
    assert "does not answer" in daemon.log()
