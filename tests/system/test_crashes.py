"""Daemons that are killed, frozen or cut off."""

import re
import shutil
import signal
import subprocess
import time

import pytest
from harness import BIN, until
from network import Network, braked_depot
from problems import depot

# town0 is the hub of town1 to town3. town4 joins town1 to town0.
ONE, SEVERAL = ["town1"], ["town0", "town2", "town4"]


def restart(network, names, lose_state, arguments):
    for name in names:
        network[name].kill(lose_state)
    for name in names:
        network[name].start(*arguments)


def crash_while_meeting(network, _brakes, crash, arguments):
    late = network["town3"]
    early = [daemon for daemon in network.values() if daemon is not late]
    for daemon in early:
        daemon.start(*arguments)
    until(lambda: network["town1"].status()["phase"] == "discovery")
    for daemon in early:
        daemon.status()
    crash()
    late.start(*arguments)


def crash_while_solving(network, brakes, crash, arguments):
    brakes.start_slowly(network, *arguments)
    crash()
    brakes.slow_step.unlink()


def crash_while_ending(network, brakes, crash, arguments):
    """No node may leave while town3 cannot store its result."""
    brakes.hold_disk.touch()
    brakes.fit(network["town3"])
    network.start(*arguments).settled_results()
    crash()
    network.settled_results()
    for daemon in network.values():  # each has heard its neighbours, so none is left behind
        until(lambda d=daemon: all(n["state"] == "done" for n in d.status()["neighbours"].values()))
    brakes.hold_disk.unlink()


@pytest.mark.parametrize("moment", [crash_while_meeting, crash_while_solving, crash_while_ending])
@pytest.mark.parametrize("method", ["asymm", "joint"])
@pytest.mark.parametrize("once", [False, True], ids=["staying", "once"])
@pytest.mark.parametrize("lose_state", [False, True], ids=["kept", "lost"])
def test_the_network_ends_after_kill_9(lab, brakes, moment, method, once, lose_state):
    network = Network(lab, braked_depot(5, method=method))
    arguments = ["--once"] if once else []
    victims = SEVERAL if once ^ lose_state ^ (method == "joint") else ONE  # every pair of choices
    moment(network, brakes, lambda: restart(network, victims, lose_state, arguments), arguments)
    results = network.assert_solved(once)
    assert {result["method"] for result in results.values()} == {method}
    assert not list(lab.folder.rglob("*.aside-*"))


@pytest.mark.parametrize("method", ["asymm", "joint"])
def test_all_nodes_killed_at_once_resume(lab, brakes, method):
    network = Network(lab, braked_depot(3, method=method))
    brakes.start_slowly(network)
    until(lambda: all(daemon.status()["checkpoint"]["written"] for daemon in network.values()))
    restart(network, network, False, [])
    brakes.slow_step.unlink()
    network.assert_solved()
    assert all("resuming from the checkpoint" in daemon.log() for daemon in network.values())


def assert_shown_as_silent(daemon, name):
    until(lambda: re.search(rf"warning: {name} has been silent for \d+ s", daemon.log()))
    status = daemon.status()
    assert status["status"] == "waiting"
    assert re.search(rf"{name} \(silent for \d+ s", status["reason"])
    assert status["neighbours"][name]["state"] == "silent"
    assert 3 <= status["neighbours"][name]["silent_seconds"] < 10


@pytest.mark.parametrize(
    "solver", [{"method": "joint"}, {"method": "asymm", "schedule": "timer", "wake_ms": 1}], ids=str
)
def test_a_frozen_neighbour_is_named_and_waited_for(lab, brakes, solver):
    network = Network(lab, braked_depot(3, **solver))
    hub, frozen = network["town0"], network["town1"]
    hub.measure_memory()
    brakes.start_slowly(network)
    frozen.process.send_signal(signal.SIGSTOP)
    brakes.slow_step.unlink()
    time.sleep(0.5)
    before = hub.resident_kib()
    assert_shown_as_silent(hub, "town1")
    time.sleep(1)
    assert hub.resident_kib() - before < 1024
    frozen.process.send_signal(signal.SIGCONT)
    assert network.assert_solved()["town0"]["epoch"] == 1
    assert "town1 is back after" in hub.log()
    assert "silent" not in frozen.log()  # it reads what came before it judges


