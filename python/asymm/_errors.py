"""What the package raises and warns with."""

import sys
import warnings
from pathlib import Path
from types import FrameType


class Error(Exception):
    """Bad input, or a program or node that cannot be reached.

    A solve that does not converge is a result, not an error.
    """

    __module__ = "asymm"


class InputWarning(UserWarning):
    """Input that is valid, but may not say what was meant."""

    __module__ = "asymm"


def warn(text: str) -> None:
    """Warns at the line that called into the package."""
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame and Path(frame.f_code.co_filename).parent == Path(__file__).parent:
        frame = frame.f_back
        level += 1
    warnings.warn(text, InputWarning, stacklevel=level)
