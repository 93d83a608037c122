"""`uncertainty: true`, against dense inverses and statsmodels."""

import itertools

import asymm
import numpy as np
import pytest
from statsmodels.discrete.discrete_model import Logit
from statsmodels.duration.hazard_regression import PHReg

ASK = {"uncertainty": True}
OWN = {"uncertainty": True, "private": True}


def solve(problems, is_cycle=False, **options):
    names = [f"n{i}" for i in range(len(problems))]
    edges = list(itertools.pairwise(names)) + [(names[-1], names[0])] * is_cycle
    nodes = {name: {"problem": problem} for name, problem in zip(names, problems, strict=True)}
    result = asymm.solve({"nodes": nodes, "edges": edges}, history=False, **options)
    assert result.converged, result.reason
    return list(result.nodes.values())


def fit(variables, minimize, *subject_to, **parameters):
    return {
        "variables": variables,
        "parameters": parameters,
        "minimize": minimize,
        "subject_to": list(subject_to),
    }


def inverse_on(hessian, rows):
    rows = np.atleast_2d(rows)
    basis = np.linalg.svd(rows)[2][np.linalg.matrix_rank(rows) :].T
    return basis @ np.linalg.inv(basis.T @ hessian @ basis) @ basis.T


def close(found, expected, tolerance=1e-6):
    scale = np.nanmax(np.abs(expected))
    np.testing.assert_allclose(found, expected, rtol=tolerance, atol=1e-3 * tolerance * scale)


@pytest.mark.parametrize("is_cycle", [False, True])
def test_shared_and_private_variables(is_cycle):
    """Node i has border i, border i + 1 and its own u, and all have g. Node 2 does not ask."""
    rng = np.random.default_rng(1)
    hessian, problems = np.zeros((34, 34)), []
    for i in range(5):
        after = (i + 1) % 5 if is_cycle else i + 1
        a = rng.standard_normal((14, 10))
        at = np.r_[2 * i : 2 * i + 2, 2 * after : 2 * after + 2, 12 + 4 * i : 16 + 4 * i, 32:34]
        hessian[np.ix_(at, at)] += a.T @ a
        ask = {"shape": 2, "uncertainty": i != 2}
        variables = {f"b{i}": ask, f"b{after}": ask, "g": ask}
        variables["u"] = {**ask, "shape": [2, 2], "private": True}
        terms = f"concatenate([b{i}, b{after}, reshape(u, [4]), g])"
        problems.append(fit(variables, f"sumsq(A @ {terms} - 1) / 2", A=a))
    inverse = np.linalg.pinv(hessian)
    nodes = solve(problems, is_cycle)
    assert not hasattr(nodes[2], "standard_errors")
    for i in (0, 1, 3, 4):
        for name, first, size in ((f"b{i}", 2 * i, 2), ("u", 12 + 4 * i, 4), ("g", 32, 2)):
            block = inverse[first : first + size, first : first + size]
            close(nodes[i].covariance[name], block)
            errors = np.sqrt(np.diag(block)).reshape(nodes[i].variables[name].shape)
            close(nodes[i].standard_errors[name], errors)
        assert not hasattr(nodes[i], "uncertainty_warning")


def pose_graph(is_anchored):
    """Twelve poses round a circle, with chords. Three robots each hold a third of the edges."""
    rng = np.random.default_rng(2)
    angles = np.arange(12) * np.pi / 6
    truth = np.c_[5 * np.cos(angles), 5 * np.sin(angles), angles]
    i = np.r_[0:12, 0:6]
    j = np.r_[1:12, 0, 5:11]

    def relative(p):
        d, c, s = p[j] - p[i], np.cos(p[i, 2]), np.sin(p[i, 2])
        return np.c_[c * d[:, 0] + s * d[:, 1], c * d[:, 1] - s * d[:, 0], d[:, 2]]

    z = relative(truth) + 0.1 * rng.standard_normal((18, 3))
    problems = []
    for mine in np.split(np.arange(18), 3):
        problem = fit(
            {"p": {"shape": [12, 3], "start": truth, **ASK}},
            "50 * (sumsq(cos(t) * d[:, 0] + sin(t) * d[:, 1] - z[:, 0]) + sumsq(d[:, 2] - z[:, 2])"
            " + sumsq(cos(t) * d[:, 1] - sin(t) * d[:, 0] - z[:, 1]))",
            *["p[0] == first"] * is_anchored,
            i=i[mine],
            j=j[mine],
            z=z[mine],
            first=truth[0],
        )
        problems.append({**problem, "let": {"d": "p[j] - p[i]", "t": "p[i, 2]"}})
    return problems, lambda p: 50 * np.sum((relative(p.reshape(12, 3)) - z) ** 2)


