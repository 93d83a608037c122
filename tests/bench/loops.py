"""Control loops: how late a `deadline` is with a neighbour stopped, and what warm starts save."""

import json
import os
import signal
import statistics
import subprocess
import sys
import time
from pathlib import Path

from tools import ASYMMCTL, ROOT

HEADER = ["control loop", "figure", "measured"]
DEADLINE, CHANGES = 0.1, 30


def ask(*words: object) -> dict[str, float]:
    command = [str(word) for word in (ASYMMCTL, *words, "--json")]
    return dict(json.loads(subprocess.run(command, capture_output=True, check=False).stdout))


def lateness(folder: Path) -> list[list[str]]:
    """By the daemons' monotonic clock, from before `asymmctl set` is even started."""
    net = folder / "platoon"
    ask("split", ROOT / "conf/platoon.yaml", "-o", net, "--base-port", 23901)
    files = sorted(net.glob("*/node.yaml"))
    for file in files:
        file.write_text(f"{file.read_text()}solver: {{deadline: {DEADLINE}}}\n")
    program = ASYMMCTL.with_name("asymmd")
    daemons = [subprocess.Popen([program, "-c", file], stderr=subprocess.DEVNULL) for file in files]
    late = []
    try:
        ask("wait", net, "--timeout", 10)
        time.sleep(1)  # for the last link to connect
        daemons[-1].send_signal(signal.SIGSTOP)
        for change in range(CHANGES):
            began = time.monotonic()
            epoch = ask("set", files[0], f"speed_now={20 + change / 100}")["epoch"]
            results = [ask("wait", file, "--epoch", epoch) for file in files[:-1]]
            if any("feasible" not in result or result["epoch"] != epoch for result in results):
                raise RuntimeError(f"not every node met its deadline in epoch {epoch}: {results}")
            late += [1000 * (result["finished_at"] - began - DEADLINE) for result in results]
    finally:
        for daemon in daemons:
            daemon.kill()
            daemon.wait()
    label = f"5 trucks, one stopped, `deadline: {DEADLINE}`, {CHANGES} changes"
    figures = f"median {statistics.median(late):.0f} ms, worst {max(late):.0f} ms"
    return [[label, "from `set` to a result, less the deadline", figures]]


def platoon(_: Path) -> list[list[str]]:
    sys.path[:0] = [str(ROOT / "python"), str(ROOT / "tests/python")]
    os.environ["ASYMM_BIN"] = str(ASYMMCTL.parent)
    from platoon_reference import compare

    warm, cold, errors = compare(100)
    label = "5 trucks, 100 steps"
    return [
        [label, f"{name} iterations, shifted and cold", f"{of(warm):.3g} and {of(cold):.3g}"]
        for name, of in (("median", statistics.median), ("mean", statistics.fmean))
    ] + [[label, "largest difference from Ipopt's thrust", f"{max(errors):.0e}"]]
