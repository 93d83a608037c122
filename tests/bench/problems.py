"""The benchmarks' problems, as cluster files."""

import json
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
from tools import save

Cluster = dict[str, Any]


def localization(count: int, seed: int, degree: int = 4) -> Cluster:
    """The paper's recipe, on a small-world graph."""
    random = np.random.default_rng(seed)
    source = random.uniform(-2.5, 2.5, 2)
    nodes = {}
    for i in range(count):
        centre, bound = random.uniform(-2.5, 2.5, 2), random.uniform(0, 0.3)
        measured = float(np.linalg.norm(source - centre)) + random.uniform(-bound, bound)
        ring = {"c": centre.tolist(), "r": measured - bound, "R": measured + bound}
        nodes[f"n{i}"] = {"problem": {"parameters": ring}}
    graph = nx.connected_watts_strogatz_graph(count, degree, 0.1, seed=seed)
    return {
        "problem": {
            "variables": {"x": {"shape": 2, "start": 0.1}},
            "minimize": "sumsq(x)",
            "subject_to": ["r <= norm(x - c) <= R"],
        },
        "nodes": nodes,
        "edges": [[f"n{a}", f"n{b}"] for a, b in graph.edges],
    }


def path_of(parameters: list[dict[str, Any]], problem: dict[str, Any]) -> Cluster:
    return {
        "problem": problem,
        "nodes": {f"n{i}": {"problem": {"parameters": own}} for i, own in enumerate(parameters)},
        "edges": [[f"n{i - 1}", f"n{i}"] for i in range(1, len(parameters))],
    }


def wide(size: int) -> Cluster:
    """Three nodes that share `size` variables, each with a start of its own, in 100 blocks."""
    problem = {
        "variables": {"x": {"shape": size, "start": {"uniform": [-1, 1], "seed": 1}}},
        "minimize": "w*sumsq(x - c) + sum(softplus(x))",
    }
    cluster = path_of([{"c": 1, "w": 1}, {"c": 2, "w": 2}, {"c": 6, "w": 0.5}], problem)
    return cluster | {"solver": {"blocks": 100}}


def csv_parameter(path: Path, values: np.ndarray) -> dict[str, Any]:
    np.savetxt(path, values, delimiter=",", fmt="%.17g")
    return {"csv": path.name, "header": False}


def regression(folder: Path, rows: int) -> Path:
    """Logistic regression on ten features, with `rows` at each of three nodes."""
    random = np.random.default_rng(1)
    truth = random.normal(size=10)
    parameters = []
    for node in range(3):
        features = random.normal(size=(rows, 10))
        label = np.sign(features @ truth + random.normal(size=rows))
        signed = np.round(features * label[:, None], 4)
        parameters.append({"z": csv_parameter(folder / f"rows{rows}-{node}.csv", signed)})
    problem = {"variables": {"w": {"shape": 10}}, "minimize": "mean(softplus(-(z @ w)))"}
    return save(folder / f"rows{rows}.yaml", path_of(parameters, problem))


def layer_variables(widths: list[int], spreads: list[float]) -> dict[str, Any]:
    variables: dict[str, Any] = {}
    for k, spread in enumerate(spreads, 1):
        start = {"uniform": [-spread, spread], "seed": 1}
        variables[f"w{k}"] = {"shape": widths[k - 1 : k + 1], "start": start}
        variables[f"b{k}"] = {"shape": widths[k], "start": start}
    return variables


def small_world(parameters: list[dict[str, Any]], problem: dict[str, Any]) -> Cluster:
    graph = nx.connected_watts_strogatz_graph(len(parameters), 4, 0.1, seed=1)
    return path_of(parameters, problem) | {"edges": [[f"n{a}", f"n{b}"] for a, b in graph.edges]}


def dispatch(count: int) -> Cluster:
    """Plants with quadratic costs meet the sum of their demands. Some end at each limit."""
    random = np.random.default_rng(1)
    ranges = {"a": (10, 40), "b": (0.05, 0.2), "capacity": (40, 120), "demand": (20, 70)}
    plants = [{name: random.uniform(*ends) for name, ends in ranges.items()} for _ in range(count)]
    problem = {
        "variables": {"output": {"lower": 0, "private": True}},
        "totals": {"shortfall": "demand - output"},
        "minimize": "a*output + b*output^2",
        "subject_to": ["output <= capacity", "shortfall == 0"],
    }
    return small_world(plants, problem)


def dispatch_price(cluster: Cluster) -> float:
    """The price that meets the demand, by bisection."""
    plants = [node["problem"]["parameters"] for node in cluster["nodes"].values()]
    a, b, capacity, demand = np.array([list(plant.values()) for plant in plants]).T
    low, high = 0.0, float(max(a + 2 * b * capacity))
    for _ in range(60):
        price = (low + high) / 2
        output = np.clip((price - a) / (2 * b), 0, capacity)
        low, high = (price, high) if output.sum() < demand.sum() else (low, price)
    return price


def lasso(count: int) -> Cluster:
    """Twenty rows at each node, and ten features of which three matter."""
    random = np.random.default_rng(1)
    truth = np.array([2, -1.5, 1] + [0] * 7)
    sites = []
    for _ in range(count):
        features = random.normal(size=(20, 10))
        measured = features @ truth + 0.5 * random.normal(size=20)
        sites.append({"A": features.tolist(), "y": measured.tolist()})
    problem = {
        "variables": {"w": {"shape": 10}},
        "parameters": {"penalty": 5},
        "minimize": "sumsq(A @ w - y) + penalty*sum(abs(w))",
    }
    return small_world(sites, problem)


def hinge(folder: Path, rows: int) -> Path:
    """A support vector machine on the data of `regression`."""
    cluster = json.loads(regression(folder, rows).read_text())
    cluster["problem"]["minimize"] = "mean(maximum(0, 1 - z @ w)) + 0.01*sumsq(w)"
    return save(folder / f"hinge{rows}.yaml", cluster)