def test_a_pose_graph():
    problems, cost = pose_graph(is_anchored=True)
    nodes = solve(problems)
    p, steps = nodes[0].variables["p"].ravel(), np.eye(36)
    slopes = [[cost(p + 1e-5 * a + 1e-20j * b) - cost(p - 1e-5 * a + 1e-20j * b) for b in steps]
              for a in steps]  # fmt: skip
    inverse = inverse_on(np.imag(slopes) / 2e-25, steps[:3])
    for node in nodes:
        close(node.covariance["p"], inverse, 1e-4)
        assert not node.standard_errors["p"][0].any()


def test_a_pose_graph_without_an_anchor_is_not_determined():
    for node in solve(pose_graph(is_anchored=False)[0]):
        assert np.isnan(node.standard_errors["p"]).all()
        assert "does not determine" in node.uncertainty_warning


@pytest.mark.parametrize("unit", [1e-5, 1, 1e5])
def test_active_constraints_and_bounds(unit):
    """The bound on x[0], the long row and the disc bind. That on x[1] is near, and does not."""
    n = 30
    weights = np.linspace(1, 3, n)
    lower, target = np.full(n, -np.inf), np.ones(n)
    lower[:2], target[0] = (0, 0.6 * unit), -1
    x = {"x": {"shape": n, "lower": lower, **ASK}}
    disc = "sumsq(x[2:4] / unit) <= 0.5"
    first, second = solve(
        [
            fit(x, "sum(w * (x / unit - t)^2) / 2", disc, w=weights, t=target, unit=unit),
            fit(x, "0", "sum(x) <= 23 * unit", "x[5] <= 2 * unit", unit=unit),
        ]
    )
    on_disc = np.isin(np.arange(n), (2, 3))
    hessian = np.diag(weights + 2 * first.multipliers[0]["value"] * on_disc)
    rows = [np.eye(n)[0], np.ones(n), on_disc * first.variables["x"] / unit]
    for node in (first, second):
        close(node.covariance["x"] / unit**2, inverse_on(hessian, rows), 1e-4)
        assert node.standard_errors["x"][0] == 0
        assert "`x[0]` is 0" in node.uncertainty_warning


@pytest.mark.parametrize(
    ("term", "a"),
    [
        ("(a[0] + 3 * a[1] - c)^2", {}),
        ("(a[0] + 3 * a[1] - c)^2", {"lower": 0}),
        ("(a[0] * a[1] - c)^2 + (a[0] * a[1] - c - 1)^2", {}),
        ("0 * sum(a)", {"lower": -4, "upper": 9}),
        ("(logsumexp(a) - c)^2", {}),
    ],
)
def test_what_is_not_identified_is_null_and_the_rest_is_right(term, a):
    variables = {"a": {"shape": 2, "start": [1, 3], **a, **ASK}, "c": ASK}
    for node in solve([fit(variables, term), fit(variables, "2 * (c - 5)^2")]):
        assert np.isnan(node.standard_errors["a"]).all()
        assert np.isnan(node.covariance["a"]).all()
        close(node.standard_errors["c"], 0.5)
        assert "`a[0]`, `a[1]` is null" in node.uncertainty_warning


@pytest.mark.parametrize("seed", range(20))
def test_spare_variables_take_up_an_equality(seed):
    """Two elements that only the row has are not determined, and leave the others free of it."""
    rng = np.random.default_rng(seed)
    units = 10 ** rng.uniform(-3, 3, 8)
    a, row = rng.standard_normal((9, 6)) / units[:6], rng.standard_normal(8) / units
    x = {"x": {"shape": 8, **ASK}}
    (node,) = solve([fit(x, "sumsq(A @ x[:6] - 1) / 2", "sum(c * x) == 0", A=a, c=row)])
    expected = np.r_[np.sqrt(np.diag(np.linalg.inv(a.T @ a))), np.nan, np.nan]
    np.testing.assert_allclose(node.standard_errors["x"], expected, rtol=1e-6)


def test_totals_kinks_and_maximize():
    problems = [
        {
            "variables": {"x": OWN, "k": {"shape": 2, **OWN}},
            "totals": {"all": "x"},
            "maximize": f"-{w} * (x - 1)^2 / 2 - 2 * sumsq(k - [3, 0.1]) - sum(abs(k))",
            "subject_to": ["all == 1"],
        }
        for w in (1, 2, 4)
    ]
    variances = np.diag(inverse_on(np.diag([1, 2, 4]), np.ones(3)))
    for node, variance in zip(solve(problems), variances, strict=True):
        close(node.covariance["x"], [[variance]])
        close(node.standard_errors["k"], [0.5, 0])


