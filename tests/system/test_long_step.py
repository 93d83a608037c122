"""A node that is busy with one step for as long as the test likes."""

import time

import pytest
from harness import TIMEOUT, parse, until
from network import Network, braked_depot


def hold(lab, brakes, *arguments, method="auto"):
    """Returns the network once town0 is in a long step."""
    network = Network(lab, braked_depot(2, method=method))
    brakes.start_slowly(network, *arguments)
    brakes.hold_step.touch()
    brakes.slow_step.unlink()
    until(lambda: "step_seconds" in network["town0"].status())
    return network


@pytest.mark.parametrize("method", ["asymm", "joint"])
def test_a_long_step_does_not_look_like_death(lab, brakes, method):
    network = hold(lab, brakes, method=method)
    busy, other = network.values()
    while busy.status()["step_seconds"] < 4.5:
        assert other.neighbour("town0")["state"] == "up"
        time.sleep(0.2)
    code, result = lab.ctl("result", "-c", busy.path, "--timeout", TIMEOUT)
    assert (code, result["status"], len(result["variables"]["x"])) == (1, "running", 2)
    brakes.hold_step.unlink()
    assert network.assert_solved()["town0"]["epoch"] == 1
    assert "step_seconds" not in busy.status()
    assert "silent" not in busy.log() + other.log()


@pytest.mark.parametrize("once", [False, True])
def test_sigterm_does_not_wait_for_the_step(lab, brakes, once):
    arguments = ["--once"] if once else []
    network = hold(lab, brakes, *arguments)
    busy = network["town0"]
    busy.process.terminate()
    out, _ = busy.process.communicate(timeout=TIMEOUT)
    assert busy.process.returncode == int(once)
    assert parse(out)["status"] == "running" if once else out == ""
    assert not (busy.state / "control.sock").exists()
    brakes.hold_step.unlink()
    busy.start(*arguments)
    network.assert_solved(once)
    assert "resuming from the checkpoint" in busy.log()


def test_an_abort_is_answered_at_once_and_done_after_the_step(lab, brakes):
    network = hold(lab, brakes)
    assert network["town0"].ask("abort")["status"] == "limit"
    brakes.hold_step.unlink()
    assert "by its operator" in network["town0"].wait("limit")["reason"]
    assert "stopped early" in network["town1"].wait("limit")["reason"]


def test_requests_during_a_step_wait_in_a_queue_that_cannot_fill(lab, brakes):
    network = hold(lab, brakes)
    busy = network["town0"]
    for request in ["pause", "resume"] * 10 + ["pause"]:
        assert busy.ask(request)["paused"] == (request == "pause")
    for reason in "first", "second":
        assert busy.ask("abort", reason=reason)["reason"] == "first"
    brakes.hold_step.unlink()
    assert "first" in busy.wait("limit")["reason"]
    assert busy.status()["paused"]
