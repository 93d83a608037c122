import tempfile
from pathlib import Path

import pytest

pytest.register_assert_rewrite("harness", "problems")

from harness import Lab  # noqa: E402 (it must follow the line above)


@pytest.fixture
def lab():
    # Not pytest's tmp_path, which leaves too little of the 107 bytes that an ipc path holds.
    with tempfile.TemporaryDirectory(prefix="lab") as folder:
        opened = Lab(Path(folder).resolve())
        yield opened
        opened.close()
