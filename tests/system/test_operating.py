"""pause, resume, stop, metrics, and commands on a whole cluster."""

import shutil
import signal
import subprocess
import time

import pytest
from harness import TIMEOUT, until
from network import Network, braked_depot
from problems import assert_depot_solved, depot

PATIENT = ("--timeout", TIMEOUT)


def test_the_network_waits_for_a_paused_node(lab):
    network = Network(lab, depot(3))
    first = network["town0"].start()
    assert first.ctl("pause")[1]["paused"]
    network["town1"].start()
    network["town2"].start()
    until(lambda: network["town1"].neighbour("town0")["state"] == "up")
    code, reply = first.ctl("reload")
    assert (code, reply["paused"], reply["spread"]) == (0, True, False)
    assert lab.ctl("wait", "net", "--timeout", 0.5)[0] == 1
    assert first.status()["wakeups"] == 0
    assert "paused" in lab.text("asymmctl", "status", first.path, *PATIENT)[1]
    assert lab.text("asymmctl", "resume", first.path, *PATIENT)[:2] == (0, "town0: resumed\n")
    network.assert_solved()
    assert first.log().index("paused on request") < first.log().index("resumed on request")


def hold(lab, brakes):
    network = Network(lab, braked_depot(2))
    brakes.start_slowly(network)
    brakes.hold_step.touch()
    brakes.slow_step.unlink()
    until(lambda: "step_seconds" in network["town0"].status())
    return network, network["town0"]


def test_a_pause_during_a_long_step_holds_after_it(lab, brakes):
    network, busy = hold(lab, brakes)
    assert busy.ctl("pause")[1]["paused"]
    assert "history" in busy.ask("history")
    brakes.hold_step.unlink()
    until(lambda: "step_seconds" not in busy.status())
    wakeups = busy.status()["wakeups"]
    time.sleep(0.3)
    assert (busy.status()["paused"], busy.status()["wakeups"]) == (True, wakeups)
    busy.ctl("resume")
    network.assert_solved()


def test_a_change_waits_for_the_end_of_a_long_step(lab, brakes):
    network, busy = hold(lab, brakes)
    code, document = lab.ctl("reload", busy.path, "--timeout", 1)
    assert code == 3
    assert "long step, and nothing was changed" in document["error"]
    busy.process.send_signal(signal.SIGHUP)
    setter = lab.start("asymmctl", "set", busy.path, "town=[1.3, 0.4]", *PATIENT)
    time.sleep(0.7)
    assert setter.poll() is None
    brakes.hold_step.unlink()
    assert setter.wait(TIMEOUT) == 0
    assert network.assert_solved()["town0"]["epoch"] == 3
    assert busy.status()["set_parameters"] == ["town"]


def test_stop_does_not_wait_for_a_long_step(lab, brakes):
    _, busy = hold(lab, brakes)
    assert busy.ctl("stop")[0] == 0
    assert busy.process.wait(TIMEOUT) == 0


def test_a_daemon_can_start_as_soon_as_stop_returns(lab):
    daemon = Network(lab, depot(1))["town0"].start()
    daemon.wait()
    old = daemon.process
    assert daemon.ctl("stop")[0] == 0
    assert daemon.start().wait()["epoch"] == 1
    assert old.wait(TIMEOUT) == 0
    assert "restored the result" in daemon.log()


def test_commands_take_a_whole_cluster(lab):
    network = Network(lab, depot(3)).start()
    code, result = lab.ctl("wait", "net", *PATIENT)
    assert code == 0
    assert result["objective"] == pytest.approx(
        assert_depot_solved(network.cluster, result["nodes"])
    )
    assert lab.ctl("result", "net", *PATIENT)[1]["objective"] == result["objective"]
    code, status = lab.ctl("status", "net", *PATIENT)
    assert (code, status["status"], list(status["nodes"])) == (0, "converged", list(network))
    assert lab.ctl("status", "net/town1", *PATIENT)[1]["node"] == "town1"
    assert "NODE.NAME=VALUE" in lab.ctl("set", "net", "town=[0, 0]")[1]["error"]
    assert lab.ctl("reload", "net", *PATIENT)[1]["spread"]
    assert lab.ctl("wait", "net", *PATIENT)[1]["nodes"]["town2"]["epoch"] > 1
    for command, paused in [("pause", True), ("resume", False)]:
        assert lab.ctl(command, "net", *PATIENT)[0] == 0
        assert [daemon.status()["paused"] for daemon in network.values()] == [paused] * 3
    assert lab.ctl("stop", "net", *PATIENT)[0] == 0
    assert [daemon.process.wait(TIMEOUT) for daemon in network.values()] == [0] * 3


