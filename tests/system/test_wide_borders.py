"""Neighbours that share thousands of unknowns, whose plain Schur complements would be full."""

import numpy as np
import pytest

SHARED = 3000
PULLS = {"a": 389, "b": 577, "c": 733}


def targets(name, size):
    return np.arange(size) * PULLS[name] % 1009 / 1009


def rods(size, *constraints, **bounds):
    """Each node has a stiff private rod, tied all along to the shared one and drawn to targets."""
    problem = {
        "variables": {"x": {"shape": size}, "u": {"shape": size, "private": True, **bounds}},
        "minimize": "50*sumsq(u[1:] - u[:-1]) + sumsq(u - x) + sum(exp(u - c) - u)",
        "subject_to": list(constraints),
    }
    nodes = {n: {"problem": {"parameters": {"c": targets(n, size).tolist()}}} for n in PULLS}
    return {"problem": problem, "nodes": nodes, "edges": [["a", "b"], ["b", "c"]]}


def gradients(result):
    """In the shared rod, and in each private one."""
    shared, private = 0, {}
    for name, node in result["nodes"].items():
        x, u = (np.array(node["variables"][key]) for key in "xu")
        assert x.tolist() == result["nodes"]["a"]["variables"]["x"]
        bend = np.diff(np.diff(u), prepend=0, append=0)
        private[name] = -100 * bend + 2 * (u - x) + np.exp(u - targets(name, len(u))) - 1
        shared += 2 * (x - u)
    return shared, private


def solve(lab, cluster, how="sim"):
    code, result = lab.ctl(how, lab.write(cluster))
    assert (code, result["status"], result["method"]) == (0, "converged", "joint")
    full_complement_bytes = 4 * SHARED**2
    assert result["bytes"] < result["newton_iterations"] * full_complement_bytes / 20
    return result


@pytest.mark.parametrize("how", ["sim", "run"])
def test_the_default_takes_the_joint_step_and_sends_little(lab, how):
    shared, private = gradients(solve(lab, rods(SHARED), how))
    assert np.abs([shared, *private.values()]).max() < 1e-6


def test_a_long_row_and_bounds_cross_the_border(lab):
    result = solve(lab, rods(SHARED, f"sum(u) == {SHARED * 0.4}", upper=0.41))
    shared, private = gradients(result)
    assert np.abs(shared).max() < 1e-5
    for name, node in result["nodes"].items():
        u = np.array(node["variables"]["u"])
        assert u.mean() == pytest.approx(0.4, abs=1e-7)
        assert 0.41 - 1e-6 < u.max() <= 0.41
        bound_force = -private[name] - np.median(-private[name])
        assert bound_force.min() > -1e-5
        assert np.abs(bound_force * (0.41 - u)).max() < 1e-6


@pytest.mark.parametrize("upper", [10, 0.46])
def test_standard_errors_agree_with_the_dense_inverse(lab, upper):
    """The tighter bound holds some of the private elements, which then have no error."""
    size = 300
    cluster = rods(size, upper=upper, uncertainty=True)
    cluster["problem"]["variables"]["x"]["uncertainty"] = True
    _, result = lab.ctl("sim", lab.write(cluster))
    assert result["status"] == "converged"
    assert result["bytes"] < 3 * 14 * size**2
    one, step = np.eye(size), np.diff(np.eye(size), axis=0)
    hessian = np.kron([[6, -2, -2, -2], [-2, 2, 0, 0], [-2, 0, 2, 0], [-2, 0, 0, 2]], one)
    point = [result["nodes"]["a"]["variables"]["x"]]
    errors = [result["nodes"]["a"]["standard_errors"]["x"]]
    for k, name in enumerate(PULLS, 1):
        point.append(result["nodes"][name]["variables"]["u"])
        errors.append(result["nodes"][name]["standard_errors"]["u"])
        own = slice(k * size, (k + 1) * size)
        hessian[own, own] += 100 * step.T @ step + np.diag(np.exp(point[k] - targets(name, size)))
    errors = np.ravel(errors)
    is_free = errors != 0
    assert np.all(np.ravel(point)[~is_free] > upper - 1e-5)
    assert is_free.all() if upper == 10 else 0.4 < is_free.mean() < 0.99
    expected = np.sqrt(np.diag(np.linalg.inv(hessian[is_free][:, is_free])))
    assert errors[is_free] == pytest.approx(expected, rel=1e-5)
