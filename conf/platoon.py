#!/usr/bin/env python3
"""platoon.py [PLOT] drives the trucks of platoon.yaml for 100 steps, on real daemons."""

import statistics
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import asymm
import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

CLUSTER = Path(__file__).with_name("platoon.yaml")
TRUCKS = [f"truck{i}" for i in range(5)]
# As in the cluster file.
DRAG = np.array([8e-4, 6e-4, 1e-3, 7e-4, 9e-4])
DT, HORIZON, CRUISE, GAP = 0.5, 20, 20.0, 12.0
GUSTS = 0.02  # m/s^2, which the plans know nothing of


@dataclass
class Step:
    parameters: dict[str, dict[str, object]]
    place: Array
    speed: Array
    thrust: Array
    iterations: int


def wanted_speed(step: int) -> Array:
    """Over the horizon: cruise, slow down for road works, and speed up again."""
    seconds = DT * (step + 1 + np.arange(HORIZON))
    return np.asarray(np.interp(seconds, [10, 13, 24, 30], [CRUISE, 15, 15, CRUISE]))


def shifted(plan: Array) -> Array:
    """One step later, with the last trend carried on."""
    return np.append(plan[1:], 2 * plan[-1] - plan[-2])


def drive(network: asymm.Network, steps: int) -> Iterator[Step]:
    random = np.random.default_rng(1)
    place: Array = -GAP * np.arange(len(TRUCKS), dtype=np.float64)
    speed: Array = np.full(len(TRUCKS), CRUISE)
    result = network.wait(history=False)
    for step in range(steps):
        parameters: dict[str, dict[str, object]] = {
            name: {"place_now": place[i], "speed_now": speed[i]} for i, name in enumerate(TRUCKS)
        }
        parameters[TRUCKS[0]]["wanted"] = wanted_speed(step)
        start = {
            name: {key: shifted(plan) for key, plan in node.variables.items()}
            for name, node in result.nodes.items()
        }
        network.set(parameters, start=start)
        result = network.wait(history=False)
        plans = [result.nodes[name] for name in TRUCKS]
        if not all(plan.converged or getattr(plan, "feasible", False) for plan in plans):
            raise RuntimeError(f"step {step} has no plan to follow: {result.reason}")
        thrust = np.array([plan.variables["thrust"][0] for plan in plans])
        yield Step(parameters, place, speed, thrust, result.newton_iterations)
        push = thrust - DRAG * speed**2 + GUSTS * random.standard_normal(len(TRUCKS))
        place, speed = place + DT * (speed - CRUISE) + DT**2 / 2 * push, speed + DT * push


def plot(steps: list[Step], path: str) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 6), layout="constrained")
    seconds = DT * np.arange(len(steps))
    panels = {
        "speed, m/s": [step.speed for step in steps],
        "gap ahead, m": [np.append(np.nan, -np.diff(step.place)) for step in steps],
        "thrust, m/s²": [step.thrust for step in steps],
    }
    for row, (label, values) in enumerate(panels.items()):
        axes = figure.add_subplot(len(panels), 1, row + 1, ylabel=label)
        axes.plot(seconds, np.array(values), label=TRUCKS)
    figure.axes[0].legend(fontsize="small")
    figure.axes[-1].set_xlabel("seconds")
    figure.savefig(path, dpi=80)


def main() -> None:
    with asymm.start(CLUSTER, deadline=DT) as network:
        steps = list(drive(network, 100))
    print(f"smallest gap: {min(np.min(-np.diff(step.place)) for step in steps):.2f} m")
    print(f"median iterations: {statistics.median(step.iterations for step in steps):g}")
    if len(sys.argv) > 1:
        plot(steps, sys.argv[1])


if __name__ == "__main__":
    main()
