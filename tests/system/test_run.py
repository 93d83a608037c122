"""`asymmctl run`: real daemons, and nothing left behind however it ends."""

import contextlib
import os
import pty
import resource
import select
import shutil
import signal

import pytest
from harness import BIN, TIMEOUT, finish, until
from problems import ENDLESS, assert_all_ended_as, assert_depot_solved, depot


def start_endless(lab, *arguments, **options):
    """Returns once all three daemons have met."""
    run = lab.start("asymmctl", "run", lab.write(depot(3, **ENDLESS)), *arguments, **options)
    until(lambda: len(lab.run_daemons()) == 3)
    for path in lab.temporary.glob("*/*/node.yaml"):
        until(lambda path=path: lab.ctl("status", "-c", path)[1].get("status") == "running")
    return run


@pytest.mark.parametrize("method", ["asymm", "auto"])
def test_run_and_sim_give_the_same_bits(lab, method):
    cluster = depot(10, method=method)
    path = lab.write(cluster)
    code, real = lab.ctl("run", path)
    _, simulated = lab.ctl("sim", path)
    assert code == 0
    assert_depot_solved(cluster, real["nodes"])
    for name, node in real["nodes"].items():
        for key in ("variables", "multipliers", "objective", "cycles"):
            assert node[key] == simulated["nodes"][name][key]
    nodes = real["nodes"].values()
    assert real["seconds"] == max(n["finished_at"] for n in nodes) - max(n["met_at"] for n in nodes)
    lab.assert_nothing_left()


def test_the_timer_schedule_converges(lab):
    cluster = depot(3)
    settings = ["--set", "solver.schedule=timer", "--set", "solver.wake_ms=[0.2, 0.4]"]
    code, result = lab.ctl("run", lab.write(cluster), *settings)
    assert code == 0
    assert_depot_solved(cluster, result["nodes"])


def test_two_runs_at_once(lab):
    clusters = [depot(6), depot(7)]
    paths = [lab.write(cluster, f"{i}.yaml") for i, cluster in enumerate(clusters)]
    runs = [lab.start("asymmctl", "run", path, "--json") for path in paths]
    for cluster, run in zip(clusters, runs, strict=True):
        code, result, _ = finish(run)
        assert code == 0
        assert_depot_solved(cluster, result["nodes"])
    lab.assert_nothing_left()


def test_a_hundred_daemons_fit_the_usual_descriptor_limit(lab):
    def limit_descriptors():
        resource.setrlimit(resource.RLIMIT_NOFILE, (1024, 1024))

    path = lab.write(depot(100, method="asymm", max_wakeups=3))
    code, result, _ = finish(
        lab.start("asymmctl", "run", path, "--json", preexec_fn=limit_descriptors)
    )
    assert code == 1
    assert_all_ended_as("limit", result)
    assert len(result["nodes"]) == 100
    assert all(node["messages"] > 0 for node in result["nodes"].values())
    lab.assert_nothing_left()


def test_a_long_temporary_path(lab):
    deep = lab.temporary / ("d" * 120)
    deep.mkdir()
    path = lab.write(depot(2))
    code, _, _ = finish(lab.start("asymmctl", "run", path, "--json", env={"TMPDIR": str(deep)}))
    assert code == 0
    assert list(deep.iterdir()) == []


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_a_signal_prints_what_there_is_and_leaves_nothing(lab, number):
    def hear_hang_ups():
        signal.signal(signal.SIGHUP, signal.SIG_DFL)

    run = start_endless(lab, "--json", start_new_session=True, preexec_fn=hear_hang_ups)
    os.killpg(run.pid, number)  # as a terminal does
    code, result, _ = finish(run)
    assert code == 1
    assert_all_ended_as("limit", result)
    assert all("answered" not in node for node in result["nodes"].values())
    lab.assert_nothing_left()


def test_daemons_die_with_a_killed_run(lab):
    run = start_endless(lab)
    run.kill()
    until(lambda: not lab.run_daemons())


def test_a_crash_is_reported_and_leaves_nothing(lab):
    run = start_endless(lab, "--json")
    os.kill(lab.run_daemons()["town1"], signal.SIGKILL)
    code, result, err = finish(run)
    assert code == 1
    assert_all_ended_as("failed", result)
    assert "`town1` was ended by signal 9" in result["reason"]
    assert "town1: asymmd" in err  # its log
    lab.assert_nothing_left()


def test_a_timeout_holds_even_if_a_daemon_does_not_answer(lab):
    run = lab.start("asymmctl", "run", lab.write(depot(3, **ENDLESS)), "--json", "--timeout", 2)
    os.kill(until(lambda: lab.run_daemons().get("town2")), signal.SIGSTOP)
    code, result, _ = finish(run)
    assert code == 1
    assert_all_ended_as("limit", result)
    assert "timeout" in result["reason"]
    assert result["nodes"]["town2"]["answered"] is False
    lab.assert_nothing_left()


def test_a_terminal_shows_progress_and_then_the_summary(lab):
    ours, theirs = pty.openpty()
    run = start_endless(lab, stdout=theirs, stderr=theirs, env={"TERM": "xterm"})
    os.close(theirs)
    shown = b""
    while b"objective" not in shown:
        assert select.select([ours], [], [], TIMEOUT)[0]
        shown += os.read(ours, 4096)
    run.send_signal(signal.SIGINT)
    with contextlib.suppress(OSError):  # how a terminal tells that it was closed
        while part := os.read(ours, 4096):
            shown += part
    os.close(ours)
    assert run.wait(TIMEOUT) == 1
    assert shown.rsplit(b"\r\x1b[K", 1)[1].startswith(b"limit: interrupted")


def test_asymmd_is_found_on_the_path(lab):
    if (BIN / "asymmctl").read_bytes().startswith(b"#!"):
        pytest.skip("libtool's wrapper cannot be moved")
    alone = shutil.copy(BIN / "asymmctl", lab.folder)
    path = lab.write(depot(2))
    code, result, _ = finish(lab.start(alone, "run", path, "--json", env={"PATH": "/nowhere"}))
    assert code == 2
    assert "cannot find asymmd" in result["error"]
    lab.assert_nothing_left()
    assert finish(lab.start(alone, "run", path, "--json", env={"PATH": f"/nowhere:{BIN}"}))[0] == 0


@pytest.mark.parametrize("command", ["run", "sim"])
def test_a_timeout_reports_the_disagreement_of_the_points(lab, command):
    cluster = depot(5, method="asymm", step="gradient", tolerance=1e-15, max_wakeups=10**12)
    cluster["solver"] |= {"safeguards": False, "schedule": "timer", "wake_ms": 5}
    result = lab.ctl(command, lab.write(cluster), "--timeout", 0.01 if command == "sim" else 1)[1]
    assert result["status"] == "limit"
    nodes = result["nodes"]
    gaps = dict.fromkeys(nodes, 0)
    for a, b in cluster["edges"]:
        pairs = zip(nodes[a]["variables"]["x"], nodes[b]["variables"]["x"], strict=True)
        gap = max(abs(ours - theirs) for ours, theirs in pairs)
        gaps |= {a: max(gaps[a], gap), b: max(gaps[b], gap)}
    assert result["disagreement"] == max(gaps.values())
    assert {name: node["disagreement"] for name, node in nodes.items()} == gaps
