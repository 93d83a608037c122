"""What the user calls a cluster, as a file that the programs can read."""

import contextlib
import os
import sys
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeAlias

from ._command import Command
from ._document import Document
from ._errors import Error
from ._result import Result
from ._workspace import Workspace

Cluster: TypeAlias = Mapping[str, Any] | str | os.PathLike[str]


class Source:
    """A cluster as the file `path`. A dict is written there, with its data in the folder `data`."""

    def __init__(self, cluster: Cluster, path: Path, data: Path, is_portable: bool = False) -> None:
        self._document = None
        self._models = None
        if isinstance(cluster, str | os.PathLike):
            self.path = os.fspath(cluster)
            return
        if not isinstance(cluster, Mapping):
            raise Error(f"a cluster is a dict or a file's path, not a {type(cluster).__name__}")
        self.path = str(path)
        try:
            if "pyomo.core" in sys.modules:  # else there is no model, and Pyomo is slow to import
                from ._pyomo import Models

                self._models = Models(cluster, data)
                cluster = self._models.cluster
            self._document = Document(cluster, path, data, is_portable)
        except OSError as error:
            raise Error(f"cannot write the cluster: {error}") from None

    @classmethod
    def temporary(cls, cluster: Cluster, workspace: Workspace) -> "Source":
        return cls(cluster, workspace.folder / "cluster.yaml", workspace.folder / "data")

    def translate(self, text: str) -> str:
        """A message of the programs, in the user's terms."""
        text = self._document.translate(text) if self._document else text
        return self._models.translate(text) if self._models else text

    def result(
        self, answer: dict[str, Any], trace: bytes | None, reword: Callable[[str], str] = str
    ) -> Result:
        """The programs' answer, in the user's terms."""
        for fields in answer, *answer.get("nodes", {}).values():
            for key in fields.keys() & {"reason", "finding"}:
                fields[key] = self.translate(reword(fields[key]))
        result = Result(answer, trace)
        if self._models:
            self._models.load(result)
        return result


def save(cluster: Mapping[str, Any], path: str | os.PathLike[str]) -> Path:
    """Check a dict and write it as a cluster file, for `asymmctl run` or `split`.

    The large arrays of `NAME.yaml` go into the folder `NAME.data` beside it. Returns the path.
    """
    if not isinstance(cluster, Mapping):
        raise Error(f"only a dict can be saved, not a {type(cluster).__name__}")
    with contextlib.closing(Workspace()) as workspace:
        source = Source.temporary(cluster, workspace)
        Command(workspace, ["check", source.path], source.translate).answer()
    path = Path(path)
    Source(cluster, path, path.with_name(f"{path.stem}.data"), is_portable=True)
    return path
