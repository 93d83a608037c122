"""One call of `asymmctl`: its answer, its warnings and its progress."""

import os
import re
import select
import signal
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from . import _programs, _record
from ._document import spell
from ._errors import Error, warn
from ._workspace import Workspace

WARNING = "asymmctl: warning: "
PROGRESS = "asymmctl: progress: "
IDLE_SECONDS = 0.5


def flags(**options: object) -> list[str]:
    """The options that are not None, as arguments."""
    return [f"--{k.replace('_', '-')}={v}" for k, v in options.items() if v is not None]


def settings(solver: Mapping[str, object]) -> list[str]:
    """The keywords that are keys of `solver`, as arguments."""
    return [
        f"--set=solver.{key}={spell(value, f'keyword `{key}`')}"
        for key, value in solver.items()
        if value is not None
    ]


def _as_keywords(message: str) -> str:
    message = re.sub(r"\nSee `asymmctl .*", "", message)
    message = re.sub(r"^--set `?solver\.(\w+)=.*?: ", r"keyword `\1`: ", message)
    return re.sub(r"^--(seed|timeout) ", r"keyword `\1` ", message)


class Command:
    """A running `asymmctl`. `translate` rewords its messages for the user."""

    def __init__(
        self, workspace: Workspace, arguments: Sequence[str], translate: Callable[[str], str] = str
    ) -> None:
        command = [_programs.find("asymmctl"), arguments[0], "--msgpack", *arguments[1:]]
        self._workspace = workspace
        self._translate = translate
        self._log: list[str] = []
        self._rest = b""
        self.code = 0  # its exit code, once it has answered
        self._output = tempfile.TemporaryFile()  # noqa: SIM115 (closed by `close`)
        errors, end = os.pipe()
        self._errors = os.fdopen(errors, "rb", buffering=0)
        self._process: int | None = None
        try:
            self._process = workspace.spawn(command, self._output.fileno(), end)
        except BaseException:
            self.close()
            raise
        finally:
            os.close(end)

    def lines(self) -> Iterator[str]:
        """Its standard error but for warnings, with "" whenever it has been silent for a while."""
        poll = select.poll()
        poll.register(self._errors, select.POLLIN)
        while True:
            while b"\n" in self._rest:
                first, self._rest = self._rest.split(b"\n", 1)
                line = first.decode(errors="replace")
                if line.startswith(WARNING):
                    warn(self._translate(line.removeprefix(WARNING)))
                    continue
                if not line.startswith(PROGRESS):
                    self._log.append(line)
                yield line
            if not poll.poll(IDLE_SECONDS * 1000):
                yield ""
            elif block := self._errors.read(select.PIPE_BUF):
                self._rest += block
            else:
                return

    def answer(self, watch: Callable[[str], None] | None = None) -> dict[str, Any]:
        """Waits for the end. `watch` gets each line of progress, and "" in a silence."""
        try:
            for line in self.lines():
                if watch and (not line or line.startswith(PROGRESS)):
                    watch(line.removeprefix(PROGRESS))
            assert self._process is not None
            self.code = self._workspace.reap(self._process)
            self._process = None
            self._output.seek(0)
            data = self._output.read()
        finally:
            self.close()
        try:
            answer = _record.decode(data)
        except Exception:  # whatever a cut or foreign output leads to
            how = f"signal {-self.code}" if self.code < 0 else f"status {self.code}"
            log = self._translate("\n".join(self._log))
            raise Error(f"asymmctl ended with {how} and no answer\n{log}".strip()) from None
        if "error" in answer:
            raise Error(_as_keywords(self._translate(answer["error"])))
        return answer

    def close(self) -> None:
        """Tells the program to end, if it has not. The workspace reaps it."""
        if self._process is not None and self._workspace.runs(self._process):
            os.kill(self._process, signal.SIGTERM)
        self._process = None
        self._output.close()
        self._errors.close()
