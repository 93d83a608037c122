"""Starts the programs, reads their output strictly, and ends what a test leaves running."""

import contextlib
import json
import os
import random
import socket
import subprocess
import time
from pathlib import Path

import msgpack
import yaml
import zmq

BIN = Path(os.environ.get("ASYMM_BIN", Path(__file__).parents[2] / "daemon")).resolve()
TIMEOUT = 60  # seconds; only a hang takes this long
SERVICE_VARIABLES = {
    *("ASYMM_CONTROL", "ASYMM_KEY_FILE", "ASYMM_STATE", "JOURNAL_STREAM", "NOTIFY_SOCKET"),
    *("RUNTIME_DIRECTORY", "STATE_DIRECTORY", "SYSTEMD_EXEC_PID", "WATCHDOG_PID", "WATCHDOG_USEC"),
}


def parse(text):
    """Exactly one JSON document, without the NaN and Infinity that Python would let pass."""

    def refuse(word):
        raise AssertionError(f"{word} is not JSON")

    return json.loads(text, parse_constant=refuse)


def until(condition):
    deadline = time.monotonic() + TIMEOUT
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.02)
    return value


def finish(process):
    """Returns the exit status, the JSON document and standard error."""
    out, err = process.communicate(timeout=TIMEOUT)
    assert out, f"exit {process.returncode}: {err}"
    return process.returncode, parse(out), err


def free_ports(count):
    """The first of `count` free ports, below the range that the kernel hands out."""
    while True:
        base = random.SystemRandom().randrange(15000, 32000)
        with contextlib.ExitStack() as stack, contextlib.suppress(OSError):
            for port in range(base, base + count):
                stack.enter_context(socket.socket()).bind(("127.0.0.1", port))
            return base


class Lab:
    """A folder for one test, with the processes that were started in it."""

    def __init__(self, folder):
        self.folder = folder
        self.temporary = folder / "tmp"
        self.temporary.mkdir()
        # The programs must not find this machine's daemons, or its service manager.
        self.environment = {
            **{name: text for name, text in os.environ.items() if name not in SERVICE_VARIABLES},
            "TMPDIR": str(self.temporary),
            "ASYMM_ROOT": str(folder),
        }
        self.processes = []
        self.context = zmq.Context()

    def close(self):
        self.context.destroy(linger=0)
        for process in self.processes:
            process.kill()
            with process:  # waits, and closes the pipes
                pass

    def write(self, content, name="cluster.yaml"):
        path = self.folder / name
        path.write_text(yaml.safe_dump(content, sort_keys=False), encoding="utf-8")
        return path

    def start(self, program, *arguments, env=None, prefix=(), **options):
        process = subprocess.Popen(
            [*prefix, BIN / program, *map(str, arguments)],
            cwd=self.folder,
            env={**self.environment, **(env or {})},
            encoding="utf-8",
            **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options},
        )
        self.processes.append(process)
        return process

    def ctl(self, *arguments):
        """Returns the exit status and the JSON document."""
        return finish(self.start("asymmctl", *arguments, "--json"))[:2]

    def text(self, program, *arguments):
        """Returns the exit status, standard output and standard error."""
        process = self.start(program, *arguments)
        out, err = process.communicate(timeout=TIMEOUT)
        return process.returncode, out, err

    def split(self, cluster, *arguments):
        """Returns each node's file, by name."""
        port = free_ports(len(cluster["nodes"]))
        code, written = self.ctl(
            "split", self.write(cluster), "--out", "net", "--base-port", port, *arguments
        )
        assert code == 0, written
        return {name: self.folder / node["file"] for name, node in written["nodes"].items()}

    def connect(self, kind, endpoint):
        connection = self.context.socket(kind)
        connection.rcvtimeo = TIMEOUT * 1000
        connection.linger = 0
        connection.connect(endpoint)
        return connection

    def run_daemons(self):
        """The ids of the live daemons that `asymmctl run` started here, by node name."""
        found = {}
        for entry in Path("/proc").glob("[0-9]*"):
            with contextlib.suppress(OSError):
                for word in (entry / "cmdline").read_text(errors="replace").split("\0"):
                    if word.startswith(f"{self.temporary}/") and word.endswith("/node.yaml"):
                        found[Path(word).parent.name] = int(entry.name)
        return found

    def assert_nothing_left(self):
        assert self.run_daemons() == {}
        assert list(self.temporary.iterdir()) == []


def exchange(connection, *frames):
    connection.send_multipart(frames)
    return msgpack.unpackb(connection.recv())


def request(connection, name, **fields):
    return exchange(connection, msgpack.packb({"version": 1, "request": name, **fields}))
