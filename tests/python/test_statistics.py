"""Fits across sites agree with statsmodels on the pooled records, and functions with SciPy."""

import runpy
from pathlib import Path

import asymm
import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import special

EXAMPLE = runpy.run_path(str(Path(__file__).parents[2] / "conf/hospitals.py"))
SITES = ["a", "b", "c", "d"]
STAGES = ["I", "II", "III"]
WARDS = [f"ward {i}" for i in range(20)]


@pytest.fixture(scope="module")
def patients():
    """By falling time, in whole days, so with ties. Site d has no stage III."""
    random = np.random.default_rng(1)
    count = 1200
    site, ward = random.integers(4, size=count), random.integers(20, size=count)
    stage = random.integers(np.where(site == 3, 2, 3))
    age = random.normal(size=count)
    score = 0.5 * age + 0.4 * stage
    frame = pd.DataFrame(
        {
            "site": np.array(SITES)[site],
            "ward": np.array(WARDS)[ward],
            "stage": np.array(STAGES)[stage],
            "age": np.where(random.random(count) < 0.05, np.nan, age),
            "days": np.ceil(random.exponential(30 * (1 + site) * np.exp(-score))),
            "event": (random.random(count) < 0.7).astype(int),
            "y": score + random.normal(size=(4, 20))[site, ward] + random.normal(size=count),
        }
    )
    return frame.sort_values("days", ascending=False)


def fit(patients, folder, **problem):
    nodes = {}
    for site, records in patients.groupby("site"):
        csv = str(folder / f"{site}.csv")
        records.to_csv(csv, index=False)
        parameters = {name: {"csv": csv, "column": name} for name in ("days", "event", "y")}
        parameters["ward"] = {"csv": csv, "column": "ward", "levels": {"ward": WARDS}}
        parameters["X"] = {
            "csv": csv,
            "columns": ["age", "stage"],
            "levels": {"stage": STAGES},
            "missing": "drop",
        }
        nodes[site] = {"problem": {"parameters": parameters}}
    cluster = {"problem": problem, "nodes": nodes, "edges": [["a", site] for site in SITES[1:]]}
    with pytest.warns(asymm.InputWarning, match="`missing: drop` leaves out"):
        result = asymm.solve(cluster)
    assert result.status == "converged"
    return result.nodes["d"].variables


def pooled(patients):
    whole = patients.dropna()
    return whole, np.column_stack([whole.age, whole.stage == "II", whole.stage == "III"])


def test_a_stratified_cox_fit_with_ties(patients, tmp_path):
    whole, x = pooled(patients)
    known = sm.PHReg(whole.days.values, x, whole.event.values, strata=whole.site.values).fit()
    found = fit(
        patients,
        tmp_path,
        variables={"beta": {"shape": 3}},
        let={"at_risk": "cumsum(group_sum(exp(X @ beta), -days))"},
        minimize="group_sum(event, -days) @ log(at_risk) - event @ X @ beta",
    )
    assert found["beta"] == pytest.approx(known.params, rel=1e-4)


@pytest.mark.filterwarnings("ignore:.*`missing. drop` leaves out")
def test_the_hospitals_example(tmp_path, capsys):
    EXAMPLE["write_records"](tmp_path)
    files = sorted(tmp_path.glob("*.csv"))
    whole = pd.concat(pd.read_csv(file).assign(site=file.stem) for file in files).dropna()
    stages = [whole.stage == "II", whole.stage == "III"]
    x = np.column_stack([whole.arm == "new", whole.decades, whole.sex == "M", *stages])
    known = sm.PHReg(whole.days.values, x, whole.died.values, strata=whole.site.values).fit()
    for node in asymm.solve(EXAMPLE["cluster"](tmp_path)).nodes.values():
        assert node.variables["beta"] == pytest.approx(known.params, rel=1e-4)
        assert node.standard_errors["beta"] == pytest.approx(known.bse, rel=1e-4)
    EXAMPLE["main"](str(tmp_path / "forest.png"))
    assert capsys.readouterr().out.startswith("converged")
    assert (tmp_path / "forest.png").read_bytes().startswith(b"\x89PNG")


@pytest.fixture(scope="module")
def mixed(patients):
    whole, x = pooled(patients)
    model = sm.MixedLM(whole.y.values, x, (whole.site + whole.ward).values)
    return model.fit(reml=False, gtol=1e-9)


def test_random_intercepts_integrated_out(patients, mixed, tmp_path):
    found = fit(
        patients,
        tmp_path,
        variables={"beta": {"shape": 3}, "log_noise": {}, "log_ratio": {}},
        let={
            "r": "y - X @ beta",
            "n": "group_sum(ward^0, ward)",
            "ratio": "exp(log_ratio)",
            "squares": "sumsq(r) - sum(ratio/(1 + n*ratio) * group_sum(r, ward)^2)",
        },
        minimize="len(y)*log_noise + sum(log1p(n*ratio)) + squares*exp(-log_noise)",
    )
    assert found["beta"] == pytest.approx(mixed.fe_params, rel=1e-4)
    assert np.exp(found["log_noise"]) == pytest.approx(mixed.scale, rel=1e-4)
    assert np.exp(found["log_ratio"]) == pytest.approx(mixed.cov_re[0, 0] / mixed.scale, rel=1e-4)


def test_random_intercepts_as_variables(patients, mixed, tmp_path):
    found = fit(
        patients,
        tmp_path,
        variables={"beta": {"shape": 3}, "u": {"shape": len(WARDS), "private": True}},
        minimize=f"sumsq(y - X @ beta - u[ward]) + {mixed.scale / mixed.cov_re[0, 0]}*sumsq(u)",
    )
    assert found["beta"] == pytest.approx(mixed.fe_params, rel=1e-4)
    intercepts = [mixed.random_effects["d" + ward].iloc[0] for ward in WARDS]
    assert found["u"] == pytest.approx(intercepts, abs=1e-5)


def test_lgamma_has_the_slope_of_scipy():
    at = np.array([1e-2, 0.5, 1.4616, 7, 15.9, 40, -0.5, -2.3])
    problem = {
        "variables": {"x": {"shape": len(at), "start": at * 1.01}},
        "parameters": {"slope": special.digamma(at)},
        "minimize": "sum(lgamma(x) - slope*x)",
    }
    result = asymm.solve({"nodes": {"a": {"problem": problem}}}, tolerance=1e-11)
    assert result.nodes["a"].variables["x"] == pytest.approx(at, rel=1e-8)
