"""Daemons that stay up: started here, or running already."""

import contextlib
import os
import re
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ._cluster import Cluster, Source
from ._command import Command, flags, settings
from ._document import LARGEST_INLINE, describe, numbers_of, spell
from ._errors import Error
from ._progress import Bar
from ._result import Result
from ._views import RESIDUALS
from ._workspace import Workspace

ByNode = Mapping[str, Mapping[str, object]]

STAYING = "asymmctl: the nodes are in "


class Network:
    """Running daemons, from `start` or `connect`. As a context manager it closes itself.

    Attributes:
        path: The folder, or the node's file, that `asymmctl` reaches the same daemons by.
    """

    def __init__(
        self,
        workspace: Workspace,
        path: Path,
        source: Source,
        keeper: Command | None = None,
        keys: tuple[str, ...] = (),
    ) -> None:
        self.path = path
        self._workspace = workspace
        self._source = source
        self._keeper = keeper
        self._keys = keys
        self._epoch: int | None = None
        self._only_node: str | None = None  # if `path` is of one node, not of a cluster

    def _command(self, name: str, *options: str, operands: tuple[str, ...] = ()) -> Command:
        if self._keeper and self._workspace.is_open and not self.path.exists():
            reason = self._keeper.answer().get("reason", "it was ended from outside")
            self.close()
            raise Error(f"the network has stopped: {reason}")
        arguments = [name, *self._keys, *options, "--", str(self.path), *operands]
        return Command(self._workspace, arguments, self._translate)

    def _translate(self, text: str) -> str:
        """Temporary files mean nothing to the user."""
        text = re.sub(
            r"`([^`]*)=\{npy: [^`]*`: .*?(?:parameters|start)-\d+\.npy: ", r"`\1`: ", text
        )
        if not self._keeper:
            return text
        folder = re.escape(str(self.path))
        text = re.sub(rf"ipc://{folder}/[^/]+/state/control\.sock: ", "", text)
        text = re.sub(rf"names no node of {folder};.*", "names no node of the cluster", text)
        return re.sub(rf"{folder}/([^/]+)/node\.yaml(:\d+)?", r"the problem of node `\1`", text)

    def _ask(self, name: str, *options: str, operands: tuple[str, ...] = ()) -> dict[str, Any]:
        """For a request that every node must answer."""
        command = self._command(name, *options, operands=operands)
        answer = command.answer()
        for node, reply in answer.get("nodes", {}).items():
            if "error" in reply and command.code != 0:
                raise Error(f"node `{node}`: {self._translate(reply['error'])}")
        return answer

    def _result(self, answer: dict[str, Any], history: bool) -> Result:
        trace = self._workspace.folder / "trace.csv"
        content = None
        if history:
            with contextlib.suppress(Error):  # a result is worth having without it
                self._command("report", *flags(trace=trace)).answer()
                content = trace.read_bytes()
        return self._source.result(answer, content, self._translate)

    def _describe_progress(self, seconds: float) -> str:
        with contextlib.suppress(Error):
            status = self.status()
            nodes = status.get("nodes", {"": status}).values()
            cycle = max(node.get("cycles", 0) for node in nodes)
            residual = max(node.get(key, 0) for node in nodes for key in RESIDUALS)
            return f"{seconds:.1f} s  cycle {cycle}  residual {residual:.1e}"
        return f"{seconds:.1f} s  no answer"

    def wait(
        self, timeout: float | None = None, *, progress: bool | None = None, history: bool = True
    ) -> Result:
        """Wait for the solve that holds the latest `set`, and return its result.

        After `timeout` seconds it returns the point so far, and the daemons go on. `progress` and
        `history` are as in `solve`.
        """
        bar = Bar(progress)
        started = time.monotonic()

        def watch(_: str) -> None:
            bar.show(self._describe_progress(time.monotonic() - started))

        command = self._command("wait", *flags(timeout=timeout, epoch=self._epoch))
        try:
            answer = command.answer(watch if bar.is_on else None)
        finally:
            bar.erase()
        return self._result(answer, history)

    def result(self, *, last: bool = False) -> Result:
        """The result, or the point so far. With `last`, the latest final one."""
        answer = self._command("result", *["--last"] * last).answer()
        return self._result(answer, history=not last)

    def status(self) -> dict[str, Any]:
        """What the nodes do or wait for, as `asymmctl status --json` tells it."""
        return self._command("status").answer()

    def _assignment(self, node: str, name: str, value: object, argument: str, number: int) -> str:
        if self._only_node not in (None, str(node)):
            raise Error(f"{self.path} is node `{self._only_node}`; connect to the cluster's folder")
        target = name if self._only_node else f"{node}.{name}"
        array = numbers_of(value)
        if array is not None and array.size > LARGEST_INLINE:
            path = self._workspace.folder / f"{argument}-{number}.npy"
            np.save(path, array)
            return f"{target}={{npy: {spell(path, '')}}}"
        place = describe((node, name), argument)
        return f"{target}={spell(value if array is None else array, place)}"

    def _assignments(self, by_node: ByNode, argument: str) -> list[str]:
        found: list[str] = []
        for node, values in by_node.items():
            if not isinstance(values, Mapping):
                raise Error(
                    f"{describe((node,), argument)}: give the values by node and name, "
                    "as in {'north': {'load': 60}}"
                )
            for name, value in values.items():
                found.append(self._assignment(node, name, value, argument, len(found)))
        return found

    def set(self, parameters: ByNode | None = None, *, start: ByNode | None = None) -> None:
        """Change parameters, given by node and name. The network solves for all or for none.

        `start` gives variables, in the same way, the values with which that solve begins.
        """
        operands = tuple(self._assignments(parameters or {}, "parameters"))
        starts = [f"--start={given}" for given in self._assignments(start or {}, "start")]
        if operands or starts:
            self._epoch = self._ask("set", *starts, operands=operands).get("epoch")

    def pause(self) -> None:
        """Hold the nodes' steps."""
        self._ask("pause")

    def resume(self) -> None:
        """Let paused nodes go on."""
        self._ask("resume")

    def close(self) -> None:
        """End the daemons that `start` began and remove their folder. Others keep running."""
        self._workspace.close()
        if self._keeper:
            self._keeper.close()

    def __enter__(self) -> "Network":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Network at {self.path}{'' if self._workspace.is_open else ', closed'}>"


