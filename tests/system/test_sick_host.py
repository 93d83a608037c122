"""A host that is short of something, or whose files change under a daemon."""

import contextlib
import fcntl
import os
import resource
import shutil
import socket
import subprocess
from pathlib import Path

import pytest
from harness import BIN, TIMEOUT, finish, free_ports, until
from network import Network

SANITIZED = any(mark in (BIN / "asymmd").read_bytes() for mark in (b"__asan_init", b"__tsan_init"))
limits_memory = pytest.mark.skipif(SANITIZED, reason="a sanitizer reserves terabytes of addresses")
MIB = 2**20


def alone(**problem):
    base = {"variables": {"x": {}}, "parameters": {"p": 1}, "minimize": "sumsq(x - p)"}
    return {"nodes": {"a": {"problem": base | problem}}}


@pytest.fixture
def node(lab):
    return Network(lab, alone())["a"]


def answer(node):
    return pytest.approx(node.wait()["variables"]["x"], abs=1e-4)


def use_tcp(node):
    node.control = f"tcp://127.0.0.1:{free_ports(1)}"
    with node.edit() as file:
        file["control"] = node.control


def use_csv(node):
    data = node.path.with_name("p.csv")
    data.write_text("p\n1\n2\n3\n")
    with node.edit() as file:
        file["problem"]["parameters"]["p"] = {"csv": "p.csv", "column": "p"}
    return data


@pytest.mark.parametrize("kind", ["pipe", "socket"])
def test_a_log_that_nobody_reads_holds_nothing_up(node, kind):
    if kind == "pipe":
        reader, writer = os.pipe()
        fcntl.fcntl(writer, fcntl.F_SETPIPE_SZ, 4096)
    else:
        ends = socket.socketpair()
        ends[1].setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 4096)
        reader, writer = (end.detach() for end in ends)

    def flood():
        for _ in range(60):
            assert node.ask("pause")["paused"] and not node.ask("resume")["paused"]

    node.start(stderr=writer)
    flood()
    os.read(reader, MIB)
    node.ask("pause")
    assert b"the log was not read, and lost" in os.read(reader, MIB)
    flood()
    node.process.terminate()
    assert node.process.wait(TIMEOUT) == 0
    assert os.get_blocking(writer)
    os.close(reader)
    os.close(writer)


@pytest.mark.parametrize("transport", ["ipc", "tcp"])
def test_stop_does_not_say_stopped_of_a_daemon_that_runs(lab, node, brakes, transport):
    if transport == "tcp":
        use_tcp(node)
    brakes.fit(node).start().wait()
    brakes.hold_disk.touch()
    assert not node.ask("set", parameters={"p": 2})["stored"]
    code, out, err = lab.text("asymmctl", "stop", node.path, "--timeout", 1)
    assert (code, out) == (3, "") and "still runs" in err
    brakes.hold_disk.unlink()
    assert node.process.wait(TIMEOUT) == 0
    node.start().wait()
    assert node.ctl("stop")[0] == 0


def replace_by_copy(state):
    old = state.rename(state.with_name("old"))
    subprocess.run(["cp", "-a", old, state], check=True)


def test_a_state_folder_that_is_replaced_is_followed(node):
    use_tcp(node)
    node.start().wait()
    assert node.ask("set", parameters={"p": 2})["stored"]
    until(lambda: answer(node) == 2 and not (node.state / "checkpoint.draft").exists())
    replace_by_copy(node.state)
    assert node.ask("set", parameters={"p": 7})["stored"]
    code, refusal, _ = finish(node.lab.start("asymmd", "-c", node.path, "--json"))
    assert code == 2 and "in use by another asymmd" in refusal["error"]
    node.kill()
    assert answer(node.start()) == 7


def test_nothing_is_called_stored_while_the_folder_is_gone(node):
    use_tcp(node)
    node.start().wait()
    node.state.rename(node.state.with_name("old"))
    reply = node.ask("set", parameters={"p": 7})
    assert not reply["stored"] and "is gone" in reply["checkpoint"]["problem"]


def test_a_folder_that_is_made_again_gets_its_state_and_socket_back(node):
    node.start().ask("set", parameters={"p": 7})
    assert answer(node) == 7
    shutil.rmtree(node.state.rename(node.state.with_name("old")), ignore_errors=True)
    until(lambda: "the control socket is gone" in node.log())
    node.state.mkdir()
    assert node.ctl("status")[0] == 0
    assert (node.state / "control.sock").stat().st_mode & 0o077 == 0
    until((node.state / "result.json").exists)
    node.kill()
    assert answer(node.start()) == 7


def test_the_dead_socket_in_a_copy_is_replaced(node):
    node.start().wait()
    until((node.state / "result.json").exists)
    replace_by_copy(node.state)
    assert node.ctl("stop")[0] == 0


HUGE = {"variables": {"x": {"shape": 1_000_000}}, "minimize": "sumsq(exp(x) - p) + sum(x^4)"}


