"""Planar pose graphs, dealt over robots, beside GTSAM's Gauss-Newton on the whole graph."""

import collections
import itertools
import json
import sys
import time
from pathlib import Path
from statistics import median

import gtsam
import numpy as np
from peers import Rows, row
from problems import Cluster
from tools import ROOT, solve

sys.path.insert(0, str(ROOT / "conf"))
from robots import Drive, cluster, reckon

REPEATS = 5
ROBOTS = 5
SIGMAS = np.array([0.05, 0.05, 0.005])  # of a measurement: metres, metres, radians
BLOCK = 5  # steps between two corners
# The poses, the side of the town in blocks, and how often a robot knows a place again.
GRAPHS = [
    (1000, 16, 0.4),
    (2800, 30, 0.15),
    (10_000, 60, 0.4),
    (1700, 9, 1),
    (3500, 30, 0.6),
    (10_000, 22, 1),
]


def walk(count: int, side: int, random: np.random.Generator) -> list[gtsam.Pose2]:
    """Along the streets of a square town."""
    poses, place, heading = [], 0j, 1 + 0j
    for step in range(count):
        poses.append(gtsam.Pose2(place.real, place.imag, np.angle(heading)))
        if step % BLOCK == 0:
            corners = {turn: place + BLOCK * heading * turn for turn in (1, 1j, -1j)}
            ways = [t for t, at in corners.items() if min(at.real, at.imag) >= 0]
            ways = [t for t in ways if max(corners[t].real, corners[t].imag) <= side * BLOCK]
            heading *= ways[random.integers(len(ways))]
        place += heading
    return poses


def generate(count: int, side: int, recall: float) -> Drive:
    random = np.random.default_rng(count)
    truth = walk(count, side, random)
    ends, visits = list(itertools.pairwise(range(count))), collections.defaultdict(list)
    for k, pose in enumerate(truth):
        earlier = visits[round(pose.x()), round(pose.y())]
        if earlier and random.random() < recall:
            ends.append((earlier[random.integers(len(earlier))], k))
        earlier.append(k)
    motions = np.array([as_row(truth[i].between(truth[j])) for i, j in ends])
    motions += SIGMAS * random.normal(size=motions.shape)
    return Drive(reckon(motions[: count - 1]), np.array(ends), motions)


def as_row(pose: gtsam.Pose2) -> list[float]:
    return [pose.x(), pose.y(), pose.theta()]


def count_shared(network: Cluster) -> int:
    declared = (node["problem"]["variables"].items() for node in network["nodes"].values())
    return len({name for own in declared for name, pose in own if not pose["private"]})


def by_gtsam(graph: Drive) -> tuple[float, float]:
    """The cost, and the seconds that it took once the graph was built."""
    factors, values = gtsam.NonlinearFactorGraph(), gtsam.Values()
    factors.add(gtsam.PriorFactorPose2(0, gtsam.Pose2(), gtsam.noiseModel.Isotropic.Sigma(3, 1e-6)))
    noise = gtsam.noiseModel.Diagonal.Sigmas(SIGMAS)
    for (i, j), motion in zip(graph.pairs, graph.motions, strict=True):
        factors.add(gtsam.BetweenFactorPose2(i, j, gtsam.Pose2(*motion), noise))
    for k, pose in enumerate(graph.odometry):
        values.insert(k, gtsam.Pose2(*pose))
    began = time.perf_counter()
    optimizer = gtsam.GaussNewtonOptimizer(factors, values)
    optimizer.optimize()
    return optimizer.error(), time.perf_counter() - began


def map_row(folder: Path, graph: Drive, robots: int) -> list[str]:
    network, path = cluster(graph, robots, SIGMAS), folder / "map.yaml"
    path.write_text(json.dumps(network, indent=1, default=lambda array: array.tolist()))
    ours, theirs = [], []
    for _ in range(REPEATS):  # in turns, as the machine's speed drifts
        result = solve("run", path).output
        cost, seconds = by_gtsam(graph)
        assert abs(result["objective"] - cost) <= 1e-3 * cost, (result["objective"], cost)
        ours.append(result["seconds"])
        theirs.append(seconds)
    work = f"{len(graph.odometry):,} poses, {len(graph.pairs):,} measurements, "
    work += (
        "one daemon" if robots == 1 else f"{robots} daemons that share {count_shared(network):,}"
    )
    return row(work, median(ours), "GTSAM", median(theirs))


def pose_graphs(folder: Path) -> Rows:
    graphs = [generate(*plan) for plan in GRAPHS]
    return [map_row(folder, graph, robots) for graph in graphs for robots in (1, ROBOTS)]
