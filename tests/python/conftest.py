"""The tests use the installed package, or PYTHONPATH=python with ASYMM_BIN."""

import contextlib
import tempfile
import time
from pathlib import Path

import pytest

PATIENCE = 60  # seconds; only a failing test waits for so long


class Scratch:
    """The folder that a test's temporary files go into."""

    def __init__(self, folder):
        self.folder = folder

    def processes(self):
        """The command line of each live process that names the folder, by id."""
        found = {}
        for entry in Path("/proc").glob("[0-9]*"):
            with contextlib.suppress(OSError):
                words = (entry / "cmdline").read_text(errors="replace")
                if f"{self.folder}/" in words:
                    found[int(entry.name)] = words
        return found

    def daemons(self):
        return [pid for pid, words in self.processes().items() if "--done-fd" in words]

    def is_clean(self):
        return not self.processes() and not any(self.folder.iterdir())

    @staticmethod
    def until(condition):
        deadline = time.monotonic() + PATIENCE
        while not condition():
            assert time.monotonic() < deadline
            time.sleep(0.02)


@pytest.fixture
def scratch(monkeypatch, tmp_path_factory):
    tmp_path_factory.getbasetemp()  # or pytest would make it in ours
    with tempfile.TemporaryDirectory() as folder:
        monkeypatch.setenv("TMPDIR", folder)
        monkeypatch.setattr(tempfile, "tempdir", folder)
        yield Scratch(Path(folder))


@pytest.fixture
def towns():
    """Two plants meet a load of 90 with 60 and 30, at a price of 12."""
    return {
        "problem": {
            "variables": {"output": {"lower": 0, "private": True}},
            "totals": {"shortfall": "load - output"},
            "minimize": "cost * output^2",
            "subject_to": ["shortfall == 0"],
        },
        "nodes": {
            "north": {"problem": {"parameters": {"load": 40, "cost": 0.1}}},
            "south": {"problem": {"parameters": {"load": 50, "cost": 0.2}}},
        },
        "edges": [("north", "south")],
    }
