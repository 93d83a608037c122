"""The answer to conf/compose/plants.yaml, worked out without asymm."""

import re

import numpy as np
import pytest
import yaml
from tools import ROOT

FILE = ROOT / "conf/compose/plants.yaml"
NAMES = ("north", "east", "south")
LINES = ("north_east", "east_south", "south_north")
# Slow enough to be disturbed midway, which the tests confirm.
SLOWLY = ("--set", "solver.schedule=timer", "--set", "solver.wake_ms=40")


def answer(**demands):
    """Each plant's output and each line's flow. The cost is quadratic in the flows."""
    nodes = yaml.safe_load(FILE.read_text())["nodes"]
    data = {name: nodes[name]["problem"]["parameters"] for name in NAMES}
    price, slope = (np.array([data[name][key] for name in NAMES]) for key in ("price", "slope"))
    demand = np.array([demands.get(name, data[name]["demand"]) for name in NAMES])
    export = np.eye(3) - np.roll(np.eye(3), 1, axis=0)
    hessian = 2 * export.T @ np.diag(slope) @ export + 0.2 * np.eye(3)
    flows = np.linalg.solve(hessian, -export.T @ (price + 2 * slope * demand))
    outputs = demand + export @ flows
    assert min(outputs) > 0
    return dict(zip(NAMES + LINES, [*outputs, *flows], strict=True))


def assert_solved(result, **demands):
    expected, name = answer(**demands), result["node"]
    assert result["status"] == "converged"
    own = {line: expected[line] for line in LINES if name in line} | {"output": expected[name]}
    assert result["variables"] == pytest.approx(own, abs=1e-2)


def printed_outputs(text):
    return [float(number) for number in re.findall(r"^ *output\b\D*([\d.]+)", text, re.MULTILINE)]
