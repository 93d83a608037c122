"""A bar on the terminal, which fills as the residual falls."""

import math
import os
import re
import shutil
import sys
import time

QUIET_SECONDS = 0.5  # a solve that ends sooner shows nothing
WIDTH = 20
USUAL_TOLERANCE = 1e-6
ERASE_LINE = "\r\033[K"


class Bar:
    """It is on if `wanted`, or by default if standard error is a terminal."""

    def __init__(self, wanted: bool | None, tolerance: object = None) -> None:
        if wanted is None:
            is_terminal = sys.stderr is not None and sys.stderr.isatty()
            wanted = is_terminal and os.environ.get("TERM") != "dumb"
        self.is_on = wanted
        is_known = isinstance(tolerance, float) and tolerance > 0
        self._goal = math.log(float(str(tolerance)) if is_known else USUAL_TOLERANCE)
        self._worst = self._goal
        self._share = 0.0
        self._due = time.monotonic() + QUIET_SECONDS
        self._is_shown = False

    def show(self, line: str) -> None:
        """`line` is a line of progress as `asymmctl` words it."""
        found = re.search(r"residual (\d\S*)", line)
        if found and float(found[1]) > 0:
            level = math.log(float(found[1]))
            self._worst = max(self._worst, level)
            if self._worst > self._goal:
                self._share = min(1, (self._worst - level) / (self._worst - self._goal))
        if line and self.is_on and time.monotonic() >= self._due:
            text = f"[{'#' * int(self._share * WIDTH):{WIDTH}}] {line}"
            # A line that wraps cannot be erased.
            self._write(text[: shutil.get_terminal_size().columns - 1])

    def erase(self) -> None:
        if self._is_shown:
            self._write("")

    def _write(self, text: str) -> None:
        print(ERASE_LINE + text, end="", file=sys.stderr, flush=True)
        self._is_shown = bool(text)
