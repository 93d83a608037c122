"""Whether cost grows smoothly with size, on problems that invite a dense matrix."""

import itertools
from collections.abc import Callable
from pathlib import Path
from random import Random
from typing import Any

from problems import Cluster, path_of
from tools import save, solve

HEADER = [
    "problem",
    "method",
    "CPU, s",
    "memory, MB",
    "worst doubling: CPU, memory",
    "worst tenfold: CPU, memory",
]
VARIABLES = [1000, 2000, 4000, 5000, 10_000, 20_000, 40_000, 50_000, 100_000]
NODES = [50, 100, 125, 250, 500]
REPEATS = 3


def pair(size: int, problem: dict[str, Any], **bounds: float) -> Cluster:
    """Two nodes that share the number t. Each has `size` private variables, and targets c."""
    variables = {"x": {"shape": size, "private": True, **bounds}, "t": {}}
    targets = [{"c": [(i * step) % 1009 / 1009 for i in range(size)]} for step in (389, 577)]
    return path_of(targets, {"variables": variables, **problem})


def simplex(size: int) -> Cluster:
    problem = {"minimize": "sumsq(x - c) + (t - 1)^2", "subject_to": ["sum(x) == 1"]}
    return pair(size, problem, lower=0)


def dense_row(size: int) -> Cluster:
    return pair(size, {"minimize": "sumsq(x - c) + (t - 1)^2", "subject_to": ["sum(x) == t"]})


def sparse_quadratic(size: int) -> Cluster:
    return pair(size, {"minimize": "sumsq(x - c) + 10*sumsq(x[1:] - x[:-1]) + (x[0] - t)^2"})


def shared_quadratic(size: int) -> Cluster:
    problem = {
        "variables": {"x": {"shape": size}},
        "minimize": "sumsq(x - c) + sumsq(x[1:] - x[:-1])",
    }
    return path_of([{"c": 1}, {"c": 2}], problem)


def arrow(size: int) -> Cluster:
    return pair(size, {"minimize": "sumsq(x - c*t) + sumsq(x - 1)"})


def tangle(size: int) -> Cluster:
    """A random graph has no small separators, so its factor fills in."""
    random = Random(1)
    ends = {name: [random.randrange(size) for _ in range(3 * size)] for name in "ij"}
    objective = "sumsq(x - c) + 0.2*sumsq(x[i] - x[j]) + (x[0] - t)^2"
    return pair(size, {"parameters": ends, "minimize": objective})


def long_path(nodes: int) -> Cluster:
    problem = {"variables": {"x": {"shape": 600}}, "minimize": "sumsq(x - c)"}
    return path_of([{"c": i % 7} for i in range(nodes)], problem)


CURVES: list[tuple[str, Callable[[int], Cluster], list[int], list[str]]] = [
    ("projection on a simplex", simplex, VARIABLES, ["auto"]),
    ("`sum(x) == t`", dense_row, VARIABLES, ["auto", "asymm"]),
    ("a tridiagonal quadratic", sparse_quadratic, VARIABLES, ["auto", "asymm"]),
    ("the same, all shared", shared_quadratic, VARIABLES, ["auto"]),
    ("one variable in every term", arrow, VARIABLES, ["auto"]),
    ("a path that shares 600 elements", long_path, NODES, ["auto"]),
]


def worst_growth(costs: dict[int, float], factor: int) -> float:
    pairs = itertools.product(costs, costs)
    return max(costs[large] / costs[small] for small, large in pairs if large == factor * small)


def measure_curve(files: dict[int, Path], method: str) -> list[str]:
    """Goes round the sizes, so that a slow minute of the machine hits them all."""
    rounds = [
        {size: solve("sim", file, method=method) for size, file in files.items()}
        for _ in range(REPEATS)
    ]
    cpu = {size: min(runs[size].cpu for runs in rounds) for size in files}
    memory = {size: min(runs[size].peak_bytes for runs in rounds) / 1e6 for size in files}
    first, last = min(files), max(files)
    return [
        f"{cpu[first]:.2f} to {cpu[last]:.2f}",
        f"{memory[first]:.0f} to {memory[last]:.0f}",
        *(f"{worst_growth(cpu, by):.1f}, {worst_growth(memory, by):.1f}" for by in (2, 10)),
    ]


def smooth_cost(folder: Path) -> list[list[str]]:
    rows = []
    for name, build, sizes, methods in CURVES:
        files = {size: save(folder / f"{build.__name__}{size}.yaml", build(size)) for size in sizes}
        rows += [[name, f"`{method}`", *measure_curve(files, method)] for method in methods]
    return rows
