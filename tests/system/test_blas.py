"""How many threads the programs let BLAS use."""

import os
import re
from pathlib import Path

import pytest
from harness import TIMEOUT
from network import Network
from problems import depot


def bowl(size):
    problem = {"variables": {"x": {"shape": size}}, "minimize": "sumsq(x - 1)"}
    return {"nodes": {"bowl": {"problem": problem}}}


def has_blas(daemon):
    mapped = Path(f"/proc/{daemon.process.pid}/maps").read_text()
    return re.search(r"/lib\w*(blas|lapack)[^/]*$", mapped, re.MULTILINE) is not None


def count_threads(daemon):
    return len(os.listdir(f"/proc/{daemon.process.pid}/task"))


def test_blas_starts_no_thread_whatever_the_environment_says(lab):
    daemon = Network(lab, bowl(40))["bowl"]
    counts = []
    for threads in "1", "4":
        daemon.env = {"OPENBLAS_NUM_THREADS": threads}
        daemon.start().wait()
        counts.append(count_threads(daemon))
        daemon.process.terminate()
        assert daemon.process.wait(TIMEOUT) == 0
    assert counts[0] == counts[1]


def test_a_node_that_grows_starts_no_thread_of_blas(lab):
    daemon = Network(lab, bowl(2))["bowl"].start()
    daemon.wait()
    before = count_threads(daemon)
    with daemon.edit() as content:
        content["problem"]["variables"]["x"]["shape"] = 40
    assert daemon.ctl("reload")[0] == 0
    assert daemon.ctl("wait")[0] == 0
    assert daemon.ask("result")["variables"]["x"] == pytest.approx([1] * 40, abs=1e-5)
    assert (has_blas(daemon), count_threads(daemon)) == (True, before)


def test_threads_reach_blas_or_are_warned_of(lab):
    daemon = Network(lab, depot(1))["town0"].start()
    daemon.wait()
    before = count_threads(daemon)
    assert "`threads`" not in daemon.log()
    with daemon.edit() as content:
        content["solver"] = {"threads": 3}
    assert daemon.ctl("reload")[0] == 0
    added = count_threads(daemon) - before
    assert (added, "`threads` is 3" in daemon.log()) in [(2, False), (0, True)]
    assert daemon.ctl("wait")[0] == 0
