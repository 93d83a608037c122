"""How statistical fits grow with the rows of a site."""

from pathlib import Path
from typing import Any

import numpy as np
from scale import tenfold
from tools import save

SITES = 4
COVARIATES = 10
GROUP_SIZE = 10
MODELS: dict[str, dict[str, Any]] = {
    "Cox": {"minimize": "event @ (log(cumsum(exp(X @ beta))) - X @ beta)"},
    "random intercepts, `u[group]`": {
        "minimize": "sum(softplus(eta) - event*eta) + sumsq(u)/2",
        "let": {"eta": "X @ beta + u[group]"},
    },
    "random intercepts, `group_sum`": {
        "variables": {"log_noise": {}, "log_ratio": {}},
        "let": {
            "r": "y - X @ beta",
            "n": "group_sum(group^0, group)",
            "ratio": "exp(log_ratio)",
            "squares": "sumsq(r) - sum(ratio/(1 + n*ratio) * group_sum(r, group)^2)",
        },
        "minimize": "len(y)*log_noise + sum(log1p(n*ratio)) + squares*exp(-log_noise)",
    },
}


def write_site(path: Path, rows: int, seed: int) -> None:
    """Patients by falling time, so that those at risk at any time come first."""
    random = np.random.default_rng(seed)
    x = random.normal(size=(rows, COVARIATES))
    group = random.permutation(rows) // GROUP_SIZE
    score = x @ np.linspace(-0.5, 0.5, COVARIATES)
    y = score + random.normal(size=rows // GROUP_SIZE)[group] + random.normal(size=rows)
    time = random.exponential(np.exp(-score))
    censored = random.exponential(2, size=rows)
    table = np.column_stack([x, y, group, time < censored])[np.argsort(-np.minimum(time, censored))]
    header = ",".join([*(f"x{i}" for i in range(COVARIATES)), "y", "group", "event"])
    np.savetxt(path, table, "%.6g", ",", header=header, comments="")


def cluster(folder: Path, name: str, rows: int) -> Path:
    nodes = {}
    for site in range(SITES):
        path = folder / f"patients{rows}-{site}.csv"
        if not path.exists():
            write_site(path, rows, site)
        columns = {key: {"csv": path.name, "column": key} for key in ("y", "group", "event")}
        x = {"csv": path.name, "columns": [f"x{i}" for i in range(COVARIATES)]}
        nodes[f"site{site}"] = {"problem": {"parameters": {"X": x, **columns}}}
    variables = {"beta": {"shape": COVARIATES}, **MODELS[name].get("variables", {})}
    if "u[group]" in name:
        variables["u"] = {"shape": rows // GROUP_SIZE, "private": True}
    problem = {**MODELS[name], "variables": variables}
    edges = [["site0", other] for other in nodes if other != "site0"]
    return save(folder / f"fit{rows}.yaml", {"problem": problem, "nodes": nodes, "edges": edges})


def fit_rows(folder: Path) -> list[list[str]]:
    return [
        tenfold(
            f"{name}: 10,000, 100,000 rows a site",
            *(cluster(folder, name, rows) for rows in (10**4, 10**5)),
        )[0]
        for name in MODELS
    ]
