"""`start` and `connect`, on real daemons."""

import os
import signal
import subprocess
import sys

import asymm
import numpy as np
import pytest


def test_a_session_from_solve_to_connect(towns, scratch, tmp_path):
    result = asymm.solve(asymm.save(towns, tmp_path / "towns.yaml"), method="joint")
    assert (result.status, result.objective) == ("converged", pytest.approx(540))
    assert isinstance(result.nodes["north"].variables["output"], np.ndarray)

    towns["nodes"]["north"]["address"] = "north.example.org"  # only for `split`
    with asymm.start(towns) as network:
        assert network.wait().objective == pytest.approx(540)
        network.set({"north": {"load": 60}, "south": {"load": np.float64(75)}})
        result = network.wait()
        assert result.nodes["north"].variables["output"] == pytest.approx(90)

        with asymm.connect(network.path) as second:
            second.set({"south": {"load": 30}})
            assert second.wait().objective == pytest.approx(540)
        with asymm.connect(network.path / "south") as one:
            one.set({"south": {"load": 90}})
            assert one.wait().nodes["south"].variables["output"] == pytest.approx(50)
        assert len(scratch.daemons()) == 2
    assert scratch.is_clean()
    assert result.history["cycle"][-1] == result.cycles
    with pytest.raises(asymm.Error, match="closed"):
        network.wait()


def test_a_refused_set_changes_nothing(towns):
    with asymm.start(towns) as network:
        with pytest.raises(asymm.Error, match=r"(?s)south.*did you mean `load`") as caught:
            network.set({"north": {"load": 60}, "south": {"laod": 75}})
        assert str(network.path) not in str(caught.value)
        for parameters, words in (
            ({"load": 60}, "by node and name"),
            ({"west": {"load": 60}}, "west.*no node"),
            ({"north": {"load": [1, 2]}}, "north.*`load` is a scalar"),
            ({"north": {"load": np.full(200, np.nan)}}, r"`north.load`: element \[0\] is NaN"),
        ):
            with pytest.raises(asymm.Error, match=words) as caught:
                network.set(parameters)
            assert "asymm-" not in str(caught.value)
        assert network.wait().objective == pytest.approx(540)


def test_set_takes_more_numbers_than_a_command_line():
    values = np.random.default_rng(1).standard_normal(8000)
    problem = {
        "variables": {"x": {"shape": values.size, "lower": "c", "upper": "c"}},
        "parameters": {"c": np.zeros_like(values)},
    }
    with asymm.start({"nodes": {"a": {"problem": problem}}}) as network:
        network.set({"a": {"c": values}})
        assert network.wait().nodes["a"].variables["x"].tobytes() == values.tobytes()


def test_a_timeout_gives_the_point_so_far(towns):
    with asymm.start(towns, method="asymm", schedule="timer", wake_ms=1000) as network:
        network.pause()
        assert network.wait(timeout=0.05).status in ("waiting", "running")
        assert network.status()["nodes"]["north"]["paused"]


def test_a_long_wait_shows_a_bar(towns, capsys):
    with asymm.start(towns, method="asymm", schedule="timer", wake_ms=1000) as network:
        assert not network.wait(timeout=1.5, progress=True).converged
    assert "] " in capsys.readouterr().err


def test_errors_leave_nothing(towns, scratch):
    with pytest.raises(ZeroDivisionError), asymm.start(towns):
        _ = 1 / 0
    asymm.start(towns)  # and drops it
    with pytest.raises(asymm.Error, match="absent"):
        asymm.connect("absent")
    towns["edges"] = [["north", "west"]]
    with pytest.raises(asymm.Error, match=r"cluster\['edges'\]\[0\]: .*west"):
        asymm.start(towns)
    assert scratch.is_clean()


def test_a_daemon_that_dies_is_reported(towns, scratch):
    with asymm.start(towns) as network:
        os.kill(scratch.daemons()[0], signal.SIGKILL)
        scratch.until(lambda: not network.path.exists())
        with pytest.raises(asymm.Error, match="signal 9"):
            network.wait()
    assert scratch.is_clean()


@pytest.mark.parametrize("ending", [signal.SIGKILL, signal.SIGTERM])
def test_a_killed_interpreter_leaves_nothing_even_if_it_forked(towns, scratch, ending):
    script = f"""
import asymm, os, sys
network = asymm.start({towns})
if os.fork():
    print("up", flush=True)
sys.stdin.read()
"""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script], **pipes) as child:
        assert child.stdout.readline() == b"up\n"
        assert len(scratch.daemons()) == 2
        child.send_signal(ending)
        scratch.until(scratch.is_clean)
