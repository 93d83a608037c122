"""Whether the defaults keep up with the better method."""

from pathlib import Path

from problems import Cluster, regression, wide
from smoothness import dense_row, shared_quadratic, sparse_quadratic, tangle
from tools import save, solve

HEADER = ["problem", "`auto`, CPU", "`joint`", "`asymm`", "`auto` over the better"]
REPEATS = 3


def compare(file: Path) -> list[str]:
    """A method that does not converge counts as never finishing."""
    best = dict.fromkeys(("auto", "joint", "asymm"), float("inf"))
    for _ in range(REPEATS):
        for method, least in best.items():
            run = solve("sim", file, "--timeout", 30, converges=False, method=method)
            if run.output["status"] == "converged":
                best[method] = min(least, run.cpu)
    cells = [f"{cpu:.2f} s" if cpu < float("inf") else "cannot" for cpu in best.values()]
    return [*cells, f"{best['auto'] / min(best['joint'], best['asymm']):.2f}"]


def untuned_wide(size: int) -> Cluster:
    """A file that sets `blocks` asks to begin with ASYMM, which leaves `auto` no choice."""
    return wide(size) | {"solver": {}}


def best_method(folder: Path) -> list[list[str]]:
    files = {"logistic regression, 30,000 rows a node": regression(folder, 30_000)}
    for name, build, size in (
        ("separable, all shared", untuned_wide, 20_000),
        ("`sum(x) == t`", dense_row, 20_000),
        ("a tridiagonal quadratic", sparse_quadratic, 20_000),
        ("the same, all shared", shared_quadratic, 20_000),
        ("a quadratic on a random graph", tangle, 3000),
    ):
        files[f"{name}, {size:,} variables"] = save(folder / f"{build.__name__}.yaml", build(size))
    return [[name, *compare(file)] for name, file in files.items()]
