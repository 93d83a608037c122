#!/usr/bin/env python3
"""Writes the data of moons.yaml, circles.yaml and lasso.yaml, the same on every run."""

import math
import random
from collections.abc import Callable
from pathlib import Path

NODES = 10
POINTS_PER_NODE = 100
TEST_POINTS = 500
LABS = 3
RECORDS_PER_LAB = 30
LASSO_WEIGHTS = (2, 0, 0, -1.5, 0, 0, 0.8, 0)
LASSO_NOISE = 0.5

# Maps a label and a position along that class's curve, from 0 to 1, to a point in the plane.
Curve = Callable[[int, float], tuple[float, float]]


def moon(label: int, position: float) -> tuple[float, float]:
    angle = math.pi * position
    return label * (0.5 - math.cos(angle)), label * (0.25 - math.sin(angle))


def circle(label: int, position: float) -> tuple[float, float]:
    angle = 2 * math.pi * position
    radius = 0.5 if label == 1 else 1.0
    return radius * math.cos(angle), radius * math.sin(angle)


def write_points(path: Path, count: int, curve: Curve, noise: float, draws: random.Random) -> None:
    lines = ["z1,z2,label"]
    for _ in range(count):
        label = 1 if draws.random() < 0.5 else -1
        z1, z2 = (z + draws.gauss(0, noise) for z in curve(label, draws.random()))
        lines.append(f"{z1:.4f},{z2:.4f},{label}")
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")


def write_records(path: Path, draws: random.Random) -> None:
    lines = [",".join(f"x{k + 1}" for k in range(len(LASSO_WEIGHTS))) + ",y"]
    for _ in range(RECORDS_PER_LAB):
        features = [draws.gauss(0, 1) for _ in LASSO_WEIGHTS]
        exact = sum(w * x for w, x in zip(LASSO_WEIGHTS, features, strict=True))
        record = [*features, draws.gauss(exact, LASSO_NOISE)]
        lines.append(",".join(f"{value:.4f}" for value in record))
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")


def main() -> None:
    for name, curve, noise in (("moons", moon, 0.1), ("circles", circle, 0.08)):
        draws = random.Random(name)
        folder = Path(__file__).parent / name
        folder.mkdir(exist_ok=True)
        for node in range(1, NODES + 1):
            write_points(folder / f"site{node}.csv", POINTS_PER_NODE, curve, noise, draws)
        write_points(folder / "test.csv", TEST_POINTS, curve, noise, draws)
    draws = random.Random("lasso")
    folder = Path(__file__).parent / "lasso"
    folder.mkdir(exist_ok=True)
    for lab in range(1, LABS + 1):
        write_records(folder / f"lab{lab}.csv", draws)


if __name__ == "__main__":
    main()
