#!/usr/bin/env python3
"""Four hospitals fit one Cox model of survival, and none of them hands over a record.

hospitals.py [PICTURE]   makes up the patients, fits the model, and draws its hazard ratios
"""

from __future__ import annotations

import csv
import sys
import tempfile
from pathlib import Path
from typing import Any

import asymm
import numpy as np

HOSPITALS = {"city": 400, "coast": 250, "hills": 150, "island": 100}  # patients of each
LEVELS = {"arm": ["usual", "new"], "sex": ["F", "M"], "stage": ["I", "II", "III"]}
COLUMNS = ["arm", "decades", "sex", "stage"]
# By column of X: the hazard ratio from which the patients are drawn.
RATIOS = {
    "new treatment": 0.7,
    "ten years older": 1.3,
    "male": 1,
    "stage II": 1.5,
    "stage III": 2.5,
}
Z_95 = 1.96

MODEL = {
    "variables": {"beta": {"shape": len(RATIOS), "uncertainty": True}},
    "let": {"score": "X @ beta", "at_risk": "cumsum(group_sum(exp(score), -days))"},
    "minimize": "group_sum(died, -days) @ log(at_risk) - died @ score",
}


def write_records(folder: Path, seed: int = 1) -> None:
    """Write a CSV file for each hospital, which has its own baseline risk. Some ages are lost."""
    random = np.random.default_rng(seed)
    for hospital, count in HOSPITALS.items():
        baseline = random.uniform(0.5, 2) / 1000  # deaths a day
        with (folder / f"{hospital}.csv").open("w", newline="") as file:
            table = csv.writer(file)
            table.writerow([*COLUMNS, "days", "died"])
            for _ in range(count):
                arm, sex, stage = (random.integers(len(words)) for words in LEVELS.values())
                decades = random.integers(40, 86) / 10
                powers = [arm, decades - 6, sex, stage == 1, stage == 2]
                death = random.exponential(
                    1 / baseline / np.power([*RATIOS.values()], powers).prod()
                )
                last_visit = random.uniform(365, 1825)
                table.writerow(
                    [
                        LEVELS["arm"][arm],
                        decades if random.random() > 0.04 else "NA",
                        LEVELS["sex"][sex],
                        LEVELS["stage"][stage],
                        int(min(death, last_visit)) + 1,
                        int(death < last_visit),
                    ]
                )


def cluster(folder: Path) -> dict[str, Any]:
    """Give every hospital the model, and its own file."""
    nodes = {}
    for hospital in HOSPITALS:
        file = str(folder / f"{hospital}.csv")
        parameters = {
            "X": {"csv": file, "columns": COLUMNS, "levels": LEVELS, "missing": "drop"},
            "days": {"csv": file, "column": "days"},
            "died": {"csv": file, "column": "died"},
        }
        nodes[hospital] = {"problem": {"parameters": parameters}}
    hub, *others = HOSPITALS
    return {"problem": MODEL, "nodes": nodes, "edges": [[hub, other] for other in others]}


def main(picture: str) -> None:
    """Fit, print and draw."""
    from matplotlib.figure import Figure

    with tempfile.TemporaryDirectory() as folder:
        write_records(Path(folder))
        result = asymm.solve(cluster(Path(folder)))
    print(f"{result.status} after {result.newton_iterations} iterations")
    city = result.nodes["city"]
    beta, margin = city.variables["beta"], Z_95 * city.standard_errors["beta"]
    ratios, lows, highs = np.exp([beta, beta - margin, beta + margin])
    for name, ratio, low, high in zip(RATIOS, ratios, lows, highs, strict=True):
        print(f"{name:16} {ratio:.2f} ({low:.2f} to {high:.2f})")
    figure = Figure(figsize=(7, 2.8), layout="constrained")
    axes = figure.subplots()
    axes.axvline(1, color="grey", linewidth=1)
    axes.errorbar(ratios, [*RATIOS], xerr=[ratios - lows, highs - ratios], fmt="s", label="fitted")
    axes.plot([*RATIOS.values()], [*RATIOS], "x", label="true", zorder=3)
    axes.set(xscale="log", xlabel="hazard ratio, with its 95% interval", ylim=(4.5, -0.5))
    axes.set_xticks([0.5, 1, 2, 4], ["0.5", "1", "2", "4"])
    axes.minorticks_off()
    axes.legend()
    figure.savefig(picture, dpi=80)


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) > 1 else "hospitals.png")
