"""The daemon's side of systemd, against sockets and folders that the test makes."""

import os
import shutil
import signal
import socket
import time

import pytest
from harness import TIMEOUT, until
from network import Daemon, Network, braked_depot
from problems import depot


class Manager:
    """Listens as systemd does."""

    def __init__(self, listener, address):
        self.listener = listener
        self.address = address

    def adopt(self, daemon, **variables):
        daemon.env |= {"NOTIFY_SOCKET": self.address, **variables}
        return daemon

    def hear(self, start):
        """Returns the messages up to the first that begins with `start`."""
        heard = []

        def is_heard():
            heard.append(self.listener.recv(4096).decode())
            return heard[-1].startswith(start)

        until(is_heard)
        return heard

    def forget(self):
        self.listener.setblocking(False)
        with pytest.raises(BlockingIOError):
            while True:
                self.listener.recv(4096)
        self.listener.settimeout(TIMEOUT)


@pytest.fixture
def manager(lab, request):
    address = f"{getattr(request, 'param', '')}{lab.folder}/notify"
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as listener:
        listener.bind(address.replace("@", "\0", 1))
        listener.settimeout(TIMEOUT)
        yield Manager(listener, address)


def install(lab, source, instance=None):
    """Copies a node's folder to the lab's /etc/asymm, and gives it what its unit would."""
    suffix = f"-{instance}" if instance else ""
    folder = lab.folder / "etc/asymm" / (instance or "")
    shutil.copytree(source.parent, folder, dirs_exist_ok=True)
    runtime = lab.folder / f"run/asymm{suffix}"
    runtime.mkdir(parents=True)
    daemon = Daemon(lab, folder / "node.yaml")
    daemon.state = lab.folder / f"var/lib/asymm{suffix}"
    daemon.control = f"ipc://{runtime}/control.sock"
    daemon.env = {"ASYMM_STATE": str(daemon.state), "ASYMM_CONTROL": daemon.control}
    return daemon


@pytest.mark.parametrize("manager", ["", "@"], indirect=True)
def test_the_manager_hears_of_a_whole_life(lab, manager):
    network = Network(lab, depot(2))
    first = manager.adopt(network["town0"]).start()
    assert manager.hear("READY=1") == ["READY=1"]
    assert (first.state / "control.sock").exists()
    assert "town1" in manager.hear("STATUS=waiting, epoch 1: ")[-1]
    network["town1"].start()
    line = manager.hear("STATUS=converged, epoch 1")[-1]
    assert line.endswith(f"objective {first.status()['objective']:.8g}")
    for content in [first.path.read_text(), "node: ["]:
        first.path.write_text(content)
        before = time.monotonic()
        first.process.send_signal(signal.SIGHUP)
        stamp = manager.hear("RELOADING=1\nMONOTONIC_USEC=")[-1].split("=")[-1]
        assert before - 1e-6 <= int(stamp) / 1e6 <= time.monotonic()
        assert manager.hear("READY=1") == ["READY=1"]
    first.wait()
    first.stop()
    assert manager.hear("STOPPING=1")[-1] == "STOPPING=1"


def test_an_idle_node_feeds_the_watchdog(lab, manager):
    manager.adopt(Network(lab, depot(1))["town0"], WATCHDOG_USEC="150000").start()
    manager.hear("STATUS=converged")
    for _ in range(3):
        assert manager.hear("WATCHDOG=1") == ["WATCHDOG=1"]


def test_a_long_step_feeds_the_watchdog(lab, manager, brakes):
    network = Network(lab, braked_depot(2))
    busy = manager.adopt(network["town0"], WATCHDOG_USEC="150000")
    brakes.start_slowly(network)
    brakes.hold_step.touch()
    until(lambda: "step_seconds" in busy.status())
    manager.forget()
    for _ in range(3):
        manager.hear("WATCHDOG=1")
    assert "step_seconds" in busy.status()


def test_another_process_s_watchdog_is_not_fed(lab, manager):
    daemon = Network(lab, depot(1))["town0"]
    manager.adopt(daemon, WATCHDOG_USEC="1000", WATCHDOG_PID=str(os.getpid())).start()
    assert "WATCHDOG=1" not in manager.hear("STATUS=converged")