@limits_memory
def test_a_reload_without_the_memory_keeps_the_old_problem(node):
    node.start().wait()
    pages = int(Path(f"/proc/{node.process.pid}/statm").read_text().split()[0])
    room = pages * resource.getpagesize() + 32 * MIB
    resource.prlimit(node.process.pid, resource.RLIMIT_AS, (room, room))
    with node.edit() as file:
        file["problem"] |= HUGE
    code, refusal = node.ctl("reload")
    assert code == 2 and "out of memory" in refusal["error"]
    assert answer(node) == 1
    with node.edit() as file:
        file["problem"] = alone(parameters={"p": 5})["nodes"]["a"]["problem"]
    assert node.ctl("reload")[0] == 0 and answer(node) == 5


@limits_memory
def test_running_out_of_memory_is_told(lab, node):
    limit = ["prlimit", f"--data={48 * MIB}", "--core=0"]
    cluster = lab.write(alone(**HUGE))
    code, told, err = finish(lab.start("asymmctl", "sim", cluster, "--json", prefix=limit))
    assert code == 2 and "out of memory" in told["error"] and "out of memory" in err
    with node.edit() as file:
        file["problem"] |= HUGE
    assert node.start(prefix=limit).process.wait(TIMEOUT) < 0
    assert "asymmd: out of memory" in node.log()


@pytest.mark.parametrize("transport", ["ipc", "tcp"])
def test_idle_clients_leave_descriptors_for_the_work(node, transport):
    _, most = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (most, most))
    family, address = socket.AF_UNIX, str(node.state / "control.sock")
    if transport == "tcp":
        use_tcp(node)
        family, address = socket.AF_INET, ("127.0.0.1", int(node.control.rsplit(":")[-1]))
    node.start(prefix=["prlimit", "--nofile=1024"]).wait()
    with contextlib.ExitStack() as clients:
        for _ in range(1100):
            client = clients.enter_context(socket.socket(family))
            client.connect(address)
            client.recv(1)  # the greeting, or the end
        assert node.ask("set", parameters={"p": 7})["stored"]
        assert node.ctl("reload")[0] == 0
        assert 900 < node.descriptor_count() < 1000
    node.stop()


def test_a_csv_that_changes_while_it_is_read_is_refused(node, brakes):
    use_csv(node)
    assert answer(brakes.fit(node).start()) == 2
    brakes.grow_csv.touch()
    code, refusal = node.ctl("reload")
    assert code == 2 and "p.csv: the file changed while it was read" in refusal["error"]
    assert answer(node) == 2


def test_a_reload_tells_of_changed_row_counts(lab, node):
    data = use_csv(node)
    assert node.start().ctl("reload")[1]["changed_rows"] == {}
    data.write_text("p\n1\n2\n")
    assert node.ctl("reload")[1]["changed_rows"] == {str(data): {"before": 4, "after": 3}}
    assert f"warning: {data} went from 4 to 3 rows" in node.log()
    data.write_text("p\n1\n2\n3\n4\n")
    assert "p.csv went from 3 to 5 rows" in lab.text("asymmctl", "reload", node.path)[1]


def test_a_reload_reads_a_pipe_once(lab, node):
    data = use_csv(node)
    node.start().wait()
    data.unlink()
    os.mkfifo(data)
    reload = lab.start("asymmctl", "reload", node.path, "--json")
    data.write_text("p\n4\n6\n")
    assert finish(reload)[0] == 0 and answer(node) == 5


@pytest.mark.parametrize("left_behind", [True, False])
def test_a_read_only_disk_is_named(node, left_behind):
    if subprocess.run(["unshare", "-rm", "true"], check=False).returncode != 0:
        pytest.skip("no mount namespaces")
    node.start().wait()
    node.kill() if left_behind else node.stop()
    script = 'mount --bind -o ro "$0" "$0" && exec "$@"'
    node.start(prefix=["unshare", "-rm", "sh", "-c", script, node.state])
    assert node.process.wait(TIMEOUT) == 2
    assert "its disk is read-only" in node.log() and "in use" not in node.log()


def test_closed_standard_descriptors_are_not_reused(lab, node):
    closing = ["sh", "-c", 'exec "$@" <&- >&- 2>&-', "sh"]
    assert answer(node.start(prefix=closing)) == 1
    assert {os.readlink(f"/proc/{node.process.pid}/fd/{n}") for n in range(3)} == {"/dev/null"}
    assert lab.start("asymmctl", "result", node.path, prefix=closing).wait(TIMEOUT) == 2


def test_new_files_and_folders_are_synced(lab, node, brakes):
    brakes.fit(node)
    brakes.syncs.touch()
    split = lab.start("asymmctl", "split", "cluster.yaml", "--out", "new", "--json", env=node.env)
    assert finish(split)[0] == 0
    synced = brakes.syncs.read_text().splitlines()
    assert {str(lab.folder), str(lab.folder / "new")} <= set(synced)
    for name in ("node.yaml", "node.key"):
        draft = synced.index(f"{lab.folder}/new/a/{name}.{split.pid}.tmp")
        assert synced[draft + 1] == f"{lab.folder}/new/a"
    until((node.start().state / "checkpoint").exists)
    assert str(node.state.parent) in brakes.syncs.read_text().splitlines()