def test_a_norm_is_right_or_refused():
    x = {"x": {"shape": 2, **ASK}}
    (node,) = solve([fit(x, "sumsq(x - [3, 0]) / 2 + norm(x)")])
    close(node.covariance["x"], np.diag([1, 1 / 1.5]), 1e-5)
    (node,) = solve([fit(x, "sumsq(x - [0.3, 0]) / 2 + norm(x)")])
    assert np.isnan(node.standard_errors["x"]).all()
    assert "`norm` is 0" in node.uncertainty_warning


def test_a_long_variable_has_no_covariance():
    """A random walk from 0, whose variance grows by 1 a step."""
    (node,) = solve([fit({"x": {"shape": 501, **ASK}}, "(x[0]^2 + sumsq(x[1:] - x[:-1] - 1)) / 2")])
    close(node.standard_errors["x"], np.sqrt(np.arange(1, 502)))
    assert node.covariance == {}


def patients():
    rng = np.random.default_rng(3)
    x = np.c_[rng.normal(60, 10, 800), rng.integers(0, 2, 800), rng.normal(0, 0.01, 800)]
    return rng, x, (x - [60, 0, 0]) @ [0.04, -0.5, 30], np.repeat(np.arange(4), 200)


def logistic(x, y, site, **options):
    beta = {"beta": {"shape": x.shape[1], **ASK}}
    loss = "sum(log1p(exp(X @ beta)) - y * (X @ beta))"
    return solve([fit(beta, loss, X=x[site == s], y=y[site == s]) for s in range(4)], **options)


@pytest.mark.parametrize("daemons", [False, True])
def test_a_logistic_fit_agrees_with_statsmodels(daemons):
    rng, x, risk, site = patients()
    x, y = np.c_[np.ones(800), x], 1.0 * (rng.logistic(size=800) < risk)
    pooled = Logit(y, x).fit(disp=False)
    for node in logistic(x, y, site, daemons=daemons):
        np.testing.assert_allclose(node.variables["beta"], pooled.params, rtol=1e-4)
        np.testing.assert_allclose(node.standard_errors["beta"], pooled.bse, rtol=1e-4)
        np.testing.assert_allclose(node.covariance["beta"], pooled.cov_params(), rtol=1e-4)


def test_a_redundant_column_spoils_only_its_own_coefficients():
    rng, x, risk, site = patients()
    x, y = np.c_[np.ones(800), x], 1.0 * (rng.logistic(size=800) < risk)
    expected = np.r_[Logit(y, x).fit(disp=False).bse, 0] * [np.nan, 1, np.nan, 1, np.nan]
    for node in logistic(np.c_[x, 1 - x[:, 2]], y, site):
        np.testing.assert_allclose(node.standard_errors["beta"], expected, rtol=1e-4)


def test_a_cox_fit_agrees_with_statsmodels():
    rng, x, risk, site = patients()
    time, event = rng.exponential(np.exp(-risk)), 1.0 * (rng.random(800) < 0.7)
    pooled = PHReg(time, x, event, strata=site).fit()
    loss = "-sum(event * (X @ beta - log(cumsum(exp(X @ beta)))))"
    order = np.argsort(-time)
    sites = [order[site[order] == s] for s in range(4)]
    beta = {"beta": {"shape": 3, **ASK}}
    for node in solve([fit(beta, loss, X=x[rows], event=event[rows]) for rows in sites]):
        np.testing.assert_allclose(node.variables["beta"], pooled.params, rtol=1e-4)
        np.testing.assert_allclose(node.standard_errors["beta"], pooled.bse, rtol=1e-4)


def test_the_table_and_the_text_show_them(towns):
    assert "standard_error" not in asymm.solve(towns).to_frame()
    towns["problem"]["variables"]["output"]["uncertainty"] = True
    result = asymm.solve(towns)
    close(result.to_frame()["standard_error"], [0.6**-0.5] * 2)
    assert "standard error of north.output  1.29099" in repr(result)


def test_they_follow_a_change_of_parameters(towns):
    towns["problem"]["variables"]["output"]["uncertainty"] = True
    with asymm.start(towns) as network:
        close(network.wait().nodes["north"].standard_errors["output"], 0.6**-0.5)
        network.set({"south": {"cost": 0.4}})
        close(network.wait().nodes["north"].standard_errors["output"], 1)