@pytest.mark.parametrize("is_ours", [True, False])
def test_the_journal_gets_priorities(lab, is_ours):
    cluster = depot(1)
    cluster["problem"]["minimize"] = "log(-1 - sumsq(x))"
    daemon = Network(lab, cluster)["town0"]
    daemon.log_path.touch()
    stream = (daemon.log_path if is_ours else daemon.path).stat()
    daemon.env["JOURNAL_STREAM"] = f"{stream.st_dev}:{stream.st_ino}"
    daemon.start().wait("failed")
    daemon.stop()
    daemon.path.write_text("node: [")
    daemon.start().process.wait(TIMEOUT)
    priorities = {line[:3] for line in daemon.log().splitlines() if line.startswith("<")}
    assert priorities == ({"<3>", "<4>", "<6>"} if is_ours else set())


def test_a_split_folder_works_as_the_plain_service(lab):
    daemon = install(lab, lab.split(depot(1))["town0"]).start()
    daemon.wait()
    until((daemon.state / "result.json").exists)
    assert not (daemon.path.parent / "state").exists()
    for arguments in [[], ["-c", daemon.path], ["-c", "etc/asymm/node.yaml"]]:
        code, result = lab.ctl("wait", *arguments)
        assert (code, result["node"]) == (0, "town0")
    daemon.path.write_text("node: [")
    assert lab.ctl("status")[0] == lab.ctl("status", "-c", daemon.path)[0] == 0


def test_several_instances_are_listed(lab):
    daemons = {name: install(lab, path, name) for name, path in lab.split(depot(2)).items()}
    daemons["town1"].start().status()
    assert lab.ctl("status")[1]["node"] == "town1"
    daemons["town0"].start().status()
    code, document = lab.ctl("status")
    assert code == 2
    for name, daemon in daemons.items():
        assert f"-c {daemon.path}" in document["error"]
        assert lab.ctl("wait", "-c", daemon.path)[1]["node"] == name
    lab.environment["ASYMM_CONTROL"] = daemons["town0"].control.removeprefix("ipc://")
    assert lab.ctl("status")[1]["node"] == "town0"


def test_a_service_that_is_down_is_sought_at_its_own_socket(lab):
    daemon = install(lab, lab.split(depot(1))["town0"], "town0")
    (lab.folder / "run/systemd/system").mkdir(parents=True)
    code, document = lab.ctl("wait", "-c", daemon.path, "--timeout", 0.1)
    assert code == 3
    assert daemon.control in document["error"]


@pytest.mark.parametrize("is_inherited", [False, True])
def test_systemd_s_folders_are_the_defaults(lab, is_inherited):
    node = {"node": "a", "listen": "ipc://a.sock", "problem": {"variables": {"x": {}}}}
    daemon = Daemon(lab, lab.write(node, "node.yaml"))
    state, runtime = lab.folder / "kept", lab.folder / "tmp"
    daemon.env = {"STATE_DIRECTORY": f"{state}:{state}2", "RUNTIME_DIRECTORY": str(runtime)}
    daemon.control = f"ipc://{runtime}/control.sock"
    if is_inherited:
        daemon.env["SYSTEMD_EXEC_PID"] = str(os.getpid())
        daemon.control = f"ipc://{lab.folder}/node.sock"
    daemon.start().wait()
    daemon.stop()
    assert (state / "result.json").exists() != is_inherited


@pytest.mark.parametrize("variable", ["ASYMM_STATE", "ASYMM_CONTROL", "NOTIFY_SOCKET"])
def test_a_wrong_variable_is_named(lab, variable):
    path = lab.split(depot(1))["town0"]
    lab.environment[variable] = "nonsense"
    code, _, err = lab.text("asymmd", "-c", path)
    assert code == 2
    assert variable in err


def test_run_keeps_its_daemons_out_of_the_service(lab):
    lab.environment |= {"ASYMM_STATE": f"{lab.folder}/s", "RUNTIME_DIRECTORY": str(lab.folder)}
    assert lab.ctl("run", lab.write(depot(2)))[0] == 0
    assert not (lab.folder / "s").exists()
