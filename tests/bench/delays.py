"""Simulated time to solution of the demo on slow links, and with a slow node."""

from pathlib import Path

from tools import ROOT, solve

HEADER = ["method, schedule", "1 ms", "20 ms", "100 ms", "1 ms, one node ten times slower"]


def slow_links(folder: Path) -> list[list[str]]:
    """A step takes 1 ms."""
    rows = []
    for label, solver in (
        ("`auto`, the default", {"method": "auto"}),
        ("`asymm`, `turns`", {"method": "asymm"}),
        ("`asymm`, `timer`", {"method": "asymm", "schedule": "timer"}),
    ):
        cells = [label]
        for delay, slow in (1, []), (20, []), (100, []), (1, ["--slow", "sensor1"]):
            options = ["--delay", delay, "--step", 1, *slow]
            result = solve("sim", ROOT / "conf/localization.yaml", *options, **solver).output
            cells.append(f"{result['simulated_seconds']:.3g} s")
        rows.append(cells)
    return rows