def start(cluster: Cluster, **solver: object) -> Network:
    """Start one real daemon a node on this machine. They begin to solve at once.

    `cluster` and the keys of `solver` are as in `solve`. The daemons end when the network is
    closed, and at the latest with the interpreter.
    """
    with contextlib.ExitStack() as undo:
        workspace = Workspace()
        undo.callback(workspace.close)
        source = Source.temporary(cluster, workspace)
        arguments = ["run", "--stay", *settings(solver), "--", source.path]
        keeper = Command(workspace, arguments, source.translate)
        undo.callback(keeper.close)
        line = next((line for line in keeper.lines() if line.startswith(STAYING)), None)
        if line is None:
            raise Error(f"the network did not start: {keeper.answer().get('reason')}")
        undo.pop_all()
    return Network(workspace, Path(line.removeprefix(STAYING)), source, keeper)


def connect(
    path: str | os.PathLike[str],
    *,
    key_file: str | os.PathLike[str] | None = None,
    node_key: str | None = None,
) -> Network:
    """Reach daemons that already run.

    Args:
        path: The folder that `asymmctl split` wrote, or one node's folder or file.
        key_file: Your secret key, for nodes with `control_keys`.
        node_key: The public key of such a node.

    Raises:
        Error: If `path` names no node, or the one node does not answer.
    """
    place = Path(path).absolute()
    key_path = None if key_file is None else Path(key_file).absolute()
    keys = tuple(flags(key_file=key_path, node_key=node_key))
    with contextlib.ExitStack() as undo:
        workspace = Workspace()
        network = undo.enter_context(
            Network(workspace, place, Source.temporary(place, workspace), keys=keys)
        )
        network._only_node = network.status().get("node")
        undo.pop_all()
    return network
