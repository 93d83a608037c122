"""Pose graphs, against a dense Gauss-Newton solve."""

import runpy
from pathlib import Path

import asymm
import numpy as np
import pytest

ROBOTS = runpy.run_path(str(Path(__file__).parents[2] / "conf/robots.py"))


def residuals(route, poses):
    errors = ROBOTS["relative"](poses, route.pairs) - route.motions
    errors[:, 2] = np.angle(np.exp(1j * errors[:, 2]))
    return (errors / ROBOTS["DEVIATIONS"]).ravel()


def gauss_newton(route):
    poses = route.odometry.copy()
    nudges = 1e-7 * np.eye(poses.size)[3:].reshape(-1, *poses.shape)
    for iterations in range(1, 30):
        errors = residuals(route, poses)
        slopes = np.array([residuals(route, poses + nudge) - errors for nudge in nudges]).T / 1e-7
        poses[1:] -= np.linalg.solve(slopes.T @ slopes, slopes.T @ errors).reshape(-1, 3)
        cost = np.sum(residuals(route, poses) ** 2) / 2
        if abs(errors @ errors / 2 - cost) < 1e-8 * cost:
            return cost, iterations
    raise AssertionError("no reference")


@pytest.fixture(scope="module")
def mapped():
    route = ROBOTS["drive"](side=10, laps=2, sighting=5)
    return route, *gauss_newton(route)


# With several robots, the first have odometry alone: they start exactly at their own minimum.
@pytest.mark.parametrize("robots", [1, 2, 5])
def test_a_map_takes_about_gauss_newtons_iterations(mapped, robots):
    route, best, iterations = mapped
    result = asymm.solve(ROBOTS["cluster"](route, robots))
    assert result.status == "converged"
    cost = np.sum(residuals(route, ROBOTS["poses_of"](result)) ** 2) / 2
    assert cost == pytest.approx(best, rel=1e-6)
    assert result.newton_iterations <= iterations + 3


def test_a_robust_loss_passes_over_a_false_sighting():
    route = ROBOTS["drive"](side=10, laps=2, sighting=2)
    cluster = ROBOTS["cluster"](route, 2)
    clean = ROBOTS["poses_of"](asymm.solve(cluster))
    cluster["nodes"]["robot1"]["problem"]["parameters"]["motion"][-3, :2] += 15
    for node in cluster["nodes"].values():
        squares = "(ahead/sigma[0])^2 + (aside/sigma[1])^2 + (turn/sigma[2])^2"
        node["problem"]["minimize"] = f"sum(log1p(({squares})/25))"
    result = asymm.solve(cluster)
    assert result.status == "converged"
    assert np.max(np.abs(ROBOTS["poses_of"](result) - clean)[:, :2]) < 0.2


def test_the_example_draws_its_map(tmp_path, capsys):
    ROBOTS["main"](str(tmp_path / "map.png"))
    assert capsys.readouterr().out.startswith("converged")
    assert (tmp_path / "map.png").read_bytes().startswith(b"\x89PNG")
