#!/usr/bin/env python3
"""Runs the ASYMM paper's two experiments in the simulator, and draws their figures into a folder.

    conf/experiment.py figures

Localization runs by the paper's rules as printed; the classifiers run as their files say. It needs
matplotlib and PyYAML.
"""

# The type check runs without these libraries.
# mypy: disable-error-code="import-not-found, import-untyped"

import argparse
import csv
import json
import subprocess
from pathlib import Path

import numpy as np
import yaml
from draw import Array, Fields, draw, node_parameters
from matplotlib.figure import Figure

CONF = Path(__file__).resolve().parent
PAPER_SETTINGS = ("step=gradient", "schedule=timer", "safeguards=false", "max_wakeups=2500")


def simulate(asymmctl: str, cluster_file: Path, *options: str) -> Fields:
    """The result, whatever its verdict: the paper's run ends by its count of wake-ups."""
    command = [asymmctl, "sim", str(cluster_file), "--json", *options]
    ran = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=False)
    result: Fields = json.loads(ran.stdout)
    if "error" in result:
        raise ValueError(result["error"])
    return result


def read_estimates(trace: Path) -> dict[str, Array]:
    """Each sensor's x at the end of each cycle that all of them have finished."""
    cycles: dict[str, list[list[float]]] = {}
    with trace.open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            estimate = [float(row["var.x[0]"]), float(row["var.x[1]"])]
            cycles.setdefault(row["node"], []).append(estimate)
    count = min(len(rows) for rows in cycles.values())
    return {name: np.array(rows[:count]) for name, rows in cycles.items()}


def infeasibility(cluster: Fields, estimates: dict[str, Array]) -> Array:
    """The paper's xi: how far each estimate is from its ring and from each neighbour's, summed."""
    parts = [2 * np.linalg.norm(estimates[a] - estimates[b], axis=1) for a, b in cluster["edges"]]
    for name, own in node_parameters(cluster).items():
        distance = np.linalg.norm(estimates[name] - own["c"], axis=1)
        parts.append(np.maximum(0, np.maximum(distance - own["R"], own["r"] - distance)))
    return np.array(np.sum(parts, axis=0))


def draw_course(cluster_file: Path, trace: Path, picture: Path) -> str:
    """Writes the picture, and returns its title."""
    estimates = read_estimates(trace)
    xi = infeasibility(yaml.safe_load(cluster_file.read_text(encoding="utf-8")), estimates)
    figure = Figure(figsize=(11, 4), dpi=130)
    left, right = figure.subplots(1, 2)
    for path in estimates.values():
        left.plot(path[:, 0], color="C0", linewidth=0.7)
        left.plot(path[:, 1], color="C1", linewidth=0.7)
    left.legend(["x[0]", "x[1]"])
    left.set(xlabel="multiplier steps", ylabel="each sensor's estimate")
    right.semilogy(xi)
    right.set(xlabel="multiplier steps", ylabel="infeasibility")
    title = f"the infeasibility falls from {xi[0]:.1e} to {xi[-1]:.1e} in {len(xi) - 1} cycles"
    figure.suptitle(title)
    figure.savefig(picture, bbox_inches="tight")
    return title


def run_experiments(asymmctl: str, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    sensors, trace = CONF / "localization.yaml", folder / "localization.csv"
    options = [word for setting in PAPER_SETTINGS for word in ("--set", f"solver.{setting}")]
    result = simulate(asymmctl, sensors, "--trace", str(trace), *options)
    print("course.png:", draw_course(sensors, trace, folder / "course.png"))
    print("localization.png:", draw(sensors, result, folder / "localization.png"))
    for name in ("moons", "circles"):
        sites = CONF / f"{name}.yaml"
        print(f"{name}.png:", draw(sites, simulate(asymmctl, sites), folder / f"{name}.png"))


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path, help="where the pictures and the trace go")
    parser.add_argument("--asymmctl", default="asymmctl", help="the program, if not on the PATH")
    given = parser.parse_args()
    try:
        run_experiments(given.asymmctl, given.folder)
    except (OSError, ValueError) as error:
        parser.error(f"cannot run the experiments: {error}")


if __name__ == "__main__":
    main()
