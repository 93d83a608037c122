"""Real daemons that a test can kill, restart, slow down and question."""

import contextlib
import os
import shutil
import subprocess
from pathlib import Path

import msgpack
import yaml
import zmq
from harness import TIMEOUT, parse, until
from problems import assert_depot_solved, depot


def braked_depot(count, **solver):
    """A depot whose steps at town0 call erf, in a term that is 0 at the start and at the end."""
    cluster = depot(count, **solver)
    cluster["nodes"]["town0"]["problem"] |= {
        "variables": {"y": {"private": True}},
        "minimize": "sumsq(x - town) + erf(y)^2",
    }
    return cluster


class Daemon:
    """One node, across its restarts. Its log is a file, which cannot fill up as a pipe does."""

    def __init__(self, lab, path):
        self.lab = lab
        self.path = path
        self.state = path.parent / "state"
        self.log_path = path.parent / "log"
        self.env = {}
        self.prefix = []
        self.process = None
        self.control = yaml.safe_load(path.read_text()).get(
            "control", f"ipc://{self.state}/control.sock"
        )

    def start(self, *arguments, **options):
        with self.log_path.open("a") as log:
            options = {"stderr": log, "env": self.env, "prefix": self.prefix, **options}
            self.process = self.lab.start("asymmd", "-c", self.path, *arguments, **options)
        return self

    def kill(self, lose_state=False):
        self.process.kill()
        self.process.communicate()
        if lose_state:
            shutil.rmtree(self.state)

    def stop(self):
        self.process.terminate()
        self.process.communicate(timeout=TIMEOUT)
        assert self.process.returncode == 0, self.log()

    def printed_result(self):
        out, _ = self.process.communicate(timeout=TIMEOUT)
        assert self.process.returncode == 0, self.log()
        return parse(out)

    def ask(self, name, **fields):
        with self.lab.context.socket(zmq.REQ) as connection:
            connection.rcvtimeo = TIMEOUT * 1000
            connection.linger = 0
            connection.reconnect_ivl = 5
            connection.connect(self.control)
            connection.send(msgpack.packb({"version": 1, "request": name, **fields}))
            return msgpack.unpackb(connection.recv())["data"]

    def status(self):
        return self.ask("status")

    def neighbour(self, name):
        return self.status()["neighbours"][name]

    def wait(self, status="converged"):
        until(lambda: self.status()["status"] == status)
        return self.ask("result")

    def ctl(self, command, *arguments):
        return self.lab.ctl(command, "-c", self.path, *arguments, "--timeout", TIMEOUT)

    @contextlib.contextmanager
    def edit(self):
        """Yields the content of the node's file, and writes it back."""
        content = yaml.safe_load(self.path.read_text())
        yield content
        self.path.write_text(yaml.safe_dump(content, sort_keys=False))

    def log(self):
        return self.log_path.read_text()

    def resident_kib(self):
        pages = Path(f"/proc/{self.process.pid}/statm").read_text().split()[1]
        return int(pages) * os.sysconf("SC_PAGESIZE") // 1024

    def descriptor_count(self):
        return len(os.listdir(f"/proc/{self.process.pid}/fd"))

    def measure_memory(self):
        """AddressSanitizer keeps freed memory and call stacks, which would look like growth."""
        options = "quarantine_size_mb=0:thread_local_quarantine_size_kb=0"
        options += ":detect_stack_use_after_return=0:malloc_context_size=0"
        self.env["ASAN_OPTIONS"] = f"{os.environ.get('ASAN_OPTIONS', '')}:{options}"


class Network(dict):
    """The daemons of a cluster, by name. None is started yet."""

    def __init__(self, lab, cluster):
        super().__init__({name: Daemon(lab, path) for name, path in lab.split(cluster).items()})
        self.cluster = cluster

    def start(self, *arguments):
        for daemon in self.values():
            daemon.start(*arguments)
        return self

    def settled_results(self):
        """Waits until all have converged in one epoch."""

        def results():
            found = {name: daemon.ask("result") for name, daemon in self.items()}
            stages = {(result["status"], result["epoch"]) for result in found.values()}
            return len(stages) == 1 and stages.pop()[0] == "converged" and found

        return until(results)

    def assert_solved(self, once=False):
        if once:
            results = {name: daemon.printed_result() for name, daemon in self.items()}
        else:
            results = self.settled_results()
        assert_depot_solved(self.cluster, results)
        return results


class Brakes:
    """Controls brakes.c. Each of the files has its effect while it exists."""

    def __init__(self, lab, library):
        self.library = library
        self.slow_step = lab.folder / "slow-step"
        self.hold_step = lab.folder / "hold-step"
        self.hold_disk = lab.folder / "hold-disk"
        self.grow_csv = lab.folder / "grow-csv"
        self.syncs = lab.folder / "syncs"  # gets the path of all that is synced

    @staticmethod
    def build(folder):
        library = folder / "brakes.so"
        source = Path(__file__).with_name("brakes.c")
        subprocess.run(["cc", "-shared", "-fPIC", source, "-o", library, "-lm"], check=True)
        return library

    def fit(self, daemon):
        daemon.env["LD_PRELOAD"] = str(self.library)
        options = daemon.env.get("ASAN_OPTIONS", os.environ.get("ASAN_OPTIONS", ""))
        daemon.env["ASAN_OPTIONS"] = f"{options}:verify_asan_link_order=0"
        return daemon

    def start_slowly(self, network, *arguments):
        """Returns in the middle of the solve of a braked_depot, which stays slow."""
        first = self.fit(network["town0"]).start(*arguments)
        first.status()
        self.slow_step.touch()
        for daemon in network.values():
            if daemon is not first:
                daemon.start(*arguments)
        until(lambda: first.status()["cycles"] >= 1)
        assert first.status()["phase"] != "done"
