"""asymm beside its peers. Each benchmark returns rows that go under HEADER."""

import os
import sys
import time
from pathlib import Path
from statistics import median

import numpy as np
import problems
from grids import Grid
from sklearn.linear_model import Lasso
from tools import HERE, ROOT, Run, measure, save, solve

Rows = list[list[str]]
HEADER = ["work", "asymm", "beside", "ratio"]
REPEATS = 7
DISROPT_SECONDS = 120
DISROPT_CONVEX_SECONDS = 20
NEAR = 1e-3


def row(work: str, ours: float, peer: str, theirs: float) -> list[str]:
    def duration(seconds: float) -> str:
        if seconds >= 1:
            return f"{seconds:.3g} s"
        return f"{seconds * 1e6:.3g} µs" if seconds < 1e-3 else f"{seconds * 1e3:.3g} ms"

    return [work, duration(ours), f"{peer} {duration(theirs)}", f"{ours / theirs:.2f}"]


def disropt_cpu(paths: list[list[list[float]]], optimum: np.ndarray) -> tuple[float, float]:
    """The CPU time until all nodes were near the optimum, or else in all; and the distance then."""
    events = sorted((*step, node) for node, path in enumerate(paths) for step in path)
    distances = np.full(len(paths), np.inf)
    spent = np.zeros(len(paths))
    for _, cpu, *estimate, node in events:
        distances[node] = np.linalg.norm(optimum - estimate)
        spent[node] = cpu - paths[node][0][1]
        if distances.max() <= NEAR:
            break
    return float(spent.sum()), float(distances.max())


def beside_disropt(
    work: str, runs: list[Run], optimum: np.ndarray, script: str, *arguments: object
) -> Rows:
    ours = median(run.cpu for run in runs)
    mpirun = ["mpirun", "--oversubscribe", "--mca", "btl", "self,vader", "-np", 10]
    mpirun += ["--allow-run-as-root"] if os.geteuid() == 0 else []
    paths = measure(*mpirun, sys.executable, HERE / script, *arguments).output
    theirs, distance = disropt_cpu(paths, optimum)
    over = "" if distance <= NEAR else "over "
    peer = f"DISROPT {over}{theirs:.0f} s" + (f", still {distance:.2g} away" if over else "")
    return [[work, f"{ours:.2f} s", peer, f"{over}{theirs / ours:.0f} times less"]]


def localization(folder: Path) -> Rows:
    cluster = save(folder / "ten.yaml", problems.localization(10, seed=1, degree=2))
    optimum = np.array(
        solve("sim", cluster, tolerance=1e-9).output["nodes"]["n0"]["variables"]["x"]
    )
    runs = [solve("run", cluster, method="asymm", tolerance=1e-4) for _ in range(REPEATS)]
    for node in runs[0].output["nodes"].values():
        assert np.linalg.norm(node["variables"]["x"] - optimum) <= NEAR
    script = ["disropt_node.py", cluster, DISROPT_SECONDS]
    return beside_disropt("localization, 10 daemons, CPU until within 1e-3", runs, optimum, *script)


def dispatch(folder: Path) -> Rows:
    plants = problems.dispatch(10)
    cluster, price = save(folder / "plants.yaml", plants), problems.dispatch_price(plants)
    runs = [solve("run", cluster) for _ in range(REPEATS)]
    for node in runs[0].output["nodes"].values():
        assert abs(node["totals"]["shortfall"]["price"] - price) <= NEAR
    script = ["disropt_convex.py", "dispatch", cluster, DISROPT_CONVEX_SECONDS]
    work = "dispatch, 10 daemons, CPU until the price is within 1e-3"
    return beside_disropt(work, runs, np.array([price]), *script)


def lasso(folder: Path) -> Rows:
    sites = problems.lasso(10)
    cluster = save(folder / "lasso.yaml", sites)
    data = [node["problem"]["parameters"] for node in sites["nodes"].values()]
    features, measured = (np.concatenate([own[name] for own in data]) for name in "Ay")
    alpha = len(data) * sites["problem"]["parameters"]["penalty"] / (2 * len(measured))
    optimum = Lasso(alpha, fit_intercept=False, tol=1e-12).fit(features, measured).coef_
    runs = [solve("run", cluster) for _ in range(REPEATS)]
    for node in runs[0].output["nodes"].values():
        assert np.linalg.norm(node["variables"]["w"] - optimum) <= NEAR
    script = ["disropt_convex.py", "lasso", cluster, DISROPT_CONVEX_SECONDS]
    return beside_disropt("lasso, 10 daemons, CPU until within 1e-3", runs, optimum, *script)


