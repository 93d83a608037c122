#!/usr/bin/env python3
"""Several robots build one map: a planar pose graph, of which each holds a stretch.

robots.py [PICTURE]   solves a simulated drive round a block, and draws the map before and after
"""

from __future__ import annotations

import itertools
import sys
from dataclasses import dataclass
from typing import Any

import asymm
import numpy as np
from numpy.typing import NDArray

DEVIATIONS = np.array([0.02, 0.05, 0.01])  # of a measurement: ahead and aside in metres, and turn
RESIDUALS = {
    "east": "X[there, 0] - X[here, 0]",
    "north": "X[there, 1] - X[here, 1]",
    "ahead": "cos(X[here, 2])*east + sin(X[here, 2])*north - motion[:, 0]",
    "aside": "cos(X[here, 2])*north - sin(X[here, 2])*east - motion[:, 1]",
    "angle": "X[there, 2] - X[here, 2] - motion[:, 2]",
    "turn": "atan2(sin(angle), cos(angle))",
}
COST = "(sumsq(ahead/sigma[0]) + sumsq(aside/sigma[1]) + sumsq(turn/sigma[2]))/2"


@dataclass(frozen=True)
class Drive:
    """Poses are rows of east, north and heading."""

    odometry: NDArray[np.float64]  # the poses by dead reckoning
    pairs: NDArray[np.int64]  # the two poses of each measurement
    motions: NDArray[np.float64]  # the second as seen from the first


def relative(poses: NDArray[np.float64], pairs: NDArray[np.int64]) -> NDArray[np.float64]:
    """Return the second pose of each pair as seen from the first."""
    east, north, angle = (poses[pairs[:, 1]] - poses[pairs[:, 0]]).T
    cos, sin = np.cos(poses[pairs[:, 0], 2]), np.sin(poses[pairs[:, 0], 2])
    return np.stack([cos * east + sin * north, cos * north - sin * east, angle], axis=1)


def reckon(motions: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return the poses that these motions lead to from the origin."""
    poses = np.zeros((len(motions) + 1, 3))
    for k, (ahead, aside, turn) in enumerate(motions):
        cos, sin = np.cos(poses[k, 2]), np.sin(poses[k, 2])
        poses[k + 1] = poses[k] + [cos * ahead - sin * aside, sin * ahead + cos * aside, turn]
    return poses


def drive(side: int = 25, laps: int = 4, sighting: int = 10, seed: int = 1) -> Drive:
    """Drive round a square, and at every few poses recognize the place from the last lap."""
    count, lap = 4 * side * laps, 4 * side
    truth = reckon(np.array([[1, 0, np.pi / 2 * (k % side == 0)] for k in range(1, count)]))
    closures = [(k, k - lap) for k in range(lap, count, sighting)]
    pairs = np.array([*itertools.pairwise(range(count)), *closures])
    motions = relative(truth, pairs) + np.random.default_rng(seed).normal(
        0, DEVIATIONS, (len(pairs), 3)
    )
    return Drive(reckon(motions[: count - 1]), pairs, motions)


def cluster(
    route: Drive, robots: int, deviations: NDArray[np.float64] = DEVIATIONS
) -> dict[str, Any]:
    """Give each robot the measurements that it took. A pose that two of them need is shared."""
    owner = route.pairs[:, 0] * robots // len(route.odometry)
    held = [np.unique(route.pairs[owner == robot]) for robot in range(robots)]
    holders = np.bincount(np.concatenate(held))
    nodes = {}
    for robot, poses in enumerate(held):
        here, there = np.searchsorted(poses, route.pairs[owner == robot]).T
        motion = route.motions[owner == robot]
        problem = {
            "variables": {
                f"pose{k}": {"shape": 3, "start": route.odometry[k], "private": holders[k] == 1}
                for k in poses
            },
            "parameters": {"here": here, "there": there, "motion": motion, "sigma": deviations},
            "let": {"X": f"[{', '.join(f'pose{k}' for k in poses)}]", **RESIDUALS},
            "minimize": COST,
            "subject_to": ["pose0 == 0"] if robot == 0 else [],
        }
        nodes[f"robot{robot}"] = {"problem": problem}
    edges = [
        [f"robot{a}", f"robot{b}"]
        for a, b in itertools.combinations(range(robots), 2)
        if np.intersect1d(held[a], held[b]).size
    ]
    return {"nodes": nodes, "edges": edges}


def poses_of(result: asymm.Result) -> NDArray[np.float64]:
    """Return the whole map, from the robots' parts."""
    found = {name: x for node in result.nodes.values() for name, x in node.variables.items()}
    return np.array([found[f"pose{k}"] for k in range(len(found))])


def main(picture: str, robots: int = 4) -> None:
    """Solve and draw."""
    from matplotlib.figure import Figure

    route = drive()
    result = asymm.solve(cluster(route, robots))
    print(f"{result.status} after {result.newton_iterations} iterations, at {result.objective:.4g}")
    figure = Figure(figsize=(8, 4), layout="constrained")
    maps = {"odometry alone": route.odometry, "the joint map": poses_of(result)}
    for axes, (title, poses) in zip(figure.subplots(1, 2), maps.items(), strict=True):
        for stretch in np.array_split(poses, robots):
            axes.plot(stretch[:, 0], stretch[:, 1], linewidth=1)
        axes.set(title=title, xlabel="east (m)", ylabel="north (m)", aspect="equal")
    figure.savefig(picture, dpi=80)


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) > 1 else "robots.png")
