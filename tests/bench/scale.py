"""How far asymm goes. Each benchmark returns rows that go under HEADER."""

import itertools
import os
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import median

import numpy as np
import problems
from matplotlib.figure import Figure
from sklearn.datasets import load_digits
from tools import ASYMMCTL, ASYMMD, ROOT, Run, measure, save, solve

Rows = list[list[str]]
HEADER = ["what", "measured"]
IDLE_SECONDS = 10
GROWTH_REPEATS = 3


def cpu_seconds(pid: int) -> float:
    tasks = Path(f"/proc/{pid}/task").glob("*/schedstat")
    return sum(int(task.read_text().split()[0]) for task in tasks) * 1e-9


def split(cluster: Path, folder: Path) -> list[Path]:
    nodes = folder / f"{cluster.stem}-nodes"
    measure(ASYMMCTL, "split", cluster, "--out", nodes, "--base-port", 27400, "--json")
    return sorted(nodes.glob("*/node.yaml"))


def idle(folder: Path) -> Rows:
    files = split(ROOT / "conf/localization.yaml", folder)
    daemons = [subprocess.Popen([ASYMMD, "-q", "-c", file]) for file in files]
    try:
        for file in files:
            measure(ASYMMCTL, "wait", "-c", file, "--timeout", 30, "--json")
        time.sleep(1)
        before = [cpu_seconds(daemon.pid) for daemon in daemons]
        time.sleep(IDLE_SECONDS)
        share = (
            max(cpu_seconds(d.pid) - b for d, b in zip(daemons, before, strict=True)) / IDLE_SECONDS
        )
        pages = max(int(Path(f"/proc/{d.pid}/statm").read_text().split()[1]) for d in daemons)
    finally:
        for daemon in daemons:
            daemon.terminate()
            daemon.wait()
    resident = pages * os.sysconf("SC_PAGE_SIZE") / 1e6
    return [
        ["the demo's largest daemon, resident", f"{resident:.1f} MB"],
        ["its busiest, when idle", f"{share:.2%} of a core"],
    ]


def many_nodes(folder: Path) -> Rows:
    rows = []
    for how, count, kind in ("run", 100, "real daemons"), ("sim", 1000, "simulated nodes"):
        run = solve(how, save(folder / "many.yaml", problems.localization(count, seed=1)))
        found = f"converged in {run.output['seconds']:.1f} s, by `{run.output['method']}`"
        rows.append([f"localization on {count:,} {kind}", found])
    return rows


def run_in_turns(sizes: list[list[Path]]) -> list[list[Run]]:
    """Goes round the sizes, so that a slow minute of the machine hits them all."""
    rounds = [
        [solve("sim", file) for file in draw]
        for _ in range(GROWTH_REPEATS)
        for draw in zip(*sizes, strict=True)
    ]
    return [list(runs) for runs in zip(*rounds, strict=True)]


def growth(folder: Path) -> Rows:
    """Also draws growth.svg. Each point is a median, in the first curve also over five draws."""
    curves = {
        "nodes": {
            count: [
                save(folder / f"n{count}-{seed}.yaml", problems.localization(count, seed))
                for seed in range(1, 6)
            ]
            for count in (10, 100, 1000)
        },
        "variables": {
            size: [save(folder / f"v{size}.yaml", problems.wide(size))]
            for size in (10**4, 10**5, 10**6)
        },
        "data rows": {rows: [problems.regression(folder, rows)] for rows in (10**3, 10**4, 10**5)},
    }
    figure = Figure(figsize=(9, 2.8), layout="constrained")
    rows = []
    for axes, (name, points) in zip(figure.subplots(1, 3), curves.items(), strict=True):
        runs = run_in_turns(list(points.values()))
        cpu = [median(run.cpu for run in draws) for draws in runs]
        memory = [median(run.peak_bytes for run in draws) / 1e6 for draws in runs]
        axes.loglog(list(points), cpu, "o-", label="CPU, s")
        axes.loglog(list(points), memory, "s-", label="peak memory, MB")
        axes.set_xlabel(name)
        factors = [[b / a for a, b in itertools.pairwise(series)] for series in (cpu, memory)]
        found = "CPU {:.1f} and {:.1f} times; memory {:.1f} and {:.1f} times".format(
            *factors[0], *factors[1]
        )
        sizes = ", ".join(f"{size:,}" for size in points)
        rows.append([f"{name}: {sizes}", found])
    figure.axes[0].legend()
    figure.savefig(folder / "growth.svg", metadata={"Date": None, "Creator": None})
    return rows


