"""Where the C programs are."""

import os
import shutil
from pathlib import Path

from ._errors import Error


def find(name: str) -> str:
    """The path of `asymmd` or `asymmctl`: in ASYMM_BIN if set, else in the package or on PATH."""
    chosen = os.environ.get("ASYMM_BIN")
    if chosen:
        found = shutil.which(name, path=chosen)
    else:
        found = shutil.which(name, path=Path(__file__).parent / "bin") or shutil.which(name)
    if found is None:
        place = f"in {chosen}, which ASYMM_BIN names" if chosen else "in the package or on PATH"
        raise Error(f"there is no `{name}` {place}; set ASYMM_BIN to the folder that holds it")
    return os.path.abspath(found)