def enter(holder):
    return ["nsenter", f"--target={holder.pid}", "--user", "--net", "--preserve-credentials"]


def hold_namespace(lab, prefix):
    """A process that keeps the namespaces alive which `prefix` makes."""
    command = [*prefix, "sh", "-c", "echo ready; exec cat"]
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    holder = subprocess.Popen(command, text=True, **pipes)
    lab.processes.append(holder)
    if not holder.stdout.readline():
        pytest.skip(f"network namespaces are not available: {holder.stderr.read()}")
    return holder


def ip(holder, command):
    subprocess.run([*enter(holder), "ip", *command.split()], check=True)


def two_hosts(lab):
    """Two network namespaces with nothing but one cable between them."""
    if not all(map(shutil.which, ["ip", "nsenter", "unshare"])):
        pytest.skip("network namespaces need ip, nsenter and unshare on the PATH")
    left = hold_namespace(lab, ["unshare", "--map-root-user", "--net"])
    right = hold_namespace(lab, [*enter(left), "unshare", "--net"])
    try:
        ip(left, f"link add name cable type veth peer name cable netns {right.pid}")
    except subprocess.CalledProcessError:
        pytest.skip("this kernel cannot join network namespaces with veth")
    for number, host in enumerate([left, right], 1):
        ip(host, f"address add 192.0.2.{number}/24 dev cable")
        ip(host, "link set dev cable up")
        ip(host, "link set dev lo up")
    return left, right


def test_a_partition_is_seen_on_both_sides_and_heals(lab, brakes):
    hosts = two_hosts(lab)
    cluster = braked_depot(4)
    sides = {"town0": 0, "town1": 1, "town2": 0, "town3": 1}
    for name, side in sides.items():
        cluster["nodes"][name]["address"] = f"192.0.2.{side + 1}"
    network = Network(lab, cluster)
    for name, side in sides.items():
        network[name].prefix = enter(hosts[side])
    brakes.start_slowly(network)
    ip(hosts[1], "link set dev cable down")
    brakes.slow_step.unlink()
    assert_shown_as_silent(network["town0"], "town1")
    assert_shown_as_silent(network["town1"], "town0")
    assert network["town0"].neighbour("town2")["state"] == "up"
    ip(hosts[1], "link set dev cable up")
    network.assert_solved()


def test_200_epochs_leave_no_growth(lab):
    network = Network(lab, depot(3))
    restarted, watched = network["town2"], [network["town0"], network["town1"]]
    for daemon in watched:
        daemon.measure_memory()
    network.start()

    def run_epochs(count):
        for _ in range(count):
            epoch = network.settled_results()["town0"]["epoch"]
            restart(network, ["town2"], True, [])
            assert restarted.wait()["epoch"] > epoch
        network.assert_solved()

    def descriptors():
        """The fewest over a moment, since a write or a request holds one briefly."""
        samples = []
        for _ in range(10):
            time.sleep(0.02)
            samples.append([daemon.descriptor_count() for daemon in watched])
        return [min(counts) for counts in zip(*samples, strict=True)]

    run_epochs(30)  # the allocator's pools fill up
    memory, counts = [daemon.resident_kib() for daemon in watched], descriptors()
    run_epochs(200)
    growth = [daemon.resident_kib() - kib for daemon, kib in zip(watched, memory, strict=True)]
    print(f"growth in KiB: {growth}")
    # AddressSanitizer's allocator takes far longer to settle, but it finds leaks by itself.
    is_sanitized = b"AddressSanitizer" in (BIN / "asymmd").read_bytes()
    assert max(growth) < (4096 if is_sanitized else 400)
    assert descriptors() == counts
    for daemon in watched:
        daemon.stop()  # LeakSanitizer looks only at a clean exit
