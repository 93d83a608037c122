"""What `asymm.solve` adds to the time of `asymmctl sim` on the same problem, saved as files."""

import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from tools import ASYMMCTL, ROOT

HEADER = ["problem", "`asymmctl sim`", "`asymm.solve`", "added"]


def regression(nodes: int, rows: int, columns: int) -> dict[str, Any]:
    """Logistic regression, with so many rows at each node of a path."""
    random = np.random.default_rng(1)
    truth = random.standard_normal(columns) / np.sqrt(columns)
    members = {}
    for i in range(nodes):
        data = random.standard_normal((rows, columns))
        labels = np.sign(data @ truth + random.logistic(size=rows))
        members[f"n{i}"] = {"problem": {"parameters": {"A": data, "y": labels}}}
    return {
        "problem": {"variables": {"w": {"shape": columns}}, "minimize": "sum(softplus(-y*(A@w)))"},
        "nodes": members,
        "edges": [[f"n{i}", f"n{i + 1}"] for i in range(nodes - 1)],
    }


def seconds(action: Callable[..., object], *arguments: object) -> float:
    started = time.perf_counter()
    action(*arguments)
    return time.perf_counter() - started


def python_solve(folder: Path) -> list[list[str]]:
    """Medians of runs that take turns."""
    sys.path.insert(0, str(ROOT / "python"))
    os.environ["ASYMM_BIN"] = str(ASYMMCTL.parent)
    import asymm  # from the checkout

    rows = []
    for label, cluster, runs in (
        ("logistic regression, 3 nodes, 300 data values", regression(3, 20, 4), 21),
        ("the same, 4 nodes, 1,000,000 data values", regression(4, 5000, 49), 7),
    ):
        if not asymm.solve(cluster).converged:
            raise RuntimeError(f"{label} did not converge")
        command = [ASYMMCTL, "sim", asymm.save(cluster, folder / "wrapper.yaml"), "--json"]
        pairs = [
            (seconds(subprocess.check_output, command), seconds(asymm.solve, cluster))
            for _ in range(runs)
        ]
        bare, whole = (1000 * statistics.median(times) for times in zip(*pairs, strict=True))
        added = f"{whole - bare:.0f} ms, {whole / bare - 1:.0%}"
        rows.append([label, f"{bare:.0f} ms", f"{whole:.0f} ms", added])
    return rows
