"""One solve, from start to end."""

import json
import os
import subprocess
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from . import _programs
from ._errors import Error
from ._result import Result


def solve(
    cluster: Mapping[str, Any] | str | os.PathLike[str],
    *,
    daemons: bool = False,
    seed: int | None = None,
    timeout: float | None = None,
    **solver: object,
) -> Result:
    """Solve a cluster file, or a dict of the same form."""
    command = [_programs.find("asymmctl"), "run" if daemons else "sim", "--json"]
    command += [] if seed is None else [f"--seed={seed}"]
    command += [] if timeout is None else [f"--timeout={timeout}"]
    command += [f"--set=solver.{key}={value}" for key, value in solver.items()]
    with tempfile.TemporaryDirectory() as folder:
        if isinstance(cluster, Mapping):
            text = json.dumps(cluster, indent=1, default=lambda array: array.tolist())
            cluster = Path(folder, "cluster.yaml")
            cluster.write_text(text.replace("Infinity", ".inf"))
        done = subprocess.run([*command, cluster], capture_output=True, check=False)
    answer = json.loads(done.stdout)
    if "error" in answer:
        raise Error(answer["error"])
    return Result(answer)
