"""When the programs load BLAS, and how many threads they let it use."""

import os
import re
from pathlib import Path

import pytest
from harness import PATIENCE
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


@pytest.mark.parametrize("method", ["asymm", "joint"])
def test_small_nodes_solve_without_blas(lab, method):
    network = Network(lab, depot(3, method=method)).start()
    network.assert_solved()
    assert not any(map(has_blas, network.values()))


def test_a_node_that_grows_loads_blas_and_no_thread_of_it(lab):
    daemon = Network(lab, bowl(2))["bowl"].start()
    daemon.wait()
    before = count_threads(daemon)
    with daemon.edit() as content:
        content["problem"]["variables"]["x"]["shape"] = 40
    assert daemon.ctl("reload")[0] == 0
    assert daemon.ctl("wait")[0] == 0
    assert daemon.ask("result")["variables"]["x"] == pytest.approx([1] * 40, abs=1e-5)
    assert (has_blas(daemon), count_threads(daemon)) == (True, before)


def test_a_broken_blas_is_told_at_the_start(lab):
    for name in ["libopenblas.so.0", "libblas.so.3", "liblapack.so.3"]:
        (lab.folder / name).write_text("")
    daemon = Network(lab, bowl(40))["bowl"]
    daemon.env = {"LD_LIBRARY_PATH": str(lab.folder)}
    assert daemon.start().process.wait(PATIENCE) == 2
    assert re.search(r"cannot load BLAS and LAPACK: .*/lib.*; install lib", daemon.log())
    assert "listens on" not in daemon.log()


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
