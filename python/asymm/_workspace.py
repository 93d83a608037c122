"""A temporary folder and the programs that work in it, none of which outlives the interpreter."""

import contextlib
import os
import shutil
import signal
import tempfile
import weakref
from collections.abc import Mapping, Sequence
from pathlib import Path

from ._errors import Error

# A killed interpreter runs no code, so a shell cleans up. It leads the programs'
# process group, and sleeps until its input closes. Descriptor 3 closes when the last program has
# exited; they get two seconds for that.
GUARD = """
trap '' HUP INT TERM
PATH=$PATH:/usr/bin:/bin
read -r _
kill -s TERM 0
timeout -s KILL 2 cat <&3
rm -rf -- "$1"
kill -s KILL 0
"""
ALIVE = 3

_open: "weakref.WeakSet[Workspace]" = weakref.WeakSet()


def _reap(process: int) -> int:
    """Its exit code, or 0 if the application has reaped it."""
    with contextlib.suppress(ChildProcessError):
        return os.waitstatus_to_exitcode(os.waitpid(process, 0)[1])
    return 0


def _release(guard: int, pipes: list[int], children: set[int], folder: Path) -> None:
    if not children:  # the usual end, which needs none of the guard's three commands
        shutil.rmtree(folder, ignore_errors=True)
        with contextlib.suppress(ProcessLookupError):
            os.kill(guard, signal.SIGKILL)
    for pipe in pipes:
        os.close(pipe)
    _reap(guard)
    for child in children:  # in case the guard itself was killed
        with contextlib.suppress(ProcessLookupError):
            os.kill(child, signal.SIGKILL)
        _reap(child)
    children.clear()
    shutil.rmtree(folder, ignore_errors=True)


class Workspace:
    """It is released by `close`, by the garbage collector, or when the interpreter ends."""

    def __init__(self) -> None:
        try:
            self.folder = Path(tempfile.mkdtemp(prefix="asymm-")).resolve()
        except OSError as error:
            raise Error(f"cannot make a temporary folder: {error}; set TMPDIR") from None
        wake, owner = os.pipe()
        ended, self._alive = os.pipe()
        self._pipes = [owner, self._alive]
        self._children: set[int] = set()
        self._guard = os.posix_spawn(
            "/bin/sh",
            ["sh", "-c", GUARD, "asymm-guard", str(self.folder)],
            os.environ,
            file_actions=[
                (os.POSIX_SPAWN_DUP2, wake, 0),
                (os.POSIX_SPAWN_DUP2, ended, ALIVE),
                (os.POSIX_SPAWN_OPEN, 1, os.devnull, os.O_WRONLY, 0),
                (os.POSIX_SPAWN_DUP2, 1, 2),
            ],
            setpgroup=0,
        )
        os.close(wake)
        os.close(ended)
        self._finalizer = weakref.finalize(
            self, _release, self._guard, self._pipes, self._children, self.folder
        )
        _open.add(self)

    @property
    def is_open(self) -> bool:
        return self._finalizer.alive

    def spawn(self, command: Sequence[str], output: int, errors: int) -> int:
        """Starts a program, whose own temporary files go into the folder."""
        if not self.is_open:
            raise Error(
                "the network is closed, or belongs to the process that this was forked from"
            )
        environment: Mapping[str, str] = {**os.environ, "TMPDIR": str(self.folder)}
        try:
            child = os.posix_spawn(
                command[0],
                list(command),
                environment,
                file_actions=[
                    (os.POSIX_SPAWN_DUP2, output, 1),
                    (os.POSIX_SPAWN_DUP2, errors, 2),
                    (os.POSIX_SPAWN_DUP2, self._alive, ALIVE),
                    (os.POSIX_SPAWN_OPEN, 0, os.devnull, os.O_RDONLY, 0),
                ],
                setpgroup=self._guard,
                setsigmask=(),
                setsigdef=(signal.SIGPIPE, signal.SIGTERM),
            )
        except (OSError, ValueError) as error:
            raise Error(f"cannot start {command[0]}: {error}") from None
        self._children.add(child)
        return child

    def runs(self, child: int) -> bool:
        """Whether the id is still that of a program from `spawn`."""
        return self.is_open and child in self._children

    def reap(self, child: int) -> int:
        """Waits for the program, and returns its exit code."""
        code = _reap(child)
        self._children.discard(child)
        return code

    def close(self) -> None:
        self._finalizer()

    def disown(self) -> None:
        """A forked child must neither keep the guard asleep nor clean up after its parent."""
        if self._finalizer.detach():
            for pipe in self._pipes:
                os.close(pipe)


def _disown_all() -> None:
    for workspace in _open:
        workspace.disown()


os.register_at_fork(after_in_child=_disown_all)
