"""Simulated time to solution of the demo on slow links, and with a slow node."""

from pathlib import Path

from tools import ROOT, solve

HEADER = ["method, schedule", "1 ms", "20 ms", "100 ms", "1 ms, one node ten times slower"]


def slow_links(folder: Path) -> list[list[str]]:
    """A step takes 1 ms, and the timer is set to about one link delay, or one step if longer."""
    rows = []
    for method, schedule in (
        ("asymm", "turns"),
        ("asymm", "timer"),
        ("joint", "turns"),
        ("auto", "turns"),
        ("auto", "timer"),
    ):
        cells = [f"`{method}`" + ("" if method == "joint" else f", `{schedule}`")]
        for delay, slow in (1, []), (20, []), (100, []), (1, ["--slow", "sensor1"]):
            options = ["--delay", delay, "--step", 1, *slow]
            solver = {
                "method": method,
                "schedule": schedule,
                "wake_ms": f"[{delay / 2}, {1.5 * delay}]",
            }
            result = solve("sim", ROOT / "conf/localization.yaml", *options, **solver).output
            cells.append(f"{result['simulated_seconds']:.3g} s")
        rows.append(cells)
    return rows
