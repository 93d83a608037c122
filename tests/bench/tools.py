"""Running our programs and measuring them."""

import json
import os
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
ASYMMCTL = ROOT / "daemon/asymmctl"
ASYMMD = ROOT / "daemon/asymmd"


@dataclass(frozen=True)
class Run:
    """A finished command. CPU time and memory cover the processes that it waited for, too."""

    output: Any
    wall: float
    cpu: float
    peak_bytes: int  # of the largest one process


def measure(*command: object) -> Run:
    """Runs a command that prints JSON. A child of ours would start with our own peak of memory."""
    with tempfile.TemporaryFile() as output, tempfile.NamedTemporaryFile("r") as peak:
        words = ["time", "--quiet", "--format=%M", f"--output={peak.name}", *map(str, command)]
        started = time.perf_counter()
        process = subprocess.Popen(words, stdout=output)
        _, status, usage = os.wait4(process.pid, 0)
        wall = time.perf_counter() - started
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode not in (0, 1):
            raise RuntimeError(f"{command} ended with status {process.returncode}")
        output.seek(0)
        cpu = usage.ru_utime + usage.ru_stime
        return Run(json.load(output), wall, cpu, int(peak.read()) * 1024)


def solve(
    how: str, cluster: Path, *options: object, converges: bool = True, **solver: object
) -> Run:
    """`how` is "run" or "sim"."""
    settings = [
        word for key, value in solver.items() for word in ("--set", f"solver.{key}={value}")
    ]
    run = measure(ASYMMCTL, how, cluster, "--json", *settings, *options)
    if converges and run.output["status"] != "converged":
        raise RuntimeError(
            f"{cluster.name} ended as {run.output['status']}: {run.output['reason']}"
        )
    return run


def save(path: Path, cluster: dict[str, Any]) -> Path:
    """JSON is YAML."""
    path.write_text(json.dumps(cluster, indent=1))
    return path


def table(header: list[str], rows: list[list[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, ["---"] * len(header), *rows])
