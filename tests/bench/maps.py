"""Planar pose graphs, dealt over robots, beside GTSAM's Gauss-Newton on the whole graph."""

import collections
import itertools
import time
from dataclasses import dataclass
from pathlib import Path
from statistics import median

import gtsam
import numpy as np
from peers import Rows, row
from problems import Cluster, csv_parameter
from tools import save, solve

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
LET = {
    "d": "X[j, :] - X[i, :]",
    "c": "cos(X[i, 2])",
    "s": "sin(X[i, 2])",
    "ahead": "c*d[:, 0] + s*d[:, 1] - m[:, 0]",
    "aside": "c*d[:, 1] - s*d[:, 0] - m[:, 1]",
    "turn": "atan2(sin(d[:, 2] - m[:, 2]), cos(d[:, 2] - m[:, 2]))",
}
COST = "(sumsq(ahead/{}) + sumsq(aside/{}) + sumsq(turn/{}))/2".format(*SIGMAS)


@dataclass(frozen=True)
class Graph:
    start: np.ndarray  # by odometry alone
    ends: np.ndarray
    motions: np.ndarray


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


def generate(count: int, side: int, recall: float) -> Graph:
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
    steps = (gtsam.Pose2(*motion) for motion in motions[: count - 1])
    start = itertools.accumulate(steps, gtsam.Pose2.compose, initial=gtsam.Pose2())
    return Graph(np.array([as_row(pose) for pose in start]), np.array(ends), motions)


def as_row(pose: gtsam.Pose2) -> list[float]:
    return [pose.x(), pose.y(), pose.theta()]


def deal(graph: Graph, robots: int, folder: Path) -> tuple[Cluster, int]:
    """Each robot has the measurements that start in its stretch. Also counts the shared poses."""
    owner = graph.ends[:, 0] * robots // len(graph.start)
    held = [np.unique(graph.ends[owner == robot]) for robot in range(robots)]
    holders = collections.Counter(np.concatenate(held))
    nodes = {}
    for robot, poses in enumerate(held):
        i, j = np.searchsorted(poses, graph.ends[owner == robot]).T
        motions = csv_parameter(folder / f"robot{robot}.csv", graph.motions[owner == robot])
        problem = {
            "variables": {
                f"p{k}": {"shape": 3, "start": graph.start[k].tolist(), "private": holders[k] == 1}
                for k in poses
            },
            "parameters": {"i": i.tolist(), "j": j.tolist(), "m": motions},
            "let": {"X": f"[{', '.join(f'p{k}' for k in poses)}]", **LET},
            "minimize": COST,
            "subject_to": ["p0 == 0"] if robot == 0 else [],
        }
        nodes[f"r{robot}"] = {"problem": problem}
    pairs = itertools.combinations(range(robots), 2)
    edges = [[f"r{a}", f"r{b}"] for a, b in pairs if np.intersect1d(held[a], held[b]).size]
    return {"nodes": nodes, "edges": edges}, sum(count > 1 for count in holders.values())


def by_gtsam(graph: Graph) -> tuple[float, float]:
    """The cost, and the seconds that it took once the graph was built."""
    factors, values = gtsam.NonlinearFactorGraph(), gtsam.Values()
    factors.add(gtsam.PriorFactorPose2(0, gtsam.Pose2(), gtsam.noiseModel.Isotropic.Sigma(3, 1e-6)))
    noise = gtsam.noiseModel.Diagonal.Sigmas(SIGMAS)
    for (i, j), motion in zip(graph.ends, graph.motions, strict=True):
        factors.add(gtsam.BetweenFactorPose2(i, j, gtsam.Pose2(*motion), noise))
    for k, pose in enumerate(graph.start):
        values.insert(k, gtsam.Pose2(*pose))
    began = time.perf_counter()
    optimizer = gtsam.GaussNewtonOptimizer(factors, values)
    optimizer.optimize()
    return optimizer.error(), time.perf_counter() - began


def map_row(folder: Path, graph: Graph, robots: int) -> list[str]:
    cluster, shared = deal(graph, robots, folder)
    path = save(folder / "map.yaml", cluster)
    ours, theirs = [], []
    for _ in range(REPEATS):  # in turns, as the machine's speed drifts
        result = solve("run", path).output
        cost, seconds = by_gtsam(graph)
        assert abs(result["objective"] - cost) <= 1e-3 * cost, (result["objective"], cost)
        ours.append(result["seconds"])
        theirs.append(seconds)
    work = f"{len(graph.start):,} poses, {len(graph.ends):,} measurements, "
    work += "one daemon" if robots == 1 else f"{robots} daemons that share {shared:,}"
    return row(work, median(ours), "GTSAM", median(theirs))


def pose_graphs(folder: Path) -> Rows:
    graphs = [generate(*plan) for plan in GRAPHS]
    return [map_row(folder, graph, robots) for graph in graphs for robots in (1, ROBOTS)]