def test_a_cluster_with_a_node_down_is_not_converged(lab):
    network = Network(lab, depot(2)).start()
    network.assert_solved()
    network["town1"].kill()
    code, status = lab.ctl("status", "net")
    assert (code, status["status"], status["nodes"]["town1"]["answered"]) == (3, "waiting", False)
    code, out, _ = lab.text("asymmctl", "status", "net")
    assert "1 of 2 nodes answer" in out
    assert "\ntown0  converged " in out
    assert "\ntown1  no answer" in out
    code, document = lab.ctl("wait", "net", "--timeout", 0.1)
    assert code == 3
    assert document["error"].startswith("town1: ")
    samples = samples_of(lab.text("asymmctl", "metrics", "net")[1])
    assert (samples['asymm_up{node="town0"}'], samples['asymm_up{node="town1"}']) == (1, 0)


def test_a_single_node_that_is_down_is_measured_under_its_name(lab):
    daemon = Network(lab, depot(1))["town0"]
    code, text, complaint = lab.text("asymmctl", "metrics", daemon.path, "--timeout", 0.1)
    assert (code, samples_of(text)) == (3, {'asymm_up{node="town0"}': 0})
    assert "no answer" in complaint
    (lab.folder / "net/town0").rename(lab.folder / "net/instance")
    code, text, _ = lab.text("asymmctl", "metrics", "net", "--timeout", 0.1)
    assert (code, samples_of(text)) == (0, {'asymm_up{node="town0"}': 0})


def test_watch_follows_a_node_until_it_is_interrupted(lab):
    network = Network(lab, depot(2))
    watcher = lab.start("asymmctl", "status", "--watch", network["town0"].path)

    def see(text):
        until(lambda: text in watcher.stdout.readline())

    see("no answer")
    network.start()
    see("town0: converged")
    watcher.send_signal(signal.SIGINT)
    assert watcher.wait(TIMEOUT) == 0
    assert lab.ctl("status", "--watch", "net")[0] == 2


def samples_of(text):
    pairs = [line.rsplit(" ", 1) for line in text.splitlines() if not line.startswith("#")]
    assert len(dict(pairs)) == len(pairs)
    return {name: float(value) for name, value in pairs}


def test_metrics_agree_with_the_status_and_pass_promtool(lab):
    odd = 'a"b\\n} 1'
    cluster = depot(2)
    cluster["nodes"][odd] = cluster["nodes"].pop("town1")
    cluster["edges"] = [["town0", odd]]
    network = Network(lab, cluster)
    waiting = network["town0"].start().ask("metrics")["text"]
    assert samples_of(waiting)['asymm_violation{node="town0"}'] == float("inf")
    network[odd].start()
    result = network.assert_solved()["town0"]
    code, text, _ = lab.text("asymmctl", "metrics", "net", *PATIENT)
    samples = samples_of(text)
    assert code == 0
    assert samples['asymm_objective{node="town0"}'] == result["objective"]
    assert samples['asymm_wakeups_total{node="town0"}'] == result["wakeups"]
    assert samples['asymm_status{node="town0",status="converged"}'] == 1
    assert samples['asymm_status{node="town0",status="running"}'] == 0
    assert samples[r'asymm_neighbour_sent_total{node="town0",neighbour="a\"b\\n} 1"}'] > 0
    if shutil.which("promtool") is None:
        pytest.skip("promtool is not installed")
    for page in [waiting, text, network[odd].ctl("metrics")[1]["text"]]:
        subprocess.run(["promtool", "check", "metrics"], input=page, text=True, check=True)
