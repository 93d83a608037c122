"""The commands `asymmd` and `asymmctl`, which become the programs inside the package.

This is outside the package, since importing that would load NumPy at every start.
"""

import os
import signal
import sys
from typing import NoReturn

CANNOT_EXECUTE = 126  # as in the shell


def become(name: str) -> NoReturn:
    program = os.path.join(os.path.dirname(__file__), "asymm", "bin", name)
    # Python ignores these, and an ignored signal stays so across exec.
    for number in signal.SIGPIPE, signal.SIGXFSZ:
        signal.signal(number, signal.SIG_DFL)
    try:
        os.execv(program, [program, *sys.argv[1:]])
    except OSError as error:
        print(f"{name}: cannot run {program}: {error.strerror}; reinstall asymm", file=sys.stderr)
        sys.exit(CANNOT_EXECUTE)


def asymmd() -> NoReturn:
    become("asymmd")


def asymmctl() -> NoReturn:
    become("asymmctl")