def grid_row(folder: Path, name: str, areas: int, repeats: int) -> list[str]:
    grid = Grid(name, areas)
    cluster = save(folder / f"{name}.yaml", grid.cluster())
    optimum, theirs = grid.ipopt(repeats)
    results = [solve("run", cluster).output for _ in range(repeats)]
    assert abs(results[0]["objective"] - optimum) <= 1e-5 * optimum
    ours = median(result["seconds"] for result in results)
    return row(f"power flow, {name}, {areas} daemons", ours, "Ipopt", median(theirs))


def power_flow(folder: Path) -> Rows:
    grids = (57, 4), (118, 6), (300, 8)
    return [grid_row(folder, f"case{buses}_ieee", areas, REPEATS) for buses, areas in grids]


def large_grids(folder: Path) -> Rows:
    return [grid_row(folder, f"case{buses}_pegase", 8, 1) for buses in (1354, 2869, 9241)]


def numpy_value_and_gradient(layers, z, y):
    activations = [z]
    for weights, bias in layers:
        activations.append(np.tanh(activations[-1] @ weights + bias))
    error = activations[-1] - y
    gradients, back = [], 2 * error
    for k in reversed(range(len(layers))):
        back = back * (1 - activations[k + 1] * activations[k + 1])
        gradients += [activations[k].T @ back, back.sum(axis=0)]
        if k > 0:
            back = back @ layers[k][0].T
    return np.vdot(error, error), gradients


def best_seconds(work) -> float:
    """The same method as model_speed.c: the best of 15 rounds of at least 20 ms of CPU time."""
    best = float("inf")
    for _ in range(15):
        began, calls = time.process_time(), 0
        while calls == 0 or time.process_time() - began < 0.02:
            work()
            calls += 1
        best = min(best, (time.process_time() - began) / calls)
    return best


def network_row(folder: Path, widths: list[int], rows: int) -> list[str]:
    random = np.random.default_rng(1)
    z, y = random.normal(size=(rows, widths[0])), random.uniform(-1, 1, (rows, widths[-1]))
    layers, variables, output = [], {}, "z"
    for k in range(1, len(widths)):
        weights = random.normal(size=widths[k - 1 : k + 1]) / np.sqrt(widths[k - 1])
        layers.append((weights, random.normal(size=widths[k])))
        for name, start in zip((f"w{k}", f"b{k}"), layers[-1], strict=True):
            variables[name] = {
                "shape": start.shape if start.ndim > 1 else start.size,
                "start": start.tolist(),
            }
        output = f"tanh({output} @ w{k} + b{k})"
    data = {
        name: problems.csv_parameter(folder / f"{name}.csv", values)
        for name, values in (("z", z), ("y", y))
    }
    cluster = problems.path_of([data], {"variables": variables, "minimize": f"sumsq({output} - y)"})
    path = save(folder / "network.yaml", cluster)
    value, gradients = numpy_value_and_gradient(layers, z, y)
    norm = np.sqrt(sum(np.vdot(part, part) for part in gradients))
    ours, theirs = [], []
    for _ in range(REPEATS):  # in turns, as the machine's speed drifts
        found = measure(HERE / "model_speed", path).output
        assert np.allclose([found["value"], found["gradient_norm"]], [value, norm], rtol=1e-9)
        ours.append(found["seconds"])
        theirs.append(best_seconds(lambda: numpy_value_and_gradient(layers, z, y)))
    work = f"value and gradient, {found['variables']:,} weights, {rows:,} rows"
    return row(work, median(ours), "NumPy", median(theirs))


def derivatives(folder: Path) -> Rows:
    return [
        network_row(folder, [100, 270, 260, 10], 1000),
        network_row(folder, [2, 4, 2, 1], 100),
    ]


def messages(folder: Path) -> Rows:
    """The cost of starting is measured with a solve that stops at once, and taken off."""
    demo = ROOT / "conf/localization.yaml"
    ours, theirs = [], []
    for _ in range(REPEATS):
        whole = solve("run", demo, method="asymm")
        empty = solve("run", demo, converges=False, method="asymm", max_wakeups=1)
        ours.append((whole.cpu - empty.cpu) / (whole.output["messages"] - empty.output["messages"]))
        bare = measure(HERE / "ping_pong")
        theirs.append(bare.cpu / bare.output["messages"])
    return [row("CPU for each message of a small solve", median(ours), "ping-pong", median(theirs))]


def overhead(folder: Path) -> Rows:
    runs = [solve("run", ROOT / "conf/localization.yaml") for _ in range(3 * REPEATS)]
    wall = median(run.wall for run in runs)
    extra = median(run.wall - run.output["seconds"] for run in runs)
    cells = [
        "the demo, start to exit",
        f"{wall * 1e3:.0f} ms",
        f"its `seconds` {(wall - extra) * 1e3:.0f} ms",
    ]
    return [[*cells, f"{extra * 1e3:.0f} ms more"]]