def tenfold(name: str, small: Path, large: Path) -> tuple[list[str], Run]:
    """A row on two files, and a run of the larger."""
    runs = run_in_turns([[small], [large]])
    cpu = [median(run.cpu for run in draws) for draws in runs]
    memory = [median(run.peak_bytes for run in draws) / 1e6 for draws in runs]
    found = (
        f"CPU {cpu[0]:.2f} to {cpu[1]:.2f} s, {cpu[1] / cpu[0]:.1f} times; "
        f"memory {memory[0]:.0f} to {memory[1]:.0f} MB, {memory[1] / memory[0]:.1f} times"
    )
    return [name, found], runs[1][0]


def many_plants(folder: Path) -> Rows:
    clusters = {count: problems.dispatch(count) for count in (100, 1000)}
    files = [save(folder / f"plants{count}.yaml", cluster) for count, cluster in clusters.items()]
    row, run = tenfold("dispatch with one total: 100, 1,000 plants", *files)
    price = problems.dispatch_price(clusters[1000])
    for node in run.output["nodes"].values():
        assert abs(node["totals"]["shortfall"]["price"] - price) <= 1e-4 * price
    return [row]


def hinge_rows(folder: Path) -> Rows:
    files = [problems.hinge(folder, rows) for rows in (1000, 10000)]
    return [tenfold("hinge loss: 1,000, 10,000 rows a node", *files)[0]]


def million(folder: Path) -> Rows:
    """The daemons run as on real hosts, with checkpoints."""
    size = 10**6
    files = split(save(folder / "million.yaml", problems.wide(size)), folder)
    with ThreadPoolExecutor(len(files)) as pool:
        runs = list(pool.map(lambda file: measure(ASYMMD, "-q", "--once", "-c", file), files))
    middle = runs[1].output
    x = np.array(middle["variables"]["x"])
    merged_gradient = 7 * x - 16 + 3 / (1 + np.exp(-x))
    assert middle["status"] == "converged" and np.abs(merged_gradient).max() < 1e-3
    blocks = middle["bytes"] / middle["messages"] / (8 * size / 100)
    doubles = max(run.peak_bytes for run in runs) / 8 / size
    work = "3 daemons, a million variables in 100 blocks"
    found = f"converged in {middle['seconds']:.0f} s, {blocks:.2f} blocks a message"
    return [[work, found], ["their peak memory", f"{doubles:.1f} doubles a variable"]]


def digits(folder: Path) -> Rows:
    """The UCI handwritten digits (Alpaydin and Kaynak), as scikit-learn ships them."""
    images, labels = load_digits(return_X_y=True)
    first, second, test = np.split(np.random.default_rng(1).permutation(len(labels)), [700, 1400])
    data = [
        {
            "z": problems.csv_parameter(folder / f"images{k}.csv", images[part] / 16),
            "y": problems.csv_parameter(folder / f"labels{k}.csv", np.eye(10)[labels[part]]),
        }
        for k, part in enumerate((first, second))
    ]
    problem = {
        "variables": problems.layer_variables([64, 1334, 10], [0.2, 0.03]),
        "let": {"out": "tanh(z @ w1 + b1) @ w2 + b2"},
        "minimize": "sum(log(sum(exp(out), axis=1))) - sum(out*y) + 0.01*(sumsq(w1) + sumsq(w2))",
    }
    cluster = save(folder / "digits.yaml", problems.path_of(data, problem))
    result = solve("run", cluster, converges=False, max_wakeups=100).output
    scores = []
    for node in result["nodes"].values():
        w = {name: np.array(value) for name, value in node["variables"].items()}
        out = np.tanh(images[test] / 16 @ w["w1"] + w["b1"]) @ w["w2"] + w["b2"]
        scores.append(np.mean(out.argmax(axis=1) == labels[test]))
    found = (
        f"{min(scores):.1%} at the worse node, after 100 wake-ups each in {result['seconds']:.0f} s"
    )
    return [["2 daemons, 100,060 weights, digits: test accuracy", found]]
