import tempfile
from pathlib import Path

import pytest

pytest.register_assert_rewrite("harness", "network", "problems")

from harness import Lab  # noqa: E402 (it must follow the line above)
from network import Brakes  # noqa: E402


@pytest.fixture
def lab():
    # Not pytest's tmp_path, which leaves too little of the 107 bytes that an ipc path holds.
    with tempfile.TemporaryDirectory(prefix="lab") as folder:
        opened = Lab(Path(folder).resolve())
        yield opened
        opened.close()


@pytest.fixture(scope="session")
def brakes_library(tmp_path_factory):
    return Brakes.build(tmp_path_factory.mktemp("brakes"))


@pytest.fixture
def brakes(lab, brakes_library):
    return Brakes(lab, brakes_library)
