"""Problems with known answers, and checks that recompute residuals from the returned point."""

import math

import pytest

# Nodes that wake once an hour: a solve that lasts and costs nothing.
ENDLESS = {"method": "asymm", "schedule": "timer", "wake_ms": 3.6e6}


def depot(count, **solver):
    """Place one depot near `count` towns, but at least 1 from the origin (which is not convex).

    The towns' mean is (0.3, 0.4), so the best place is (0.6, 0.8).
    """
    names = [f"town{i}" for i in range(count)]
    angles = [2 * math.pi * i / count for i in range(count)]
    towns = [[0.3 + math.cos(angle), 0.4 + math.sin(angle)] for angle in angles]
    nodes = {
        name: {"problem": {"parameters": {"town": town}}}
        for name, town in zip(names, towns, strict=True)
    }
    nodes["town0"]["problem"]["subject_to"] = ["sumsq(x) >= 1"]
    cluster = {
        "problem": {
            "variables": {"x": {"shape": 2, "start": [1.0, 1.0]}},
            "minimize": "sumsq(x - town)",
        },
        "nodes": nodes,
        "edges": [[names[(i - 1) // 3], names[i]] for i in range(1, count)],
    }
    if count > 4:
        cluster["edges"].append([names[-1], names[0]])  # closes a cycle
    return {**cluster, "solver": solver} if solver else cluster


def assert_depot_solved(cluster, results):
    """`results` has each node's result, by name. Returns the objective."""
    assert results.keys() == cluster["nodes"].keys()
    points = {name: result["variables"]["x"] for name, result in results.items()}
    total = 0
    for name, result in results.items():
        town = cluster["nodes"][name]["problem"]["parameters"]["town"]
        objective = math.dist(points[name], town) ** 2
        assert result["status"] == "converged"
        assert result["objective"] == pytest.approx(objective, rel=1e-9)
        assert math.dist(points[name], [0.6, 0.8]) <= 1e-3
        total += objective
    assert 1 - math.hypot(*points["town0"]) ** 2 <= 1e-5
    for a, b in cluster["edges"]:
        assert math.dist(points[a], points[b]) <= 1e-5
    # Stationarity: 2 n (x - mean) = 2 multiplier x.
    multiplier = results["town0"]["multipliers"][0]["value"]
    assert multiplier == pytest.approx(len(results) / 2, rel=1e-2)
    return total


def assert_all_ended_as(status, result):
    assert result["status"] == status
    assert result["reason"]
    for node in result["nodes"].values():
        assert node["status"] == status
        assert node["reason"]
        assert node["variables"]
