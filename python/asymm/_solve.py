"""One solve, from start to end."""

import contextlib

from ._cluster import Cluster, Source
from ._command import Command, flags, settings
from ._errors import Error
from ._progress import Bar
from ._result import Result
from ._workspace import Workspace


def solve(
    cluster: Cluster,
    *,
    daemons: bool = False,
    seed: int | None = None,
    timeout: float | None = None,
    progress: bool | None = None,
    history: bool = True,
    **solver: object,
) -> Result:
    """Solve a cluster file, or a dict of the same form.

    Args:
        cluster: The file's path, or the dict. In a dict, any number or list may be a NumPy array.
        daemons: Start one real daemon a node, instead of simulating the network.
        seed: Decides the simulator's delays and timers.
        timeout: Seconds of real time, after which the result is `limit`.
        progress: Whether a long solve shows a bar. By default it does on a terminal.
        history: Whether to keep the course of the solve, for `Result.plot`.
        solver: Keys of `solver`, such as `method` or `tolerance`. They win over the cluster's.

    Raises:
        Error: For bad input. A solve that does not converge is a result.
    """
    if daemons and seed is not None:
        raise Error("`seed` is for the simulator; leave it out with daemons=True")
    bar = Bar(progress, solver.get("tolerance"))
    with contextlib.closing(Workspace()) as workspace:
        source = Source.temporary(cluster, workspace)
        trace = workspace.folder / "trace.csv"
        arguments = [
            "run" if daemons else "sim",
            *flags(seed=seed, timeout=timeout, trace=trace if history else None),
            *settings(solver),
            *(["--progress"] if bar.is_on else []),
            "--",
            source.path,
        ]
        try:
            answer = Command(workspace, arguments, source.translate).answer(bar.show)
        finally:
            bar.erase()
        return source.result(answer, trace.read_bytes() if trace.exists() else None)
